//! `adjust --save-design`, solved again by dense algebra as an analyst would.

use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};

use crate::sandbox::{Sandbox, number, rows, table};

type Table = Vec<BTreeMap<String, String>>;

fn column(table: &Table, name: &str) -> DVector<f64> {
    DVector::from_iterator(table.len(), table.iter().map(|row| row[name].parse().unwrap()))
}

fn matrix(text: &str) -> DMatrix<f64> {
    assert!(text.starts_with("%%MatrixMarket matrix coordinate real general\n"));
    let numbers = |line: &str| Vec::from_iter(line.split(' ').map(|it| it.parse::<f64>().unwrap()));
    let lines = Vec::from_iter(text.lines().filter(|line| !line.starts_with('%')).map(numbers));
    let mut matrix = DMatrix::zeros(lines[0][0] as usize, lines[0][1] as usize);
    lines[1..].iter().for_each(|it| matrix[(it[0] as usize - 1, it[1] as usize - 1)] = it[2]);
    assert_eq!(lines[0][2] as usize, lines.len() - 1);
    matrix
}

fn simulated() -> Sandbox {
    let sandbox = Sandbox::new();
    let faults = "--blunders 1 --tares 1 --blunder-ugal 300 --tare-ugal 300";
    sandbox.json(&format!(
        "simulate --stations 8 --campaigns 2 --readings-per-station 6 {faults} --out p"
    ));
    sandbox
}

#[test]
fn the_saved_equations_give_the_adjustment() {
    let sandbox = simulated();
    for options in [
        "--robust",
        "--drift linear --errors ties --estimate scale,pressure --set meter.M1.scale_sd=0.0001",
        "--drift quadratic --drift-per meter --datum free --change rate",
    ] {
        let result = sandbox.json(&format!("adjust p {options} --save-design d"));
        let [equations, unknowns] =
            ["d/rows.csv", "d/columns.csv"].map(|it| table(&sandbox.path(it)));
        let mut design = matrix(&sandbox.read("d/design.mtx"));
        assert_eq!(design.shape(), (equations.len(), unknowns.len()));
        let roots = column(&equations, "variance").map(|variance| variance.powf(-0.5));
        design.column_iter_mut().for_each(|mut column| column.component_mul_assign(&roots));
        let (q, r) = design.qr().unpack();
        let inverse = r.try_inverse().unwrap();
        let values = &inverse * q.tr_mul(&column(&equations, "observed").component_mul(&roots));
        assert_abs_diff_eq!(values, column(&unknowns, "value"), epsilon = 1e-3);
        let sds = DVector::from_iterator(unknowns.len(), inverse.row_iter().map(|row| row.norm()));
        assert_abs_diff_eq!(sds, column(&unknowns, "sd"), epsilon = 1e-3);

        let measured =
            equations.iter().filter(|row| ["occupation", "leg"].contains(&&*row["kind"]));
        let mut saved = Vec::from_iter(measured.map(|row| row["line"].clone()));
        let listed = rows(&result, "observations").iter().map(|row| row["line"].to_string());
        let mut listed = Vec::from_iter(listed);
        [&mut saved, &mut listed].into_iter().for_each(|lines| lines.sort());
        assert_eq!(saved, listed, "{options}");
        for station in rows(&result, "stations").iter().filter(|_| !options.contains("free")) {
            let mut own = unknowns
                .iter()
                .filter(|it| it["kind"] == "gravity" && station["station"] == it["station"]);
            let own =
                own.find(|it| it["campaign"].is_empty() || station["campaign"] == it["campaign"]);
            for (ours, theirs) in [("g_mgal", "g_mgal"), ("sd", "sd_ugal")] {
                let ours: f64 = own.unwrap()[ours].parse().unwrap();
                assert_abs_diff_eq!(ours, number(station, theirs), epsilon = 1e-6);
            }
        }
    }
}

/// M2 rides with M1 on one day and with M3 on the next, so its runs are not written in their order.
#[test]
fn the_rate_carries_on_when_a_meter_changes_cars() {
    let sandbox = Sandbox::new();
    sandbox.json("simulate --stations 30 --meters 3 --together 3 --out p");
    let readings = table(&sandbox.path("p/readings.csv"));
    let mut days = Vec::from_iter(readings.iter().map(|row| &row["run"]));
    days.sort();
    days.dedup();
    let stays_home = |row: &BTreeMap<String, String>| {
        let day = days.iter().position(|run| **run == row["run"]).unwrap();
        row["meter"] == ["M1", "M3"][day % 2]
    };
    let all = sandbox.read("p/readings.csv");
    let (header, body) = all.split_once('\n').unwrap();
    let kept = body.lines().zip(&readings).filter(|(_, row)| !stays_home(row));
    let kept = Vec::from_iter([header].into_iter().chain(kept.map(|(line, _)| line)));
    sandbox.write("p/readings.csv", &(kept.join("\n") + "\n"));
    let result = sandbox.json("adjust p --save-design d");

    let (design, equations) =
        (matrix(&sandbox.read("d/design.mtx")), table(&sandbox.path("d/rows.csv")));
    let of_kind = |kind| (0..equations.len()).filter(|&at| equations[at]["kind"] == kind).collect();
    let [steps, priors]: [Vec<usize>; 2] = ["rate_step", "prior"].map(of_kind);
    assert_eq!(steps.len(), rows(&result, "observations").len() - 3);
    assert!(steps.iter().all(|&at| design.row(at).sum() == 0.0) && priors.len() > 20);
}

#[test]
fn a_design_and_a_result_share_a_folder_and_no_other_file_is_overwritten() {
    let sandbox = simulated();
    sandbox.json("adjust p --out r --save-design r");
    sandbox.json("adjust p --save-design r");
    assert!(sandbox.path("r/result.json").exists() && sandbox.path("r/design.mtx").exists());
    // A new result makes the earlier design stale.
    sandbox.json("adjust p --drift linear --out r");
    assert!(!sandbox.path("r/design.mtx").exists());

    // A design beside the field files is no input, and hides none.
    std::fs::remove_file(sandbox.path("p/project.toml")).unwrap();
    let before = sandbox.json("adjust p --save-design p");
    assert_eq!(sandbox.json("adjust p"), before);
    sandbox
        .write("mine/rows.csv", "mine")
        .run("adjust p --save-design mine")
        .refused(&["rows.csv"]);
    assert!(sandbox.read("mine/rows.csv") == "mine" && !sandbox.path("mine/design.mtx").exists());
}
