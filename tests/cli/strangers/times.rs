//! Clocks, bare numbers and midnight.

use super::{assert_ten, faults, follow, hint, said, table, warning, with};
use crate::sandbox::{Sandbox, rows};

fn times(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let result = sandbox.json(&format!("read {line}"));
    rows(&result, "readings").iter().map(|row| row["time"].as_str().unwrap().to_owned()).collect()
}

fn timed(header: &str, times: [&str; 3]) -> Sandbox {
    with(table(&format!("station,{header},reading"), |at, [a, _, g]| {
        format!("{a},{},{g}", times[at])
    }))
}

#[test]
fn a_bare_number_is_what_its_header_or_the_suggested_key_says() {
    let expected = ["08:10:00", "09:40:00", "11:10:00"];
    for (header, cells) in [
        ("Time (min)", ["490", "580", "670"]),
        ("minutes", ["490", "580", "670"]),
        ("t_s", ["29400", "34800", "40200"]),
        ("Time [h]", ["8.166667", "9.666667", "11.166667"]),
        ("time (hh.mm)", ["8.10", "9.40", "11.10"]),
        ("time", ["0.340277778", "0.402777778", "0.465277778"]),
    ] {
        assert_eq!(times(&timed(header, cells), "f"), expected, "{header}");
    }
    for cells in [
        ["810", "940", "1110"],
        ["8.10", "9.40", "11.10"],
        ["8.1667", "9.6667", "11.1667"],
        ["490", "580", "670"],
        ["29400", "34800", "40200"],
    ] {
        let sandbox = timed("time", cells);
        let advice = hint(&sandbox.run("read f").status(2).stderr, "time_format", 0);
        assert_eq!(times(&sandbox, &format!("f {advice}")), expected, "{advice}");
    }
    assert_ten(
        &follow(&timed("Time (h)", ["8.10", "9.40", "11.10"]), "adjust f", "time_format"),
        ["A", "B"],
    );
}

#[test]
fn times_that_count_from_the_first_reading_are_doubted_and_can_be_moved() {
    let sandbox = timed("date,time_min", ["2024-05-01,0", "2024-05-01,60", "2024-05-01,120"]);
    assert_eq!(warning(&sandbox.json("adjust f"), "elapsed-time")["level"], "doubtful");
    sandbox.write("p.toml", "readings = [{ path = 'f', clock_offset_s = 28800 }]");
    assert_eq!(times(&sandbox, "p.toml")[1], "2024-05-01T09:00:00");
    assert_eq!(said(&sandbox.json("adjust p.toml"), "elapsed-time"), "");
}

#[test]
fn a_run_passes_midnight_however_its_date_is_written() {
    let sandbox = faults();
    let once = times(&sandbox, "misread/date-once.csv");
    assert!(once.is_sorted() && once[24] == "2021-05-11T03:24:00");
    assert_eq!(times(&sandbox, "misread/past-midnight.xlsx")[1], "2024-05-02T00:30:00");
    assert_eq!(times(&sandbox, "misread/dates-1904.xlsx")[0], "2024-05-01T08:30:00");
    for cells in [
        ["2024-05-01,23:30", "2024-05-01,24:30", "2024-05-01,25:30"],
        ["2024-05-01,23:30", ",24:30", ",01:30"],
        ["2024-05-01,23:30", ",00:30", "2024-05-02,01:30"],
    ] {
        let expected = ["2024-05-01T23:30:00", "2024-05-02T00:30:00", "2024-05-02T01:30:00"];
        assert_eq!(times(&timed("date,time", cells), "f"), expected);
    }
    // Out of the blue, it is a slip of the pen.
    timed("time", ["08:00", "29:00", "10:00"]).run("read f").refused(&["f:3", "29:00"]);
}

#[test]
fn a_clock_is_corrected_whatever_its_file_says() {
    let sandbox = faults();
    let result = sandbox.json("adjust misread/local-clock.txt --time-zone=-06:00");
    assert_eq!(warning(&result, "unused-key")["level"], "doubtful");
    let advice = hint(&said(&result, "unused-key"), "clock_zone", 0);
    assert_ten(&sandbox.json(&format!("adjust misread/local-clock.txt {advice}")), ["1", "2"]);

    let entries = "{ path = 'misread/local-clock.txt', clock_zone = 'America/Mexico_City' }, \
                   { path = 'refused/cg6-rows.txt', clock_offset_s = -90 }";
    sandbox.write("p.toml", format!("clock_zone = '+02:00'\nreadings = [{entries}]"));
    let all = times(&sandbox, "p.toml");
    assert_eq!([&all[0], &all[3]], ["2024-04-08T15:00:00Z", "2024-04-08T05:58:30Z"]);
}

#[test]
fn a_label_that_recurs_in_another_survey_is_another_run() {
    let survey = |date: &str, level: &str| {
        table("", |_, [a, time, g]| format!("1,{a},{date}T{time},{level}{}", &g[1..]))
    };
    let text = format!(
        "loop,station,time,reading\n{}{}",
        survey("2024-05-01", "1"),
        survey("2024-06-20", "2")
    );
    let result = with(text).json("adjust f --drift linear");
    assert_ten(&result, ["A", "B"]);
    assert_eq!(result["summary"]["runs"], 2);
    let summed = table("station,time_min,reading", |at, [a, _, g]| format!("{a},{},{g}", 60 * at));
    assert_eq!(times(&with(summed + "Total,180,3010.03\n"), "f").len(), 3);
}
