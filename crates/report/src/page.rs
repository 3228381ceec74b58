//! The report.

use microgal_results::Document;

/// The report as one HTML page.
pub fn html(document: &Document) -> String {
    let text = crate::summary(document, false).replace('&', "&amp;").replace('<', "&lt;");
    format!("<!doctype html><meta charset=\"utf-8\"><title>microgal</title><pre>{text}</pre>")
}
