//! The North China network of the China Earthquake Administration, against geoist.

use super::*;
use crate::sandbox::{row, warning_codes};

const AUGUST: &str = "{ path = 'QSCW201508p.*', campaign = '2015' }";
const MARCH: &str = "{ path = 'QSCW201603.*', campaign = '2016' }";
const APRIL: &str = "{ path = 'QSCW201604.570', campaign = '2016' }";
const CLASSICAL: &str = "--tide longman --drift linear --drift-per meter --errors ties";

/// The scales and the control of geoist's example.
fn adjust(readings: &[&str], options: &str) -> Value {
    project(readings).json(&format!("adjust project.toml {options}"))
}

fn project(readings: &[&str]) -> Sandbox {
    let sandbox = with_data("cea");
    sandbox.copy(&shared("reference/cea-2015/control.csv"), "control.csv");
    let project = format!(
        "readings = [{}]\nstations = 'SDQSX8.DZJ'\ncontrol = 'control.csv'\n[meter]\n\
         C097.scale = 1.000163\nC098.scale = 1.000090\nC099.scale = 1.000637\n\
         G570.table = 'table.dat'\n",
        readings.join(", ")
    );
    sandbox.write("project.toml", project);
    sandbox
}

fn against_2015(options: &str, file: &str) -> Misfit {
    let result = adjust(&[AUGUST], options);
    assert_eq!([&result["summary"]["readings"], &result["summary"]["stations"]], [548, 112]);
    describe(&format!("cea 2015 {options}"), &result);
    Misfit::between(file, &gravity(&result, "2015"), &reference(&format!("cea-2015/{file}")))
}

#[test]
#[ignore = "needs the field data"]
fn independent_ties_give_geoists_classical_result() {
    assert!(against_2015(CLASSICAL, "stations.csv").largest < 1.5);
}

#[test]
#[ignore = "needs the field data"]
fn independent_readings_give_the_undifferenced_result() {
    let options =
        "--tide longman --drift linear --drift-per run --errors readings --variance given";
    assert!(against_2015(options, "stations-undifferenced.csv").largest < 1.5);
}

/// geoist's own two models are 5.2 µGal RMS apart, and its stations' sds are some 15.
#[test]
#[ignore = "needs the field data"]
fn the_default_model_is_near_geoists_bayesian_result() {
    assert!(against_2015("", "stations-smooth.csv").rms < 5.2);
}

/// With geoist's own weights, only its tidal factor of 1.1575 is left to differ.
#[test]
#[ignore = "needs the field data"]
fn geoists_weights_give_its_classical_results_in_both_years() {
    let given = |sds: [(&str, f64); 2]| {
        let sds = sds.map(|(meter, sd)| format!("--set meter.{meter}.sd_ugal={sd}")).join(" ");
        format!("{CLASSICAL} --variance given {sds}")
    };
    assert!(
        against_2015(&given([("C098", 10.8609), ("C099", 12.1986)]), "stations.csv").largest < 0.6
    );

    // geoist corrects for the whole pressure, where we refer it to the normal one.
    let result = adjust(&[MARCH], &given([("C097", 8.8960), ("C098", 15.7853)]));
    let normal_hpa = |station: &str| {
        let elevation_m = number(row(&result, "stations", "station", station), "elevation_m");
        1013.25 * (1.0 - 0.0065 * elevation_m / 288.15).powf(5.2559)
    };
    let mut ours = gravity(&result, "2016");
    for (station, g_mgal) in &mut ours {
        *g_mgal += 0.3e-3 * (normal_hpa(station) - normal_hpa("11014121"));
    }
    let theirs = reference("cea-2016a/stations.csv");
    assert!(Misfit::between("cea March 2016", &ours, &theirs).largest < 1.5);
}

#[test]
#[ignore = "needs the field data"]
fn spring_2016_adjusts_with_its_lacoste_and_romberg() {
    let result = adjust(&[MARCH, APRIL], "--estimate scale");
    describe("cea spring 2016", &result);
    assert_eq!([&result["summary"]["readings"], &result["summary"]["stations"]], [558, 112]);
    assert_eq!(row(&result, "meters", "meter", "G570")["calibration"], "table");
    let scale = |meter| number(row(&result, "meters", "meter", meter), "scale");
    // Adjusted alone with geoist's scales, C098 reads 240 to 550 ppm more than C097.
    let c098_ppm = 1e6 * (1.000_090 / scale("C098") * scale("C097") / 1.000_163 - 1.0);
    let g570_ppm = 1e6 * (scale("C097") / 1.000_163 / scale("G570") - 1.0);
    println!("cea spring 2016, against C097: C098 {c098_ppm:.0} ppm, G570 {g570_ppm:.0} ppm");
    assert!((100.0..550.0).contains(&c098_ppm) && g570_ppm.abs() < 500.0);
}

#[test]
#[ignore = "needs the field data"]
fn the_two_campaigns_show_no_change_and_say_what_spoils_them() {
    for options in ["", "--no-air-pressure", "--no-air-pressure --estimate scale"] {
        let (label, result) =
            (format!("cea changes {options}"), adjust(&[AUGUST, MARCH, APRIL], options));
        describe(&label, &result);
        assert!(warning_codes(&result).contains(&"pressure-placeholder"));
        // The advice of that warning is to leave pressure out.
        assert_eq!(warning_codes(&result).contains(&"reductions-differ"), options.is_empty());
        let changes = changes(&label, &result, ["2015", "2016"]);
        assert!(changes.len() > 100);
        let size = Misfit::of(&label, changes.iter().map(|it| number(it, "change_ugal")));
        let sds = Misfit::of("their sds", changes.iter().map(|it| number(it, "sd_ugal")));
        assert!(number(&result["summary"], "change_test_p_value") > 0.05);
        assert!(size.rms < 60.0 && (5.0..40.0).contains(&sds.rms));
    }
}

#[test]
#[ignore = "needs the field data"]
fn planned_days_buy_more_than_habitual_ones() {
    let sandbox = project(&[AUGUST]);
    let gains = |options: &str| {
        let summary = &sandbox.json(&format!("plan project.toml {options}"))["summary"];
        let gain = |of: &str| {
            1.0 - number(summary, &format!("{of}_sd_ugal"))
                / number(summary, &format!("{of}_sd_before_ugal"))
        };
        println!(
            "cea plan {options}: RMS {:.1}%, worst {:.1}%",
            100.0 * gain("rms"),
            100.0 * gain("max")
        );
        assert!(number(summary, "unchecked") <= number(summary, "unchecked_before"));
        [gain("rms"), gain("max")]
    };
    assert!(gains("--edition 1 --extra-days 2")[0] >= 0.10);
    assert!(gains("--edition 1 --extra-days 2 --minimise worst")[1] >= 0.20);
    assert!(gains("--edition 1 --replan")[0] >= 0.07);
}
