//! Any bytes as the content of an ods workbook.
#![no_main]

use microgal_formats::Role;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let book = microgal_fuzz::archive([
        ("mimetype", &b"application/vnd.oasis.opendocument.spreadsheet"[..]),
        ("META-INF/manifest.xml", b"<manifest:manifest></manifest:manifest>"),
        ("content.xml", content),
    ]);
    microgal_fuzz::check(&book, Role::Any, &Default::default());
});
