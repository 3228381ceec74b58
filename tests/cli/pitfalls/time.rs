//! Time.

use approx::assert_abs_diff_eq;

use super::*;

const PLACE: &str = "tide --lat-deg 40 --lon-deg 116";

fn tides(options: &str) -> Vec<f64> {
    column(&Sandbox::new().json(&format!("{PLACE} {options}")), "tides", "tide_ugal")
}

#[test]
fn the_offset_in_a_cg5_header_counts_westward() {
    let sandbox = Sandbox::new();
    for (gmt_diff, utc) in [(-8.0, "01T22:00"), (-5.5, "02T00:30"), (7.0, "02T13:00")] {
        sandbox.write("a.txt", cg5(gmt_diff, "2021/03/02", "06:00:00"));
        assert_eq!(sandbox.json("read a.txt")["readings"][0]["time"], format!("2021-03-{utc}:00Z"));
    }
}

#[test]
fn a_tide_is_that_of_an_instant_and_is_shown_in_utc() {
    let sandbox = Sandbox::new();
    let utc = sandbox.json(&format!("{PLACE} --from 2021-03-01T04:00Z"));
    assert_eq!(utc["tides"][0]["time"], "2021-03-01T04:00:00Z");
    for noon in ["2021-03-01T12:00+08:00", "2021-03-01T12:00 --time-zone Asia/Shanghai"] {
        assert_eq!(sandbox.json(&format!("{PLACE} --from {noon}"))["tides"], utc["tides"]);
    }
}

#[test]
fn no_zone_is_guessed_for_a_tide() {
    let sandbox = held_at_a();
    sandbox.run(&format!("{PLACE} --from 2021-03-01T12:00")).refused(&["time_zone"]);
    sandbox.write("points.csv", "time,lat_deg,lon_deg,height_m\n2021-03-01T12:00,40,116,0\n");
    sandbox.run("tide points.csv").refused(&["points.csv:2", "time_zone"]);

    sandbox.write(
        "a.csv",
        format!("station,time,reading\n{}", loop_rows(&[1, 2], "").replace('Z', "")),
    );
    sandbox.write("stations.csv", "station,lat_deg,lon_deg\nA,40,116\nB,40,116\n");
    let refusal = sandbox.run("adjust a.csv stations.csv").refused(&["a.csv:2", "time_zone"]);
    assert_eq!(refusal.stderr.matches("a.csv").count(), 1);
    assert_gravity(&sandbox.json("adjust a.csv stations.csv control.csv --tide none"), "B", 10.0);
}

#[test]
fn the_tide_of_a_cg5_is_taken_at_the_middle_of_its_reading() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.txt", cg5(0.0, "2021/03/01", "10:00:00") + &cg5(0.0, "2021/03/01", "11:00:00"));
    let applied = column(&sandbox.json("runs a.txt"), "ledger", "tide_ugal")[0];
    let [start, middle] = tides("--from 2021-03-01T10:00Z --to 2021-03-01T10:01Z --step-s 60")[..]
    else {
        panic!("two rows")
    };
    assert!((start - middle).abs() > 0.1);
    assert_abs_diff_eq!(applied, middle, epsilon = 1e-3);
}

#[test]
fn seconds_count_on_a_steep_flank() {
    for model in ["precise", "longman"] {
        let tides = tides(&format!(
            "--from 2021-03-01T14:00Z --to 2021-03-01T14:01Z --step-s 30 --tide {model}"
        ));
        assert!((tides[2] - tides[0]).abs() > 0.5, "{tides:?}");
        assert_abs_diff_eq!(tides[1], f64::midpoint(tides[0], tides[2]), epsilon = 0.01);
    }
}

#[test]
fn an_odd_step_crosses_the_end_of_a_year() {
    let span = "--from 2020-12-31T23:59:46Z --to 2021-01-01T00:00:07Z --step-s 7";
    let result = Sandbox::new().json(&format!("{PLACE} {span}"));
    let times = [
        "2020-12-31T23:59:46Z",
        "2020-12-31T23:59:53Z",
        "2021-01-01T00:00:00Z",
        "2021-01-01T00:00:07Z",
    ];
    assert_eq!(rows(&result, "tides").len(), times.len());
    for (row, time) in rows(&result, "tides").iter().zip(times) {
        assert_eq!(row["time"], time);
        assert_eq!(tides(&format!("--from {time}")), [number(row, "tide_ugal")]);
    }
}

#[test]
fn tides_of_1955_and_2045_agree_with_longmans() {
    for year in [1955, 2045] {
        let day = format!("--from {year}-06-20T00:00Z --to {year}-06-21T00:00Z --step-s 3600");
        let (precise, longman) = (tides(&day), tides(&format!("{day} --tide longman")));
        assert!(precise.iter().any(|tide| tide.abs() > 50.0));
        assert_abs_diff_eq!(precise[..], longman[..], epsilon = 6.0);
    }
}

#[test]
fn rows_out_of_order_give_the_same_answer() {
    let sandbox = held_at_a();
    let rows = loop_rows(&[1], "");
    let rows: Vec<&str> = rows.lines().collect();
    let dated = format!("station,time,reading\n{}\n{}\n{}\n", rows[2], rows[0], rows[1]);
    for table in [dated.replace("2021-03-01T", "").replace('Z', ""), dated] {
        sandbox.write("a.csv", table);
        assert_gravity(&sandbox.json("adjust a.csv control.csv"), "B", 10.0);
    }
}
