//! Command lines, their exit statuses and their outputs.

use std::fs;

use crate::Scratch;

/// What `SHARED` stands for in `commands.txt`.
const SHARED: &str = "--stations stations.csv --control control.csv --time-zone +02:00 \
    --date-order dmy --decimal point --encoding utf-8 --run-gap-h 6 --significance 0.01 \
    --columns station=Punkt --rename b-old=B --exclude station=Z \
    --tares meter=M1,time=2020-01-01T00:00Z --campaigns {2021={from=2021-01-01,to=2021-12-31}} \
    --tide longman --ocean-loading loading.blq --no-air-pressure --air-pressure \
    --pressure-from-elevation standard --max-tilt-arcsec 20 --max-scatter-ugal 100 \
    --settling-s 60 --drift linear --drift-per meter --errors ties --estimate scale \
    --variance given --no-robust --robust --datum free --change none \
    --set meter.M1.scale_sd=0.0001 --set gradient.same_level_m=0.01";

#[test]
fn every_command_line_ends_with_its_status() {
    for paragraph in include_str!("commands.txt").split("\n\n").skip(1) {
        let scratch = Scratch::new();
        for (status, line) in paragraph.lines().map(|line| line.split_once(' ').unwrap()) {
            let (out, err) =
                scratch.expect(&[status.parse().unwrap()], &line.replace("SHARED", SHARED));
            assert!(status != "2" || out.is_empty() && !err.is_empty(), "{line}");
        }
    }
}

#[test]
fn every_command_writes_its_main_table_and_its_folder() {
    let scratch = Scratch::new();
    for (line, table, column) in [
        ("adjust loop.csv --drift linear", "stations", "g_mgal"),
        ("read loop.csv", "readings", "reading"),
        ("runs loop.csv", "ledger", "dg_mgal"),
        ("gradient tower.csv", "gradients", "gradient_ugal_per_cm"),
        ("pressure-test chamber.csv", "runs", "both_ugal_per_hpa"),
        ("compare-meters project.toml", "pairs", "rms_ugal"),
        ("check loop.csv", "findings", "code"),
        ("tide places.csv", "tides", "tide_ugal"),
        ("diff out-adjust out-adjust", "differences", "difference_ugal"),
    ] {
        let folder = format!("out-{}", line.split(' ').next().unwrap());
        let (main, _) = scratch.expect(&[0], &format!("{line} --csv --out {folder}"));
        assert!(main.lines().next().unwrap().split(',').any(|name| name == column), "{line}");
        assert_eq!(main, scratch.expect(&[0], &format!("{line} --table {table}")).0, "{line}");
        let saved = |name: &str| fs::read_to_string(scratch.path(&folder).join(name)).unwrap();
        assert!(saved(&format!("{table}.csv")).contains(column), "{line}");
        assert!(saved("report.html").contains("<html"), "{line}");
        let stored: serde_json::Value = serde_json::from_str(&saved("result.json")).unwrap();
        assert_eq!(stored[table], scratch.json(line)[table], "{line}");
    }
}

#[test]
fn init_and_simulate_name_the_files_that_they_wrote() {
    let scratch = Scratch::new();
    let simulated = ["project.toml", "readings.csv", "stations.csv", "control.csv", "truth.csv"];
    for (command, rest, files) in
        [("init", "loop.csv", &["project.toml"][..]), ("simulate", "--stations 8", &simulated)]
    {
        let written = scratch.json(&format!("{command} {rest} --out {command}"));
        assert!(written["schema"].is_u64() && written["warnings"].is_array());
        assert_eq!(written["command"], command);
        for file in files {
            assert!(written["files"].as_array().unwrap().iter().any(|row| row["file"] == *file));
            assert!(scratch.path(command).join(file).is_file(), "{file}");
        }
    }
}

#[test]
fn an_error_names_its_file_and_line_and_a_warning_keeps_its_code() {
    let scratch = Scratch::new();
    assert!(scratch.expect(&[2], "adjust broken.csv").1.contains("broken.csv:3"));
    let result = scratch.json("runs loop.csv");
    let mut warnings = result["warnings"].as_array().unwrap().iter();
    assert!(warnings.any(|warning| warning["code"] == "no-tide" && warning["message"].is_string()));
}
