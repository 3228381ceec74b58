//! The readings of one set-up against each other.

use super::*;

/// Follows the warning about a table of readings a minute apart, and expects B − A = 10.
#[track_caller]
fn mended(readings: &[(&str, f64)], parts: &[&str]) {
    let sandbox = Sandbox::new();
    let result = sandbox.write("a.csv", table(1, readings)).json("adjust a.csv --tide none");
    let message = warning(&result, "split-set-up", "doubtful");
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    let result = with_keys(&sandbox, "a.csv", &format!("{}{NO_TIDE}", hint(message, "exclude")));
    assert_no(&result, "split-set-up");
    assert_tie(&result, "A", "B", 10.0);
}

#[test]
fn a_station_number_that_was_not_advanced_is_found() {
    let sandbox = misread();
    let result = sandbox.json("adjust two-places.txt");
    let message = warning(&result, "split-set-up", "doubtful");
    assert!(message.contains("two-places.txt:18") && message.contains("+3000 µGal"), "{message}");
    assert_tie(&with_keys(&sandbox, "two-places.txt", hint(message, "exclude")), "1", "2", 2.0);
    for command in ["runs", "check"] {
        let result = sandbox.run(&format!("{command} two-places.txt --json")).json();
        warning(&result, "split-set-up", "doubtful");
    }
}

#[test]
fn a_spike_is_found_wherever_it_is_in_a_set_up() {
    for spike in 0..3 {
        let mut readings =
            vec![("A", 100.0), ("B", 110.0), ("B", 110.0), ("B", 110.0), ("A", 100.0)];
        readings[1 + spike].1 -= 0.4;
        mended(&readings, &[&format!("a.csv:{} is -400 µGal", 3 + spike)]);
    }
}

#[test]
fn another_visit_tells_which_readings_are_wrong() {
    let (a, b) = (("A", 100.0), ("B", 110.0));
    mended(&[a, ("B", 112.0), ("B", 112.0), b, a, b, a], &["2 readings from a.csv:3"]);
    mended(&[a, b, ("B", 112.0), a], &["either may be wrong"]);
}

#[test]
fn many_strays_in_a_row_are_left_out_by_their_span() {
    let b = [vec![("B", 110.0); 20], vec![("B", 111.0); 15]].concat();
    mended(&[&[("A", 100.0)], &b[..], &[("A", 100.0)]].concat(), &["span = "]);
}

#[test]
fn settling_noise_and_drift_raise_no_doubt() {
    let settling = [-0.12, -0.02, -0.005, 0.0, 0.001];
    let noisy = [0.0, 0.09, -0.07, 0.2, 0.02];
    for errors in [settling, noisy, [0.0, 0.07, 0.14, 0.21, 0.28]] {
        let b = errors.map(|error| ("B", 110.0 + error));
        let readings = table(1, &[&[("A", 100.0)], &b[..], &[("A", 100.0)]].concat());
        assert_no(&Sandbox::new().write("a.csv", readings).json("adjust a.csv"), "split-set-up");
    }
}
