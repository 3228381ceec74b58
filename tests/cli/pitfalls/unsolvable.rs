//! Input that cannot be solved, and what is said about it.

use super::*;

#[test]
fn an_sd_of_zero_holds_control_and_is_refused_for_a_reading() {
    let sandbox = with_triangle("");
    sandbox.write("control.csv", "station,g_mgal,sd_ugal\nA,0,0\nB,10.000,0\n");
    let result = sandbox.json("adjust ties.csv control.csv");
    assert_eq!(
        (of_station(&result, "B", "g_mgal"), of_station(&result, "B", "sd_ugal")),
        (10.0, 0.0)
    );

    sandbox.write("a.csv", "station,time,reading,sd_ugal\nA,08:00,1,5\nB,09:00,2,0\nA,10:00,1,5\n");
    sandbox.run("adjust a.csv").refused(&["a.csv:3", "sd_ugal"]);
    with_triangle("C,D,1.000,0\n").run("adjust ties.csv").refused(&["ties.csv:5", "sd_ugal"]);
}

#[test]
fn stations_that_are_cut_off_are_named() {
    with_triangle("X,Y,2.000,10\n").run("adjust ties.csv control.csv").refused(&["X and Y"]);
}

#[test]
fn a_drift_that_cannot_be_determined_is_named() {
    let sandbox = held_at_a();
    sandbox
        .write("a.csv", "meter,run,station,time,reading\nM7,north,A,08:00,1\nM7,north,B,09:00,2\n");
    sandbox.run("adjust a.csv control.csv --drift linear").refused(&["drift", "M7", "north"]);
}

#[test]
fn a_day_that_is_wholly_excluded_leaves_the_other() {
    let sandbox = with_loop(&[1, 2]);
    sandbox.write("loop.csv", sandbox.read("loop.csv").replacen("1010.01", "1011.01", 1));
    let span = "span = { from = '2021-03-01T00:00Z', to = '2021-03-01T23:00Z' }";
    for entry in ["file = 'loop.csv', lines = [2, 3, 4]", "run = '1'", span] {
        let exclude = format!("exclude = [{{ {entry}, reason = 'wind' }}]");
        sandbox.write(
            "project.toml",
            format!("readings = 'loop.csv'\ncontrol = 'control.csv'\n{exclude}\n"),
        );
        let result = sandbox.json("adjust project.toml");
        assert_gravity(&result, "B", 10.0);
        assert_eq!(column(&result, "exclusions", "line"), [2.0, 3.0, 4.0]);
        assert_eq!(result["exclusions"][0]["reason"], "wind");
        assert_eq!(result["campaigns"][0]["time"], "2021-03-02T09:00:00Z");
        assert_eq!(rows(&result, "runs").len(), 1);
    }
}
