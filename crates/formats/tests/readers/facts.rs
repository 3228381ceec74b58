//! Every real file against `facts.csv`, which other programs' readers confirm.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use microgal_formats::{Role, Source, read};
use microgal_survey::{Result, Settings, Survey};

type Fact = BTreeMap<String, String>;

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(path)
}

fn open(path: &str, role: Role) -> Result<Survey> {
    let mut settings = Settings::default();
    settings.time_zone = path.starts_with("gns/").then(|| "UTC".parse().unwrap());
    read(vec![Source::open(&data(path), path, role)?], &settings)
}

/// What a survey has for the columns of `facts.csv`: meters, stations, and times with values.
fn observed(survey: &Survey) -> (Vec<String>, usize, Vec<(String, f64)>) {
    let tables = survey.calibration_tables.iter().filter_map(|table| table.meter.as_ref());
    let absolute = survey.control.iter().filter_map(|control| control.meter.as_ref());
    let mut seen = BTreeSet::new();
    let meters = survey.meters.all().iter().chain(tables).chain(absolute);
    let meters = meters.filter(|name| seen.insert(*name)).map(ToString::to_string).collect();

    let locations: BTreeSet<_> = survey.tide_series.iter().map(|series| &series.location).collect();
    let stations = survey.stations.all().len() + locations.len() + survey.ocean_loading.len();

    // The facts count the rows that a table switches off, but not those that a CG-5 dump does.
    let is_dump = survey.files[0].format.starts_with("cg");
    let used = survey.readings.iter().filter(|reading| !reading.disabled || !is_dump);
    let mut values: Vec<_> = used.map(|reading| (reading.time, reading.reading)).collect();
    values.extend(survey.control.iter().filter_map(|at| Some((at.time?, at.g_mgal * 1e3))));
    let samples = survey.tide_series.iter().take(1).flat_map(|series| &series.samples);
    values.extend(samples.map(|(time, ugal)| (*time, ugal.or(f64::NAN) * 10.0)));
    (meters, stations, values.into_iter().map(|(time, value)| (time.to_string(), value)).collect())
}

fn check(fact: &Fact, survey: &Survey) {
    let (file, format) = (&fact["file"], &fact["format"]);
    let (meters, stations, values) = observed(survey);
    let is_control_table = format == "csv-stations" && !survey.control.is_empty();
    assert_eq!(&*survey.files[0].format, if is_control_table { "csv-control" } else { format });
    // pyGrav's loop files name no meter.
    let unnamed = if format == "pygrav-loop" { Survey::UNNAMED_METER } else { "" };
    assert_eq!(meters.join(";"), format!("{}{unnamed}", fact["meter"]), "{file}");
    assert_eq!(stations, fact["stations"].parse().unwrap_or(0), "{file}");
    assert_eq!(values.len(), fact["readings"].parse().unwrap_or(0), "{file}");
    for (end, found) in [("first", values.first()), ("last", values.last())] {
        let Some((time, value)) = found else { continue };
        let expected: f64 = fact[&format!("{end}_reading")].parse().unwrap();
        assert_eq!(*time, fact[&format!("{end}_time_utc")], "{file}");
        approx::assert_relative_eq!(*value, expected, max_relative = 1e-14);
    }
}

#[test]
#[ignore = "needs the field data beside the repository"]
fn every_file_agrees_with_the_facts() {
    const UNREAD: [&str; 4] = ["bev-legacy", "reference-result", "scale-factors", "text"];
    let mut checked = 0;
    for fact in csv::Reader::from_path(data("facts.csv")).unwrap().deserialize::<Fact>() {
        let fact = fact.unwrap();
        let (file, format) = (fact["file"].as_str(), fact["format"].as_str());
        match open(file, Role::Any) {
            _ if matches!(format, "truth" | "xlsx") => {}
            Err(error) if file == "bev/stations.csv" => {
                assert!(error.to_string().contains("stations.csv:15"), "{error}");
            }
            Err(_) if UNREAD.contains(&format) => {}
            Err(error) => panic!("{error}"),
            Ok(survey) => {
                // All files are opened with a zone, for which most have no use.
                assert_eq!(
                    survey.warnings.iter().filter(|it| it.code != "unused-key").count(),
                    usize::from(file.starts_with("pygmi")),
                    "{:?}",
                    survey.warnings
                );
                check(&fact, &survey);
                checked += 1;
            }
        }
    }
    assert!(checked > 90, "only {checked} files");
}

#[test]
#[ignore = "needs the field data beside the repository"]
fn workbooks_give_the_records_of_their_csv_copies() {
    let readings = |survey: &Survey| -> Vec<_> {
        let named = survey.readings.iter().map(|row| (&survey.stations[row.station], row));
        named.map(|(name, row)| (name.to_string(), row.time, row.reading, row.disabled)).collect()
    };
    let books = [
        ("calibration", "G106-Data23Nov2018.xlsx"),
        ("okataina", "Okataina_2020_all_4_gsolve.xlsx"),
        ("temaari", "G106_temaari.xlsx"),
    ];
    for (folder, book) in books {
        let file = |name| format!("gns/{folder}/{name}");
        let sites = open(&file("sites.csv"), Role::Any).unwrap().sites.len();
        let expected = readings(&open(&file("readings.csv"), Role::Any).unwrap());
        for role in [Role::Any, Role::Readings] {
            let survey = open(&file(book), role).unwrap();
            assert_eq!((readings(&survey), survey.sites.len()), (expected.clone(), sites));
        }
        assert_eq!(open(&file(book), Role::Stations).unwrap().sites.len(), sites);
    }
    let [book, copy] = ["xlsx", "csv"].map(|kind| {
        open(&format!("qaztrf/calibration-line-2025-07/absolute.{kind}"), Role::Any)
            .unwrap()
            .control
    });
    assert_eq!(book, copy);
    assert_eq!((book[1].g_mgal, book[1].sd_ugal), (979_777.497, 2.0));
}
