//! Profiles of gravity above a mark: their fit by `gradient`, and their use by `adjust`.

use approx::assert_abs_diff_eq;
use nalgebra::{DMatrix, DVector};
use serde_json::Value;

use crate::sandbox::{Sandbox, number, row, rows, warning_codes};

const LEVELS_M: [f64; 5] = [0.15, 0.5, 0.8, 1.05, 1.3];
const TRUE: [f64; 3] = [-300.0, 12.0, -4.0];
const DRUM: &str =
    "[gradient]\nbodies = [{ radius_m = 0.5, depth_m = [0, 1], density_kg_per_m3 = 2000 }]";

/// A cubic, and the pull of that drum.
fn ugal(z: f64) -> f64 {
    TRUE[0] * z
        + TRUE[1] * z * z
        + TRUE[2] * z.powi(3)
        + 83.872 * (1.0 + z.hypot(0.5) - (1.0 + z).hypot(0.5))
}

/// Every pair of levels, with errors of a fixed pattern times `size`, and its sd.
fn differences(size: f64) -> Vec<([f64; 2], f64, f64)> {
    let pairs = (0..5).flat_map(|a| (a + 1..5).map(move |b| [LEVELS_M[a], LEVELS_M[b]]));
    pairs
        .zip(0..)
        .map(|(z, at)| {
            (z, ugal(z[1]) - ugal(z[0]) + size * f64::from(at * 7 % 5 - 2), 1.0 + f64::from(at % 3))
        })
        .collect()
}

fn measured(size: f64, keys: &str) -> Sandbox {
    let rows = differences(size)
        .into_iter()
        .map(|([from, to], ugal, sd)| format!("P,P,{from},{to},{ugal},{sd}\n"));
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        "from,to,from_height_m,to_height_m,dg_ugal,sd_ugal\n".to_owned()
            + &rows.collect::<String>(),
    );
    sandbox.write("project.toml", format!("ties = 't.csv'\n{keys}"));
    sandbox
}

fn coefficients(result: &Value, column: &str) -> Vec<f64> {
    rows(result, "coefficients").iter().map(|it| number(it, column)).collect()
}

#[test]
fn a_cubic_and_a_pier_are_recovered_from_differences_and_from_readings() {
    let sandbox = measured(0.0, DRUM);
    let reading = |step: usize| {
        let (z, meter) = (LEVELS_M[step / 2 * 2 % 5], step % 2);
        format!(
            "M{meter},P,{}:{}0,{z},{}\n",
            8 + step / 6,
            step % 6,
            1000.0 + (ugal(z) + (meter * step) as f64) / 1e3
        )
    };
    sandbox.write(
        "r.csv",
        "meter,station,time,height_m,reading\n".to_owned()
            + &(0..40).map(reading).collect::<String>(),
    );
    sandbox.write("read.toml", format!("readings = 'r.csv'\nreduce.tide = 'none'\n{DRUM}"));
    for project in ["project", "read"] {
        let result =
            sandbox.json(&format!("gradient {project}.toml --degree 3 --transfer-m 1.2,0"));
        assert_abs_diff_eq!(coefficients(&result, "value")[..], TRUE, epsilon = 0.01);
        assert_abs_diff_eq!(
            number(&result["transfers"][0], "dg_ugal"),
            ugal(0.0) - ugal(1.2),
            epsilon = 0.01
        );
        // The station list is exact where meters stand.
        let [a, b] = ["gradient_ugal_per_cm", "curvature_ugal_per_m2"]
            .map(|it| number(&result["stations"][0], it));
        for z in [0.15, 1.3] {
            assert_abs_diff_eq!(100.0 * a * z + b * z * z, ugal(z) - ugal(0.0), epsilon = 0.01);
        }
    }
    let text = sandbox.run("gradient project.toml --degree 1 --transfer-m 1.2,0").success().stdout;
    assert!(text.contains("Transfers") && text.contains("gradient-degree"), "{text}");
}

