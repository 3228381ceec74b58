//! The reductions on surveys built in memory. Expected values are worked by hand.

#![cfg(test)]

use approx::assert_abs_diff_eq;
use microgal_reduce::{Steps, precise_tide_ugal, reduce};
use microgal_survey::settings::{
    CalibrationLine, MeterSettings, PressureFit, PressureFromElevation, Section,
};
use microgal_survey::units::HPA_PER_MMHG;
use microgal_survey::{
    CalibrationRow, CalibrationTable, FileId, Id, Logged, Maybe, Origin, Position, Reading, Site,
    SourceFile, Tie, Time, record,
};
use microgal_survey::{Network, Settings, Survey};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const ITEMISED: Steps = {
    let mut steps = Steps::ALL;
    steps.itemise = true;
    steps
};

#[derive(Default)]
struct Book {
    survey: Survey,
    settings: Settings,
}

impl Book {
    fn new() -> Self {
        let mut book = Self::default();
        book.survey.files.push(SourceFile::new("a.csv", "csv", "1"));
        book
    }

    fn read(&mut self, station: &str, minute: u32, value: f64) -> &mut Reading {
        let start: Time = "2020-03-01T08:00:00Z".parse().unwrap();
        let reading = record!(Reading {
            origin: Origin { file: FileId::new(0), line: self.survey.readings.len() as u32 + 2 },
            meter: self.survey.meters.intern("M"),
            station: self.survey.stations.intern(station),
            time: start.plus_hours(f64::from(minute) / 60.0),
            reading: value,
        });
        self.survey.readings.push_mut(reading)
    }

    fn tie(&mut self, dg_mgal: f64) -> &mut Tie {
        let [from, to] = ["A", "B"].map(|name| self.survey.stations.intern(name));
        let meter = self.survey.meters.intern("M");
        self.survey.ties.push_mut(record!(Tie { meter, from, to, dg_mgal }))
    }

    fn site(&mut self, station: &str, elevation_m: f64) -> &mut Site {
        let station = self.survey.stations.intern(station);
        let site = record!(Site { station, elevation_m: elevation_m.into() });
        self.survey.sites.push_mut(site)
    }

    fn meter(&mut self) -> &mut MeterSettings {
        self.settings.meter.entry("M".to_owned()).or_default()
    }

    fn reduce(&self) -> Network {
        reduce(&self.survey, &self.settings, ITEMISED).unwrap()
    }

    fn refusal(&self) -> String {
        reduce(&self.survey, &self.settings, ITEMISED).unwrap_err().to_string()
    }
}

fn codes(network: &Network) -> Vec<&str> {
    network.warnings.iter().map(|warning| warning.code.as_str()).collect()
}

fn sections(scales: &[f64]) -> Option<Vec<Section>> {
    let section = |(index, scale)| Section { up_to: 1000.0 * f64::from(index), scale };
    Some((1..).zip(scales.iter().copied()).map(section).collect())
}

#[test]
fn any_number_of_sections_make_one_line_and_close_ones_their_mean() {
    let mut book = Book::new();
    book.read("A", 0, 2500.0);
    book.meter().sections = sections(&[0.100, 0.101, 0.102]);
    let network = book.reduce();
    assert_abs_diff_eq!(network.occupations[0].reduced_mgal, 252.0, epsilon = 1e-9);
    assert_eq!(&*network.instruments[0].calibration, "sections");

    book.meter().sections = sections(&[0.100_00, 0.100_07, 0.100_02]);
    let network = book.reduce();
    assert_abs_diff_eq!(network.occupations[0].reduced_mgal, 250.075, epsilon = 1e-9);
    assert_eq!(&*network.instruments[0].calibration, "mean");

    book.read("B", 10, 3000.5);
    assert!(book.refusal().starts_with("a.csv:3: the reading 3000.5 is outside the sections"));
}

#[test]
fn a_makers_table_holds_between_its_dates_and_shows_its_typing_mistakes() {
    let table = |until: Option<&str>, second_mgal: f64| {
        record!(CalibrationTable {
            meter: Some("m".into()),
            valid_until: until.map(|time| time.parse().unwrap()),
            rows: vec![
                CalibrationRow { line: 2, counter: 0.0, value_mgal: 0.0, factor: 1.05.into() },
                CalibrationRow {
                    line: 3,
                    counter: 100.0,
                    value_mgal: second_mgal,
                    factor: 1.1.into()
                },
            ],
        })
    };
    let mut book = Book::new();
    book.survey.calibration_tables =
        vec![table(Some("2020-03-01T09:00Z"), 105.0), table(None, 150.0)];
    book.read("A", 0, 150.0);
    book.read("A", 120, 150.0);
    let network = book.reduce();
    let reduced: Vec<f64> = network.occupations.iter().map(|it| it.reduced_mgal).collect();
    assert_abs_diff_eq!(reduced[..], [160.0, 205.0], epsilon = 1e-9);
    assert!(!codes(&network).contains(&"calibration-table"));

    book.read("B", 130, 50.0);
    assert!(codes(&book.reduce()).contains(&"calibration-table"));
    book.read("C", 140, 200.1);
    assert!(book.refusal().contains("from 0 to 200"));
}

