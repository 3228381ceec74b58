//! `tide`, and the tides against their reference values.

use crate::sandbox::{Sandbox, number, rows, shared, table};

/// The RMS and the largest difference between a result's column and one of a reference table.
fn misfit(line: &str, ours: &str, reference: &str, theirs: &str) -> (f64, f64) {
    let sandbox = Sandbox::new();
    sandbox.copy(&shared("reference/tide"), ".");
    let expected = table(&sandbox.path(reference));
    let points = expected.iter().map(|row| {
        let place = ["lat_deg", "lon_deg", "height_m"].map(|key| row.get(key).map_or("0", |it| it));
        format!("{},{}\n", row["time"], place.join(","))
    });
    sandbox.write(
        "points.csv",
        format!("time,lat_deg,lon_deg,height_m\n{}", points.collect::<String>()),
    );
    let result = sandbox.json(line);
    assert_eq!(rows(&result, "tides").len(), expected.len());
    let pairs = rows(&result, "tides").iter().zip(&expected);
    let errors: Vec<f64> =
        pairs.map(|(a, b)| number(a, ours) - b[theirs].parse::<f64>().unwrap()).collect();
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    let largest = errors.iter().fold(0.0, |largest, error| error.abs().max(largest));
    println!("{line}: {rms:.3} µGal RMS, {largest:.3} at most");
    (rms, largest)
}

#[test]
#[ignore = "needs the reference data"]
fn the_precise_tide_agrees_with_eterna() {
    assert!(misfit("tide points.csv", "tide_ugal", "eterna.csv", "tide_ugal").0 < 0.03);
}

#[test]
#[ignore = "needs the reference data"]
fn longmans_tide_agrees_with_tidegravity() {
    assert!(
        misfit("tide points.csv --tide longman", "tide_ugal", "eterna.csv", "longman_ugal").1 < 0.1
    );
}

#[test]
#[ignore = "needs the reference data"]
fn ocean_loading_agrees_with_hardisp() {
    let line = "tide points.csv --ocean-loading ocean-loading.blq";
    assert!(misfit(line, "loading_ugal", "ocean-loading.csv", "loading_ugal").0 < 0.1);
}

#[test]
fn a_table_and_a_span_give_the_same_tide() {
    let sandbox = Sandbox::new();
    let points =
        "2024-04-08T18:17:00Z,25.3,-104.1,1200\n2024-04-08T12:27:00-06:00,25.3,-104.1,1200\n";
    sandbox.write("points.csv", format!("time,lat_deg,lon_deg,height_m\n{points}"));
    let place = "--lat-deg 25.3 --lon-deg -104.1 --height-m 1200";
    let span =
        sandbox.json(&format!("tide {place} --from 2024-04-08T18:17Z --to 2024-04-08T18:30Z"));
    assert_eq!(sandbox.json("tide points.csv")["tides"], span["tides"]);
    // At this eclipse the Sun and the Moon, 359,800 km away, stood 20° from the zenith:
    // 1.16·(67.0 + 25.2)·(3 cos² 20° − 1) = 176 µGal upwards, and 2 more of degree 3.
    assert!((-181.0..-173.0).contains(&number(&span["tides"][0], "tide_ugal")), "{span}");
}

#[test]
fn a_span_that_makes_no_sense_is_refused() {
    let place = "tide --lat-deg 40 --lon-deg 116 --from 2021-03-01T00:00Z";
    let sandbox = Sandbox::new();
    sandbox.run("tide --lat-deg 40").refused(&["--lon-deg", "--from"]);
    sandbox.run("tide --lat-deg 116 --lon-deg 40 --from 2021-03-01T00:00Z").refused(&["lat_deg"]);
    sandbox.run(&format!("{place} --to 2020-03-01T00:00Z")).refused(&["before"]);
    sandbox.run(&format!("{place} --step-s 0")).refused(&["step_s"]);
    sandbox.run(&format!("{place} --to 2031-03-01T00:00Z --step-s 1")).refused(&["5,000,000"]);
    sandbox.run(&format!("{place} --tide meter")).refused(&["precise", "longman"]);
}
