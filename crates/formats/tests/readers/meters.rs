//! The files of relative meters.

use microgal_survey::{Maybe, Position, Reading, Stamp, Survey};

use crate::{assert_refused, codes, read, read_with, readings, sample, sample_text};

fn column(survey: &Survey, value: impl Fn(&Reading) -> Maybe) -> Vec<Option<f64>> {
    survey.readings.iter().map(|row| value(row).get()).collect()
}

fn occupations(survey: &Survey) -> String {
    survey.readings.iter().map(|row| &*survey.labels[row.occupation.unwrap()]).collect()
}

#[test]
fn a_cg5_follows_its_latest_header() {
    let survey = read(sample("cg5.txt"));
    let expected = [
        "963.03 2021-03-01T22:00:00Z 5000.1",
        "963.03 2021-03-01T22:01:05Z 5000.102",
        "963.03 2021-03-01T22:02:10Z 5000.9",
        "10031711 2021-03-01T23:00:00Z 5010.2",
        "2 2021-03-02T13:30:00Z 5020.3",
    ];
    assert_eq!(readings(&survey), expected);
    assert_eq!((&*survey.meters.all()[0], occupations(&survey)), ("40001", "11123".to_owned()));
    assert_eq!(survey.readings.iter().position(|row| row.disabled), Some(2));
    assert_eq!(column(&survey, |row| row.applied_tide_ugal)[3..], [Some(50.0), None]);
    let logged = survey.readings[4].logged.as_ref().unwrap();
    assert_eq!(logged.position, Some(Position { lat_deg: -33.25, lon_deg: -70.5 }));
    assert_eq!((logged.stamp, logged.duration_s.get()), (Stamp::Start, Some(60.0)));
    let found = [logged.meter_tide_correction_ugal, logged.scatter_ugal, logged.tilt_x_arcsec];
    assert_eq!(found.map(Maybe::get), [Some(50.0), Some(12.0), Some(-1.5)]);
}

#[test]
fn a_cg5_without_any_header_has_no_zone() {
    let text = sample_text("cg5.txt");
    let rows: Vec<&str> = text.lines().filter(|line| line.starts_with(' ')).collect();
    let survey = read(rows.join("\n"));
    assert_eq!(readings(&survey)[0], "963.03 2021-03-02T06:00:00 5000.1");
    assert_eq!(codes(&survey), ["meter-tide-assumed"]);
}

#[test]
fn the_old_cg5_layout_counts_days_from_its_header() {
    let expected = ["1 2021-03-31T06:00:00Z 5000.1", "2 2021-04-03T07:00:00Z 5001.1"];
    assert_eq!(readings(&read(sample("cg5-old.txt"))), expected);
}