#[test]
fn an_empty_temperature_is_interpolated_in_time_within_its_run() {
    let mut book = Book::new();
    for (minute, celsius) in [(0, None), (10, Some(10.0)), (20, None), (50, Some(14.0)), (60, None)]
    {
        book.read("A", minute, 2.0).temperature_c = celsius.into();
    }
    (book.meter().scale, book.meter().scale_per_c) = (Some(-7.0), Some(-0.001));
    book.settings.model.set_up_pause_s = Some(0.0);
    let reduced: Vec<f64> = book.reduce().occupations.iter().map(|it| it.reduced_mgal).collect();
    assert_abs_diff_eq!(reduced[..], [-14.02, -14.02, -14.022, -14.028, -14.028], epsilon = 1e-9);

    book.read("A", 2000, 2.0);
    assert!(book.refusal().starts_with("a.csv:7: the meter has `scale_per_c`"));
}

/// Tang and Xu (1985) print the three factors of g for their meters.
#[test]
fn a_tie_gets_the_correction_of_tang_and_xu() {
    for (per_mmhg, factor) in [(0.816, 0.000_272), (1.013, 0.000_338), (3.434, 0.001_145)] {
        let mut book = Book::new();
        book.meter().pressure_ugal_per_mmhg = Some(per_mmhg);
        book.meter().calibration_line =
            Some(CalibrationLine { dg_mgal: 62.074, dp_mmhg: Some(20.7), dp_hpa: None });
        book.tie(100.0).dp_hpa = (12.0 * HPA_PER_MMHG).into();
        book.read("A", 0, 1000.0).pressure_hpa = 800.0.into();
        book.read("B", 30, 1100.0).pressure_hpa = (800.0 + 12.0 * HPA_PER_MMHG).into();

        let network = book.reduce();
        let expected_mgal = 100.0 + factor * 100.0 - per_mmhg * 12.0 / 1e3;
        assert_abs_diff_eq!(network.ties[0].reduced_mgal, expected_mgal, epsilon = 5e-5);
        let read_mgal = network.occupations[1].reduced_mgal - network.occupations[0].reduced_mgal;
        assert_abs_diff_eq!(read_mgal, network.ties[0].reduced_mgal, epsilon = 1e-9);
    }
}

#[test]
fn pressure_from_a_fit_to_elevation_serves_ties_and_readings_alike() {
    let mut book = Book::new();
    let fit = PressureFit { reference_m: 1881.0, m_per_10_mmhg: 139.1, slope: 0.0135 };
    book.settings.reduce.pressure_from_elevation = Some(PressureFromElevation::Fit(fit));
    book.meter().pressure_ugal_per_mmhg = Some(3.0);
    book.tie(0.0);
    book.read("A", 0, 0.0);
    book.read("B", 30, 0.0);
    book.site("A", 1500.0);
    assert!(book.refusal().contains("elevation for B"));

    book.site("B", 1900.0);
    let network = book.reduce();
    // h = −10·400 / ((1700 − 1881)·0.0135 + 139.1) = −29.2705 mmHg.
    assert_abs_diff_eq!(network.ties[0].reduced_mgal, 0.087_811, epsilon = 1e-6);
    let read_mgal = network.occupations[1].reduced_mgal - network.occupations[0].reduced_mgal;
    assert_abs_diff_eq!(read_mgal, 0.087_811, epsilon = 2e-5);
}

#[test]
fn one_pressure_at_every_station_is_a_placeholder_but_not_in_ties() {
    let mut book = Book::new();
    book.meter().pressure_ugal_per_hpa = Some(2.0);
    for (station, minute, elevation_m) in [("A", 0, 0.0), ("B", 30, 100.0)] {
        book.read(station, minute, 5.0).pressure_hpa = 1000.0.into();
        book.site(station, elevation_m);
        book.tie(1.0).dp_hpa = (-10.0).into();
    }
    let network = book.reduce();
    assert!(network.occupations.iter().all(|it| it.reduced_mgal == 5.0));
    assert!(codes(&network).contains(&"pressure-placeholder"));
    // The standard atmosphere loses 11.956 hPa over the first 100 m.
    let expected_mgal = 1.0 + (20.0 + 0.3 * 1.956) / 1e3;
    assert_abs_diff_eq!(network.ties[1].reduced_mgal, expected_mgal, epsilon = 1e-6);
}

