//! Bad input is refused with its file, line and cause.

use std::io::{Seek, SeekFrom, Write};

use microgal_formats::{Role, Source};

use crate::{assert_refused, assert_says, codes, read, read_as, read_with, sample_text, values};

const HEADER: &str = "station,time,reading\n";

#[test]
fn a_number_that_is_not_finite_or_absurd() {
    for cell in ["NaN", "inf", "-Infinity", "1e999", "1e300", "97x.1", "#DIV/0!", "1.2.3", "n/a"] {
        assert_refused(format!("{HEADER}A,08:00,{cell}\n"), &["f:2", "\"reading\"", cell]);
    }
    for (column, cell) in [
        ("sd_ugal", "-5"),
        ("sd_ugal", "nan"),
        ("pressure_hpa", "-999"),
        ("height_m", "1935"),
        ("use", "maybe"),
    ] {
        assert_refused(
            format!("station,time,reading,{column}\nA,08:00,1,{cell}\n"),
            &["f:2", column, cell],
        );
    }
    assert_refused("station,lat,lon\nA,116.3,39.9\n", &["f:2", "latitude", "116.3"]);
    assert_refused("station,lat,lon\nA,39.9,\n", &["f:2", "longitude"]);
}

#[test]
fn a_time_that_cannot_be() {
    for cell in
        ["2021-02-30 08:00", "25:00", "08:61", "8.30", "2021-04-03", "0021-04-03T08:00", "soon"]
    {
        assert_refused(format!("{HEADER}A,{cell},1\n"), &["f:2", cell]);
    }
    assert_refused(
        format!("{HEADER}A,2021-04-03 08:00,1\nB,09:00,2\n"),
        &["f:3", "only a time of day"],
    );
}

#[test]
fn several_flaws_are_reported_at_once_up_to_a_limit() {
    let text = format!("{HEADER}A,08:00,x1\nB,09:00,2\n,10:00,3\nC,11:00,4,5\n");
    assert_refused(text, &["f:2", "| A,08:00,x1", "f:4", "no name", "f:5", "decimal comma"]);
    assert_refused(
        HEADER.to_owned() + &"A,08:00,x\n".repeat(1000),
        &["f:11", "not read beyond line 11"],
    );
}

#[test]
fn an_unreadable_row_can_be_switched_off_or_excluded() {
    let switched = read("station,time,reading,use\nA,08:00,1,1\nB,09:00,lost,0\n");
    let excluded = read_with(
        format!("{HEADER}A,08:00,1\nB,09:00,lost\n"),
        r#"{"exclude": [{"file": "f", "lines": [3]}]}"#,
    );
    for survey in [switched, excluded] {
        assert_eq!((values(&survey), codes(&survey)), (vec![1.0], vec!["skipped-line"]));
    }
}

#[test]
fn files_that_hold_no_data() {
    for empty in ["", " \r\n\n", "\u{feff}"] {
        assert_refused(empty, &["f: the file is empty"]);
    }
    assert_refused(HEADER, &["no rows"]);
    assert_refused((0..=255).cycle().take(4000).collect::<Vec<u8>>(), &["binary"]);
    assert_refused(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0\0\0\x3E\0\x03", &["xlsx or CSV"]);
    assert_refused(
        "The time of each reading at a station is in the book.\nSee there.\n",
        &["no known format"],
    );
    assert_refused(format!("{HEADER}\"A,08:00,1\nB,09:00,2\n"), &["f:2", "quote"]);
}

#[test]
fn a_last_line_that_is_cut_off() {
    let rows = format!("{HEADER}A,08:00,1000.000\nB,09:00,1010.010\n");
    for last in ["A", "A,10:0", "A,10:00,100"] {
        assert_refused(format!("{rows}{last}"), &["f:4", "cut off"]);
    }
    assert_eq!(codes(&read(format!("{rows}A,10:00,1000.0"))), ["cut-off"]);
    assert!(read(format!("{rows}A,10:00,1000.020")).warnings.is_empty());

    for (name, lost) in [
        ("cg5.txt", 2),
        ("cg5.txt", 13),
        ("cg6.dat", 2),
        ("burris.txt", 9),
        ("chinese.ori", 25),
        ("oesgn.tab", 22),
        ("tide.tsf", 10),
        ("loading.blq", 50),
        ("project.txt", 180),
    ] {
        let text = sample_text(name);
        assert_refused(&text[..text.floor_char_boundary(text.len() - lost)], &["cut off"]);
    }
    assert_eq!(codes(&read(sample_text("chinese.ori").replace("99999", ""))), ["cut-off"]);
}

#[test]
fn input_past_a_limit() {
    assert_refused(format!("{HEADER}\n{}", "x".repeat((1 << 20) + 1)), &["f:3", "limit of 1 MiB"]);
    assert_refused(format!("{HEADER}A,08:00,1{}\n", ",".repeat(1000)), &["f:2", "1000 columns"]);
    assert_refused(format!("{HEADER}{},08:00,1\n", "A".repeat(201)), &["f:2", "200 characters"]);
    assert_refused(format!("station{}\nA\n", ",x".repeat(1000)), &["f:1", "1000 columns"]);
    assert_refused(vec![b'\n'; 20_000_001], &["20000000 lines"]);
}

#[test]
fn a_file_past_a_limit_is_not_loaded() {
    let of_size = |size: u64| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(HEADER.as_bytes()).unwrap();
        file.seek(SeekFrom::Start(size)).unwrap();
        file.write_all(b"\n").unwrap();
        Source::open(file.path(), "f", Role::Any)
    };
    assert!(of_size(512 << 20).unwrap_err().to_string().contains("512 MiB"));
    let endless_line = of_size(100 << 20).unwrap().bytes;
    assert!(endless_line.len() <= 8 << 20);
    assert_refused(endless_line, &["f:2", "limit of 1 MiB"]);
}

#[test]
fn a_file_under_the_wrong_key_is_named_for_what_it_is() {
    for (name, role, key) in [
        ("ties.csv", Role::Readings, "`ties`"),
        ("cg6.dat", Role::Control, "`readings`"),
        ("readings.csv", Role::CalibrationTable, "`readings`"),
    ] {
        assert_says(read_as(sample_text(name), role, "{}"), &[key]);
    }
}

#[test]
fn a_column_without_a_name_does_not_hide_two_of_one_meaning() {
    let text = "station\t\t\ttime\treading\tstation\nA\t08:00\t1.0\tB\nB\t\t09:00\t2.0\tA\n";
    let said = read_as(text, Role::Any, "{}").unwrap_err().to_string();
    assert!(said.contains("are both `station`"), "{said}");
}
