//! One name at two places, and two places whose names look alike.

use super::*;

const NONE: &str = "-- --";
const AREA: &str = "45 10";

#[test]
fn lines_that_number_their_own_stations_are_noticed_by_position() {
    let sandbox = misread();
    let result = sandbox.json("adjust line-and-station.dat");
    let message = warning(&result, "line-and-station", "doubtful");
    let result = with_keys(&sandbox, "line-and-station.dat", hint(message, "station_from"));
    assert_eq!(rows(&result, "stations").len(), 5);
    assert_tie(&result, "0/100", "2/1", 1.12);
    assert_no(&result, "line-and-station");
}

#[test]
fn without_positions_the_ties_tell_lines_from_loops() {
    let with = |second: [f64; 3]| {
        let line = |line, mgal: [f64; 3]| {
            let own = [("0", 0.0), ("1", mgal[0]), ("2", mgal[1]), ("3", mgal[2]), ("0", 0.0)];
            own.map(|(station, mgal)| (station, line, 4000.0 + mgal, 0.0, AREA, NONE))
        };
        let sandbox = Sandbox::new();
        sandbox.write("a.dat", cg6(&[line(1, [1.0, 2.0, 3.0]), line(2, second)].concat()));
        (sandbox.json("adjust a.dat --tide none"), sandbox)
    };
    assert_no(&with([1.004, 1.997, 3.01]).0, "line-and-station");
    assert_no(&with([1.0, 2.5, 3.0]).0, "line-and-station");
    let (result, sandbox) = with([1.3, 2.1, 3.4]);
    let key = hint(warning(&result, "line-and-station", "doubtful"), "station_from");
    assert_tie(&with_keys(&sandbox, "a.dat", &format!("{key}{NO_TIDE}")), "2/0", "2/3", 3.4);
}

#[test]
fn two_fixes_of_one_name_are_noticed() {
    let with = |name| {
        let a = ("A", 1, 4000.0, 0.0, AREA, "45.0001 10");
        let other = (name, 1, 4012.0, 0.0, AREA, "45.02 10");
        let file = cg6(&[a, ("B", 1, 4010.0, 0.0, AREA, "45.01 10"), a, other, a]);
        Sandbox::new().write("a.dat", file).json("adjust a.dat --tide none")
    };
    assert!(warning(&with("B"), "two-places", "doubtful").contains("B (a.dat:6 and a.dat:8"));
    assert_no(&with("C"), "two-places");
    assert_tie(&with("C"), "A", "B", 10.0);
}

#[test]
fn a_list_is_held_against_the_control_and_the_receiver() {
    let sandbox = Sandbox::new();
    let a = ("A", 1, 4000.0, 0.0, AREA, "45.0001 10");
    sandbox.write("a.dat", cg6(&[a, ("B", 1, 4010.0, 0.0, AREA, NONE), a]));
    let with = |a: f64, b: f64| {
        sandbox.write("stations.csv", format!("station,lat_deg,lon_deg\nA,45,{a}\nB,45.2,{b}\n"));
        sandbox.write("control.csv", "station,lat_deg,lon_deg,g_mgal\nB,45.2,10,980000\n");
        with_keys(&sandbox, "a.dat", "stations = 'stations.csv'\ncontrol = 'control.csv'")
    };
    assert!(warning(&with(-10.0, 10.0), "two-places", "doubtful").contains("A (stations.csv:2"));
    assert!(warning(&with(10.0, 10.1), "two-places", "doubtful").contains("control.csv:2"));
    assert_no(&with(10.0, 10.0), "two-places");
}

#[test]
fn a_typed_position_is_doubted_only_with_the_readings() {
    for (mgal, level) in [(4010.0, "note"), (4013.0, "doubtful")] {
        let a = ("A", 1, 4000.0, 0.0, AREA, NONE);
        let [near, far] =
            [(4010.0, "45.01 10"), (mgal, "45.1 10")].map(|it| ("B", 1, it.0, 0.0, it.1, NONE));
        let sandbox = Sandbox::new();
        warning(
            &sandbox.write("a.dat", cg6(&[a, near, a, far, a])).json("adjust a.dat"),
            "two-places",
            level,
        );
    }
}

#[test]
fn names_that_are_numbers_keep_their_sign_and_sort_by_value() {
    let names = |result: &Value| {
        assert_no(result, "similar-stations");
        Vec::from_iter(rows(result, "stations").iter().map(|it| it["station"].as_str().unwrap()))
            .join(" ")
    };
    assert_eq!(names(&refused().json("adjust signed-names.csv")), "-0.5 0 0.25 0.5");
    let stations = ["5", "-5", "-20", "0.05", "0.5", "P10", "P2", "5"].map(|name| (name, 1.0));
    let result = Sandbox::new().write("a.csv", table(20, &stations)).json("adjust a.csv");
    assert_eq!(names(&result), "-20 -5 0.05 0.5 5 P2 P10");
}