#[test]
fn a_set_up_is_the_weighted_mean_of_what_the_filters_leave() {
    let mut book = Book::new();
    let label = book.survey.labels.intern("1");
    let rows = [(9.0, 1.0, 5.0), (5.0, 1.0, 5.0), (5.010, 2.0, 10.0), (7.0, -30.0, 5.0)];
    for (minute, (value, tilt, sd_ugal)) in (0..).zip(rows) {
        let reading = book.read("A", minute, value);
        (reading.occupation, reading.sd_ugal) = (Some(label), sd_ugal.into());
        reading.logged = Some(Box::new(record!(Logged { tilt_y_arcsec: tilt.into() })));
    }
    (book.settings.reduce.max_tilt_arcsec, book.settings.reduce.settling_s) =
        (Some(20.0), Some(30.0));
    let network = book.reduce();
    let [occupation] = network.occupations[..] else { panic!("one set-up") };
    assert_abs_diff_eq!(occupation.reduced_mgal, 5.002, epsilon = 1e-9);
    assert_abs_diff_eq!(occupation.sd_ugal.or(0.0), 20.0_f64.sqrt(), epsilon = 1e-9);
    assert_eq!(occupation.time.to_string(), "2020-03-01T08:01:12Z");
    let rules: Vec<_> = network.exclusions.iter().map(|it| (it.origin.line, &*it.rule)).collect();
    assert_eq!((network.readings, &rules[..]), (2, &[(2, "settling"), (5, "tilt")][..]));

    book.settings.reduce.settling_s = Some(3600.0);
    assert_eq!(book.reduce().occupations[0].reduced_mgal, 5.010);
}

#[test]
fn a_second_dump_counts_once_but_a_reading_may_close_one_run_and_open_the_next() {
    let mut book = Book::new();
    let rows = [("1", "A", 0), ("1", "B", 10), ("2", "B", 10), ("2", "C", 20)];
    let again = [("3", "A", 0), ("3", "B", 10), ("2", "C", 20)];
    for (run, station, minute) in rows.into_iter().chain(again) {
        let run = book.survey.labels.intern(run);
        book.read(station, minute, f64::from(minute)).run = Some(run);
    }
    let network = book.reduce();
    assert_eq!((network.runs.len(), network.readings), (2, 4));
    let lines: Vec<u32> = network.exclusions.iter().map(|it| it.origin.line).collect();
    assert_eq!(lines, [6, 7, 8]);
}

#[test]
fn a_station_without_a_position_borrows_that_of_its_neighbour_in_time() {
    let mut book = Book::new();
    let position = Position { lat_deg: 40.0, lon_deg: 116.0 };
    book.site("A", 0.0).position = Some(position);
    book.read("A", 0, 0.0);
    let time = book.read("B", 90, 0.0).time;
    let network = book.reduce();
    assert_eq!(network.corrections[1].tide_ugal, precise_tide_ugal(time, position, 0.0));
    assert_eq!(codes(&network), ["no-position"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_order_of_rows_changes_nothing(order in Just(Vec::from_iter(0..60_u32)).prop_shuffle()) {
        let reduced = |order: &[u32]| {
            let mut book = Book::new();
            for &row in order {
                let meter = book.survey.meters.intern(["M", "N"][row as usize % 2]);
                let label = book.survey.labels.intern(&(row / 6).to_string());
                let station = format!("P{}", row / 6 * 7 % 11);
                let reading = book.read(&station, row * 5 + row / 30 * 2000, f64::from(row).sqrt());
                (reading.meter, reading.occupation, reading.origin.line) = (meter, Some(label), row);
                reading.pressure_hpa = if row % 3 == 0 { Maybe::NONE } else { f64::from(900 + row).into() };
                let position = Some(Position { lat_deg: 30.0, lon_deg: f64::from(row) });
                let elevation_m = f64::from(row * 10).into();
                reading.logged = Some(Box::new(record!(Logged { position, elevation_m,})));
            }
            let Network { stations, runs, occupations, mut warnings, .. } = book.reduce();
            // The rows keep their lines here, and lines that step back are taken for a new table.
            warnings.retain(|it| it.code != "two-versions");
            (stations, runs, occupations, warnings)
        };
        let expected = reduced(&Vec::from_iter(0..60));
        prop_assert_eq!((expected.1.len(), expected.2.len()), (4, 20));
        prop_assert_eq!(reduced(&order), expected);
    }
}
