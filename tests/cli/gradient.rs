//! `gradient`, against the published example and sites with a known truth.

use serde_json::Value;

use crate::classical::{clock, expect, normal, rms, warned};
use crate::sandbox::{Sandbox, number, row, rows, shared};

const HEADER: &str = "meter,station,time,height_m,reading\n";

fn method<'a>(result: &'a Value, name: &str) -> &'a Value {
    row(result, "gradients", "method", name)
}

/// Sites at which meters step through the heights every six minutes, each a height ahead of the
/// last. Gravity is `−300·z + bend·z²` µGal.
#[derive(Clone, Copy)]
struct Sites {
    count: usize,
    meters: usize,
    heights: &'static [f64],
    steps: usize,
    bend: f64,
    noise: f64,
    common: f64,
    jolt: f64,
    /// How many minutes each meter is read after the one before.
    lag: usize,
    /// What the first meter's fifth reading is wrong by.
    blunder: f64,
}

const EXACT: Sites = Sites {
    count: 1,
    meters: 2,
    heights: &[0.0, 1.0],
    steps: 15,
    bend: 0.0,
    noise: 0.0,
    common: 0.0,
    jolt: 0.0,
    lag: 0,
    blunder: 0.0,
};

impl Sites {
    fn run(self, options: &str) -> Value {
        let (mut text, mut draw) = (HEADER.replace('\n', ",run\n"), normal(7));
        for site in 0..self.count {
            let mut jolts = vec![0.0; self.meters];
            for step in 0..self.steps {
                let common = self.common * draw();
                for (meter, jolts) in jolts.iter_mut().enumerate() {
                    *jolts += self.jolt * draw();
                    let z = self.heights[(step + meter) % self.heights.len()];
                    let minutes = 6 * step + self.lag * meter;
                    let zero = 1e6 * meter as f64 + (0.3 - 0.2 * meter as f64) * minutes as f64;
                    let blunder = if (step, meter) == (4, 0) { self.blunder } else { 0.0 };
                    let errors = blunder + common + *jolts + self.noise * draw();
                    let mgal = 3000.0 + (zero - 300.0 * z + self.bend * z * z + errors) / 1e3;
                    text += &format!("M{meter},S{site},{},{z},{mgal:.6},{site}\n", clock(minutes));
                }
            }
        }
        Sandbox::new().write("r.csv", text).json(&format!("gradient r.csv {options}"))
    }
}

/// A method's RMS error over the sites, and that over its RMS sd.
fn errors(result: &Value, method: &str) -> (f64, f64) {
    let sites = || rows(result, "gradients").iter().filter(|row| row["method"] == method);
    let error = rms(sites().map(|row| number(row, "dg_ugal") + 300.0));
    (error, error / rms(sites().map(|row| number(row, "sd_ugal"))))
}

#[test]
fn the_published_example_is_met() {
    let result = Sandbox::with_fixture("cases/gradient").json("gradient readings.csv");
    let (both, each) = (method(&result, "simultaneous"), method(&result, "conventional"));
    expect(both, 5e-5, &[("gradient_ugal_per_cm", -2.5101), ("sd_ugal", 1.4221)]);
    expect(both, 5e-4, &[("offset_mgal", 478.218), ("dg_ugal", -261.050)]);
    expect(both, 5e-3, &[("drift_difference_ugal_per_h", 3.28), ("m0_ugal", 5.19)]);
    expect(each, 5e-5, &[("gradient_ugal_per_cm", -2.5098), ("count", 10.0)]);
    expect(each, 5e-4, &[("dg_ugal", -261.015), ("sd_ugal", 0.998)]);
    expect(method(&result, "joint"), 1.0, &[("dg_ugal", -261.0)]);
    assert_eq!(result["agreement"][0]["within_tolerance"], true);

    let pair = rows(&result, "linearity").iter().find(|row| row["meter"].is_null()).unwrap();
    expect(pair, 5e-3, &[("t", -4.16)]);
    expect(pair, 5e-5, &[("p_value", 0.0016)]);
    assert_eq!((&pair["linear"], rows(&result, "linearity").len()), (&false.into(), 3));
    assert!(warned(&result, "nonlinear-drift").contains("t = -4.16"));
    let copies = warned(&result, "repeated-reading");
    assert!(copies.contains("4 of meter 1") && copies.contains("3 of meter 2"), "{copies}");
}

#[test]
fn the_first_meter_is_the_first_in_the_file_whatever_its_name() {
    let sandbox = Sandbox::with_fixture("cases/gradient");
    let renamed = sandbox.read("readings.csv").replace("\n1,", "\nZ,");
    let result = sandbox.write("z.csv", renamed).json("gradient z.csv");
    expect(
        method(&result, "simultaneous"),
        5e-4,
        &[("offset_mgal", 478.218), ("dg_ugal", -261.05)],
    );
}

