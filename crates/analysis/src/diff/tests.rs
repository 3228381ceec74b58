use super::*;

fn result(stations: &str, rest: &str) -> Document {
    let json = format!(r#"{{"schema": 1, "stations": [{stations}]{rest}}}"#);
    Document::from_json("result.json", json.as_bytes()).unwrap()
}

fn station(name: &str, g_mgal: f64, sd_ugal: f64) -> String {
    format!(r#"{{"station": "{name}", "g_mgal": {g_mgal}, "sd_ugal": {sd_ugal}}}"#)
}

fn compared(old: &Document, new: &Document, options: &DiffOptions) -> Differences {
    let tables = diff(old, new, options).unwrap().tables;
    let microgal_results::Tables::Diff(tables) = tables else { panic!("not a comparison") };
    *tables
}

#[test]
fn a_difference_of_exactly_the_tolerance_passes() {
    let old = result(&station("A", 979_123.456, 5.0), "");
    for (g_mgal, difference, exceeds) in [(979_123.457, 1.0, false), (979_123.454_9, -1.1, true)] {
        let new = result(&station("A", g_mgal, 5.0), "");
        let row = &compared(&old, &new, &DiffOptions::default()).differences[0];
        assert_eq!((row.difference_ugal.get(), row.exceeds), (Some(difference), exceeds));
    }
}

#[test]
fn sds_have_a_tolerance_of_their_own() {
    let (old, new) = (result(&station("A", 1.0, 5.0), ""), result(&station("A", 1.0, 8.0), ""));
    assert_eq!(compared(&old, &new, &DiffOptions::default()).summary.exceeded, 1);
    let lenient = DiffOptions { sd_tolerance_ugal: Some(3.5), ..DiffOptions::default() };
    assert_eq!(compared(&old, &new, &lenient).summary.exceeded, 0);
}

#[test]
fn stations_and_values_that_came_or_went_are_breaches() {
    let old = result(&[station("0101", 1.0, 5.0), station("B", 2.0, 5.0)].join(","), "");
    let new = result(&(station("101", 1.0, 5.0) + r#", {"station": "B", "g_mgal": null}"#), "");
    let tables = compared(&old, &new, &DiffOptions::default());
    let rows: Vec<_> = tables.differences.iter().map(|r| (&*r.station, &*r.status)).collect();
    assert_eq!(rows, [("101", "added"), ("B", "both"), ("0101", "removed")]);
    assert_eq!(tables.summary.exceeded, 3);
}

#[test]
fn a_sole_campaign_may_change_its_name() {
    let old = result(r#"{"station": "A", "campaign": null, "g_mgal": 1}"#, "");
    let new = result(r#"{"station": "A", "campaign": "2016", "g_mgal": 1}"#, "");
    assert_eq!(compared(&old, &new, &DiffOptions::default()).summary.exceeded, 0);
}

#[test]
fn causes_name_the_version_the_key_and_the_file() {
    let made = |version: &str, gap: &str, drift: &str, hash: &str| {
        let rest = format!(
            r#", "version": "{version}",
                "settings": {{"run_gap_h": {gap}, "model": {{"drift": "{drift}"}}}},
                "inputs": [{{"file": "a.csv", "hash": "{hash}"}}, {{"file": "b.csv", "hash": "0"}}]"#
        );
        result(&station("A", 1.0, 5.0), &rest)
    };
    let (old, new) = (made("0.1.0", "8", "smooth", "1"), made("0.2.0", "8.0", "linear", "2"));
    let tables = compared(&old, &new, &DiffOptions::default());
    let causes: Vec<_> = tables.causes.iter().map(|cause| (&*cause.kind, &*cause.name)).collect();
    assert_eq!(causes, [("version", "microgal"), ("setting", "model.drift"), ("input", "a.csv")]);
    assert_eq!(tables.summary.exceeded, 0);
}

#[test]
fn results_of_different_commands_are_refused() {
    let ledger = Document::from_json("runs.json", br#"{"schema": 1, "ledger": []}"#).unwrap();
    let error = diff(&result("", ""), &ledger, &DiffOptions::default()).unwrap_err();
    assert!(error.to_string().contains("`adjust` and the new one of `runs`"), "{error}");
}

#[test]
fn changes_and_meters_are_compared_unless_the_old_result_lacks_them() {
    let stations = [station("A", 1.0, 5.0), station("B", 101.0, 5.0)].join(",");
    let made = |change: f64, sd: f64, scale: f64| {
        let rest = format!(
            r#", "meters": [{{"meter": "M", "scale": {scale}}}], "changes": [
                {{"station": "A", "from": "1", "to": "2", "change_ugal": {change}, "sd_ugal": {sd}}}]"#
        );
        result(&stations, &rest)
    };
    let breaches = |old: &Document, new: &Document| {
        let rows = compared(old, new, &DiffOptions::default()).differences.into_iter();
        let row = |it: Difference| format!("{} {}", it.quantity, it.difference_ugal.or(f64::NAN));
        Vec::from_iter(rows.filter(|it| it.exceeds).map(row))
    };
    let (old, bare) = (made(0.9, 3.0, 1.0), result(&stations, ""));
    assert_eq!(breaches(&old, &made(-0.9, 3.0, 1.0)), ["change from 1 -1.8"]);
    assert_eq!(breaches(&old, &made(0.9, 4.5, 1.0)), ["change from 1 0"]);
    // 20 ppm of 100 mGal.
    assert_eq!(breaches(&old, &made(0.9, 3.0, 1.00002)), ["meter's scale 2"]);
    assert_eq!(breaches(&bare, &old), [""; 0]);
    assert_eq!(breaches(&old, &bare).len(), 2);
}