#[test]
fn columns_says_what_the_altitude_of_a_cg5_holds() {
    let survey = read_with(sample("cg5.txt"), r#"{"columns": {"height_cm": "ALT."}}"#);
    assert_eq!(survey.readings[0].height_m.get(), Some(0.504));
}

#[test]
fn austrian_notes_give_station_height_and_pressure() {
    let text = sample_text("cg5-notes.txt");
    let without_columns: Vec<&str> = text.lines().filter(|line| !line.starts_with("/-")).collect();
    for survey in [read(&text), read(without_columns.join("\n"))] {
        let names: Vec<&str> =
            survey.readings.iter().map(|row| &*survey.stations[row.station]).collect();
        assert_eq!(
            (names, occupations(&survey)),
            (vec!["0-173-02", "0-173-02", "T7", "T7"], "1123".to_owned())
        );
        let tops = column(&survey, |row| row.logged.as_ref().unwrap().top_height_m);
        assert_eq!(tops, [0.4, 0.4, -0.11, 0.3].map(Some));
        assert_eq!(column(&survey, |row| row.pressure_hpa), [Some(805.5), Some(805.5), None, None]);
    }
    assert_eq!(codes(&read(text.replace("Note", "Client"))), ["unnamed-stations"]);
}

#[test]
fn a_cg6_row_says_whether_its_tide_is_applied() {
    let text = sample_text("cg6.dat");
    for text in [
        text.clone(),
        text.replace("/Station", "Station"),
        text.replace('\t', ","),
        text.replace("--", ""),
    ] {
        let survey = read(text);
        assert_eq!(readings(&survey)[0], "Old Mill 2023-02-20T06:00:00Z 3000.05");
        assert_eq!(
            (&*survey.meters.all()[0], occupations(&survey)),
            ("22090001", "1123".to_owned())
        );
        assert_eq!(
            column(&survey, |row| row.applied_tide_ugal),
            [Some(50.0), Some(50.0), None, Some(50.0)]
        );
        assert_eq!(column(&survey, |row| row.height_m)[1..3], [Some(0.213), Some(1.213)]);
        // The second is 0.0100 mGal times the root of 64 s.
        assert_eq!(
            column(&survey, |row| row.logged.as_ref().unwrap().scatter_ugal),
            [Some(80.0); 4]
        );
        let fixes = survey.readings.iter().filter_map(|row| row.logged.as_ref()?.gps_position);
        assert_eq!(fixes.collect::<Vec<_>>(), [Position { lat_deg: 43.31, lon_deg: 76.91 }]);
    }
    assert_refused(text.replace("2999.7500", "2999.75O0"), &["f:8", "2999.75O0"]);
}

#[test]
fn stations_that_rename_joins_stay_separate_occupations() {
    let text = sample_text("cg6.dat").replacen("Old Mill", "Level 2", 1);
    let survey = read_with(text, r#"{"rename": {"Level 2": "Old Mill"}}"#);
    assert_eq!((survey.stations.all().len(), occupations(&survey)), (1, "1234".to_owned()));
}

#[test]
fn a_long_record_is_cut_into_occupations() {
    let text = sample_text("burris.txt");
    let at = |step: u32| {
        let time = format!("{:02}:{:02}:00", step / 6, step % 6 * 10);
        text.lines().next().unwrap().replace("15:56:20", &time) + "\n"
    };
    assert_eq!(occupations(&read((0..15).map(at).collect::<String>())), "111111111111122");
}

#[test]
fn a_burris_log_in_each_of_its_forms() {
    let text = sample_text("burris.txt");
    for text in [
        text.clone(),
        text.replace(" op", "").replace(' ', "\t").replace('/', "-"),
        format!(
            "Station,Observer,Meter,Date,Time,Gravity\n{}",
            text.replace(' ', ",").replace("2017/12/05", "12/05/2017")
        ),
    ] {
        let survey = read(text);
        assert_eq!(readings(&survey)[3], "a2 2017-12-05T16:10:00Z 2770.5");
        assert_eq!((survey.meters.all().len(), occupations(&survey)), (2, "1213".to_owned()));
        assert_eq!(survey.readings[0].applied_tide_ugal.get(), Some(-103.0));
    }
    assert_eq!(
        readings(&read_with(text, r#"{"time_zone": "-07:00"}"#))[3],
        "a2 2017-12-05T23:10:00Z 2770.5"
    );
}

#[test]
fn a_chinese_file_keeps_beijing_time_and_marks_its_runs() {
    let survey = read_with(sample("chinese.ori"), r#"{"time_zone": "UTC"}"#);
    assert_eq!(readings(&survey)[0], "11000101 2005-08-20T23:34:00Z 4424.25");
    let runs: Vec<&str> =
        survey.readings.iter().map(|row| &*survey.labels[row.run.unwrap()]).collect();
    assert_eq!(runs, ["2005-08-21 07:34", "2005-08-21 07:34", "2005-08-22 08:00"]);
    let second = &survey.readings[1];
    assert_eq!((second.pressure_hpa.get(), second.temperature_c.get()), (Some(950.0), Some(-3.0)));
    assert_refused(
        sample_text("chinese.ori").replace("0508211246", "0513211246"),
        &["f:3", "0513211246"],
    );
}
