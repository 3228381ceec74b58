//! What works for one meter, day or loop, and breaks for two.

use approx::assert_abs_diff_eq;

use super::*;

#[test]
fn each_meter_gets_its_own_variance_whatever_the_order_of_files() {
    let sandbox = Sandbox::new();
    let errors = "--noise-ugal 5,20 --jolts-ugal-per-sqrt-h 0 --wander-ugal-per-h-per-sqrt-h 0";
    sandbox.run(&format!("simulate --stations 100 --meters 2 {errors} --out .")).success();
    let readings = sandbox.read("readings.csv");
    let mut lines = readings.lines();
    let header = lines.next().unwrap();
    let at = header.split(',').position(|name| name == "meter").unwrap();
    let mut files = std::collections::BTreeMap::new();
    for line in lines {
        let file =
            files.entry(line.split(',').nth(at).unwrap()).or_insert_with(|| header.to_owned());
        *file += &format!("\n{line}");
    }
    for (name, table) in ["a.csv", "b.csv"].into_iter().zip(files.values()) {
        sandbox.write(name, table);
    }
    let adjust =
        |files| sandbox.json(&format!("adjust {files} stations.csv control.csv --drift linear"));
    let result = adjust("a.csv b.csv");
    let sds = column(&result, "meters", "sd_ugal");
    assert!((4.0..6.0).contains(&sds[0]) && (17.0..23.0).contains(&sds[1]), "{sds:?}");
    assert_eq!(adjust("b.csv a.csv"), result);
}

#[test]
fn each_meter_has_as_many_drifts_as_it_has_days() {
    let sandbox = held_at_a();
    let table = [loop_rows(&[1, 2, 3], ",1"), loop_rows(&[2], ",2")].concat();
    sandbox.write("a.csv", format!("station,time,reading,meter\n{table}"));
    let result = sandbox.json("adjust a.csv control.csv --drift linear");
    let meters: Vec<_> = rows(&result, "runs").iter().map(|run| run["meter"].clone()).collect();
    assert_eq!(meters, ["1", "1", "1", "2"]);
    assert_abs_diff_eq!(column(&result, "runs", "drift_ugal_per_h")[..], [10.0; 4], epsilon = 1e-3);
}

#[test]
fn every_drift_model_that_can_fit_a_line_agrees_with_the_ledger() {
    let sandbox = with_loop(&[1, 2]);
    let mut models = vec!["smooth".to_owned()];
    for errors in ["readings", "ties"] {
        for drift in
            ["linear --drift-per run", "linear --drift-per meter", "quadratic --drift-per meter"]
        {
            models.push(format!("{drift} --errors {errors}"));
        }
    }
    for model in models {
        assert_gravity(
            &sandbox.json(&format!("adjust loop.csv control.csv --drift {model}")),
            "B",
            10.0,
        );
    }
    let ledger = column(&sandbox.json("runs loop.csv control.csv"), "ledger", "g_mgal");
    assert_abs_diff_eq!(ledger[..], [0.0, 10.0, 0.0, 0.0, 10.0, 0.0], epsilon = 1e-6);
}

#[test]
fn the_drift_shown_is_the_drift_and_not_a_station() {
    let sandbox = with_loop(&[1]);
    sandbox.write("control.csv", "station,g_mgal\nA,979000.000\n");
    for drift in ["smooth", "linear"] {
        let result = sandbox.json(&format!("adjust loop.csv control.csv --drift {drift}"));
        assert_gravity(&result, "B", 979_010.0);
        for table in ["runs", "meters"] {
            assert_abs_diff_eq!(
                column(&result, table, "drift_ugal_per_h")[0],
                10.0,
                epsilon = 1e-3
            );
        }
    }
}
