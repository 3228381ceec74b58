//! Each option acts, or is warned of, and the help shows those that act.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, rows};

/// Each command, with inputs in `fixtures/` that it takes.
const COMMANDS: [[&str; 2]; 9] = [
    ["adjust", "small"],
    ["read", "small"],
    ["runs", "small"],
    ["check", "small"],
    ["plan", "small"],
    ["compare-meters", "small"],
    ["gradient", "cases/gradient/readings.csv"],
    ["pressure-test", "cases/pressure/chamber.csv"],
    ["tide", "--lat-deg 48 --lon-deg 16 --from 2024-04-08T00:00Z"],
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_fixture(".");
    sandbox.run("simulate --stations 8 --out small").success();
    sandbox
}

/// The messages about unused options.
#[track_caller]
fn unused(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let outcome = sandbox.run(&format!("{line} --json"));
    assert!(matches!(outcome.code, Some(0 | 1)), "{line}: {}", outcome.stderr);
    messages(&outcome.json())
}

fn messages(result: &Value) -> Vec<String> {
    let found = rows(result, "warnings").iter().filter(|it| it["code"] == "option-unused");
    found.map(|it| it["message"].as_str().unwrap().to_owned()).collect()
}

/// The long flags that a command's help shows.
fn flags(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let help = sandbox.run(&format!("{command} --help")).success().stdout;
    let names = help.lines().filter_map(|line| line.strip_prefix("      --"));
    names.map(|rest| format!("--{}", rest.split([' ', '[']).next().unwrap())).collect()
}

/// A value for a shared flag that every command's inputs bear.
fn harmless(flag: &str) -> &'static str {
    match flag {
        "--readings" | "--ties" | "--stations" | "--control" | "--exclude" | "--tares" => "none",
        "--estimate" | "--sheet" | "--survey" => "none",
        "--epoch" => "2000",
        "--air-ugal-per-hpa" => "0.3",
        "--weights" | "--drifts" | "--heights" | "--pairs" | "--between" => "none",
        "--columns" | "--rename" | "--campaigns" | "--areas" => "{}",
        "--field" => "true",
        "--uplift-gradient-ugal-per-cm" => "-3",
        "--uplift-sd-m" | "--max-shared-sd-ugal" => "1",
        "--time-zone" | "--clock-zone" => "+00:00",
        "--time-format" => "hours",
        "--station-from" => "station",
        "--base" | "--title" | "--author" => "A",
        "--overlay" | "--extent" => "none",
        "--contour-ugal" => "5",
        "--date-order" => "dmy",
        "--decimal" => "point",
        "--encoding" => "utf-8",
        "--significance" => "0.05",
        "--run-gap-h" | "--max-tilt-arcsec" | "--max-scatter-ugal" | "--settling-s" => "8",
        "--tide" => "auto",
        "--tide-file" => "tide.tsf",
        "--tide-channel" => "WDD",
        "--ocean-loading" => "sites.blq",
        "--pressure-from-elevation" => "standard",
        "--air-pressure" | "--robust" | "--station-errors" | "--shared-jolts" => "true",
        "--restless-set-ups" | "--variance-prior" | "--cover-rival-faults" => "true",
        "--edition" | "--scale-prior-ppm" | "--scale-change-ppm-per-sqrt-year" => "2",
        "--set-up-pause-s" => "0",
        "--fail-on" => "none",
        "--scale-from" => "meters",
        "--drift" => "linear",
        "--drift-form" => "cut",
        "--drift-per" => "run",
        "--errors" => "readings",
        "--variance" => "given",
        "--datum" => "free",
        "--change" => "none",
        _ => panic!("name a value for {flag}"),
    }
}

#[test]
fn the_help_shows_exactly_the_options_that_are_not_warned_of() {
    let sandbox = Sandbox::new();
    let mut readings = "meter,station,time,reading,height_m,pressure_hpa,tide_ugal\n".to_owned();
    for (meter, step) in ["M1", "M2"].into_iter().flat_map(|m| (0..8).map(move |step| (m, step))) {
        let (station, height_m) = (["A", "B"][step / 2 % 2], [0.2, 1.2][step % 2]);
        let reading = 1000.0 + (step / 2 % 2) as f64 - 0.3 * height_m + 0.001 * (step % 3) as f64;
        let hpa = 1000 - 5 * step.min(7 - step);
        readings +=
            &format!("{meter},{station},2024-04-08T1{step}:00Z,{reading},{height_m},{hpa},0\n");
    }
    let waves = |value: &str| format!("{}\n", value.repeat(11)).repeat(3);
    let site = |name: &str| format!("  {name}\n{}{}", waves(" .001"), waves(" 10.0"));
    sandbox
        .write("readings.csv", readings)
        .write("places.csv", "station,time,lat_deg,lon_deg\nA,2024-04-08T10:00Z,48,16\n")
        .write("sites.blq", format!("$$ AMPLITUDES (mGal)\n{}{}", site("A"), site("B")))
        .copy(&crate::sandbox::repository("crates/formats/tests/samples/tide.tsf"), "tide.tsf");

    let mut shared = flags(&sandbox, "init");
    shared.retain(|flag| !["--out", "--json", "--set"].contains(&flag.as_str()));
    let options: String = shared.iter().map(|flag| format!(" {flag} {}", harmless(flag))).collect();
    for command in microgal::Command::ALL.iter().map(|command| command.name()) {
        let input = if command == "tide" { "places.csv" } else { "readings.csv" };
        let warned = unused(&sandbox, &format!("{command} {input}{options}"));
        let shown = flags(&sandbox, command);
        for flag in &shared {
            let never_acts = warned.contains(&format!("{flag} has no effect on this command."));
            assert_ne!(shown.contains(flag), never_acts, "{command} {flag}");
        }
    }
}

