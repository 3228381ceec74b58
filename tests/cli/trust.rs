//! Wrong answers that once had status 0, the verdict, and the guards that users keep.

use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

const TRIANGLE: &str = "from,to,dg_mgal\nA,B,10.000\nB,C,5.000\nC,A,-15.150\n";

fn sandbox() -> Sandbox {
    Sandbox::with_fixture("faults/statistics")
}

fn adjust(sandbox: &Sandbox, line: &str) -> Value {
    sandbox.json(&format!("adjust {line} control.csv --tide none"))
}

/// A station's error in its sds, and its sd.
fn error(result: &Value, station: &str, true_mgal: f64) -> (f64, f64) {
    let row = row(result, "stations", "station", station);
    let sd = number(row, "sd_ugal");
    (1e3 * (number(row, "g_mgal") - true_mgal).abs() / sd, sd)
}

fn warning<'a>(result: &'a Value, code: &str) -> &'a Value {
    row(result, "warnings", "code", code)
}

#[test]
fn rows_of_one_set_up_are_no_redundancy() {
    let sandbox = sandbox();
    let [table, file] = ["loop.csv", "loop.dat"].map(|name| adjust(&sandbox, name));
    for result in [&table, &file] {
        assert_eq!([&result["summary"]["dof"], &result["summary"]["observations"]], [0, 9]);
        assert_eq!(result["summary"]["verdict"], "doubtful");
        assert!(error(result, "S05", 980_019.960_8).0 < 3.0);
    }
    let (a, b) = (error(&table, "S05", 0.0), error(&file, "S05", 0.0));
    assert!((a.0 * a.1 - b.0 * b.1).abs() < 0.01 && (a.1 - b.1).abs() < 0.01);
    for apart in ["--drift linear", "--set-up-pause-s 0"] {
        assert_eq!(adjust(&sandbox, &format!("loop.csv {apart}"))["summary"]["dof"], 36);
    }
}

#[test]
fn a_declared_tare_parts_the_rows_of_a_set_up() {
    let mut table = "station,time,reading\n".to_owned();
    let rows =
        [("S00", "08:00", 0.0), ("A", "08:30", 1.0), ("A", "08:35", 51.0), ("S00", "09:00", 50.0)];
    for (station, time, mgal) in rows.into_iter().chain([("A", "09:30", 51.0)]) {
        table += &format!("{station},2021-05-10T{time}Z,{mgal}\n");
    }
    let sandbox = sandbox();
    let result = adjust(sandbox.write("a.csv", table), "a.csv --tares time=2021-05-10T08:33Z");
    assert!(error(&result, "A", 980_001.0).0 < 0.1);
}

#[test]
fn a_misnamed_set_up_is_found() {
    let result = adjust(&sandbox(), "misnamed.csv --robust");
    let (sds, sd) = error(&result, "S01", 980_010.318_2);
    assert!(sds < 3.0 && warning_codes(&result).contains(&"faults-removed"), "{sds} {sd}");
}

#[test]
fn two_readings_that_check_only_each_other_are_both_named_and_covered() {
    let sandbox = sandbox();
    let result = adjust(&sandbox, "ladder.dat --robust");
    let (chosen, rival) = (&rows(&result, "suspects")[0], &rows(&result, "rivals")[0]);
    assert!(chosen["station"] == rival["station"] && chosen["line"] != rival["line"]);
    let message = warning(&result, "rival-faults")["message"].as_str().unwrap();
    assert!([chosen, rival].iter().all(|it| message.contains(&format!(":{})", it["line"]))));
    assert!(error(&result, "S07", 979_983.232_6).0 < 2.0);
    assert_eq!(result["summary"]["verdict"], "doubtful");
    let sds = rows(&result, "stations").iter().map(|it| number(it, "sd_ugal"));
    assert_eq!(sds.filter(|&sd| sd > 100.0).count(), 1);

    let classical = adjust(&sandbox, "ladder.dat --robust --drift linear");
    assert_eq!(classical["summary"]["verdict"], "unsound");
}

#[test]
fn found_faults_give_what_declared_ones_give() {
    let sandbox = sandbox();
    let found = sandbox.json("adjust two-optima.csv --tide none --robust");
    let declared = sandbox.json(
        "adjust two-optima.csv --tide none --exclude file=two-optima.csv,lines=39 --exclude file=two-optima.csv,lines=77 \
         --tares meter=M2,time=2022-05-10T04:37Z",
    );
    for (a, b) in rows(&found, "changes").iter().zip(rows(&declared, "changes")) {
        assert!((number(a, "change_ugal") - number(b, "change_ugal")).abs() < 0.3, "{a} {b}");
        assert!((number(a, "sd_ugal") / number(b, "sd_ugal") - 1.0).abs() < 0.1, "{a} {b}");
    }
}

#[test]
fn the_verdict_comes_first_and_grave_warnings_lead() {
    let sandbox = Sandbox::with_fixture("example");
    let sound = sandbox.run("adjust project.toml --fail-on doubtful --out out").success().stdout;
    assert!(sound.starts_with("Verdict: sound. "), "{sound}");
    let page = sandbox.read("out/report.html");
    assert!(page.find("class=\"trust\"").unwrap() < page.find("class=\"headline\"").unwrap());

    let text = sandbox.write("t.csv", TRIANGLE).run("adjust t.csv --errors ties").success().stdout;
    assert!(text.starts_with("Verdict: doubtful. ") && !text.contains("  ok "), "{text}");
    let order =
        ["[little-redundancy]", "\nStations", "[option-unused]"].map(|it| text.find(it).unwrap());
    assert!(order.is_sorted(), "{text}");
}

