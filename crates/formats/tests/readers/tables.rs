//! Tables as people save them give the clean file's records.

use encoding_rs::{GBK, WINDOWS_1251, WINDOWS_1252};
use microgal_formats::Role;
use microgal_survey::{Position, Stamp};

use crate::{codes, read, read_as, read_with, readings, sample};

const CLEAN: &str =
    "station,time,reading\n0101,2021-04-13T08:00,1000.5\nOld Mill,2021-04-13T13:30,-10.25\n";
const EXPECTED: [&str; 2] =
    ["0101 2021-04-13T08:00:00 1000.5", "Old Mill 2021-04-13T13:30:00 -10.25"];

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>) {
    assert_eq!(readings(&read(&bytes)), EXPECTED, "{}", String::from_utf8_lossy(bytes.as_ref()));
}

#[test]
fn any_separator_line_end_and_padding() {
    for separator in [",", ";", "\t", "|", " , ", ";\u{a0}", "\t\t"] {
        for end in ["\n", "\r\n", "\r", "\n\n", " \r\r\n"] {
            let text = CLEAN.replace(',', separator).replace('\n', end);
            assert_clean(&text);
            assert_clean(text.trim_end());
        }
    }
    assert_clean(CLEAN.replace('\n', ",,\n") + ",,,,\n\x1a");
    assert_clean(CLEAN.replace(',', ";").replace('.', ","));
    assert_clean(format!("\"{}\"", CLEAN.trim().replace(',', "\", \"").replace('\n', "\"\n\"")));
}

#[test]
fn titles_comments_units_and_totals_are_no_rows() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    for top in [
        format!("Station readings, April\n\nObserver;N. N.\n{header}"),
        format!("sep=,\n# columns: station, time, reading\n{header}"),
        format!("# {header}"),
        format!("Time, station, reading\n{header}"),
        format!("Station time reading log\n{header}"),
        format!("Where,When,What\n{header}\n-,hh:mm,mGal\n-------"),
        "STATION , Date Time,Reading (mGal)".to_owned(),
        "site_id,timestamp,meter_reading".to_owned(),
        "Пункт,Время,Отсчёт".to_owned(),
    ] {
        assert_clean(format!("{top}\n{rows}"));
    }
    assert_clean(CLEAN.replacen("\nOld", &format!("\n\u{feff}{header}\n# lunch\nOld"), 1));
    for last in
        ["Total,,990.25", "\nObserver: N. N.,,\nNotes: wind after 10:30", "#A,2021-04-13T14:00,7.5"]
    {
        let survey = read(format!("{CLEAN}{last}\n"));
        assert_eq!((readings(&survey).len(), codes(&survey)), (2, vec!["skipped-line"]));
    }
    // Among the rows it may be meant for those that follow.
    crate::assert_refused(CLEAN.replacen("\nOld", "\nMeter: G-2\nOld", 1), &["f:3"]);
}

#[test]
fn a_comment_may_end_a_row() {
    assert_clean(CLEAN.replace(".5\n", ".5  # windy\n"));
    assert_clean(CLEAN.replace(".5\n", ".5,# windy\n"));
    assert_clean(CLEAN.replace(',', ";").replace('.', ",").replace(",25\n", ",25 # windy\n"));
    assert_clean(
        "station time reading\n0101 2021-04-13 08:00 1000.5 # wind from 10:30\n\
         \"Old Mill\" 2021-04-13 13:30 -10.25\n",
    );
}

#[test]
fn row_numbers_without_a_header_as_r_writes_them() {
    let text = "\"station\",\"time\",\"reading\"\n\"1\",\"0101\",2021-04-13 08:00:00,1000.5\n\
                \"2\",\"Old Mill\",2021-04-13 13:30:00,-10.25\n";
    for separator in [",", " ", "\t"] {
        assert_clean(text.replace(',', separator));
        assert_clean(text.replace("\"1\",", "").replace("\"2\",", "").replace(',', separator));
    }
}