#[test]
fn a_command_warns_of_options_and_not_of_the_project_file() {
    let sandbox = sandbox();
    let project = sandbox.read("small/project.toml");
    sandbox.write("small/project.toml", project + "\n[runs]\nscheme = 'forward-and-back'\n");
    for [command, inputs] in COMMANDS {
        assert_eq!(unused(&sandbox, &format!("{command} {inputs}")), [""; 0]);
        let foreign =
            unused(&sandbox, &format!("{command} {inputs} --set check.min_occupations=1"));
        assert_eq!(foreign.is_empty(), command == "check", "{command}");
    }
    let summary = sandbox.run("runs small --robust").success().stdout;
    assert!(summary.contains("warning [option-unused]: --robust has no effect"), "{summary}");
}

#[test]
fn an_option_is_named_once_and_as_it_was_given() {
    let sandbox = sandbox();
    let line = "runs small --no-robust --estimate scale --estimate pressure --set model.datum=free \
                --set meter.M1.campaign.2021.periods=7 --set meter.M1.scale_sd=0.001";
    let names = ["--no-robust", "--estimate", "model.datum", "meter.M1.campaign.2021.periods"];
    assert_eq!(
        unused(&sandbox, line),
        names.map(|it| format!("{it} has no effect on this command."))
    );

    let meters = json!({ "M1": { "scale": 1.0, "sd_ugal": 5, "periods": null }, "M2": {} });
    let job = microgal::Job::new().input(sandbox.path("small")).option("meter", meters);
    let outcome = job.option("robust", Value::Null).run(microgal::Command::Check).unwrap();
    assert_eq!(
        messages(&json!(outcome.document())),
        ["meter: meter.M1.sd_ugal has no effect on this command."]
    );
}

#[test]
fn an_option_that_another_setting_makes_idle_says_what_makes_it_act() {
    let sandbox = sandbox();
    let (tide, line) = (
        format!("tide {}", COMMANDS.iter().find(|it| it[0] == "tide").unwrap()[1]),
        "{dg_mgal=60,dp_hpa=20}",
    );
    let line = format!("--set meter.M1.calibration_line={line}");
    for [command, option, condition, remedy] in [
        ["adjust small", "--errors ties", "none, linear", "--drift none"],
        ["adjust small", "--drift-per meter", "is linear", "--drift linear"],
        ["compare-meters small --drift none", "--drift-per meter", "is linear", "--drift linear"],
        [
            "adjust small --drift none",
            "--set meter.M1.jolts_ugal_per_sqrt_h=3",
            "smooth",
            "--drift smooth",
        ],
        ["adjust small", "--set meter.M1.periods=7", "periodic", "--estimate periodic"],
        [
            "runs small",
            "--set meter.M1.section_rule=mean",
            "`sections`",
            "--set meter.M1.sections={up_to=1e5,scale=1}",
        ],
        [
            "runs small",
            &line,
            "coefficient",
            "--set meter.M1.campaign.2021.pressure_ugal_per_hpa=1",
        ],
        [
            "adjust small",
            "--pressure-from-elevation standard",
            "coefficient",
            "--estimate pressure",
        ],
        ["read small", "--run-gap-h 1", "names a run", "--exclude run=1"],
        [&tide, "--step-s 60", "`to`", "--to 2024-04-08T01:00Z"],
        ["simulate --stations 8", "--tare-ugal 80", "`tares`", "--tares 1"],
        ["simulate --stations 8 --noise-free", "--noise-ugal 3", "`noise_free`", "--no-noise-free"],
    ] {
        let call = format!("{command} {option}");
        let out = |folder: &str| format!("--out out-{}-{folder}", call.len());
        let warned = unused(&sandbox, &format!("{call} {}", out("idle")));
        let says_how =
            |message: &String| message.split(" unless ").skip(1).any(|it| it.contains(condition));
        assert!(warned.len() == 1 && warned.iter().all(says_how), "{call}: {warned:?}");
        assert_eq!(unused(&sandbox, &format!("{call} {remedy} {}", out("acting"))), [""; 0]);
    }
}

#[test]
fn an_option_for_readings_is_warned_of_where_there_are_only_ties() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "from,to,dg_mgal\nA,B,1.000\nB,C,2.000\nC,A,-3.004\n");
    for option in ["--drift cubic", "--errors ties", "--tide longman", "--settling-s 60"] {
        let found = unused(&sandbox, &format!("adjust t.csv {option}"));
        assert!(found.len() == 1 && found[0].contains("not only ties"), "{option}: {found:?}");
    }
    assert!(unused(&sandbox, "adjust t.csv --drift none --tide none --robust").is_empty());
}

#[test]
fn init_writes_every_option_into_the_project() {
    let sandbox = sandbox();
    let line = "init small/readings.csv --errors ties --set meter.M1.estimate=scale \
                --set check.misclosure_ugal=40 --set gradient.levels_m.low=0.2";
    assert_eq!(unused(&sandbox, line), [""; 0]);
    let project = sandbox.read("project.toml");
    for part in ["\nerrors = \"ties\"", "\nestimate = [\"scale\"]", "[check]", "low = 0.2"] {
        assert!(project.contains(part), "no {part} in {project}");
    }
    let settings = &sandbox.run("check project.toml --json").json()["settings"];
    assert_eq!(settings["check"]["misclosure_ugal"], 40.0);
}
