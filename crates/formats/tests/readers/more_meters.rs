//! The CG-3, the CG-6's tablet, and the files of GRAVS2 and pyGrav. The expected values are read off
//! the samples by the formats' descriptions.

use microgal_survey::{Position, Survey};

use crate::{assert_refused, codes, read, read_with, readings, sample, sample_text};

fn applied(survey: &Survey) -> Vec<f64> {
    survey.readings.iter().map(|row| row.applied_tide_ugal.or(f64::NAN).round()).collect()
}

#[test]
fn a_cg3_counts_longitude_and_hours_westward_and_passes_midnight() {
    let survey = read(sample("cg3.txt"));
    let expected = [
        "200 1999-01-01T02:10:00Z 3120.455",
        "200.5 1999-01-01T02:50:30Z 3125.01",
        "200 1999-01-01T03:25:00Z 3120.47",
    ];
    assert_eq!(readings(&survey), expected);
    assert_eq!((applied(&survey), codes(&survey)), (vec![-41.0, -55.0, -60.0], vec!["midnight"]));
    let logged = survey.readings[0].logged.as_deref().unwrap();
    assert_eq!(logged.position, Some(Position { lat_deg: -33.5, lon_deg: -70.6 }));
    assert_eq!(logged.drift_setting.as_deref(), Some("0.35 mGal/day from 98-12-01 06:30:00"));
    assert_eq!(&*survey.meters[survey.readings[0].meter], "7001");
    let by_line = read_with(sample("cg3.txt"), r#"{"station_from": "line-and-station"}"#);
    assert!(readings(&by_line)[1].starts_with("12/200.5 "));
}

#[test]
fn the_tablets_seconds_form_set_ups_with_tide_and_loading_to_undo() {
    let survey = read(sample("lynx-seconds.dat"));
    assert_eq!(readings(&survey)[2], "B 2024-05-01T09:00:00Z 3010.088");
    assert_eq!(applied(&survey), [48.0, 48.0, 88.0]);
    let [first, second, third] = [0, 1, 2].map(|at| &survey.readings[at]);
    assert!(first.occupation == second.occupation && second.occupation != third.occupation);
    assert_eq!(first.height_m.get(), Some(0.215));
    let off =
        sample_text("lynx-seconds.dat").replace("Tidal Correction: En", "Tidal Correction: Dis");
    assert_eq!(applied(&read(off)), [-2.0; 3]);
}

#[test]
fn the_tablets_readings_may_lack_their_occupation_and_line() {
    let survey = read(sample("lynx-readings.dat"));
    assert_eq!(readings(&survey)[1], "B 2024-05-01T09:00:00.25Z 3010.09");
    assert_eq!(applied(&survey), [50.0, 90.0, 110.0, 100.0]);
    let lines = survey.readings.iter().map(|it| it.logged.as_ref().unwrap().survey_line.get());
    assert_eq!(Vec::from_iter(lines), [Some(3.0), None, Some(4.0), None]);
    assert!(survey.readings.iter().all(|row| row.height_m.get() == Some(0.215)));
}

#[test]
fn a_row_that_is_cut_or_damaged_is_no_remark() {
    for name in
        ["cg3.txt", "lynx-seconds.dat", "lynx-readings.dat", "cg5.txt", "cg6.dat", "burris.txt"]
    {
        let text = sample_text(name);
        let (before, last) = text.trim_end().rsplit_once('\n').unwrap();
        let line = format!("f:{}:", before.lines().count() + 1);
        assert_refused(format!("{before}\n{}", &last[..last.len() / 2]), &[&line]);
        assert_refused(format!("{before}\n{last} {last}\n"), &[&line]);
        for remark in ["wind rose at 10:30", "Batterie gewechselt", "lunch"] {
            let survey = read(format!("{before}\n{remark}\n{last} gusts of 5 m/s\n{remark}\n"));
            assert_eq!(readings(&survey), readings(&read(&text)), "{name}");
            assert!(["skipped-line", "remark"].iter().all(|it| codes(&survey).contains(it)));
        }
    }
}

#[test]
fn the_files_of_gravs2_and_pygrav() {
    let survey = read(sample("gravs2.obs"));
    assert_eq!(readings(&survey)[2], "502 2019-06-03T08:00:00Z 4300.25");
    assert_eq!(survey.meters.all(), ["S-12".into(), "G-77".into()]);
    let top = |at: usize| survey.readings[at].logged.as_ref().unwrap().top_height_m.get();
    assert_eq!((top(0), top(2), survey.readings[1].disabled), (Some(0.32), None, true));
    assert_eq!(read(sample("gravs2-coords.txt")).sites[0].gradient_ugal_per_cm.get(), Some(-3.24));
    let control = &read(sample("gravs2-fixed.txt")).control[0];
    assert_eq!((control.g_mgal, control.sd_ugal), (981_770.125, 8.0));

    let survey = read(sample("pygrav.txt"));
    assert_eq!(readings(&survey)[1], "8 2024-05-01T09:00:00Z 2610.2");
    assert_eq!((applied(&survey), survey.readings[1].disabled), (vec![40.0, 45.0], true));
}