#[test]
fn the_covariance_with_errors_of_height_is_that_of_a_dense_computation() {
    let all = differences(1.0);
    let design = DMatrix::from_fn(all.len(), 2, |at, k| {
        (all[at].0[1].powi(k as i32 + 1) - all[at].0[0].powi(k as i32 + 1)) / all[at].2
    });
    let observed = DVector::from_fn(all.len(), |at, _| all[at].1 / all[at].2);
    let cofactors = (design.transpose() * &design).try_inverse().unwrap();
    let fit = &cofactors * design.transpose() * &observed;
    let scatter = (&observed - &design * &fit).norm_squared() / (all.len() - 2) as f64;
    let by_height = DMatrix::from_fn(all.len(), 5, |at, level| {
        let (z, ([from, to], _, sd)) = (LEVELS_M[level], all[at]);
        (f64::from(to == z) - f64::from(from == z)) * (fit[0] + 2.0 * fit[1] * z) * 0.002 / sd
    });
    let moved = &cofactors * design.transpose() * by_height;
    let dense = scatter * cofactors + &moved * moved.transpose();
    let result = measured(1.0, "").json("gradient project.toml --height-sd-m 0.002");
    assert_abs_diff_eq!(coefficients(&result, "value")[..], fit.as_slice(), epsilon = 1e-4);
    let ours =
        [coefficients(&result, "covariance_1"), coefficients(&result, "covariance_2")].concat();
    assert_abs_diff_eq!(ours[..], dense.as_slice(), epsilon = 1e-4);
}

#[test]
fn adjust_moves_readings_and_control_along_the_profile_with_its_error() {
    let sandbox = measured(1.0, "");
    let profile =
        sandbox.json("gradient project.toml --transfer-m 0,1.3,0.15 --save-stations p.csv");
    let between = sandbox.json("gradient project.toml --transfer-m 1.3,0.15");
    let day = |year| {
        format!(
            "{year},P,{year}-01-01T08:00Z,0,0.15\n{year},Q,{year}-01-01T09:00Z,2,0\n{year},P,{year}-01-01T10:00Z,0,0.15\n"
        )
    };
    sandbox.write(
        "r.csv",
        format!("campaign,station,time,reading,height_m\n{}{}", day(2020), day(2021)),
    );
    sandbox.write("c.csv", "station,g_mgal,sd_ugal,height_m\nP,981000,2,1.3\n");
    sandbox.write("a.csv", "station,gradient_ugal_per_cm\nP,-3.086\n");
    let result =
        sandbox.json("adjust r.csv a.csv c.csv p.csv --tide none --drift linear --variance given");
    let expect = |station: &str, ugal: f64, variance: f64| {
        let station = row(&result, "stations", "station", station);
        assert_abs_diff_eq!(1e3 * (number(station, "g_mgal") - 981_000.0), ugal, epsilon = 1e-3);
        assert_abs_diff_eq!(number(station, "sd_ugal"), variance.sqrt(), epsilon = 1e-3);
    };
    let [up, down] = [&profile, &between]
        .map(|it| ["dg_ugal", "sd_ugal"].map(|column| number(&it["transfers"][0], column)));
    expect("P", -up[0], 4.0 + up[1].powi(2));
    // Q hangs on the sensor's height at P, so the error of the way to the mark is not in it, nor in its change.
    expect("Q", 2000.0 + down[0], 4.0 + down[1].powi(2) + 150.0);
    assert_abs_diff_eq!(
        number(row(&result, "changes", "station", "Q"), "sd_ugal"),
        300_f64.sqrt(),
        epsilon = 1e-3
    );
}

