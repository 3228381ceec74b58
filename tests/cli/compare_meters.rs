//! `compare-meters`, on a simulated mountain network and on ties worked by hand.

use serde_json::Value;

use crate::classical::{expect, north_china, warned};
use crate::sandbox::{Sandbox, number, row, rows};

fn ties(lines: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", format!("meter,from,to,dg_mgal,dp_hpa\n{}\n", lines.replace(' ', "\n")));
    sandbox
}

fn stage<'a>(result: &'a Value, name: &str) -> &'a Value {
    row(result, "pairs", "stage", name)
}

#[test]
fn the_pressure_correction_removes_the_disagreement_in_the_mountains() {
    let result = Sandbox::with_fixture("mountain").json("compare-meters project.toml");
    assert_eq!(rows(&result, "pairs").len(), 6);
    let third = &result["meters"][2]["meter"];
    for pair in rows(&result, "pairs") {
        assert_eq!(pair["stations"], 136);
        let (rms, range) = (number(pair, "rms_ugal"), number(pair, "range_ugal"));
        if pair["stage"] == "after" {
            assert!(rms < 15.0 && range < 75.0, "{pair}");
        } else if &pair["meter_b"] == third {
            assert!(rms > 30.0 && range > 100.0, "{pair}");
        }
    }
}

#[test]
fn meters_are_scaled_to_one_sum_of_ties_and_meet_at_the_starting_station() {
    // Q's ties are 30 µGal over, 30 under and right, but for a scale that is 1000 ppm over.
    let sandbox = ties(
        "P,A,B,10,0 P,B,C,10,0 P,C,D,-20,0 Q,A,B,10.04003,10 Q,B,C,9.97997,-10 Q,C,D,-20.02,0",
    );
    sandbox.write("p.toml", "ties = 't.csv'\nmeter.Q.pressure_ugal_per_hpa = 3.003");
    let result = sandbox.json("compare-meters p.toml");
    let before =
        [("min_ugal", -30.0), ("max_ugal", 0.0), ("range_ugal", 30.0), ("mean_ugal", -7.5)];
    expect(stage(&result, "before"), 0.02, &before);
    expect(
        stage(&result, "before"),
        0.02,
        &[("rms_ugal", 7.5 * 3_f64.sqrt()), ("scale_ppm", -999.0)],
    );
    expect(stage(&result, "after"), 0.001, &[("range_ugal", 0.0)]);
    assert!(warned(&result, "no-pressure-correction").contains("P (no coefficient)"));
    assert!(warned(&result, "meter-scale").contains("P against Q (-"));

    let result = sandbox
        .write("c.csv", "station,g_mgal\nB,5\n")
        .json("compare-meters p.toml --control c.csv");
    expect(stage(&result, "before"), 0.02, &[("min_ugal", 0.0), ("mean_ugal", 22.5)]);
}

#[test]
fn pieces_of_a_network_and_meters_on_other_routes_are_compared_where_they_can_be() {
    let sandbox =
        ties("P,A,B,1,0 P,X,Y,3,0 Q,A,M,5,0 Q,M,B,-3.99,0 Q,X,N,1,0 Q,N,Y,1.99,0 R,A,Z,1,0");
    let result = sandbox.json("compare-meters t.csv");
    expect(
        stage(&result, "after"),
        1e-3,
        &[("islands", 2.0), ("stations", 4.0), ("range_ugal", 20.0)],
    );
    assert!(warned(&result, "meter-not-compared").contains("R ("));
}

#[test]
fn a_tie_on_which_the_meters_still_differ_gets_a_warning() {
    let sandbox = ties("P,A,B,1,0 P,B,C,50,0 Q,A,B,1.2,0 Q,B,C,50,0");
    assert!(
        warned(&sandbox.json("compare-meters t.csv"), "meter-spread")
            .contains("P and Q (on 2 of 2)")
    );
}

#[test]
fn each_campaign_is_compared_by_itself() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate --out . --campaigns 2 --noise-free --scale-change-ppm 0,300").success();
    let result = sandbox.json("compare-meters project.toml");
    assert_eq!(rows(&result, "pairs").len(), 4);
    for (pair, ppm) in rows(&result, "pairs").iter().zip([0.0, 0.0, 300.0, 300.0]) {
        expect(pair, 2.0, &[("scale_ppm", ppm), ("rms_ugal", 0.0)]);
    }
}

#[test]
fn one_meter_or_two_that_never_meet_are_refused() {
    ties("P,A,B,1,0").run("compare-meters t.csv").refused(&["two meters", "\"P\""]);
    ties("P,A,B,1,0 Q,B,C,1,0").run("compare-meters t.csv").refused(&["P and Q", "same stations"]);
}

#[test]
#[ignore = "needs the field data"]
fn the_real_meters_agree_as_published_and_their_scale_error_is_named() {
    // The reference's models leave 16.2 to 16.8 µGal about the mean, and 12.2 to 12.6 about a line.
    let first = north_china(2015).json("compare-meters p.toml");
    let figures = [("rms_ugal", 16.5), ("detrended_rms_ugal", 12.5), ("stations", 112.0)];
    expect(stage(&first, "after"), 1.0, &figures);
    assert_eq!(warned(&first, "meter-scale"), "");
    // It has C098 283 to 328 ppm above C097, with factors that take 73 ppm off that.
    let second = north_china(2016).json("compare-meters p.toml");
    expect(stage(&second, "after"), 60.0, &[("scale_ppm", -378.0)]);
    assert!(warned(&second, "meter-scale").contains("C097 against C098"));
}

/// The best published figures are 12.5 and 21.0 µGal, and a dense trial of the default model gave
/// 12.6 and 23.0.
#[test]
#[ignore = "needs the field data"]
fn each_real_meter_alone_agrees_with_the_other() {
    for (year, options, limit) in
        [(2015, "", 12.7), (2016, "", 23.0), (2015, "--robust", 12.7), (2016, "--robust", 21.0)]
    {
        let result = north_china(year).json(&format!("compare-meters p.toml {options}"));
        assert!(crate::sandbox::number(stage(&result, "after"), "detrended_rms_ugal") < limit);
    }
}
