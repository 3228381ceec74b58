//! Workbooks, written here part by part.

use std::io::{Cursor, Write};

use microgal_formats::Role;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{assert_refused, read, read_as, readings, values};

/// A row per line and a cell per `|`. `@` marks a number that is styled as a date, `'` text.
fn sheet(table: &str) -> String {
    let cell = |row: usize, (column, text): (char, &str)| match text.split_at_checked(1) {
        None => String::new(),
        Some(("@", days)) => format!(r#"<c r="{column}{row}" s="1"><v>{days}</v></c>"#),
        _ if text.parse::<f64>().is_ok() => format!(r#"<c r="{column}{row}"><v>{text}</v></c>"#),
        _ => format!(
            r#"<c r="{column}{row}" t="inlineStr"><is><t>{}</t></is></c>"#,
            text.trim_start_matches('\'')
        ),
    };
    let row = |(row, line): (usize, &str)| {
        let cells: String = ('A'..).zip(line.split('|')).map(|at| cell(row, at)).collect();
        format!(r#"<row r="{row}">{cells}</row>"#)
    };
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        (1..).zip(table.lines()).map(row).collect::<String>()
    )
}

/// A workbook of sheets named `s1`, `s2` and so on.
fn workbook(sheets: &[String], from_1904: bool) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |item: &dyn Fn(usize) -> String| (1..=sheets.len()).map(item).collect::<String>();
    let listed = each(&|n| format!(r#"<sheet name="s{n}" sheetId="{n}" r:id="r{n}"/>"#));
    let links = each(&|n| {
        format!(
            r#"<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="worksheets/{n}.xml"/>"#
        )
    });
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &str| {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    };
    add(
        "_rels/.rels",
        &format!(
            r#"<Relationships><Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add(
        "xl/workbook.xml",
        &format!(
            r#"<workbook xmlns:r="{RELATIONS}"><workbookPr date1904="{}"/><sheets>{listed}</sheets></workbook>"#,
            u8::from(from_1904)
        ),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#,
    );
    (1..).zip(sheets).for_each(|(n, content)| add(&format!("xl/worksheets/{n}.xml"), content));
    zip.finish().unwrap().into_inner()
}

#[test]
fn cells_keep_their_types_and_rows_their_numbers() {
    for (day, from_1904) in [(44299, false), (44299 - 1462, true)] {
        let table = format!(
            "Survey\n\n|station|date|time|reading\n|'0101|@{day}|@0.5625|1.234\n|101||@{day}.75|2,5"
        );
        let survey = read(workbook(&[sheet("Read me"), sheet(&table)], from_1904));
        assert_eq!(
            readings(&survey),
            ["0101 2021-04-13T13:30:00 1.234", "101 2021-04-13T18:00:00 2.5"]
        );
        assert_eq!((survey.readings[1].origin.line, &*survey.files[0].format), (5, "xlsx"));
    }
}

#[test]
fn each_sheet_serves_for_what_it_holds() {
    let tables = [
        "station|time|reading\nA|08:00|1",
        "station|lat|lon\nA|1|2",
        "station|g_mgal\nA|9",
        "station|time|reading\nB|09:00|2",
    ];
    let book = workbook(&tables.map(sheet), false);
    for (role, expected) in
        [(Role::Any, (2, 1, 1)), (Role::Readings, (2, 1, 0)), (Role::Stations, (0, 1, 0))]
    {
        let survey = read_as(&book, role, "{}").unwrap();
        assert_eq!((values(&survey).len(), survey.sites.len(), survey.control.len()), expected);
    }
}

#[test]
fn a_flaw_names_its_sheet() {
    let sheets = ["Notes", "station|time|reading\nA|08:00|lost"].map(sheet);
    assert_refused(workbook(&sheets, false), &["f:2", "sheet \"s2\"", "lost"]);
    let sheets = ["Wo|time|reading\nA|08:00|1", "station|lat|lon\nA|1|2"].map(sheet);
    assert_refused(workbook(&sheets, false), &["f:1", "sheet \"s1\"", "`station`"]);
}

#[test]
fn a_workbook_that_is_cut_or_past_a_limit() {
    let mut book = workbook(&[sheet("station|g_mgal\nA|9")], false);
    assert_refused(&book[..book.len() / 2], &["not a whole xlsx workbook"]);
    assert_refused(workbook(&[sheet("x").replace("A1", "XFD1")], false), &["1000 columns"]);

    // The unpacked size of a part stands 24 bytes into its entry in the directory.
    let entry = book.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    book[entry + 24..entry + 28].copy_from_slice(&(600_u32 << 20).to_le_bytes());
    assert_refused(&book, &["512 MiB"]);
    book[entry + 24..entry + 28].copy_from_slice(&10_u32.to_le_bytes());
    assert_refused(&book, &["not a whole xlsx workbook"]);
}
