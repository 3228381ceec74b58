//! Workbooks as people keep them, and the text files that are saved from them.

use approx::assert_abs_diff_eq;

use super::{assert_ten, faults, g_mgal, plain, said, warning, with};
use crate::sandbox::{rows, warning_codes};

#[test]
fn a_field_book_gives_the_same_in_every_format() {
    let sandbox = faults();
    for (format, names) in
        [("xlsx", ["P007", "P012"]), ("ods", ["P007", "P012"]), ("xls", ["7", "12"])]
    {
        let result = sandbox.json(&format!("adjust siblings/field-book.{format} --tide none"));
        assert_ten(&result, names);
        assert_eq!(result["inputs"][0]["format"], format);
        assert_eq!(result["summary"]["readings"], 7, "{format}");
        assert_eq!(result["summary"]["datum"], "free", "the sheet of results is no control");
        assert!(said(&result, "skipped-file").contains("Results"));
        let read = sandbox.json(&format!("read siblings/field-book.{format} --sheet night"));
        assert_eq!(read["readings"][2]["time"], "2024-05-03T01:30:00", "{format}");
    }
}

#[test]
fn sheets_are_picked_for_all_workbooks_or_for_one() {
    let sandbox = faults();
    let result = sandbox.json("adjust refused/two-sheets.xlsx --sheet day1");
    assert_ten(&result, ["A", "B"]);
    assert_eq!(result["summary"]["datum"], "free");
    sandbox.run("adjust refused/two-sheets.xlsx --sheet day9").refused(&["day9", "\"day1\""]);
    let entry =
        |sheet| format!("readings = [{{ path = 'siblings/field-book.xlsx', sheet = '{sheet}' }}]");
    assert_eq!(
        rows(&sandbox.write("p.toml", entry("Day")).json("read p.toml"), "readings").len(),
        4
    );
    sandbox.write("p.toml", entry("dusk")).run("read p.toml").refused(&["field-book.xlsx", "dusk"]);
}

#[test]
fn what_stands_below_a_table_is_passed_over_with_a_word() {
    for (below, code) in [
        ("Mean,,1003.343\nMax,,1010.01\n", "skipped-line"),
        (",,3010.03\n", "skipped-line"),
        ("\nstation,gravity (mGal)\nA,5\nB,7\n", "skipped-table"),
        ("\nLoop,Closure,Verdict\n1,0.02,fine\n", "skipped-table"),
    ] {
        let result = with(plain("station,time,reading") + below).json("adjust f");
        assert_ten(&result, ["A", "B"]);
        assert_eq!(warning(&result, code)["level"], "note", "{below}");
    }
    // Rows with times may be readings, and are read once their header is gone.
    let more = "B,11:00,1010.030\nA,12:00,1000.040\n";
    let result =
        with(format!("{}\nWo,Wann,Was\n{more}", plain("station,time,reading"))).json("adjust f");
    assert_eq!(warning(&result, "skipped-table")["level"], "doubtful");
    let result = with(format!("{}\n{more}", plain("station,time,reading"))).json("adjust f");
    assert_eq!(result["summary"]["readings"], 5);
}

#[test]
fn days_without_dates_stay_apart() {
    // On the second day the meter reads 500 mGal more.
    let second = "A,08:30,1500.000\nB,09:30,1510.010\nA,10:30,1500.020\n";
    let turned = "reading,station,time\n1500.000,A,08:30\n1510.010,B,09:30\n1500.020,A,10:30\n";
    let first = plain("station,time,reading");
    let beside =
        first.lines().zip(turned.lines()).map(|(left, right)| format!("{left},,{right}\n"));
    for text in [
        format!("{first}\n{second}"),
        format!("{first}Day two,,\n{second}"),
        format!("{first}station,time,reading\n{second}"),
        format!("{first}\n{turned}"),
        beside.collect(),
    ] {
        let result = with(&text).json("adjust f");
        assert_ten(&result, ["A", "B"]);
        assert_eq!(result["summary"]["runs"], 2, "{text}");
        assert!(warning_codes(&result).contains(&"new-run"));
    }
}

#[test]
fn tables_side_by_side_do_not_share_their_rows() {
    let sandbox = with(plain("station,time,reading"));
    sandbox.write("c", "station,lat,lon,,station,g_mgal\nA,20,20,,B,980010\nB,20.1,20,,,\n");
    assert_abs_diff_eq!(g_mgal(&sandbox.json("adjust f c"), "A"), 980_000.0, epsilon = 1e-4);
}
