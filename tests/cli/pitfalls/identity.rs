//! Readers and identity.

use super::*;
use crate::sandbox::warning_codes;

#[test]
fn a_minus_sign_is_read_in_every_column_that_can_have_one() {
    let sandbox = Sandbox::new();
    let header = "station,time,reading,tide_ugal,applied_tide_ugal,temperature_c,height_m";
    let rows =
        "A,08:00,-5,-10,-20,-3,-0.1\nB,09:00,-7,-40,-90,-4,-0.3\nA,10:00,-5,-10,-20,-3,-0.1\n";
    sandbox.write("a.csv", format!("{header}\n{rows}"));
    sandbox.write("ties.csv", "meter,from,to,dg_mgal,dp_hpa\nT,B,C,-1,-2\n");
    sandbox.write("control.csv", "station,g_mgal,height_m\nA,-100,-1\n");
    sandbox.write(
        "stations.csv",
        "station,lat_deg,lon_deg,elevation_m,gradient_ugal_per_cm\nA,-31,-68,-400,-2\n",
    );
    let result = sandbox.json("adjust a.csv ties.csv control.csv stations.csv");
    // At the marks: A reads −5 + 0.030 − 0.020, and B −7 + 0.130 − 0.09258.
    assert_gravity(&result, "A", -100.2);
    assert_gravity(&result, "B", -102.172_58);
    assert_gravity(&result, "C", -103.172_58);
    let place =
        ["lat_deg", "lon_deg", "elevation_m"].map(|column| of_station(&result, "A", column));
    assert_eq!(place, [-31.0, -68.0, -400.0]);
}

#[test]
fn a_new_name_reaches_the_control_and_idle_control_is_reported() {
    let sandbox = with_loop(&[1]);
    sandbox.write("control.csv", "station,g_mgal\nA_OLD,979000\nFAR,978000\n");
    let result = sandbox.json("adjust loop.csv control.csv --rename A_OLD=A");
    assert_gravity(&result, "B", 979_010.0);
    assert!(warning(&result, "unused-control").ends_with(": FAR"));
}

#[test]
fn a_missing_position_is_named_and_never_taken_for_zero() {
    let sandbox = held_at_a();
    let file =
        |position| cg6(&LOOP.map(|(at, time, mgal)| (at, time, mgal, 0.0, position, "11011")));
    sandbox.write("a.dat", file("40 116 0"));
    assert_eq!(of_station(&sandbox.json("adjust a.dat --tide precise"), "B", "lon_deg"), 116.0);
    for position in ["-- -- --", "0.0 0.0 0.0"] {
        sandbox.write("a.dat", file(position));
        sandbox.run("adjust a.dat --tide precise").refused(&["position", "A and B"]);
        let result = sandbox.json("adjust a.dat control.csv");
        assert!(warning(&result, "meter-tide").contains("A and B"));
        assert_gravity(&result, "B", 10.0);
    }
}

#[test]
fn line_ends_do_not_stick_and_a_bad_row_is_not_skipped() {
    let sandbox = with_loop(&[1]);
    sandbox.write("control.csv", "\u{feff}station,g_mgal\r\nA,970.1\r\n");
    assert_gravity(&sandbox.json("adjust loop.csv control.csv"), "B", 980.1);
    sandbox.write("control.csv", "\u{feff}station,g_mgal\r\nA,970.1\r\nB,97x.1\r\n");
    sandbox.run("adjust loop.csv control.csv").refused(&["control.csv:3", "97x.1"]);
}

#[test]
fn a_mountains_pressure_is_corrected_and_a_sea_level_value_there_is_flagged() {
    let sandbox = held_at_a();
    sandbox.write("stations.csv", "station,elevation_m\nA,0\nB,3000\n");
    let adjust = |hpa: f64| {
        let rows = format!("A,08:00,1000,1013.25\nB,09:00,1000,{hpa}\nA,10:00,1000,1013.25\n");
        sandbox.write("a.csv", format!("station,time,reading,pressure_hpa\n{rows}"));
        sandbox.json("adjust a.csv control.csv stations.csv")
    };
    let result = adjust(711.08);
    assert_gravity(&result, "B", 0.003);
    assert!(!warning_codes(&result).contains(&"pressure-range"));
    let message = warning(&adjust(1013.0), "pressure-range").to_owned();
    assert!(message.contains("a.csv:3") && message.contains("sea-level"), "{message}");
}
