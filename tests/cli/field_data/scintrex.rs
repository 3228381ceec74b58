//! CG-5 and CG-6 surveys that have absolute values, or several meters, to judge them by.

use super::*;
use crate::sandbox::{row, warning_codes};

/// The national network has 239,896 ± 4 and 239,484 ± 3 µGal above 980 Gal.
#[test]
#[ignore = "needs the field data"]
fn a_tie_at_obergurgl_agrees_with_the_austrian_base_network() {
    let sandbox = with_data("bev");
    for tide in ["", "--tide-file n221005b.TSF", "--tide meter"] {
        let result = sandbox.json(&format!("adjust n221005b.TXT --stations OESGN.tab {tide}"));
        let (values, sd) = (gravity(&result, ""), number(&result["ties"][0], "sd_ugal"));
        let tie_ugal = 1e3 * (values["1-173-05"] - values["0-173-02"]);
        println!("bev {tide}: {tie_ugal:.1} ± {sd:.1} µGal");
        assert!((tie_ugal + 412.0).abs() < 2.0 * sd.hypot(5.0));
    }
    let result = sandbox.json("adjust n221005b.TXT OESGN.tab");
    assert!(
        Misfit::of("bev", rows(&result, "control").iter().map(|it| number(it, "residual_ugal")))
            .largest
            < 8.0
    );
}

/// Each meter in Moscow has its own spot on each pier: 14 is spot 4 of site 1.
pub(super) fn spots_as_piers() -> String {
    let spots = [1, 3, 4]
        .into_iter()
        .flat_map(|site| (0..5).map(move |spot| format!("{site}{spot} = '{site}'\n")));
    let spelt_out = "110A1 = '1'\n110A3 = '1'\nKPRE1 = '3'\nKPRE3 = '3'\n";
    format!("[rename]\n{spelt_out}{}", spots.collect::<String>())
}

#[test]
#[ignore = "needs the field data"]
fn five_meters_in_moscow_agree_on_a_triangle_once_scaled() {
    let sandbox = with_data("moscow");
    sandbox.write("control.csv", "station,g_mgal\n1,0\n");
    let head = format!("control = 'control.csv'\n{}", spots_as_piers());
    let adjust = |meter: &str, options: &str| {
        sandbox.write("project.toml", format!("readings = '2022*/CG-?_{meter}*'\n{head}"));
        sandbox.json(&format!("adjust project.toml {options}"))
    };
    assert!(warning_codes(&adjust("", "--scale-prior-ppm 0")).contains(&"meter-scale"));
    let all = adjust("", "");
    assert!(warning_codes(&all).contains(&"scales-differ"));
    describe("moscow", &all);
    println!("moscow: {:?}", gravity(&all, ""));
    assert_eq!([&all["summary"]["stations"], &all["summary"]["meters"]], [3, 5]);
    for meter in rows(&all, "meters") {
        let (name, scale) = (text(meter, "meter"), number(meter, "scale"));
        let serial = format!("{name:0>4}");
        let mut alone = gravity(&adjust(&serial[serial.len() - 4..], ""), "");
        println!("moscow {name}: scale {scale}, alone {alone:?}");
        alone.values_mut().for_each(|g_mgal| *g_mgal *= scale);
        assert!(Misfit::between(&name, &alone, &gravity(&all, "")).largest < 10.0);
    }
}

/// `gravimeters.txt` has the scales that five of the six meters got on a calibration line.
#[test]
#[ignore = "needs the field data"]
fn a_triangle_gives_the_ratios_of_its_meters_published_scales() {
    let sandbox = with_data("qaztrf/triangle-2023-02");
    let failed_sensor = "--exclude file=CG-6_0460_1327-1253.dat";
    let result = sandbox.json(&format!("adjust *.dat {failed_sensor}"));
    describe("triangle", &result);
    println!("triangle: {:?}", gravity(&result, ""));
    assert!(warning_codes(&result).contains(&"repeated-rows"));
    let listed = sandbox.read("gravimeters.txt");
    let ratio_ppm = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let ours = number(row(&result, "meters", "meter", words[0]), "scale");
        1e6 * (ours / words[1].parse::<f64>().unwrap() - 1.0)
    };
    let ratios: Vec<f64> = listed.lines().map(ratio_ppm).collect();
    let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
    let apart: Vec<f64> = ratios.iter().map(|ratio| (ratio - mean).round()).collect();
    println!("triangle: scales from the published ones, {apart:?} ppm");
    let sd_ppm = 1e6 * number(row(&result, "meters", "meter", "22090450"), "scale_sd");
    println!("triangle: their sd is {sd_ppm:.0} ppm");
    // The published scales are of another date, and a scale moves by some 50 ppm in a year.
    assert!(sd_ppm < 100.0 && apart.iter().all(|ppm| ppm.abs() < 3.0 * sd_ppm.hypot(50.0)));
}

