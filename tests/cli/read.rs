//! `read`: the readings table, and what becomes of it when it is read back.

use serde_json::Value;

use crate::sandbox::{Sandbox, number, rows, shared, warning_codes};

/// Expects `files` and their table from `read --csv` to adjust alike, with `rest` as well.
#[track_caller]
fn assert_reads_back(sandbox: &Sandbox, files: &str, rest: &str) {
    sandbox.write("table.csv", sandbox.run(&format!("read {files} --csv")).success().stdout);
    let [raw, back] = [files, "table.csv"].map(|it| sandbox.json(&format!("adjust {it} {rest}")));
    for count in ["readings", "observations", "dof", "stations", "runs"] {
        assert_eq!(raw["summary"][count], back["summary"][count], "{count} of {files}");
    }
    for (a, b) in rows(&raw, "stations").iter().zip(rows(&back, "stations")) {
        assert_eq!((&a["station"], &a["campaign"]), (&b["station"], &b["campaign"]));
        let apart = |column| (number(a, column) - number(b, column)).abs();
        assert!(apart("g_mgal") < 1e-6 && apart("sd_ugal") < 1e-3, "{files}:\n{a}\n{b}");
    }
}

#[test]
fn the_example_reads_back() {
    assert_reads_back(
        &Sandbox::with_fixture("example"),
        "readings.csv",
        "stations.csv control.csv",
    );
}

#[test]
#[ignore = "needs the field data"]
fn every_meters_format_reads_back() {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("data"), ".");
    let cases = [
        ("cea/QSCW201508p.098 cea/QSCW201508p.099", "cea/SDQSX8.DZJ"),
        ("cea/QSCW201603.097 cea/QSCW201604.570", "cea/SDQSX8.DZJ cea/table.dat"),
        ("usgs/burris", "usgs/absolute"),
        ("usgs/burris", "--tide meter"),
        ("bev/n221005b.TXT", "bev/OESGN.tab"),
        ("pygrav/Atest_Raw_data.txt", "--max-scatter-ugal 20 --settling-s 100"),
        ("gku/testfile.txt", ""),
        ("gns/CG6_internal_format.dat", ""),
        (
            "gns/okataina/readings.csv",
            "gns/okataina/sites.csv gns/tables/G106.csv gns/base_stations.csv",
        ),
        ("qaztrf/triangle-2023-02/CG-6_0450*", ""),
        ("qaztrf/calibration-line-2025-07/*.dat", ""),
    ];
    for (files, rest) in cases {
        assert_reads_back(&sandbox, files, &format!("{rest} --time-zone UTC"));
    }
}

#[test]
fn rows_that_do_not_count_are_shown_as_such() {
    let sandbox = Sandbox::new();
    let table = "A,08:00,1,\nB,09:00,2,no\nA,08:00,1,\nC,09:30,3,\nA,10:00,1,\n";
    sandbox.write("a.csv", format!("station,time,reading,use\n{table}"));
    let result = sandbox.json("read a.csv --exclude station=C");
    let used: Vec<&Value> = rows(&result, "readings").iter().map(|row| &row["use"]).collect();
    assert_eq!(used, [true, false, false, false, true]);
    assert_eq!(result["readings"][4]["line"], 6);
    assert!(warning_codes(&result).contains(&"repeated-rows"));
}

#[test]
fn a_file_without_readings_is_refused_by_what_it_is() {
    Sandbox::with_fixture("example")
        .run("read control.csv")
        .refused(&["no readings", "control.csv"]);
}
