//! `--out` into a folder that another command has written to.

use std::collections::BTreeMap;
use std::fs;

use crate::sandbox::Sandbox;

const TIDE: &str = "tide --lat-deg 47 --lon-deg 8 --from 2024-04-08T00:00Z";
const SIMULATE: &str = "simulate --stations 8";

fn simulated() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{SIMULATE} --out p")).success();
    sandbox
}

fn contents(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, String> {
    let names = fs::read_dir(sandbox.path(folder)).unwrap();
    let names = names.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (name.clone(), sandbox.read(&format!("{folder}/{name}")))).collect()
}

/// Takes the commands out of a folder's manifest, which leaves what release 0.1 wrote.
fn as_released(sandbox: &Sandbox, folder: &str) {
    let name = format!("{folder}/.microgal-manifest");
    let text = sandbox.read(&name);
    let lines = text.split_inclusive('\n').filter(|line| !line.starts_with('['));
    sandbox.write(&name, lines.collect::<String>());
}

#[test]
fn a_simulated_project_stays_and_is_still_an_input_beside_a_result() {
    for released in [false, true] {
        let sandbox = simulated();
        if released {
            as_released(&sandbox, "p");
        }
        let mut project = contents(&sandbox, "p");
        project.remove(".microgal-manifest");
        for call in [TIDE, TIDE, "man", SIMULATE] {
            sandbox.run(&format!("{call} --out p")).success();
            let now = contents(&sandbox, "p");
            assert!(project.iter().all(|(name, text)| now.get(name) == Some(text)), "{call}");
            assert!(now.contains_key("tides.csv"), "{call}");
        }
        // Without its project file, the folder is searched for data.
        fs::remove_file(sandbox.path("p/project.toml")).unwrap();
        let found = sandbox.json("adjust p");
        assert!(found["inputs"].to_string().contains("readings.csv"));
        assert!(!found.to_string().contains("tides.csv"));
    }
}

#[test]
fn another_commands_file_in_the_way_stops_everything_and_both_remedies_work() {
    for (first, second, in_the_way) in [
        ("adjust p", TIDE, "report.html and result.json"),
        ("adjust p", SIMULATE, "control.csv and stations.csv"),
        (SIMULATE, "read p", "readings.csv"),
    ] {
        for released in [false, true] {
            let sandbox = simulated();
            sandbox.run(&format!("{first} --out d")).success();
            if released {
                as_released(&sandbox, "d");
            }
            let (before, call) = (contents(&sandbox, "d"), format!("{second} --out d"));
            let cause = format!("`{}` wrote {in_the_way} here", first.split(' ').next().unwrap());
            sandbox.run(&call).refused(&[&cause, "choose another output folder, or move"]);
            assert!(contents(&sandbox, "d") == before);

            sandbox.run(&format!("{second} --out another")).success();
            for name in in_the_way.split(" and ") {
                fs::rename(sandbox.path("d").join(name), sandbox.path(name)).unwrap();
            }
            sandbox.run(&call).success();
            sandbox.run(&call).success();
            let after = contents(&sandbox, "d");
            assert!(before.keys().all(|name| after.contains_key(name)));
        }
    }
}

#[test]
fn only_adjust_makes_a_design_stale() {
    for released in [false, true] {
        let sandbox = simulated();
        sandbox.json("adjust p --out d --save-design d");
        sandbox.json("adjust p --save-design t");
        let first = contents(&sandbox, "d");
        if released {
            ["d", "t"].iter().for_each(|folder| as_released(&sandbox, folder));
        }
        sandbox.json("adjust p --out d --save-design d");
        assert!(contents(&sandbox, "d") == first);
        sandbox.json("adjust p --out d");
        sandbox.json(&format!("{TIDE} --out t"));
        assert!(!sandbox.path("d/rows.csv").exists() && sandbox.path("t/rows.csv").exists());
    }
}

#[test]
fn a_released_result_without_its_json_is_still_known_by_its_tables() {
    let sandbox = simulated();
    sandbox.json("adjust p --out d");
    as_released(&sandbox, "d");
    fs::remove_file(sandbox.path("d/result.json")).unwrap();
    sandbox.json("adjust p --out d");
}

#[test]
fn what_a_killed_command_left_is_no_input() {
    let sandbox = simulated();
    let readings = sandbox.read("p/readings.csv");
    sandbox.write("field/readings.csv", &readings);
    let calls = ["read field", "read field/**/*.csv"];
    let before = calls.map(|call| sandbox.json(call));
    for left in [".d.microgal-swap/aside", "d/.microgal-staging/old"] {
        sandbox.write(&format!("field/{left}/readings.csv"), &readings);
    }
    assert!(calls.map(|call| sandbox.json(call)) == before);
}