#[test]
fn exact_readings_give_the_truth_by_every_method_and_pass_every_test() {
    let result = Sites { count: 3, ..EXACT }.run("");
    assert_eq!(rows(&result, "gradients").len(), 9);
    for row in rows(&result, "gradients") {
        expect(row, 1e-3, &[("dg_ugal", -300.0), ("gradient_ugal_per_cm", -3.0)]);
    }
    let both = [("offset_mgal", -1000.0), ("drift_difference_ugal_per_h", 12.0)];
    expect(method(&result, "simultaneous"), 1e-3, &both);
    assert!(rows(&result, "linearity").iter().all(|row| row["linear"] == true));
}

#[test]
fn what_the_readings_do_not_allow_is_explained() {
    for (sites, cause) in
        [(Sites { meters: 1, ..EXACT }, "two meters"), (Sites { lag: 3, ..EXACT }, "60 s")]
    {
        let result = sites.run("");
        let methods: Vec<_> = rows(&result, "gradients").iter().map(|row| &row["method"]).collect();
        assert_eq!(methods, ["conventional", "joint"]);
        expect(method(&result, "joint"), 1e-3, &[("dg_ugal", -300.0)]);
        assert!(warned(&result, "gradient-method").contains(cause));
    }
    let result = Sites { meters: 1, steps: 2, ..EXACT }.run("");
    expect(method(&result, "joint"), 1e-3, &[("dg_ugal", -298.2)]);
    assert!(warned(&result, "gradient-drift").contains("no drift"));
    assert!(warned(&result, "gradient-variances").contains("a priori"));
}

#[test]
fn three_heights_give_the_parabola_and_any_transfer() {
    for heights in [&[0.2, 0.7, 1.2][..], &[0.2, 0.5, 0.8, 1.2]] {
        let result = Sites { meters: 3, heights, bend: 12.0, ..EXACT }.run("--transfer-m 1.3,0,1");
        expect(
            method(&result, "joint"),
            1e-2,
            &[("a_ugal_per_m", -300.0), ("b_ugal_per_m2", 12.0)],
        );
        let g = |z: f64| -300.0 * z + 12.0 * z * z;
        expect(&result["transfers"][0], 1e-2, &[("dg_ugal", -g(1.3)), ("to_m", 0.0)]);
        expect(&result["transfers"][1], 1e-2, &[("dg_ugal", g(1.0) - g(1.3))]);
        for point in rows(&result, "profile") {
            expect(point, 1e-2, &[("dg_ugal", g(number(point, "height_m")) - g(0.2))]);
        }
    }
}

#[test]
fn the_sd_of_a_transfer_is_its_error() {
    let sites = Sites {
        count: 300,
        heights: &[0.2, 0.7, 1.2],
        bend: 12.0,
        noise: 3.0,
        common: 4.0,
        ..EXACT
    };
    let result = sites.run("--transfer-m 1,0");
    let column = |name| rows(&result, "transfers").iter().map(move |row| number(row, name));
    let ratio = rms(column("dg_ugal").map(|dg| dg - 288.0)) / rms(column("sd_ugal"));
    assert!((0.85..1.15).contains(&ratio), "{ratio}");
}

#[test]
fn the_joint_method_is_as_good_as_the_better_of_the_others_and_its_sd_is_true() {
    for (noise, common, jolt) in
        [(3.0, 0.0, 0.0), (2.0, 15.0, 0.0), (1.0, 0.0, 5.0), (2.0, 5.0, 3.0)]
    {
        let result = Sites { count: 300, noise, common, jolt, ..EXACT }.run("");
        let [each, both, joint] =
            ["conventional", "simultaneous", "joint"].map(|m| errors(&result, m));
        let found = format!("{noise} {common} {jolt}: {each:.2?} {both:.2?} {joint:.2?}");
        println!("{found}");
        assert!(joint.0 < 1.05 * each.0.min(both.0) && (0.85..1.15).contains(&joint.1), "{found}");
    }
}

#[test]
fn the_joint_method_takes_out_a_blunder_under_robust_and_names_it_without() {
    let clean = Sites { count: 60, noise: 3.0, common: 2.0, ..EXACT };
    let spoilt = Sites { blunder: 200.0, ..clean };
    let (plain, robust) = (spoilt.run(""), spoilt.run("--robust"));
    // The plain result is only somewhat worse, since the meter with the blunder loses its weight.
    assert!(errors(&plain, "joint").0 > errors(&robust, "joint").0);
    assert!(errors(&robust, "joint").0 < 1.25 * errors(&clean.run(""), "joint").0);
    for (result, removed) in [(&plain, false), (&robust, true)] {
        // A site has 30 lines, after the header, and the blunder is on its ninth.
        let is_true =
            |row: &&Value| number(row, "line") % 30.0 == 10.0 && row["removed"] == removed;
        assert!(rows(result, "suspects").iter().filter(is_true).count() >= 54, "{removed}");
    }
    assert!(warned(&robust, "faults-removed").contains("r.csv:"));
    assert!(warned(&plain, "suspects").contains("--robust"));
}

