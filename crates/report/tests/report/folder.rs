//! The output folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use microgal_report::{write_file, write_folder};
use microgal_results::Document;
use microgal_results::tide::Tides;
use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::samples::{awkward, document, network};

fn contents(dir: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(dir).unwrap().map(Result::unwrap);
    entries.map(|e| (e.file_name().into_string().unwrap(), fs::read(e.path()).unwrap())).collect()
}

fn written(result: &Document) -> TempDir {
    let dir = tempdir().unwrap();
    write_folder(result, dir.path(), &[]).unwrap();
    dir
}

fn no_tides() -> Document {
    Document::new(Tides::default(), Vec::new())
}

#[test]
fn a_later_result_leaves_nothing_of_an_earlier_one_and_all_of_the_users() {
    let dir = written(&document(network(30, 2)));
    assert!(contents(dir.path()).contains_key("plot-change-from-2015-to-2016.svg"));
    for name in ["notes.txt", "mine.csv", "plot-mine.svg"] {
        fs::write(dir.path().join(name), name).unwrap();
    }
    let later = document(network(5, 1));
    write_folder(&later, dir.path(), &[]).unwrap();
    let mut expected = contents(written(&later).path());
    expected.extend(["notes.txt", "mine.csv", "plot-mine.svg"].map(|n| (n.into(), n.into())));
    assert_eq!(contents(dir.path()), expected);
}

#[test]
fn a_file_that_is_not_ours_or_was_edited_or_is_an_input_stops_everything() {
    let refusal = |name: &str, text: Option<&str>| {
        let dir = written(&awkward());
        let path = dir.path().join(name);
        let inputs = text.map_or_else(|| vec![path.clone()], |_| Vec::new());
        text.inspect(|text| fs::write(&path, text).unwrap());
        let before = contents(dir.path());
        let error = write_folder(&awkward(), dir.path(), &inputs).unwrap_err().to_string();
        assert!(error.contains(name) && contents(dir.path()) == before, "{error}");
        error
    };
    assert!(refusal(".microgal-manifest", Some("mine")).contains("not microgal's list"));
    assert!(refusal("ties.csv", Some("my notes")).contains("was edited"));
    assert!(refusal("ties.csv", None).contains("is an input"));

    let dir = tempdir().unwrap();
    fs::write(dir.path().join("stations.csv"), "my list").unwrap();
    let error = write_folder(&awkward(), dir.path(), &[]).unwrap_err().to_string();
    assert!(error.contains("stations.csv: microgal did not write this file"), "{error}");
    assert_eq!(contents(dir.path()), [("stations.csv".to_owned(), b"my list".to_vec())].into());
}

#[test]
fn a_file_in_the_place_of_the_folder_is_kept() {
    let dir = tempdir().unwrap();
    let file = dir.path().join("out");
    write_file(&file, b"mine", &[]).unwrap();
    for path in [file.clone(), file.join("below")] {
        write_folder(&no_tides(), &path, &[]).unwrap_err();
    }
    write_file(&file, b"other", std::slice::from_ref(&file)).unwrap_err();
    assert_eq!(contents(dir.path()), [("out".to_owned(), b"mine".to_vec())].into());
}

#[test]
fn csv_files_tell_excel_that_they_are_unicode() {
    let files = contents(written(&awkward()).path());
    let stations = String::from_utf8(files["stations.csv"].clone()).unwrap();
    assert!(stations.starts_with("\u{feff}station,") && stations.contains("\n白家疃,"));
    assert_eq!(files["result.json"][0], b'{');
}

#[test]
fn geojson_has_longitude_first_and_no_geometry_without_coordinates() {
    let mut tables = network(3, 2);
    for row in &mut tables.stations {
        (row.lon_deg, row.lat_deg) = match &*row.station {
            "S0" => (104.5.into(), 34.25.into()),
            "S1" => (350.0.into(), (-7.0).into()),
            _ => Default::default(),
        };
    }
    let files = contents(written(&document(tables)).path());
    let features =
        |name: &str| serde_json::from_slice::<Value>(&files[name]).unwrap()["features"].take();
    let (ties, changes) = (features("ties.geojson"), features("changes.geojson"));
    let line = json!({ "type": "LineString", "coordinates": [[104.5, 34.25], [-10.0, -7.0]] });
    assert_eq!([&ties[0]["geometry"], &ties[1]["geometry"]], [&line, &Value::Null]);
    assert_eq!(changes[0]["geometry"], json!({ "type": "Point", "coordinates": [104.5, 34.25] }));
    assert_eq!(changes[0]["properties"]["station"], "S0");
    assert_eq!(features("stations.geojson").as_array().unwrap().len(), 6);
}

#[test]
fn the_same_result_gives_the_same_bytes_on_any_number_of_threads() {
    let result = document(network(700, 3));
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        contents(pool.install(|| written(&result)).path())
    });
    assert!(one == four);
}

#[test]
fn meters_whose_names_differ_only_in_case_or_marks_get_a_plot_each() {
    let mut tables = network(5, 1);
    let renamed = |meter: &str| if meter == "C098" { "../G 570" } else { "g-570" }.into();
    tables.meters.iter_mut().for_each(|row| row.meter = renamed(&row.meter));
    tables.observations.iter_mut().for_each(|row| row.meter = renamed(&row.meter));
    let files = contents(written(&document(tables)).path());
    let drifts: Vec<&String> = files.keys().filter(|name| name.contains("drift")).collect();
    assert_eq!(drifts, ["plot-drift-of-g-570-2.svg", "plot-drift-of-g-570.svg"]);
}
