//! Any bytes as the sheet of a sound workbook, since a damaged archive fails its checksum.
#![no_main]

use std::io::{Cursor, Write};

use microgal_formats::Role;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const PARTS: [(&str, &str); 5] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>"#,
    ),
    ("xl/workbook.xml", r#"<workbook><sheets><sheet name="s" r:id="r"/></sheets></workbook>"#),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/s.xml"/></Relationships>"#,
    ),
    (
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#,
    ),
    (
        "xl/sharedStrings.xml",
        "<sst><si><t>station</t></si><si><t>time</t></si><si><t>reading</t></si></sst>",
    ),
];

libfuzzer_sys::fuzz_target!(|sheet: &[u8]| {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let parts = PARTS.map(|(name, content)| (name, content.as_bytes()));
    for (name, content) in parts.into_iter().chain([("xl/worksheets/s.xml", sheet)]) {
        zip.start_file(name, stored).unwrap();
        zip.write_all(content).unwrap();
    }
    microgal_fuzz::check(zip.finish().unwrap().get_ref(), Role::Any, &Default::default());
});
