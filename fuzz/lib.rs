//! What every fuzz target demands of the readers.

use std::io::{Cursor, Write};

use microgal_formats::{Role, Source, read};
use microgal_survey::Settings;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// A sound archive of named parts.
pub fn archive<'a>(parts: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, content) in parts {
        zip.start_file(name, stored).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Reading `bytes` gives finite records, or faults that name the file.
pub fn check(bytes: &[u8], role: Role, settings: &Settings) {
    // The readers turn a panic within calamine into an error, so the fuzzer is not to stop there.
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let stop = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|at| at.file().contains("calamine")) {
                stop(panic);
            }
        }));
    });
    match read(vec![Source::new("f", bytes, role)], settings) {
        Ok(survey) => {
            assert!(survey.readings.iter().all(|row| row.reading.is_finite()));
            assert!(survey.ties.iter().all(|row| row.dg_mgal.is_finite()));
            assert!(survey.control.iter().all(|row| row.g_mgal.is_finite() && row.sd_ugal >= 0.0));
            assert!(survey.stations.all().iter().all(|name| !name.is_empty()));
        }
        Err(error) => assert!(error.diagnostics().iter().all(|fault| fault.file.is_some())),
    }
}
