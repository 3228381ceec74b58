//! The front door, and the crates `survey`, `reduce` and `results`.

use std::path::PathBuf;

use microgal::reduce::{self, LoadingSites, ReadingsInUse, Steps};
use microgal::results::adjust::Adjustment;
use microgal::results::{Cell, Document, NamedTable, SCHEMA, Table, Tables};
use microgal::survey::settings::*;
use microgal::survey::{
    Clock, Id, Maybe, Name, Origin, Position, PressureSource, Reading, Settings, SourceFile, Stamp,
    Survey, Time, Zone, listed, record, units,
};
use microgal::{Command, Diagnostic, Error, Job, Outcome, Result, Warning, Written};

use crate::{Scratch, frozen, near};

fn the_loop() -> Job {
    Job::new()
        .table("loop.csv", include_str!("data/loop.csv"))
        .file_in_memory("known.csv", include_bytes!("data/control.csv").to_vec())
        .option("control", "known.csv")
        .option("drift", "linear")
        .option("meter.M1.scale", 1.0)
}

#[test]
fn a_job_gives_an_outcome() -> Result<()> {
    let outcome: Outcome = the_loop().on_progress(|_: &str| {}).adjust()?;
    let adjustment: &Adjustment = outcome.adjustment().unwrap();
    near(adjustment.stations[1].g_mgal.or(f64::NAN), 979_010.0, 1e-6);
    let _: &[Warning] = outcome.warnings();
    assert!(!outcome.limit_exceeded() && outcome.html().contains("<html"));

    let table: &dyn Table = outcome.table("stations").unwrap();
    let mut cells: Vec<Cell<'_>> = Vec::new();
    table.read_row(table.rows() - 1, &mut cells);
    let station = table.columns().iter().position(|name| *name == "station").unwrap();
    assert_eq!(cells[station], Cell::Text("C"));
    let document: &Document = outcome.document();
    let all: Vec<NamedTable<'_>> = document.tables.all();
    assert!(all.iter().any(|it| it.name == "summary" && it.single && it.table.rows() == 1));
    assert!(document.schema == SCHEMA && !document.limit_exceeded());
    let rebuilt = Document::new(adjustment.clone(), vec![Warning::new("code", "message")]);
    assert!(matches!(rebuilt.tables, Tables::Adjust(_)));

    let (scratch, mut json) = (Scratch::new(), Vec::new());
    outcome.write_json(&mut json).unwrap();
    outcome.save(scratch.path("saved"))?;
    let loaded = Outcome::load(scratch.path("saved"))?;
    assert_eq!(loaded.document(), Outcome::from_json("result", &json)?.document());
    assert_eq!(loaded.document(), &Document::from_json("result", &json)?);
    let diff = Job::default().input(scratch.path("saved")).table("new.json", json);
    let diff = diff.option("tolerance_ugal", 0.01).diff()?;
    assert!(matches!(diff.document().tables, Tables::Diff(_)) && !diff.limit_exceeded());
    Ok(())
}

#[test]
fn every_command_runs_by_its_variant() -> Result<()> {
    let cases: [(Command, &str, &str, fn(&Tables) -> bool); 8] = [
        (Command::Adjust, "adjust", "loop.csv", |it| matches!(it, Tables::Adjust(_))),
        (Command::Read, "read", "loop.csv", |it| matches!(it, Tables::Read(_))),
        (Command::Runs, "runs", "loop.csv", |it| matches!(it, Tables::Runs(_))),
        (Command::Gradient, "gradient", "tower.csv", |it| matches!(it, Tables::Gradient(_))),
        (Command::PressureTest, "pressure-test", "chamber.csv", |it| {
            matches!(it, Tables::PressureTest(_))
        }),
        (Command::CompareMeters, "compare-meters", "project.toml", |it| {
            matches!(it, Tables::CompareMeters(_))
        }),
        (Command::Check, "check", "loop.csv", |it| matches!(it, Tables::Check(_))),
        (Command::Tide, "tide", "places.csv", |it| matches!(it, Tables::Tide(_))),
    ];
    for (command, name, input, is_its_own) in cases {
        assert!(Command::ALL.contains(&command));
        assert_eq!((command.name(), Command::named(name)), (name, Some(command)));
        let job = Job::new().input(frozen("data").join(input)).option("change", "none");
        assert!(is_its_own(&job.run(command)?.document().tables), "{name}");
    }
    Ok(())
}

