//! Any bytes as the sheet of a sound workbook, since a damaged archive fails its checksum.
#![no_main]

use microgal_formats::Role;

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
    let parts = PARTS.map(|(name, content)| (name, content.as_bytes()));
    let book = microgal_fuzz::archive(parts.into_iter().chain([("xl/worksheets/s.xml", sheet)]));
    microgal_fuzz::check(&book, Role::Any, &Default::default());
});
