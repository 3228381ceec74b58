//! The meters' own files, and absolute reports.

use approx::assert_abs_diff_eq;

use super::{assert_ten, faults, follow, g_mgal, plain, said, with};
use crate::sandbox::{number, rows, shared};

#[test]
fn a_dump_lists_its_surveys_and_one_can_be_picked() {
    let sandbox = faults();
    let listing = said(&sandbox.json("read refused/two-surveys.txt"), "several-surveys");
    assert!(listing.contains("\"second\" (2024-04-09, 3 readings)"), "{listing}");
    let second = sandbox.json("adjust refused/two-surveys.txt --survey Second");
    assert_abs_diff_eq!(g_mgal(&second, "12") - g_mgal(&second, "11"), 5.0, epsilon = 0.004);
    assert_eq!(rows(&second, "stations").len(), 2);
    sandbox.run("adjust refused/two-surveys.txt --survey third").refused(&["third", "\"first\""]);

    // Beside control the other survey is an island, and the error says how to leave it out.
    sandbox.write("c", "station,g_mgal\n1,980000\n");
    assert_ten(&follow(&sandbox, "adjust refused/two-surveys.txt c", "survey"), ["1", "2"]);
    let entry =
        |name| format!("{{ path = 'refused/two-surveys.txt', survey = '{name}', campaign = 'x' }}");
    sandbox.write("p.toml", format!("readings = [{}, {}]", entry("first"), entry("second")));
    assert_eq!(rows(&sandbox.json("read p.toml"), "readings").len(), 6);
}

#[test]
fn a_line_can_be_part_of_a_stations_name() {
    let sandbox = faults();
    let by_line = "--station-from line-and-station";
    let result = sandbox.json(&format!("adjust misread/line-and-station.dat {by_line}"));
    assert_eq!(rows(&result, "stations").len(), 5);
    assert_abs_diff_eq!(g_mgal(&result, "2/1") - g_mgal(&result, "1/1"), 0.12, epsilon = 0.004);
    // What `read` writes reads back under the same key.
    let table =
        sandbox.run(&format!("read misread/line-and-station.dat {by_line} --csv")).success();
    assert_ne!(g_mgal(&with(table.stdout).json(&format!("adjust f {by_line}")), "2/1"), 0.0);
    let typed = "Line,Station,Time,Reading\nL1,5,08:00,1000\nL2,5,09:00,1010\nL1,5,10:00,1000\n";
    assert_ten(&with(typed).json(&format!("adjust f {by_line}")), ["L1/5", "L2/5"]);
}

#[test]
fn lines_are_left_out_as_the_message_says_or_by_a_range() {
    let damaged = plain("station,time,reading") + "B,11:00,1O1O.030\n";
    assert_ten(&follow(&with(damaged), "adjust f", "exclude"), ["A", "B"]);
    let sandbox =
        with(plain("station,time,reading\nX,06:00,5\nX,06:01,x\nX,06:02,5") + "Y,12:00,7\n");
    sandbox.write("p.toml", "readings = 'f'\nexclude = [{ file = 'f', lines = '2-4, 8' }]");
    for line in ["p.toml", "f --exclude file=f,lines=2-4,8"] {
        let result = sandbox.json(&format!("adjust {line}"));
        assert_ten(&result, ["A", "B"]);
        assert_eq!(rows(&result, "stations").len(), 2);
    }
    for range in ["4-2", "1-4000000000"] {
        sandbox.run(&format!("adjust f --exclude file=f,lines={range}")).refused(&[range, "1-18"]);
    }
}

#[test]
fn an_early_absolute_report_holds_at_its_datum_height() {
    let sandbox = faults();
    let line =
        "adjust misread/absolute-height/readings.csv refused/old-datum.project.txt --tide none";
    assert_abs_diff_eq!(g_mgal(&sandbox.json(line), "A"), 980_600.39, epsilon = 1e-5);
}

#[test]
fn control_is_placed_by_its_dates() {
    let sandbox = faults();
    let changes = |result: &serde_json::Value| {
        let each = rows(result, "changes").iter().map(|row| number(row, "change_ugal"));
        each.for_each(|ugal| assert_abs_diff_eq!(ugal, 30.0, epsilon = 1.5));
        assert_eq!(rows(result, "changes").len(), 2);
    };
    changes(&sandbox.json("adjust misread/control-date --tide none"));
    sandbox.write(
        "c",
        "Punkt;Datum;g (mGal);sd (µGal)\nA;05/06/2021;980000,000;3\nA;05/06/2022;980000,030;3\n",
    );
    let line = "adjust misread/control-date/readings.csv c --tide none";
    let message = sandbox.run(line).status(2).stderr;
    assert!(message.contains("date_order"), "{message}");
    changes(&sandbox.json(&format!("{line} --date-order mdy")));
    // A station's only value serves every campaign, as it does without a date.
    let result = sandbox.write("c", "station,date,g_mgal\nA,2021-05-12,980000\n").json(line);
    assert!(said(&result, "control-date").contains("c:2"));
    assert_abs_diff_eq!(number(&result["stations"][1], "g_mgal"), 980_000.0, epsilon = 1e-6);
}

#[test]
#[ignore = "needs the field data beside the repository"]
fn the_tablets_real_file_has_its_tide_and_loading_undone() {
    let sandbox = crate::sandbox::Sandbox::new();
    sandbox.copy(&shared("data/usgs/lynx"), "lynx");
    let text = sandbox.read("lynx/CG-6_TsoftFormat.DAT");
    let lines = text.lines().filter(|line| !line.starts_with('/') && !line.trim().is_empty());
    let result = sandbox.json("read lynx");
    assert_eq!(rows(&result, "readings").len(), 5515);
    // What is left is the raw value with its level, temperature and drift corrections.
    for (line, row) in lines.zip(rows(&result, "readings")) {
        let fields: Vec<f64> = line.split_whitespace().map(|it| it.parse().unwrap()).collect();
        let free = number(row, "reading") - number(row, "applied_tide_ugal") / 1e3;
        assert_abs_diff_eq!(
            free,
            fields[10] + fields[18] + fields[21] + fields[22],
            epsilon = 1e-6
        );
    }
    let [ours, theirs] =
        ["", "--tide meter"].map(|tide| sandbox.json(&format!("adjust lynx {tide}")));
    assert_eq!(rows(&ours, "observations").len(), 40);
    for (a, b) in rows(&ours, "stations").iter().zip(rows(&theirs, "stations")) {
        assert_abs_diff_eq!(number(a, "g_mgal"), number(b, "g_mgal"), epsilon = 0.002);
    }
}