/// One meter's levels are also a network of two stations, which `adjust` solves.
#[test]
fn the_joint_method_obeys_the_options_of_the_model_as_adjust_does() {
    let (sandbox, mut draw, mut lines) = (Sandbox::new(), normal(3), String::new());
    for step in 0..16 {
        let (z, run) = (step % 2, step / 8);
        let ugal = (30 * step * (run + 1)) as f64 - 300.0 * z as f64 + 5.0 * draw();
        lines += &format!("L{z},{},{run},{:.6}\n", clock(7 * step + step % 3), 3000.0 + ugal / 1e3);
    }
    sandbox.write("r.csv", format!("station,time,run,reading\n{lines}"));
    sandbox.write("control.csv", "station,g_mgal\nL0,0\n");
    let mut seen = Vec::new();
    for options in ["", "--errors ties", "--drift-per meter", "--variance given", "--drift cubic"] {
        let options = format!("--drift linear {options}");
        let site = sandbox.json(&format!("gradient r.csv --site S --levels-m L0=0,L1=1 {options}"));
        let network = sandbox.json(&format!("adjust r.csv control.csv {options}"));
        let top = row(&network, "stations", "station", "L1");
        let (dg_ugal, sd_ugal) = (1e3 * number(top, "g_mgal"), number(top, "sd_ugal"));
        expect(method(&site, "joint"), 1e-2, &[("dg_ugal", dg_ugal), ("sd_ugal", sd_ugal)]);
        assert!(seen.iter().all(|other: &f64| (other - sd_ugal).abs() > 0.02), "{options}");
        seen.push(sd_ugal);
    }
}

#[test]
fn the_joint_method_estimates_a_meters_terms_where_the_readings_show_them() {
    let (sandbox, mut lines) = (Sandbox::new(), String::new());
    // The meter gains 2 µGal per hPa, and the pressure happens to be higher at the top.
    for (step, hpa) in [0, 3, 1, 2, 0, 5, 2, 4, 1].into_iter().enumerate() {
        let mgal = 3000.0 + (2.0 * f64::from(hpa) - 300.0 * (step % 2) as f64) / 1e3;
        lines += &format!("M,S,{},{},{mgal:.6},{}\n", clock(6 * step), step % 2, 1000 + hpa);
    }
    sandbox.write("r.csv", format!("{},pressure_hpa\n{lines}", HEADER.trim_end()));
    let result = sandbox.json("gradient r.csv --no-air-pressure --estimate pressure");
    expect(method(&result, "joint"), 1e-3, &[("dg_ugal", -300.0)]);
    let result = sandbox.json("gradient r.csv --no-air-pressure --estimate temperature");
    assert!(number(method(&result, "joint"), "dg_ugal") > -297.0);
    assert!(warned(&result, "parameter-held").contains("as given"));
    // One meter has no other to be scaled against.
    assert!(
        warned(&sandbox.json("gradient r.csv --estimate scale"), "parameter-held").contains('S')
    );
}

#[test]
fn the_linearity_test_fails_one_steady_site_in_twenty() {
    let result = Sites { count: 300, noise: 3.0, ..EXACT }.run("");
    let failed = rows(&result, "linearity").iter().filter(|row| row["linear"] == false).count();
    assert!((25..=65).contains(&failed), "{failed} of 900");
}

#[test]
fn levels_logged_as_stations_can_be_named_as_one_site() {
    let sandbox = Sandbox::new();
    let lines =
        "M,1,8:00,0.2,5.000\nM,2,8:10,1.2,4.701\nM,1,8:20,0.21,4.999\nM,2,8:30,1.19,4.706\n";
    sandbox.write("r.csv", format!("{HEADER}{lines}"));
    sandbox.run("gradient r.csv").refused(&["r.csv:2", "--site"]);
    for options in ["--site pier", "--rename 1=pier,2=pier"] {
        let result = sandbox.json(&format!("gradient r.csv {options}"));
        for row in rows(&result, "gradients") {
            assert_eq!(row["station"], "pier");
            expect(row, 1e-4, &[("gradient_ugal_per_cm", -3.0)]);
        }
    }
    sandbox.write("bare.csv", "station,time,reading\n1,8:00,5\n2,8:10,4.701\n1,8:20,5.002\n");
    sandbox.run("gradient bare.csv").refused(&["height_m"]);
    sandbox.run("gradient bare.csv --levels-m 1=0,3=1").refused(&["\"3\"", "1 and 2"]);
    let result = sandbox.json("gradient bare.csv --site pier --levels-m 1=0,2=1");
    expect(method(&result, "conventional"), 1e-4, &[("dg_ugal", -300.0)]);
}

#[test]
#[ignore = "needs the field data"]
fn real_cg6_profiles_give_the_gradient_of_their_level_means() {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("data/qaztrf/gradient"), ".");
    // The mean CorrGrav at the top less that at the bottom, over the difference of their heights.
    for (file, gradient) in [("CG-6_0461_VG_1089.dat", -2.74), ("CG-6_0461_VG_1253.dat", -2.79)] {
        for options in ["--site S", "--rename 1=S,2=S,3=S"] {
            let result = sandbox.json(&format!("gradient {file} {options}"));
            let joint = method(&result, "joint");
            expect(joint, 0.12, &[("gradient_ugal_per_cm", gradient)]);
            assert!(joint["b_ugal_per_m2"].is_number());
        }
    }
}
