//! Files as people hand them to the command. The readers' own tests are in `crates/formats`.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

const ADJUST: &str = "adjust --tide none --drift linear";
/// B is 10 mGal above A, and the meter drifts by 10 µGal an hour.
const LOOP: &str = "station,time,reading\nA,03/04/2021 08:00,1000.000\nB,03/04/2021 09:00,1010.010\n\
                    A,03/04/2021 10:00,1000.020\n";

#[track_caller]
fn assert_b(result: &Value, g_mgal: f64) {
    assert_abs_diff_eq!(
        number(row(result, "stations", "station", "B"), "g_mgal"),
        g_mgal,
        epsilon = 1e-6
    );
}

#[test]
fn the_key_that_a_message_names_settles_the_doubt() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.csv", LOOP).write("control.txt", "station\tg_mgal\nA\t1,234\n");
    let call = format!("{ADJUST} loop.csv control.txt");
    sandbox.run(&call).refused(&[
        "loop.csv:2",
        "03/04/2021",
        "date_order",
        "control.txt:2",
        "1,234",
        "decimal",
    ]);
    assert_b(&sandbox.json(&format!("{call} --date-order dmy --decimal comma")), 11.234);
    assert_b(&sandbox.json(&format!("{call} --date-order mdy --decimal point")), 1244.0);
}

#[test]
fn a_folder_from_a_spreadsheet_user_adjusts() {
    let saved = format!(
        "\u{feff}Survey of April\n\n{}",
        LOOP.replace(',', ";").replace('.', ",").replace('/', ".")
    );
    let utf16: Vec<u8> =
        saved.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let sandbox = Sandbox::new();
    sandbox.write("field/day", &utf16).write("field/day (copy)", &utf16);
    sandbox.write("field/base", "Site ID   Gravity (mGal)\nA         979000.5\n");
    sandbox.write("field/notes", "Windy after noon.\n").write("field/photo", [1, 2, 3, 0xFF]);
    let result = sandbox.json(&format!("{ADJUST} field"));
    assert_b(&result, 979_010.5);
    assert!(
        ["duplicate-file", "skipped-file"].iter().all(|code| warning_codes(&result).contains(code))
    );
}

#[test]
fn names_survive_our_own_csv() {
    let names = ["=1+1", "'=1", "@A", "-5", "+x", "#7", "a, \"b\"; c", "0101", "白家疃", "'t Zand"];
    let lines = names.iter().zip(10..).map(|(name, hour)| {
        let guard = if name.starts_with("'=") { "'" } else { "" };
        format!("\"{guard}{}\",{hour}:00,1\n", name.replace('"', "\"\""))
    });
    let sandbox = Sandbox::new();
    sandbox.write("in.csv", format!("station,time,reading\n{}", lines.collect::<String>()));
    sandbox.run("read in.csv --out out").success();
    sandbox.write("printed.csv", sandbox.run("read in.csv --csv").success().stdout);
    for file in ["in.csv", "printed.csv", "out/readings.csv"] {
        let result = sandbox.json(&format!("read {file}"));
        let found: Vec<&Value> =
            rows(&result, "readings").iter().map(|row| &row["station"]).collect();
        assert_eq!(found, names, "{file}");
    }
}
