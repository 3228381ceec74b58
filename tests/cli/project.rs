//! The project file, the options laid over it, and the ways to name inputs.

use serde_json::{Value, json};

use crate::sandbox::{Outcome, Sandbox, number, row, rows, warning_codes};

/// B lies 10 mGal above A, once the drift of 10 µGal/h is taken off.
pub(crate) const LOOP: &str = "station,time,reading,meter\n\
                               A,2021-03-04 08:00,1000.000,G-1\n\
                               B,2021-03-04 09:00,1010.010,G-1\n\
                               A,2021-03-04 10:00,1000.020,G-1\n";
pub(crate) const CONTROL: &str = "station,g_mgal\nA,979000\n";
const FILES: &str = "readings = \"loop.csv\"\ncontrol = \"control.csv\"\n";

fn with_project(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("loop.csv", LOOP).write("control.csv", CONTROL);
    sandbox.write("project.toml", format!("{FILES}{keys}"));
    sandbox
}

#[track_caller]
pub(crate) fn expect_b(result: &Value, g_mgal: f64) {
    let found = number(row(result, "stations", "station", "B"), "g_mgal");
    assert!((found - g_mgal).abs() < 1e-6, "B is {found}");
}

#[test]
fn a_fault_in_the_project_names_its_line_and_the_remedy() {
    for (keys, line, cause) in [
        ("timezone = \"+08:00\"", 3, "did you mean `time_zone`?"),
        ("drift = \"linear\"", 3, "`drift` belongs under [model]"),
        ("[columns]\nstaton = \"Punkt\"", 4, "did you mean `station`?"),
        ("columns = { Punkt = \"station\" }", 3, "our name comes first: station = \"Punkt\""),
        ("[modle]\ndrift = \"linear\"", 3, "did you mean `model`?"),
        ("[model]\n\ndrift = \"linaer\"", 5, "did you mean \"linear\"?"),
        ("[model]\nrobust = \"perhaps\"", 4, "expected true or false"),
        ("[model]\nstations = \"s.csv\"", 4, "at the top, above the first [section]"),
        ("[meter.G-1]\nscale = 0", 4, "other than zero"),
        ("[meter.G-1]\nscale = nan", 4, "expected a number"),
        ("[meter.G-1]\nscale = 1,0002", 4, "decimal point"),
        ("[meter.G-1]\nsd_ugal = -3", 4, "above zero"),
        ("[meter.G-1.campaign.a]\nscael = 1", 4, "did you mean `scale`?"),
        ("[meter.G-1]\npressure_ugal_per_hpa = 1\npressure_ugal_per_mmhg = 1", 3, "give one"),
        ("time_zone = “UTC”", 3, "plain quotes"),
        ("stations = \"data\\s.csv\"", 3, "write paths with /"),
        ("\nties = [\n\"absent.csv\"]", 5, "absent.csv: there is no such file"),
        ("exclude = [{ reason = \"lorry\" }]", 3, "would leave out everything"),
        ("tares = [{ meter = \"G-1\" }]", 3, "`time` is missing"),
        ("control = \"control.csv\"", 3, "may appear once"),
    ] {
        with_project(keys).run("adjust project.toml").refused(&[&format!("toml:{line}: "), cause]);
    }
}

#[test]
fn several_faults_are_reported_at_once() {
    let sandbox = with_project("run_gap = 3\n[model]\ndatum = \"fixed\"");
    sandbox.run("adjust project.toml").refused(&["project.toml:3:", "project.toml:5:"]);
}

#[test]
fn a_project_beyond_the_limits_is_refused() {
    let deep = format!("rename = {}", "[".repeat(100_000));
    with_project(&deep).run("adjust project.toml").refused(&["nested more than 16 deep"]);
    with_project(&"# …\n".repeat(1 << 20)).run("adjust project.toml").refused(&["4 MiB"]);
}

#[test]
fn a_project_reads_alike_however_it_was_saved_or_named() {
    let sandbox = with_project("");
    sandbox.write("станция.csv", CONTROL.replace('A', "Москва"));
    let text = "# Опорная сеть, весенняя съёмка\nreadings = 'loop.csv'\ncontrol = 'станция.csv'\n\
                rename = { A = 'Москва' }\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cyrillic = |c: char| match c {
        'А'..='я' => (c as u32 - 'А' as u32) as u8 + 0xC0,
        'ё' => 0xB8,
        ascii => ascii as u8,
    };
    let saved: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(cyrillic).collect(),
        utf16,
    ];
    for bytes in saved {
        expect_b(&sandbox.write("project.txt", bytes).json("adjust project.txt"), 979_010.0);
    }
}

