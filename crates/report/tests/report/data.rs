//! JSON and CSV, read back by other code than wrote them.

use std::{fs, io};

use microgal_report::{write_covariance, write_csv, write_json};
use microgal_results::Document;
use microgal_results::design::Covariance;

use crate::samples::{AWKWARD, awkward, document, network};

pub(crate) fn json(document: &Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_json(document, &mut bytes).unwrap();
    bytes
}

#[test]
fn json_loads_as_the_same_result_at_any_length() {
    // Either side of the chunks and batches in which rows are formatted.
    for stations in [0, 1, 512, 513, 8704, 8705] {
        let result = document(network(stations, 1));
        assert!(
            Document::from_json("result.json", &json(&result)).unwrap() == result,
            "{stations}"
        );
    }
}

#[test]
fn csv_keeps_names_and_numbers_and_disarms_formulas() {
    let (result, mut bytes) = (awkward(), Vec::new());
    let stations = result.tables.all().into_iter().find(|named| named.name == "stations").unwrap();
    write_csv(stations.table, &mut bytes).unwrap();
    let records: Vec<_> = csv::Reader::from_reader(&*bytes).records().map(Result::unwrap).collect();
    let stored: serde_json::Value = serde_json::from_slice(&json(&result)).unwrap();
    assert_eq!(records.len(), 12);
    for (at, name) in AWKWARD.into_iter().enumerate() {
        assert_eq!(&records[at][0], if name == "=1+1" { "'=1+1" } else { name });
        assert_eq!(records[at][2].parse().ok(), stored["stations"][at]["g_mgal"].as_f64());
    }
}

#[test]
fn a_writer_that_fails_midway_ends_the_writing() {
    let mut room = vec![0; 500_000];
    let error = write_json(&document(network(20_000, 1)), &mut &mut room[..]).unwrap_err();
    assert_eq!(error.kind(), io::ErrorKind::WriteZero);
}

#[test]
fn a_covariance_is_a_square_under_its_names_and_never_replaces_an_input() {
    let dir = tempfile::tempdir().unwrap();
    let (path, mut covariance) = (dir.path().join("q.csv"), Covariance::default());
    covariance.names = vec!["=A".into(), "B, 2016".into()];
    covariance.ugal2 = vec![4.0, -0.1, -0.1, 9.5];
    write_covariance(&covariance, &path, &[]).unwrap();

    covariance.ugal2[0] = 5.0;
    let error = write_covariance(&covariance, &path, std::slice::from_ref(&path)).unwrap_err();
    assert!(error.to_string().contains("this is an input"));
    covariance.ugal2.pop();
    assert!(write_covariance(&covariance, &path, &[]).is_err());
    assert_eq!(fs::read_to_string(&path).unwrap(), "'=A,\"B, 2016\"\n4.0,-0.1\n-0.1,9.5\n");
}