#[test]
#[ignore = "needs the field data"]
fn a_calibration_line_gives_scales_that_reproduce_its_absolute_values() {
    let sandbox = with_data("qaztrf/calibration-line-2025-07");
    // Gravity is a parabola in height, so the values are moved to the meters' 0.21 m here.
    let mut control = "station,g_ugal,sd_ugal,height_m\n".to_owned();
    for line in table(&sandbox.path("absolute.csv")) {
        let [g, h, a, b] =
            ["gravity_eff", "h_eff", "a", "b"].map(|key| line[key].parse::<f64>().unwrap());
        control += &format!(
            "{},{},3,0.21\n",
            line["Station"],
            g + a * (0.21 - h) + b * (0.21 * 0.21 - h * h)
        );
    }
    sandbox.write("control.csv", control);
    let held = sandbox.json("adjust *.dat control.csv --scale-prior-ppm 0");
    assert!(warning_codes(&held).contains(&"meter-scale"));

    let result = sandbox.json("adjust *.dat control.csv");
    describe("calibration line", &result);
    for meter in rows(&result, "meters") {
        println!("{} {} ± {}", meter["meter"], meter["scale"], meter["scale_sd"]);
        assert!(number(meter, "scale_sd") < 50e-6);
    }
    // Scale errors of 200 to 350 ppm would leave over 100 µGal along these 618 mGal.
    let residuals = rows(&result, "control").iter().map(|it| number(it, "residual_ugal"));
    assert!(Misfit::of("calibration line, the absolute values", residuals).rms < 15.0);
}

/// At 1089 and 1253 the readings at one level scatter by some 30 µGal.
#[test]
#[ignore = "needs the field data"]
fn the_methods_agree_on_three_gradients_and_the_noisy_ones_are_flagged() {
    let sandbox = with_data("qaztrf/gradient");
    for (site, noisy) in [("992", false), ("1089", true), ("1253", true)] {
        let result = sandbox.json(&format!("gradient *VG_{site}*.dat --site {site}"));
        let [conventional, joint] = ["conventional", "joint"].map(|method| {
            let row = row(&result, "gradients", "method", method);
            ["gradient_ugal_per_cm", "gradient_sd_ugal_per_cm"].map(|column| number(row, column))
        });
        println!("gradient {site}: conventional {conventional:.3?}, joint {joint:.3?}");
        assert!((conventional[0] - joint[0]).abs() < 2.0 * conventional[1].hypot(joint[1]));
        assert!((-4.0..-2.0).contains(&joint[0]));
        assert_eq!(warning_codes(&result).contains(&"gradient-tolerance"), noisy);
    }
}

/// HOVL-G is a station at the summit.
#[test]
#[ignore = "needs the field data"]
fn the_change_at_kilaueas_summit_is_beyond_doubt() {
    let sandbox = with_data("kilauea");
    sandbox.write("control.csv", "station,g_mgal\nP1,0\n");
    let result = sandbox.json("adjust readings.csv control.csv --tide none --robust");
    describe("kilauea", &result);
    let changes = changes("kilauea", &result, ["2011-Mar", "2012-Jun"]);
    let summit = changes.iter().find(|it| it["station"] == "HOVL-G").unwrap();
    println!("kilauea: {summit}");
    assert!(number(summit, "change_ugal") > 8.0 * number(summit, "sd_ugal"));
}

/// The heights are published as steps in a table of their own.
#[test]
#[ignore = "needs the field data"]
fn kilauea_goes_from_its_files_to_corrected_changes_and_a_map() {
    let sandbox = with_data("kilauea");
    let files = "readings = 'readings.csv'\nstations = 'stations.csv'\nheights = 'heights.csv'";
    sandbox.write("project.toml", format!("{files}\nbase = 'P1'\n[reduce]\ntide = 'none'\n"));
    let result = sandbox.json("adjust project.toml --out result");
    let changes = changes("kilauea", &result, ["2009-Dec", "2017-Apr"]);
    let summit = changes.iter().find(|it| it["station"] == "HVO41").unwrap();
    println!("kilauea: {summit}");
    let correction = number(summit, "corrected_ugal") - number(summit, "change_ugal");
    assert!((90.0..130.0).contains(&correction));
    assert!(!rows(&result, "field_grid").is_empty());
}