#[test]
fn each_meter_has_its_result_and_weight_and_sites_are_compared() {
    let sandbox = Sandbox::new();
    let mut table = "station,meter,time,height_m,reading,sd_ugal\n".to_owned();
    for (site, step, meter) in
        (0..3).flat_map(|site| (0..9).flat_map(move |step| [(site, step, 0), (site, step, 1)]))
    {
        // The second meter is twice as noisy, and sees 5 µGal more.
        let z = f64::from((step + meter) % 2);
        let mgal = 1000.0 - (0.3 + 0.005 * f64::from(meter)) * z;
        table += &format!(
            "S{site},M{meter},2020-01-0{}T08:{:02}Z,{z},{mgal},{}\n",
            site + 1,
            5 * step,
            1 + meter
        );
    }
    let result = sandbox
        .write("r.csv", table)
        .json("gradient r.csv --tide none --drift linear --variance given --simultaneous-s 60");
    let of =
        |column| Vec::from_iter(rows(&result, "meters")[..2].iter().map(|it| number(it, column)));
    assert_abs_diff_eq!(of("dg_ugal")[..], [-300.0, -305.0], epsilon = 1e-3);
    let joint = number(row(&result, "gradients", "method", "joint"), "dg_ugal");
    assert_abs_diff_eq!(of("weight")[0] * -300.0 + of("weight")[1] * -305.0, joint, epsilon = 1e-3);
    assert!(of("weight")[0] > of("weight")[1]);
    let pair = &result["comparison"][1];
    assert_eq!((&pair["second"], &pair["sites"]), (&"joint".into(), &3.into()));
    assert_abs_diff_eq!(number(pair, "mean_ugal"), -302.5 - joint, epsilon = 1e-3);
}

#[test]
fn the_headline_carries_its_caveats() {
    let text =
        Sandbox::with_fixture("cases/gradient").run("gradient readings.csv").success().stdout;
    assert!(text.lines().next().unwrap().contains("(joint method), but "), "{text}");
}

#[test]
fn a_body_or_a_degree_that_makes_no_sense_is_named() {
    let cases = [
        ("radius_m = 0.5, depth_m = [1, 0], density_kg_per_m3 = 200", "the smaller first"),
        ("radius_m = -1, depth_m = [0, 1], density_kg_per_m3 = 200", "above zero"),
        ("depth_m = [0, 1], density_kg_per_m3 = 200", "for a box"),
        ("x_m = [-1, 1], depth_m = [0, 1], density_kg_per_m3 = 2.3", "g/cm³"),
        (
            "station = 'Q', x_m = [-1, 1], depth_m = [0, 1], density_kg_per_m3 = 200",
            "one of the sites: P",
        ),
    ];
    for (body, cause) in cases {
        let sandbox = measured(0.0, &format!("gradient.bodies = [{{ {body} }}]"));
        sandbox.run("gradient project.toml").refused(&["body 1", cause]);
    }
    let two_levels =
        Sandbox::with_fixture("cases/gradient").json("gradient readings.csv --degree 2");
    assert!(warning_codes(&two_levels).contains(&"gradient-degree"));
}

#[test]
fn the_station_lists_error_covers_what_its_parabola_misses() {
    let result = measured(0.0, DRUM).json("gradient project.toml --degree 3");
    assert!(warning_codes(&result).contains(&"gradient-list"));
    let listed = |column| number(&result["stations"][0], column);
    for z in LEVELS_M {
        let parabola =
            100.0 * listed("gradient_ugal_per_cm") * z + listed("curvature_ugal_per_m2") * z * z;
        assert!(
            (parabola - ugal(z) + ugal(0.0)).abs()
                < 1.3 * 100.0 * z * listed("gradient_sd_ugal_per_cm")
        );
    }
}

#[test]
fn given_variances_are_not_scaled_and_a_body_above_the_mark_is_doubted() {
    let sds = |size| {
        coefficients(&measured(size, DRUM).json("gradient project.toml --variance given"), "sd")
    };
    assert_abs_diff_eq!(sds(0.0)[..], sds(9.0)[..], epsilon = 1e-9);
    let result = measured(0.0, &DRUM.replace("[0, 1]", "[-1, 0]")).json("gradient project.toml");
    assert!(warning_codes(&result).contains(&"gradient-body"));
}