#[test]
fn aligned_columns() {
    for text in [
        "station time reading\n0101 2021-04-13 08:00 1000.5\n\"Old Mill\" 2021-04-13 1:30 PM -10.25\n",
        "Station   Date        Time   Reading (mGal)  Remarks\n\
         0101      13.04.2021  08:00          1000,5  wind, rain\n\
         Old Mill  13.04.2021  13:30          -10,25\n",
        "    station              time  sd_ugal  reading\n\
         0      0101  2021-04-13 08:00            1000.5\n\
         1  Old Mill  2021-04-13 13:30        5   -10.25\n",
        "| station | time | reading |\n|---|---|--:|\n| 0101 | 2021-04-13 08:00 | 1000.5 |\n\
         | Old Mill | 2021-04-13 13:30 | -10.25 |\n",
    ] {
        assert_clean(text);
    }
    let sites = read(sample("stations.txt")).sites;
    assert_eq!(sites[0].name.as_deref(), Some("Old church"));
    assert_eq!(sites[0].position, Some(Position { lat_deg: 48.125, lon_deg: -16.5 }));
    assert_eq!((sites[1].name.clone(), sites[1].elevation_m.get()), (None, None));
}

#[test]
fn unicode_with_or_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        assert_clean(&text);
        assert_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn a_legacy_encoding_is_guessed_and_reported_or_declared() {
    for (encoding, name) in [(GBK, "白家疃"), (WINDOWS_1251, "Пулково"), (WINDOWS_1252, "Gmünd")]
    {
        let bytes = encoding.encode(&CLEAN.replace("0101", name)).0.into_owned();
        let guessed = read(&bytes);
        assert_eq!((&*guessed.stations.all()[0], codes(&guessed)), (name, vec!["encoding"]));
        let declared = read_with(&bytes, &format!(r#"{{"encoding": "{}"}}"#, encoding.name()));
        assert_eq!((&*declared.stations.all()[0], codes(&declared)), (name, vec![]));
    }
}

#[test]
fn spellings_of_a_time() {
    let time_of = |header: &str, cells: &str| {
        read(format!("station;{header};reading\nA;{cells};1\n")).readings[0].time.to_string()
    };
    for cell in [
        "2021-04-13 13:30",
        "2021/4/13 13:30:00",
        "13.04.2021 13:30",
        "13/04/2021, 13:30",
        "4/13/21 1:30 PM",
        "13 Apr 2021 13:30",
        "Tue, April 13th 2021 13:30",
        "13-APR-21 13h30",
        "2021年4月13日13时30分",
        "20210413T133000",
        "202104131330",
        "44299.5625",
        "13:30 13.04.2021",
        "13.4.2021 13.30",
        "13/04/2021 13.30.00",
    ] {
        assert_eq!(time_of("time", cell), "2021-04-13T13:30:00", "{cell}");
    }
    for (header, cells) in [
        ("date;time", "2021-04-13;13:30"),
        ("date;time", "2021-04-13 00:00:00;1330"),
        ("date;time", "44299;0.5625"),
        ("date;time", "13.4.2021;13.30.00"),
        ("date", "2021-04-13 13:30"),
        ("datetime;time", "2021-04-13 13:30;13:30"),
        ("Year;Month;Day;Hour;Minute", "2021;4;13;13;30"),
        ("year;month;day;time", "21;Apr;13.0;13:30"),
        ("year;day;hour;min;sec", "2021;103;13;30;0"),
    ] {
        assert_eq!(time_of(header, cells), "2021-04-13T13:30:00", "{header}");
    }
    for (header, cell) in [
        ("time", "2021-04-13T21:30+08:00"),
        ("time", "2021-04-13 08:00:00.000-0530"),
        ("time", "13.04.2021 13:30 UTC"),
        ("time_utc", "2021-04-13 13:30"),
        ("Time (UTC+8)", "2021-04-13 21:30"),
    ] {
        assert_eq!(time_of(header, cell), "2021-04-13T13:30:00Z", "{cell}");
    }
}

#[test]
fn the_projects_zone_serves_times_without_an_offset() {
    let text = "station,date,time,reading\nA,2021-04-13,08:00,1\nB,,09:00Z,2\n";
    let survey = read_with(text, r#"{"time_zone": "Asia/Shanghai"}"#);
    assert_eq!(readings(&survey), ["A 2021-04-13T00:00:00Z 1", "B 2021-04-13T09:00:00Z 2"]);
}

#[test]
fn times_of_day_pass_midnight_only_in_rows_that_are_in_order() {
    let hours = |header: &str, cells: &[&str]| -> Vec<f64> {
        let rows: String = cells.iter().map(|cell| format!("A,1,{cell}\n")).collect();
        let survey = read(format!("station,reading,{header}\n{rows}"));
        survey.readings.iter().map(|row| row.time.ms() as f64 / 3.6e6).collect()
    };
    assert_eq!(hours("time", &["23:00", "00:30", "01:00"]), [23.0, 24.5, 25.0]);
    assert_eq!(hours("time", &["20:00", "07:00", "12:00", "09:00"]), [20.0, 7.0, 12.0, 9.0]);
    assert_eq!(hours("day,time", &["1,08:00", "0,09:00"]), [32.0, 9.0]);
}

#[test]
fn units_and_signs_come_from_the_header_or_the_cell() {
    let survey = read(
        "station,time,reading,SD (mGal),tide_correction_ugal,pressure_mmhg,height_cm,Temp °C\n\
         A,08:00,1,0.005,20,750,21.5,−3\nB,09:00,2,7 µGal,NA,-,0.3 m,\n",
    );
    let [a, b] = &survey.readings[..] else { panic!() };
    let found = [a.sd_ugal, a.tide_ugal, a.height_m, a.temperature_c, b.sd_ugal, b.height_m];
    assert_eq!(found.map(|value| value.or(0.0)), [5.0, -20.0, 0.215, -3.0, 7.0, 0.3]);
    approx::assert_abs_diff_eq!(a.pressure_hpa.or(0.0), 999.918, epsilon = 1e-9);
    assert_eq!((b.tide_ugal.get(), b.pressure_hpa.get()), (None, None));

    for header in ["g_ugal", "gravity"] {
        assert_eq!(read(format!("station,{header}\nA,979000500\n")).control[0].g_mgal, 979_000.5);
    }
}

#[test]
fn columns_and_rename_repair_a_file() {
    let settings = r#"{"columns": {"station": "Punkt", "reading": "wert", "sd_mgal": "sd", "run": "none"},
                       "rename": {"A": "B", "B": "C"}}"#;
    let survey =
        read_with("station,Punkt,time,Wert,sd\nx,A,08:00,1,0.01\nx,B,09:00,2,\n", settings);
    assert_eq!(readings(&survey), ["B 08:00:00 1", "C 09:00:00 2"]);
    assert_eq!(survey.readings[0].sd_ugal.get(), Some(10.0));
    assert_eq!(codes(&read("station,time,reading,sd\nA,08:00,1,5\n")), ["column-unit"]);
}

#[test]
fn names_stay_text_but_for_what_no_one_can_see() {
    let cells = [
        "=\"0101\"",
        "101",
        "1e3",
        "'=1+1",
        "''=1",
        "'t Zand",
        "-5",
        "\"#1\"",
        "e\u{301}",
        "é\u{200b}",
    ];
    let rows: String = cells.iter().map(|cell| format!("{cell},1\n")).collect();
    let survey = read(format!("station,g_mgal\n{rows}"));
    let names: Vec<&str> = survey.stations.all().iter().map(|name| &**name).collect();
    assert_eq!(names, ["0101", "101", "1e3", "=1+1", "'=1", "'t Zand", "-5", "#1", "é"]);
}

#[test]
fn a_line_counts_physical_lines() {
    let survey =
        read("title\r\rstation,time,reading,note\rA,08:00,1,\"two\nlines\"\r\n\nB,09:00,2,\n");
    assert_eq!(survey.readings.iter().map(|row| row.origin.line).collect::<Vec<_>>(), [4, 7]);
}

#[test]
fn what_a_meter_logged_reads_back_from_a_table() {
    let survey = read(
        "file,line,station,time,reading,occupation,use,duration_s,stamp,lat_deg,lon_deg,top_height_m\n\
         x,9,A,08:00,1,7,FALSE,60,start,1.5,-2.5,0.4\nx,10,A,09:00,1,,,,,,,\n",
    );
    let [first, second] = &survey.readings[..] else { panic!() };
    let logged = first.logged.as_ref().unwrap();
    assert_eq!((first.disabled, first.origin.line, first.occupation.is_some()), (true, 2, true));
    assert_eq!((logged.stamp, logged.top_height_m.get()), (Stamp::Start, Some(0.4)));
    assert_eq!(logged.position, Some(Position { lat_deg: 1.5, lon_deg: -2.5 }));
    assert_eq!((second.disabled, second.occupation, second.logged.is_none()), (false, None, true));
}

#[test]
fn a_height_is_over_the_mark_for_control_and_over_the_sea_for_places() {
    let both = "station,g_mgal,height_m,lat,lon,elevation_m\nA,979000,1.3,1,2,500\n";
    let survey = read(both);
    assert_eq!((survey.control[0].height_m.get(), survey.control[0].sd_ugal), (Some(1.3), 0.0));
    assert_eq!(
        (survey.sites[0].elevation_m.get(), survey.sites[0].incidental),
        (Some(500.0), false)
    );
    assert!(read_as(both, Role::Stations, "{}").unwrap().control.is_empty());
    assert!(read_as(both, Role::Control, "{}").unwrap().sites[0].incidental);

    assert_eq!(
        read("station,lat,lon,height_m\nA,1,2,500\n").sites[0].elevation_m.get(),
        Some(500.0)
    );
    assert_eq!(
        crate::read_as(
            "time,lat,lon,height_m\n2021-04-13T08:00Z,1,2,500\n",
            microgal_formats::Role::TidePoints,
            "{}"
        )
        .unwrap()
        .tide_points[0]
            .height_m,
        500.0
    );
}

#[test]
fn ties_scale_corrections_and_chamber_readings() {
    let ties = read(sample("ties.csv")).ties;
    assert_eq!(ties.iter().map(|tie| tie.dg_mgal).collect::<Vec<_>>(), [10.0, -1005.5]);
    let correction = &read("meter,reading,correction_ugal\n111,2,-32\n").scale_corrections[0];
    assert_eq!((correction.meter.as_deref(), correction.correction_ugal), (Some("111"), -32.0));
    let chamber = read_as("time,reading,altitude_m\n08:00,5,240\n", Role::Chamber, "{}").unwrap();
    assert_eq!(chamber.readings[0].logged.as_ref().unwrap().elevation_m.get(), Some(240.0));
}

/// A table of over a megabyte is read in pieces, unless it has anything to warn about.
#[test]
fn a_large_table_gives_the_same_records_in_pieces_as_row_by_row() {
    let table = |header: &str, row: fn(usize) -> String| {
        format!("Title\r\n{header}\r\n{}", (0..40_000).map(row).collect::<String>())
    };
    let readings = table("station,time,reading,meter,run,campaign", |n| {
        let gap = if n % 1000 == 0 { "\r\n" } else { "" };
        format!(
            "\"S,{}\",2021-04-13T08:{:02}Z,{n}.5,M{},{},c{}\r\n{gap}",
            n * 7 % 9001,
            n % 60,
            n / 9000,
            n / 11,
            n / 30_000
        )
    });
    let ties = table("from;to;dg_mgal;meter", |n| {
        format!("Station {};Station {};{},25;M{}\n", n % 977, n / 5, n % 100, n / 9000)
    });
    for text in [readings, ties] {
        let (pieces, rows) = (read(&text), read(format!("{text}Total\n")));
        assert_eq!((codes(&pieces), codes(&rows)), (vec![], vec!["skipped-line"]));
        assert_eq!(pieces.readings.len() + pieces.ties.len(), 40_000);
        assert!(pieces.readings == rows.readings && pieces.ties == rows.ties);
        assert_eq!(
            (pieces.stations.all(), pieces.labels.all()),
            (rows.stations.all(), rows.labels.all())
        );
        let last_line = text.matches('\n').count() + 1;
        crate::assert_refused(format!("{text}x\n"), &[&format!("f:{last_line}:")]);
    }
}

#[test]
fn a_run_that_is_named_only_on_its_first_row_is_pointed_out() {
    assert_eq!(codes(&read("station,time,reading,run\nA,08:00,1,7\nB,09:00,2,\n")), ["no-run"]);
}
