//! Offsets, dates and times that are probably wrong, and the tide and loading that follow them.

use super::*;
use crate::sandbox::repository;

#[test]
fn a_clock_that_kept_local_time_is_noticed() {
    let sandbox = misread();
    let result = sandbox.json("adjust local-clock.txt");
    let key = hint(warning(&result, "clock-zone", "doubtful"), "clock_zone");
    let result = with_keys(&sandbox, "local-clock.txt", key);
    assert_tie(&result, "1", "2", 10.0);
    assert_no(&result, "clock-zone");
    assert_no(&sandbox.json("adjust local-clock.txt --clock-zone=+00:00"), "clock-zone");
}

#[test]
fn an_offset_with_the_wrong_sign_is_noticed() {
    let sandbox = misread();
    let dump = sandbox.read("local-clock.txt");
    sandbox.write("a.txt", dump.replace("DIFF.:   \t0.0", "DIFF.:   \t-6.0"));
    let result = sandbox.json("adjust a.txt");
    let key = hint(warning(&result, "clock-zone", "doubtful"), "clock_zone");
    assert_tie(&with_keys(&sandbox, "a.txt", key), "1", "2", 10.0);
}

#[test]
fn a_declared_zone_is_held_against_the_longitude() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", table(120, &[("A", 1.0), ("B", 2.0), ("A", 1.0)]).replace("Z,", ","));
    let with = |place: &str, key: &str| {
        sandbox.write("stations.csv", format!("station,lat_deg,lon_deg\nA,{place}\nB,{place}\n"));
        with_keys(&sandbox, "a.csv", &format!("stations = 'stations.csv'\n{key}"))
    };
    for (place, wrong, right) in [("40,116", "-08:00", "+08:00"), ("48,16", "-01:00", "+01:00")] {
        let result = with(place, &format!("time_zone = '{wrong}'"));
        let key = hint(warning(&result, "clock-zone", "doubtful"), "time_zone");
        assert_eq!(key, format!("time_zone = \"{right}\""));
        assert_no(&with(place, key), "clock-zone");
    }
    // Kashgar, Galicia in summer, Samoa, and the South Pole.
    for (place, zone) in [("39,76", "+8"), ("43,-9", "+2"), ("-14,-172", "+13"), ("-89,0", "+12")] {
        assert_no(&with(place, &format!("time_zone = '{zone}'")), "clock-zone");
    }
}

#[test]
fn a_lone_date_is_left_out() {
    let sandbox = misread();
    let is_right = |result: &Value| {
        let rate = number(row(result, "rates", "station", "S5"), "rate_ugal_per_year");
        assert!((rate - 100.0).abs() < 5.0, "{rate}");
    };
    let result = sandbox.json("adjust year --change rate");
    is_right(&result);
    assert_eq!(row(&result, "exclusions", "rule", "date")["line"], 7);
    assert_no(&result, "time-steps-back");
    let key = hint(warning(&result, "lone-date", "doubtful"), "exclude");
    let keys = format!("stations = 'year/stations.csv'\ncontrol = 'year/control.csv'\n{key}");
    let result =
        with_keys(&sandbox, "year/readings.csv", &format!("{keys}\nmodel.change = 'rate'"));
    is_right(&result);
    assert_no(&result, "lone-date");
}

#[test]
fn a_whole_day_with_the_wrong_year_is_doubted_under_rates() {
    let sandbox = misread();
    let readings = sandbox.read("control-date/readings.csv");
    let with = |year: u32| {
        let day = [("A", "08", 1000), ("B", "09", 1010), ("A", "10", 1000)];
        let day = day.map(|(at, hour, mgal)| format!("2022,{at},{year}-05-11T{hour}:00Z,{mgal}\n"));
        sandbox.write("a.csv", readings.clone() + &day.concat());
        sandbox.json("adjust a.csv --change rate --tide none")
    };
    assert!(warning(&with(2012), "lone-date", "doubtful").contains("a.csv:10 (2012-05-11)"));
    assert_no(&with(2022), "lone-date");
}

fn two_loops() -> String {
    let (a, b, c) = (("A", 100.0), ("B", 110.0), ("C", 120.0));
    table(60, &[a, b, c, a, b, c, a, b])
}

#[test]
fn a_wrong_month_is_found_without_run_labels() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", two_loops().replace("05-01T10", "08-01T10"));
    let result = sandbox.json("adjust a.csv --tide none");
    assert!(warning(&result, "lone-date", "doubtful").contains("a.csv:4 (2024-08-01)"));
    assert_tie(&result, "A", "C", 20.0);
}

#[test]
fn a_time_that_steps_back_is_noticed() {
    let sandbox = Sandbox::new();
    let with = |text: String| sandbox.write("a.csv", text).json("adjust a.csv --tide none");
    // An afternoon by the twelve-hour clock, and one row with the wrong day.
    let afternoon = two_loops().replace("T13", "T01").replace("T14", "T02").replace("T15", "T03");
    assert!(warning(&with(afternoon), "time-steps-back", "doubtful").contains("a.csv:7"));
    let stray = two_loops().replace("05-01T10", "05-04T10");
    assert!(warning(&with(stray), "time-steps-back", "doubtful").contains("a.csv:5"));

    let text = two_loops();
    let lines = Vec::from_iter(text.lines());
    let in_order =
        |order: &[usize]| String::from_iter(order.iter().map(|&at| format!("{}\n", lines[at])));
    let sorted = [0, 1, 2, 3, 4, 5, 6, 7, 8];
    let twice = [&sorted[..], &sorted[1..]].concat();
    for order in [&sorted[..], &twice, &[0, 5, 2, 8, 1, 7, 4, 3, 6], &[0, 1, 4, 7, 2, 5, 8, 3, 6]] {
        let result = with(in_order(order));
        assert_no(&result, "time-steps-back");
        assert_tie(&result, "A", "C", 20.0);
    }
}

#[test]
fn a_meters_own_loading_counts_once() {
    let sandbox = Sandbox::new();
    // At B the meter added 30 µGal for the tide and 8 for loading.
    let rows =
        [("A", 8, 4000.0, 0.0, 0.0), ("B", 9, 4010.0, 0.03, 0.008), ("A", 10, 4000.0, 0.0, 0.0)];
    let rows = rows.map(|(station, hour, mgal, tide, loading)| {
        format!(
            "2024 5 1 {hour} 0 0 0 T {station} 1 1 45 10 100 {mgal} {mgal} 0.01 0 0 0 0 {tide} \
             {loading} 0 0 45 10 0 0 0 0 60 0 0 0\n"
        )
    });
    sandbox.write("a.dat", format!("/ CG-6 Gravity Survey\n{}", rows.concat()));
    let result = sandbox.json("adjust a.dat");
    let key = hint(warning(&result, "meter-loading", "note"), "tide");
    let result = with_keys(&sandbox, "a.dat", &format!("[reduce]\n{key}"));
    assert_tie(&result, "A", "B", 10.0);
    assert_no(&result, "meter-loading");

    sandbox.copy(&repository("crates/formats/tests/samples/loading.blq"), "loading.blq");
    let with =
        |tide| sandbox.json(&format!("adjust a.dat --ocean-loading loading.blq --tide {tide}"));
    let (own, none) = (with("meter"), with("none"));
    assert_tie(&own, "A", "B", gravity(&none, "B") - gravity(&none, "A") + 0.03);
    assert_no(&none, "meter-loading");
}
