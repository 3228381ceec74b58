//! Plans keep the rules that a crew needs, or say why they cannot.

use std::collections::BTreeSet;

use super::*;

/// The legs of a result's table, each with its stations in order.
fn legs<'a>(result: &'a Value, table: &str) -> BTreeSet<[&'a str; 2]> {
    let ends = rows(result, table).iter().map(|it| [text(it, "from"), text(it, "to")]);
    ends.map(|[a, b]| [a.min(b), a.max(b)]).collect()
}

#[track_caller]
fn expect_drivable(plan: &Value, hours: f64) {
    let (days, summary) = (rows(plan, "days"), &plan["summary"]);
    assert!(days.iter().all(|day| number(day, "hours") <= hours + 1e-9));
    assert!(days.windows(2).all(|pair| pair[0]["to"] == pair[1]["from"]));
    assert!(number(summary, "unchecked") <= number(summary, "unchecked_before"));
    assert!(rows(plan, "stations").iter().all(|it| number(it, "visits") > 0.0));
}

#[test]
fn extra_days_keep_to_the_legs_the_hours_and_the_start() {
    let sandbox = surveyed();
    let plan = sandbox.json("plan project.toml --extra-days 3 --hours-per-day 6 --start S07");
    expect_drivable(&plan, 6.0);
    assert_eq!((rows(&plan, "days").len(), &plan["days"][0]["from"]), (3, &"S07".into()));
    assert!(legs(&plan, "legs").is_subset(&legs(&sandbox.json("adjust project.toml"), "ties")));
    let curve = Vec::from_iter(rows(&plan, "curve").iter().map(|it| number(it, "rms_sd_ugal")));
    assert!(curve.is_sorted_by(|a, b| a > b) && curve.len() == 4);
    assert_eq!(
        [curve[0], curve[3]],
        ["rms_sd_before_ugal", "rms_sd_ugal"].map(|it| number(&plan["summary"], it))
    );
}

#[test]
fn a_plan_for_one_station_or_with_new_legs_does_more_for_it() {
    let sandbox = surveyed();
    let sd = |options: &str| {
        let plan =
            sandbox.json(&format!("plan project.toml --extra-days 1 --hours-per-day 5 {options}"));
        let new = rows(&plan, "legs").iter().filter(|it| it["source"] == "new");
        assert!(new.clone().all(|it| number(it, "distance_km") <= 60.0));
        assert_eq!(new.count() > 0, options.contains("new-legs"));
        number(row(&plan, "stations", "station", "S24"), "sd_ugal")
    };
    assert!(
        [sd(""), sd("--targets S24"), sd("--targets S24 --new-legs-km 60")]
            .is_sorted_by(|a, b| a > b)
    );
}

#[test]
fn a_plan_made_anew_stays_within_the_hours_and_sleeps_at_its_bases() {
    let sandbox = surveyed();
    let plan = sandbox.json("plan project.toml --replan");
    expect_drivable(&plan, 10.0);
    let figure = |name| number(&plan["summary"], name);
    assert!(
        figure("hours") <= figure("hours_before") + 1e-9
            && figure("rms_sd_ugal") < figure("rms_sd_before_ugal")
    );

    let plan = sandbox.json("plan stations.csv --extra-days 6 --bases S08,S16");
    expect_drivable(&plan, 10.0);
    let nights = rows(&plan, "days").iter().flat_map(|day| [text(day, "from"), text(day, "to")]);
    assert!(
        nights.clone().all(|station| ["S08", "S16"].contains(&station)) && nights.count() == 12
    );
}

#[test]
fn in_the_middle_of_a_campaign_tomorrow_visits_each_new_station_twice() {
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", "station,time,reading\nA,08:00,1\nB,09:00,2\nA,10:00,1\nB,11:00,2.01\n");
    sandbox.write("s.csv", "station,elevation_m\nA,1\nB,2\nC,3\nD,4\nE,5\nF,6\n");
    sandbox.write("l.csv", "from,to,hours\nB,C,1\nC,D,1\nD,E,1\nE,F,1\n");
    let plan = sandbox.json(
        "plan r.csv s.csv --tide none --legs l.csv --extra-days 1 --start B --hours-per-day 4",
    );
    let visits = column(&plan, "stations", "visits");
    assert_eq!(["C", "D", "E", "F"].map(|it| visits[it]), [2.0, 2.0, 0.0, 0.0]);
    assert!(warning_codes(&plan).contains(&"not-in-plan"));
}

#[test]
fn a_plan_that_cannot_be_met_is_refused_with_its_cause() {
    let sandbox = surveyed();
    sandbox
        .write("far.csv", "from,to,hours\nA,B,1\nB,C,11\n")
        .write("typo.csv", "from,to,hours\nS01,SO2,1\n");
    sandbox
        .write("apart.csv", "from,to,hours\nA,B,1\nC,D,1\n")
        .write("long.csv", "from,to,hours\nA,B,3\nB,C,3\n");
    sandbox.write("back.csv", "station,time\nS01,08:00\nS02,09:00\nS01,08:00\n");
    let cases: [(&str, &[&str]); 11] = [
        ("project.toml --schedule back.csv", &["back.csv:4", "steps back"]),
        ("project.toml --extra-days 1 --first-day 2021-01-01", &["`first_day`"]),
        ("--legs far.csv --extra-days 3", &["cannot reach C", "11.0 h"]),
        ("--legs apart.csv --replan", &["cannot reach", "join"]),
        ("--legs long.csv --replan --bases A", &["cannot reach C", "6.0 h from the nearest base"]),
        ("stations.csv --extra-days 1 --hours-per-day 5", &["too few hours to visit all 24"]),
        ("project.toml --extra-days 1 --legs typo.csv", &["typo.csv:2", "\"SO2\"", "S02"]),
        ("project.toml --extra-days 1 --start S99", &["`start`", "\"S99\""]),
        ("project.toml --campaign 1999", &["\"1999\"", "2021"]),
        ("project.toml --extra-days 1 --replan", &["choose one"]),
        ("stations.csv", &["`schedule`", "`extra_days`"]),
    ];
    for (line, parts) in cases {
        sandbox.run(&format!("plan {line}")).refused(parts);
    }
}

#[test]
fn a_plan_keeps_the_crews_clock_and_takes_no_base_for_an_absolute_value() {
    let sandbox = Sandbox::new();
    sandbox.write("star.csv", "from,to,hours\nH,A,2\nH,B,2\n");
    let line = "plan --legs star.csv --extra-days 2 --absolute 1 --time-zone Asia/Tokyo --first-day 2030-05-10";
    let [held, free] = ["--base H", ""].map(|base| sandbox.json(&format!("{line} {base}")));
    assert_eq!(
        (text(&held["days"][0], "start"), number(&held["days"][0], "utc_offset_h")),
        ("2030-05-09T23:00:00Z", 9.0)
    );
    assert!([&held, &free].iter().all(|it| number(&it["absolute_sites"][0], "rms_sd_ugal") > 5.0));
}