#[test]
fn an_option_overrides_the_file_and_the_result_records_it() {
    let sandbox = with_project("[model]\ndrift = \"none\"\n[meter.G-1]\nscale = 1.01");
    expect_b(&sandbox.json("adjust project.toml --drift linear"), 979_010.1);
    let result = sandbox.json(
        "adjust --robust project.toml --set meter.G-1.scale=1.02 --drift cubic --drift=linear \
         --time-zone -03:00 --air-pressure false --estimate none",
    );
    expect_b(&result, 979_010.2);
    let settings = &result["settings"];
    assert_eq!(settings["time_zone"], "-03:00");
    assert_eq!(settings["reduce"]["air_pressure"], false);
    assert_eq!(
        [&settings["model"]["drift"], &settings["model"]["robust"]],
        [&json!("linear"), &json!(true)]
    );
    assert_eq!(rows(&result, "observations")[0]["time"], "2021-03-04T11:00:00Z");
}

#[test]
fn the_projects_paths_start_at_its_folder_and_an_options_at_the_working_one() {
    let sandbox = Sandbox::new();
    sandbox.write("w/data/loop.csv", LOOP).write("w/control.csv", CONTROL);
    sandbox.write("w/project.toml", "readings = 'data\\*.csv'\ncontrol = 'control.csv'");
    sandbox.write("control.csv", CONTROL.replace("979000", "978000"));
    expect_b(&sandbox.json("adjust w/project.toml"), 979_010.0);
    expect_b(&sandbox.json("adjust w --control control.csv"), 978_010.0);
    sandbox.write("w/data/loop.csv", LOOP.replace("1010.010", "1O10"));
    sandbox.run("adjust w/project.toml").refused(&["w/data/loop.csv:3: ", "1O10"]);
}

#[test]
fn the_bytes_depend_on_neither_the_order_of_files_nor_the_folder_nor_the_threads() {
    let sandbox = Sandbox::with_fixture("example");
    let printed = |folder: &str, threads: &str, files: [&str; 3]| {
        let mut command = sandbox.command();
        command.current_dir(sandbox.path(folder)).env("RAYON_NUM_THREADS", threads);
        let files = files.map(|file| sandbox.path(file));
        Outcome::of(command.args(["adjust", "--json"]).args(files)).success().stdout
    };
    let first = printed(".", "1", ["readings.csv", "stations.csv", "control.csv"]);
    assert!(first == printed("..", "2", ["control.csv", "stations.csv", "readings.csv"]));
    assert!(!first.contains(sandbox.path("").to_str().unwrap()));
}

#[test]
fn a_folder_of_field_files_adjusts_again_with_its_result_inside() {
    let sandbox = Sandbox::new();
    sandbox.write("field/march/loop.dat", LOOP).write("field/control.txt", CONTROL);
    sandbox.write("field/notes.txt", "Wind from the west.\n").write("field/.hidden", "x");
    let first = sandbox.json("adjust field --out field/result");
    expect_b(&first, 979_010.0);
    assert!(first["warnings"].to_string().contains("notes.txt"));
    for out in ["field/result", "field/march", "field", "field"] {
        assert_eq!(sandbox.json(&format!("adjust field --out {out}")), first);
    }
}

#[test]
fn an_entry_names_the_meter_and_campaign_of_its_file() {
    let sandbox = with_project("");
    sandbox.write(
        "project.toml",
        "readings = [{ path = 'loop.csv', meter = 'X', campaign = 2016.10 }]\n\
         control = 'control.csv'\n[meter.X.campaign.'2016.10']\nscale = 1.01",
    );
    let result = sandbox.json("adjust project.toml");
    expect_b(&result, 979_010.1);
    assert_eq!(row(&result, "meters", "meter", "X")["campaign"], "2016.10");
}

#[test]
fn no_output_replaces_an_input() {
    let sandbox = with_project("");
    sandbox.write("stations.csv", "station,elevation_m\nA,1\nB,2\n");
    sandbox.run("adjust project.toml --stations stations.csv --out .").refused(&["stations.csv"]);
    assert_eq!(sandbox.read("stations.csv"), "station,elevation_m\nA,1\nB,2\n");
    assert!(!sandbox.path("result.json").exists());
}

#[test]
fn a_repair_that_finds_nothing_gets_a_warning() {
    for (keys, code, warned) in [
        ("rename = { b = 'C' }", "unused-rename", true),
        ("rename = { B = 'C' }", "unused-rename", false),
        ("columns = { sd_ugal = 'Fehler' }", "unused-column", true),
        ("columns = { run = 'METER' }", "unused-column", false),
    ] {
        let result = with_project(keys).json("adjust project.toml");
        assert_eq!(warning_codes(&result).contains(&code), warned, "{keys}");
    }
}

#[test]
fn surveys_a_year_apart_are_not_merged_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", LOOP).write("b.csv", LOOP.replace("2021", "2022"));
    for (call, warned) in [
        ("adjust a.csv b.csv", true),
        ("adjust a.csv", false),
        ("adjust a.csv b.csv --change none", false),
        ("adjust a.csv b.csv --campaigns x=2021-03-04 --campaigns y=2022-03-04", false),
    ] {
        assert_eq!(warning_codes(&sandbox.json(call)).contains(&"one-campaign"), warned, "{call}");
    }
}
