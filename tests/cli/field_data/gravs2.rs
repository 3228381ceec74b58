//! The Estonian examples of GRAVS2, against its stored results.

use approx::assert_abs_diff_eq;

use super::*;
use crate::sandbox::row;

#[test]
#[ignore = "needs the field data"]
fn the_gulf_of_riga_from_its_reduced_readings() {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("reference/gravs2-riga"), ".");
    let drifts = "--set meter.G-191.drift=quadratic --set meter.S-36.drift=linear";
    let result = sandbox.json(&format!("adjust project.toml --variance given {drifts}"));
    assert_eq!(result["summary"]["dof"], 34);
    let misfit = Misfit::between(
        "riga, reduced",
        &gravity(&result, ""),
        &reference("gravs2-riga/stations.csv"),
    );
    assert!(misfit.largest < 0.2);
}

/// The lines are the numbers of its `.par` files plus one, and a weight of 1/w gives 25·√w µGal.
const RIGA: &str = r#"
readings = "riga/*.obs"
stations = "riga/coords.txt"
control = "riga/FIXED"
exclude = [{ file = "2010-03-17_G191.obs", lines = [12, 17] }]
tares = [{ meter = "G-191", time = "2010-03-17T16:06:00Z" }]
weights = [
    { file = "2010-03-17_G191.obs", lines = "6-12", sd_ugal = 55.9 },
    { file = "2010-03-17_S36.obs", lines = "2-4, 23-32", sd_ugal = 17.68 },
    { file = "2010-03-17_S36.obs", lines = "7-20", sd_ugal = 50 },
    { file = "2010-03-17_S36.obs", lines = "21-22", sd_ugal = 30.62 },
]
[model]
drift = "linear"
variance = "given"
[meter.S-36]
sd_ugal = 25
polynomial_mgal = [0.97627e-4]
[meter.G-191]
sd_ugal = 25
drift = "quadratic"
table = "LCRmeter.tab"
sensor_below_top_m = 0.159
polynomial_mgal = [0.67386e-3]
screw = [{ period = 70.9412, amplitude_ugal = 66.7742, phase_deg = 185.7637 }]
"#;

#[test]
#[ignore = "needs the field data"]
fn the_gulf_of_riga_from_its_raw_files() {
    let result = with_data("gravs2").write("project.toml", RIGA).json("adjust project.toml");
    let misfit =
        Misfit::between("riga, raw", &gravity(&result, ""), &reference("gravs2-riga/stations.csv"));
    assert!(misfit.largest < 3.0);
}

const PARNU: &str = r#"
readings = "parnu/*.obs"
stations = "coords_NKG16gdot.dat"
control = "parnu/FIXED"
[meter.S-36]
polynomial_mgal = [0.97627e-4]
[meter.G-191]
table = "LCRmeter.tab"
sensor_below_top_m = 0.159
"#;

#[test]
#[ignore = "needs the field data"]
fn the_line_at_parnu_calibrates_a_screw_and_the_printed_lines_give_the_same_stations() {
    let sandbox = with_data("gravs2");
    sandbox.write(
        "ask.toml",
        format!("{PARNU}estimate = ['scale', 'periodic']\nperiods = [70.9412]\n"),
    );
    let found = sandbox.json("adjust ask.toml");
    let (screw, meter) = (&found["screws"][0], row(&found, "meters", "meter", "G-191"));
    println!("parnu: {screw}, scale {} ± {}", meter["scale"], meter["scale_sd"]);
    assert!((number(screw, "amplitude_ugal") - 66.77).abs() < number(screw, "amplitude_sd_ugal"));
    assert!((number(screw, "phase_deg") - 185.76).abs() < 2.0 * number(screw, "phase_sd_deg"));
    assert!((number(meter, "scale") - (1.0 - 647e-6)).abs() < number(meter, "scale_sd"));

    let text = sandbox.run("adjust ask.toml").success().stdout;
    let lines = text.lines().skip_while(|line| !line.starts_with("[meter.")).skip(1).take(2);
    sandbox.write("given.toml", PARNU.to_owned() + &Vec::from_iter(lines).join("\n"));
    let given = sandbox.json("adjust given.toml");
    assert!(rows(&given, "parameters").is_empty());
    assert!(
        Misfit::between("parnu, put back", &gravity(&given, ""), &gravity(&found, "")).largest
            < 0.5
    );
}

const PIER: &str = "[gradient]
bodies = [
    { x_m = [-0.6, 0.6], depth_m = [-0.021, 0.979], density_kg_per_m3 = 200 },
    { radius_m = 0.5, depth_m = [0.98, 2.22], density_kg_per_m3 = 200 },
    { x_m = [-0.11, 0.11], depth_m = [-0.021, 0.011], density_kg_per_m3 = -1966 },
]";

#[test]
#[ignore = "needs the field data"]
fn the_four_fits_at_haanja() {
    let sandbox = with_data("gravs2/haanja-gradient");
    let fits: [(&str, &[[f64; 2]], f64); 4] = [
        ("", &[[-288.43, 0.50]], 2.036),
        ("", &[[-300.78, 4.35], [8.98, 3.15]], 1.556),
        (PIER, &[[-286.43, 0.48]], 1.939),
        (PIER, &[[-297.16, 4.45], [7.79, 3.22]], 1.591),
    ];
    for (bodies, coefficients, sigma0) in fits {
        sandbox.write("project.toml", format!("ties = 'ties.csv'\n{bodies}"));
        let result =
            sandbox.json(&format!("gradient project.toml --degree {}", coefficients.len()));
        assert_eq!(rows(&result, "coefficients").len(), coefficients.len());
        for (ours, [value, sd]) in rows(&result, "coefficients").iter().zip(coefficients) {
            assert_abs_diff_eq!(number(ours, "value"), value, epsilon = 0.006);
            assert_abs_diff_eq!(number(ours, "sd"), sd, epsilon = 0.006);
        }
        assert_abs_diff_eq!(number(&result["gradients"][0], "sigma0"), sigma0, epsilon = 0.0006);
    }
}