#[test]
fn init_and_simulate_write_projects() -> Result<()> {
    let scratch = Scratch::new();
    let initial = Job::new().input(scratch.path("loop.csv")).init(scratch.path("new.toml"))?;
    let simulated = Job::new().option("stations", 8).simulate(scratch.path("trial"))?;
    for written in [initial, simulated] {
        assert!(!written.to_string().is_empty());
        let Written { project, files, warnings, .. } = written;
        let (project, _, _): (PathBuf, Vec<String>, Vec<Warning>) = (project, files, warnings);
        Job::new().input(project).adjust()?;
    }
    Ok(())
}

#[test]
fn an_error_lists_its_faults() {
    let broken = Job::new().table("broken.csv", include_str!("data/broken.csv"));
    let mut error: Error = broken.adjust().unwrap_err();
    let fault: &Diagnostic = &error.diagnostics()[0];
    assert_eq!((fault.file.as_deref(), fault.line), (Some("broken.csv"), Some(3)));
    error.push(Diagnostic::new("message").in_file("a.csv").on_line(1).quoting("text"));
    error.merge(Error::new("message"));
    error.merge(Origin::default().fault(&[], "message").into());
    assert!(error.diagnostics_mut().len() >= 4 && !error.is_full());
    assert!(Error::default().into_result().is_ok());
    let _: Box<dyn std::error::Error + Send + Sync> = Box::new(error);
}

#[test]
fn a_survey_that_is_built_in_code_is_reduced() -> Result<()> {
    let mut survey = Survey::default();
    survey.files.push(SourceFile::new("code", "code", "00"));
    let meter = survey.meters.intern(Survey::UNNAMED_METER);
    let start = Time::new(18_757 * units::MS_PER_DAY, Clock::Utc);
    for (hour, (name, reading)) in [("A", 1.0), ("B", 11.0), ("A", 1.0)].into_iter().enumerate() {
        let (station, time) = (survey.stations.intern(name), start.plus_hours(hour as f64));
        let origin = Origin { file: Id::new(0), line: hour as u32 + 1 };
        survey.readings.push(record!(Reading { origin, meter, station, time, reading }));
    }
    assert_eq!(survey.stations.find("B").map(Id::index), Some(1));
    assert_eq!(survey.stations.all(), ["A", "B"].map(Name::from));

    let mut settings = Settings::default();
    settings.reduce.tide = TideModel::None;
    let own = record!(MeterSettings { scale: Some(2.0) }).in_campaign(None);
    let _: [f64; 4] = [own.scale(), own.sd_ugal(), own.jolts(), own.wander()];
    let _: [Option<f64>; 2] = [own.pressure_coefficient(), own.pressure_coefficient_sd()];
    settings.meter.insert(Survey::UNNAMED_METER.to_owned(), own);
    let in_use: ReadingsInUse = reduce::readings_in_use(&survey, &settings)?;
    assert_eq!(in_use.used, [true; 3]);

    let steps = record!(Steps { itemise: true, ..Steps::ALL });
    let network = reduce::reduce(&survey, &settings, steps)?;
    let run = &network.runs[network.run_of(1)];
    let at = network.occupations_of(run)[1];
    near(at.reduced_mgal, 22.0, 1e-9);
    near(network.corrections[1].calibrated_mgal, 22.0, 1e-9);
    near(at.time.hours_since(start), 1.0, 1e-9);
    assert_eq!(&**network.station_name(at.station), "B");
    assert_eq!(&*network.file_name(at.origin), "code");
    assert_eq!(network.campaign_name(network.instrument(run.instrument).campaign), None);
    let _: [String; 2] = [network.describe_instrument(run.instrument), at.origin.describe(&[])];
    assert_eq!(reduce::middle_time(&survey.readings[0]), start);
    assert!(!reduce::sensor_height_m(&survey.readings[0], None).is_some());
    Ok(())
}

