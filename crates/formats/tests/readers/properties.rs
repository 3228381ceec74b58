//! Seeded random tables, and random damage to every format.

use csv::{QuoteStyle, Terminator, WriterBuilder};
use jiff::Timestamp;
use microgal_formats::Role;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{read_as, read_with, samples};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    }
}

/// A station, seconds from 1970, and a reading in µGal.
fn rows() -> impl Strategy<Value = Vec<(String, i64, i32)>> {
    let name = "[A-Z0-9Ж北é]([a-z0-9 ,;|\"#.'=-]{0,8}[a-z0-9\"])?";
    prop::collection::vec((name, -600_000_000..2_400_000_000_i64, -7_000_000..7_000_000), 1..8)
}

fn all_samples() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> =
        samples().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #![proptest_config(config(400))]

    /// The `csv` crate writes the file and `jiff` its times.
    #[test]
    fn a_table_reads_back_however_it_was_saved(
        rows in rows(),
        separator in select(b",;\t|".as_slice()),
        end in select(vec![Terminator::CRLF, Terminator::Any(b'\n'), Terminator::Any(b'\r')]),
        quotes in select(vec![QuoteStyle::Necessary, QuoteStyle::Always]),
        (decimal, mark) in select(vec![("point", "."), ("comma", ",")]),
        pattern in select(vec!["%FT%T", "%d/%m/%Y %T", "%-d %b %Y %-I:%M:%S %p", "%Y%m%d%H%M%S"]),
        order in Just([0, 1, 2]).prop_shuffle(),
    ) {
        let mut writer = WriterBuilder::new().delimiter(separator).terminator(end).quote_style(quotes).from_writer(Vec::new());
        writer.write_record(order.map(|at| ["Station", "Time", "Reading"][at])).unwrap();
        for (name, second, ugal) in &rows {
            let time = Timestamp::from_second(*second).unwrap().strftime(pattern).to_string();
            let reading = format!("{:.3}", f64::from(*ugal) / 1e3).replace('.', mark);
            writer.write_record(order.map(|at| [name, &time, &reading][at])).unwrap();
        }
        let settings = format!(r#"{{"date_order": "dmy", "decimal": "{decimal}"}}"#);
        let survey = read_with(writer.into_inner().unwrap(), &settings);
        let found = survey.readings.iter().map(|row| {
            (survey.stations[row.station].to_string(), row.time.ms() / 1000, (row.reading * 1e3).round() as i32)
        });
        prop_assert_eq!(found.collect::<Vec<_>>(), rows);
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn a_damaged_file_gives_finite_records_or_a_flaw_within_it(
        mut bytes in select(all_samples()),
        damage in prop::collection::vec((any::<Index>(), 0..12_usize, "[-0-9.,;:\"#/ \t\r\nEe北]{0,3}"), 1..5),
    ) {
        for (at, lost, put) in damage {
            let start = at.index(bytes.len() + 1);
            bytes.splice(start..(start + lost).min(bytes.len()), put.bytes());
        }
        let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count() as u32;
        match read_as(&bytes, Role::Any, "{}") {
            Ok(survey) => {
                prop_assert!(survey.readings.iter().all(|row| row.reading.is_finite() && row.origin.line <= lines));
                prop_assert!(survey.control.iter().all(|row| row.g_mgal.is_finite() && row.sd_ugal >= 0.0));
            }
            Err(error) => {
                for flaw in error.diagnostics() {
                    prop_assert!(flaw.file.is_some() && flaw.line.is_none_or(|line| (1..=lines).contains(&line)), "{flaw}");
                }
            }
        }
    }
}
