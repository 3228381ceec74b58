//! Burris meters of the USGS, and a LaCoste & Romberg of GNS Science.

use super::*;
use crate::sandbox::row;

/// The readings have noise of 3 µGal, and a plain fit with the true scales misses by up to 3.9.
#[test]
#[ignore = "needs the field data"]
fn gsadjusts_synthetic_surveys_give_their_truth() {
    let sandbox = with_data("usgs/synthetic");
    let cases: [(u8, &[(&str, f64)]); 4] =
        [(1, &[]), (2, &[]), (3, &[("B44", 1.03)]), (4, &[("B44", 1.10), ("B108", 1.05)])];
    for (test, factors) in cases {
        let (more, estimate) =
            if factors.is_empty() { ("", "") } else { ("sta3,45\n", "--estimate scale") };
        sandbox.write("control.csv", format!("station,g_mgal\nsta1,50\n{more}"));
        for drift in ["linear", "smooth"] {
            let result = sandbox.json(&format!(
                "adjust Test{test}.txt control.csv --tide none --drift {drift} {estimate}"
            ));
            let truth = reference(&format!("usgs-synthetic/test{test}/stations.csv"));
            assert!(
                Misfit::between(
                    &format!("usgs test {test}, {drift}"),
                    &gravity(&result, ""),
                    &truth
                )
                .largest
                    < 6.0
            );
            for (meter, factor) in factors {
                let meter = row(&result, "meters", "meter", meter);
                let (error, sd) =
                    (number(meter, "scale") - 1.0 / factor, number(meter, "scale_sd"));
                println!("scale off by {:.0} ± {:.0} ppm", 1e6 * error, 1e6 * sd);
                assert!(error.abs() < 3.0 * sd && sd < 3e-3);
            }
        }
    }
}

/// The coordinates in these files were shifted on purpose, so the meters' own tide is kept.
#[test]
#[ignore = "needs the field data"]
fn two_burris_meters_agree_with_four_absolute_values() {
    let result = with_data("usgs").json("adjust burris absolute --tide meter");
    describe("usgs", &result);
    let control = rows(&result, "control");
    assert_eq!(control.len(), 4);
    // The report has 979,197,575.92 µGal at 100 cm, and a gradient of −3 µGal/cm.
    let at_mark = number(row(&result, "control", "station", "rg26"), "g_mgal");
    approx::assert_abs_diff_eq!(at_mark, 979_197.875_92, epsilon = 1e-6);
    let residuals = control.iter().map(|it| number(it, "residual_ugal"));
    assert!(Misfit::of("usgs, the A10 values of sd 10 µGal", residuals).largest < 25.0);
}

#[test]
#[ignore = "needs the field data"]
fn okataina_gives_gsolves_published_stations() {
    let sandbox = with_data("gns");
    let project = "readings = 'okataina/readings.csv'\nstations = 'okataina/sites.csv'\n\
                   control = 'base_stations.csv'\ntime_zone = 'UTC'\n\
                   [meter.G106]\ntable = 'tables/G106.csv'\nscale = 1.0019\n";
    sandbox.write("project.toml", project);
    let theirs = published(
        &sandbox.path("okataina/Okataina_site_solution.csv"),
        "site_id",
        "absolute_gravity",
    );
    for options in ["--drift linear --tide longman", ""] {
        let result = sandbox.json(&format!("adjust project.toml {options}"));
        describe(&format!("okataina {options}"), &result);
        assert!(Misfit::between("okataina", &gravity(&result, ""), &theirs).rms < 15.0);
    }
}
