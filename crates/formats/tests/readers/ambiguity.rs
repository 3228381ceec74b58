//! What a table leaves open is settled by its other cells, or by a key that the message names.

use microgal_formats::Role;

use crate::{assert_refused, assert_says, codes, read, read_as, read_with, values};

fn numbers(separator: char, cells: &[&str]) -> String {
    let rows: String = cells.iter().map(|cell| format!("A\t08:00\t\"{cell}\"\n")).collect();
    format!("station\ttime\treading\n{rows}").replace('\t', &separator.to_string())
}

#[test]
fn a_comma_before_three_digits_needs_the_key() {
    for separator in [',', '\t'] {
        let text = numbers(separator, &["1,234", "5,678"]);
        assert_refused(&text, &["f:2", "\"1,234\"", "`decimal`"]);
        assert_eq!(values(&read_with(&text, r#"{"decimal": "comma"}"#)), [1.234, 5.678]);
        assert_eq!(values(&read_with(&text, r#"{"decimal": "point"}"#)), [1234.0, 5678.0]);
    }
    assert_refused(numbers(';', &["1002.5", "1,234"]), &["f:3", "`decimal`"]);
    assert_refused(numbers(';', &["1002,5", "1.234"]), &["f:3", "`decimal`"]);
}

#[test]
fn other_cells_settle_a_number() {
    for (separator, cells, expected) in [
        ('\t', ["1,234", "0,5"], [1.234, 0.5]),
        ('\t', ["1,234", "1,234.5"], [1234.0, 1234.5]),
        (';', ["1.234", "1.234,5"], [1234.0, 1234.5]),
        (';', ["1,234", "5,678"], [1.234, 5.678]),
        (';', ["1.234", "5.678"], [1.234, 5.678]),
    ] {
        assert_eq!(values(&read(numbers(separator, &cells))), expected);
    }
    // No tie is 15,030 mGal, and no air pressure 1.013 hPa.
    assert_eq!(read("from\tto\tdg_mgal\nA\tB\t1,234\nB\tC\t-15,030\n").ties[0].dg_mgal, 1.234);
    let survey = read("station,time,reading,pressure_hpa\nA,08:00,1.234,\"1,013\"\n");
    assert_eq!(
        (values(&survey), survey.readings[0].pressure_hpa.get()),
        (vec![1.234], Some(1013.0))
    );
}

#[test]
fn the_key_for_one_file_does_not_spoil_another() {
    let clean = "station,date,time,reading,note\nA,04/13/2021,08:00,1.234,\"a, b\"\n";
    let survey = read_with(clean, r#"{"decimal": "comma", "date_order": "dmy"}"#);
    assert_eq!(crate::readings(&survey), ["A 2021-04-13T08:00:00 1.234"]);
}

fn dates(cells: &[&str]) -> String {
    let rows: String = cells.iter().map(|cell| format!("A,{cell},08:00,1\n")).collect();
    format!("station,date,time,reading\n{rows}")
}

#[test]
fn day_and_month_need_the_key_unless_the_table_shows_them() {
    let first =
        |text: &str, json| read_with(text, json).readings[0].time.civil().date().to_string();
    let open = dates(&["03/04/2021", "04/04/2021"]);
    assert_refused(&open, &["f:2", "\"03/04/2021\"", "`date_order`"]);
    assert_eq!(first(&open, r#"{"date_order": "dmy"}"#), "2021-04-03");
    assert_eq!(first(&open, r#"{"date_order": "mdy"}"#), "2021-03-04");
    assert_eq!(first(&open.replace("date", "Date (mm/dd/yyyy)"), "{}"), "2021-03-04");
    assert_eq!(first(&dates(&["03/04/2021", "13/04/2021"]), "{}"), "2021-04-03");
    assert_eq!(first(&dates(&["03/04/2021", "03/14/2021"]), "{}"), "2021-03-04");
    assert_eq!(first(&dates(&["03.04.2021"]), "{}"), "2021-04-03");
    assert_eq!(first(&dates(&["21/04/03"]), r#"{"date_order": "ymd"}"#), "2021-04-03");
    assert_eq!(codes(&read(dates(&["21/04/03"]))), ["date-order"]);

    let mixed = dates(&["13/04/2021", "04/14/2021"]);
    assert_refused(&mixed, &["13/04/2021", "04/14/2021", "`date_order`"]);
    assert_says(read_as(&mixed, Role::Any, r#"{"date_order": "dmy"}"#), &["f:3", "04/14/2021"]);
}

#[test]
fn columns_in_doubt_name_the_key() {
    assert_refused(
        "station,time,reading,Reading\nA,08:00,1,2\n",
        &["f:1", "3 and 4", "columns = { reading = 3 }"],
    );
    assert_refused("station,g_mgal,sd\nA,979000,0.005\n", &["f:1", "`sd_ugal`", "columns = { sd_"]);
    assert_refused(
        "Wo,time,reading\nA,08:00,1\n",
        &["f:1", "`station`", "columns = { station = \"Wo\" }"],
    );
}

#[test]
fn an_hour_that_summer_time_repeats_is_refused() {
    let text = "station,time,reading\nA,2022-10-30 02:30,1\n";
    assert_says(
        read_as(text, Role::Any, r#"{"time_zone": "Europe/Vienna"}"#),
        &["f:2", "time_zone"],
    );
}
