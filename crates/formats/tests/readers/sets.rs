//! Several files read together.

use microgal_formats::{Role, Source, read, recognise};
use microgal_survey::Settings;

use crate::{assert_says, codes, sample};

fn source(name: &str, bytes: impl Into<Vec<u8>>, optional: bool) -> Source {
    let mut source = Source::new(name, bytes, Role::Any);
    source.optional = optional;
    source
}

#[test]
fn content_alone_tells_what_a_file_holds() {
    for (role, names) in [
        (Role::Readings, "readings.csv cg5.txt cg5-old.txt cg6.dat burris.txt chinese.ori"),
        (Role::Ties, "ties.csv"),
        (Role::Control, "oesgn.tab project.txt chinese-absolute.txt"),
        (Role::Stations, "stations.txt chinese.dzj"),
        (Role::CalibrationTable, "table.dat table-gsolve.csv table-gravs2.tab"),
        (Role::OceanLoading, "loading.blq"),
        (Role::TideSeries, "tide.tsf"),
    ] {
        for name in names.split(' ') {
            assert_eq!(
                recognise(&source("x", sample(name), false), &Settings::default()),
                Some(role),
                "{name}"
            );
        }
    }
}

#[test]
fn a_copy_is_read_once_unless_it_is_another_meters() {
    let mut files = ["a", "b", "c"].map(|name| source(name, sample("cg6.dat"), false));
    (files[2].meter, files[2].campaign) = (Some("M".to_owned()), Some("2023".to_owned()));
    let survey = read(files.into(), &Settings::default()).unwrap();
    assert_eq!(
        (survey.readings.len(), survey.files.len(), codes(&survey)),
        (8, 2, vec!["duplicate-file"])
    );
    let last = &survey.readings[7];
    assert_eq!(
        (&*survey.meters[last.meter], &*survey.campaigns[last.campaign.unwrap()]),
        ("M", "2023")
    );
}

#[test]
fn a_folders_other_files_are_passed_over_unless_they_are_the_cause() {
    let notes = source("notes", "windy\n", true);
    let near = source("near", "station,time,Skala\nA,08:00,1\n", true);
    let stations = source("stations", sample("stations.txt"), true);
    let all = vec![notes.clone(), near.clone(), source("cg6", sample("cg6.dat"), true)];
    assert_eq!(codes(&read(all, &Settings::default()).unwrap()), ["skipped-file"; 2]);
    assert_says(read(vec![notes, near, stations], &Settings::default()), &["near:1", "`reading`"]);
}

#[test]
fn every_file_reports_its_flaws() {
    let files = vec![source("a", "", false), source("b", "station,g_mgal\nA,x\n", true)];
    assert_says(read(files, &Settings::default()), &["a: the file is empty", "b:2"]);
}

#[test]
fn meters_that_may_be_one_are_pointed_out() {
    let survey = crate::read("meter,from,to,dg_mgal\nG-570,A,B,1\ng570,A,B,1\nG571,A,B,1\n");
    assert_eq!(codes(&survey), ["similar-meters"]);
    assert!(survey.warnings[0].message.contains("\"G-570\" / \"g570\";"));
}