#[test]
fn times_tides_and_units_stand_alone() -> Result<()> {
    let zone: Zone = "+02:00".parse().unwrap();
    let time: Time = zone.to_utc("2021-05-10T10:00".parse().unwrap()).unwrap();
    assert_eq!((time.ms(), time.clock()), (1_620_633_600_000, Clock::Utc));
    assert_eq!(Time::from_civil(time.civil(), Clock::Utc), time);
    let position = Position { lat_deg: 48.2, lon_deg: 16.4 };
    near(reduce::precise_tide_ugal(time, position, 200.0), -42.49, 0.1);
    near(reduce::longman_tide_ugal(time, position, 200.0), -39.33, 0.1);
    near(reduce::normal_pressure_hpa(0.0), 1013.25, 1e-9);

    let blq = frozen("data/loading.blq");
    let (survey, settings) = the_loop().option("ocean_loading", blq.to_str().unwrap()).load()?;
    let mut sites: LoadingSites<'_> = LoadingSites::of(&survey, &settings).unwrap();
    assert!(reduce::loading_ugal(time, sites.find(Some("A"), Some(position)).unwrap()).is_finite());
    let _: Option<Warning> = sites.warning();

    assert_eq!((Maybe::NONE.get(), Maybe::from(1.5).get()), (None, Some(1.5)));
    assert!(listed(["A", "B"]).contains('B'));
    near(units::UGAL_PER_MGAL, 1000.0, 0.0);
    near(units::HPA_PER_MMHG, 1.3332, 1e-4);
    near(units::NORMAL_GRADIENT_UGAL_PER_CM, -3.086, 1e-9);
    near(units::HOURS_PER_YEAR, 8766.0, 1e-9);
    Ok(())
}

#[test]
fn every_variant_can_be_named() {
    let _ = [Drift::None, Drift::Linear, Drift::Quadratic, Drift::Cubic, Drift::Smooth];
    let _ = ([DriftPer::Run, DriftPer::Meter], [Errors::Readings, Errors::Ties]);
    let _ = [Parameter::Scale, Parameter::Pressure, Parameter::Temperature, Parameter::Periodic];
    let _ = ([Variances::Estimate, Variances::Given], [Datum::Control, Datum::Free, Datum::Stable]);
    let _ = [Change::Campaign, Change::Rate, Change::None];
    let _ = ([DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd], [Decimal::Point, Decimal::Comma]);
    let _ = [SectionRule::Standard, SectionRule::Sections, SectionRule::Mean];
    let _ = [TideModel::Auto, TideModel::Precise, TideModel::Longman];
    let _ = [TideModel::File, TideModel::Meter, TideModel::None];
    let fit = PressureFit { reference_m: 0.0, m_per_10_mmhg: 112.0, slope: 0.0 };
    let _ = PressureFromElevation::Fit(fit);
    let _ = PressureFromElevation::Standard(StandardAtmosphere::Standard);
    let _ = [PressureSource::None, PressureSource::Placeholder];
    let _ = [PressureSource::Measured, PressureSource::Elevation];
    let _ =
        ([Clock::Utc, Clock::Local, Clock::TimeOfDay], [Stamp::Start, Stamp::Middle, Stamp::End]);
    let _ = [Cell::Null, Cell::Bool(true), Cell::Count(1), Cell::Number(1.0)];
    let _ = Cell::Time(Time::default());
}