#[test]
fn a_failed_sensor_is_unsound_and_nothing_beside_it_is_ok() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --stations 12 --noise-ugal 5,1000 --out .").success();
    let result = sandbox.json("adjust project.toml");
    assert_eq!(result["summary"]["verdict"], "unsound");
    assert!(result["summary"]["verdict_reason"].as_str().unwrap().contains("M2"));
    assert!(number(row(&result, "meters", "meter", "M1"), "sd_ugal") < 10.0);
    assert!(!sandbox.run("adjust project.toml").stdout.contains("  ok "));
}

#[test]
fn fail_on_takes_levels_and_codes() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", TRIANGLE);
    for (entry, status) in [
        ("note", 1),
        ("Doubtful", 1),
        ("unsound", 0),
        ("suspects", 0),
        ("unsound,little-redundancy", 1),
    ] {
        let outcome = sandbox.run(&format!("adjust t.csv --json --fail-on {entry}")).status(status);
        assert_eq!(outcome.stderr.contains("little-redundancy"), status == 1);
        assert_eq!(warning(&outcome.json(), "little-redundancy")["level"], "doubtful");
    }
    sandbox.run("adjust t.csv --fail-on doubtfull").refused(&["did you mean \"doubtful\""]);
    sandbox.run("adjust t.csv --edition 3").refused(&["at most 2"]);
}

#[test]
fn campaigns_that_were_pooled_by_accident_are_doubtful() {
    let sandbox = Sandbox::with_fixture("tutorial");
    let result = sandbox.json("adjust 2021 2022 control.csv");
    assert_eq!(warning(&result, "one-campaign")["level"], "doubtful");
    assert_eq!(result["summary"]["verdict"], "doubtful");
}

#[test]
fn a_change_that_follows_gravity_is_no_finding() {
    let sandbox = Sandbox::new();
    let design =
        "--campaigns 2 --control 1 --source none --scale-change-ppm 800 --calibration ignored";
    sandbox.run(&format!("simulate {design} --out .")).success();
    let text = sandbox.run("adjust project.toml").success().stdout;
    assert!(text.contains("no finding") && !text.contains("Gravity changed"), "{text}");
    assert!(!text.contains("significant change"), "{text}");
    // The warning's advice works.
    let result = sandbox.json("adjust project.toml --scale-from stable");
    assert_eq!(rows(&result, "change_tests")[0]["significant_fdr"], 0);
}

#[test]
fn the_scale_is_named_first_where_it_explains_the_suspects() {
    let sandbox = Sandbox::new();
    let design = "--stations 30 --scale-error-ppm 0,0,0,0,0,3000 --meters 6 --calibration ignored";
    sandbox.run(&format!("simulate {design} --out .")).success();
    let line = "adjust project.toml --drift linear --errors ties --variance given";
    let result = sandbox.json(line);
    let action = warning(&result, "suspects")["action"].as_str().unwrap();
    assert!(action.contains("--estimate scale") && !action.contains("--robust"), "{action}");
    assert_eq!(sandbox.json(&format!("{line} --estimate scale"))["summary"]["suspects"], 0);
}

#[test]
fn the_classical_models_and_ties_alone_are_the_same_in_either_edition() {
    let sandbox = Sandbox::with_fixture("example");
    sandbox.write("t.csv", TRIANGLE);
    for line in ["t.csv", "project.toml --drift linear --robust --estimate scale"] {
        let [old, new] = [1, 2].map(|it| sandbox.json(&format!("adjust {line} --edition {it}")));
        assert_eq!((&old["stations"], &old["changes"]), (&new["stations"], &new["changes"]));
    }
}

#[test]
fn an_edition_only_supplies_keys() {
    let sandbox = Sandbox::with_fixture("example");
    let keys = "--station-errors --shared-jolts --restless-set-ups --variance-prior \
                --cover-rival-faults --scale-prior-ppm 300 --scale-change-ppm-per-sqrt-year 50 \
                --max-shared-sd-ugal 100 --drift-form carried";
    let by_keys = sandbox.json(&format!("adjust project.toml --edition 1 {keys}"));
    let by_edition = sandbox.json("adjust project.toml");
    assert_eq!(by_keys["stations"], by_edition["stations"]);
    assert_eq!(by_keys["settings"]["model"], by_edition["settings"]["model"]);
    sandbox.run("init readings.csv --out new.toml").success();
    assert!(sandbox.read("new.toml").contains("\nedition = 2\n"));
}

#[test]
fn diff_names_the_edition_to_a_guard_of_the_release() {
    let sandbox = Sandbox::with_fixture(".");
    let compare = |options: &str| {
        sandbox.write("new.json", sandbox.json(&format!("adjust example {options}")).to_string());
        sandbox.run("diff guards/edition-1/example.json new.json --tolerance-ugal 0.01 --json")
    };
    let moved = compare("").status(1).json();
    assert_eq!(row(&moved, "causes", "name", "edition")["old"], "1");
    assert!(
        warning(&moved, "edition-differs")["message"].as_str().unwrap().contains("edition = 1")
    );
    let same = compare("--edition 1").success().json();
    assert!(rows(&same, "causes").iter().all(|cause| cause["kind"] == "version"));
}
