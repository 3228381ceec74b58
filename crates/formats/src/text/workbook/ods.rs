//! A first pass over an ods workbook, for its size and for the text that its numbers show.
//!
//! A few bytes can repeat a row a million times, and calamine would make room for every cell.

use std::io::{BufReader, Cursor};

use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::unreadable;
use crate::limits;
use crate::text::Shown;
use crate::value::is_digits;

pub(super) const CONTENT: &str = "content.xml";

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

fn repeats(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|count| count.trim().parse().ok()).unwrap_or(1)
}

/// Whether the text of a whole number's cell makes a name of it, by letters or by leading zeros.
fn is_name(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && is_digits(text)
        || text.contains(|c: char| c.is_alphabetic()) && !text.contains(['.', ','])
}

#[derive(Default)]
struct Sheet {
    name: String,
    /// The current row and cell, each as its place and how often it is repeated.
    row: (usize, usize),
    cell: (usize, usize),
    /// The rows and columns up to the last filled cell.
    extent: (usize, usize),
    shown: Shown,
}

/// Refuses a workbook that is over the limits, and returns the shown names of each sheet.
pub(super) fn survey(bytes: &[u8]) -> Result<HashMap<String, Shown>, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let content = BufReader::new(archive.by_name(CONTENT).map_err(unreadable)?);
    let mut xml = quick_xml::Reader::from_reader(content);
    xml.config_mut().expand_empty_elements = true;
    let (mut all, mut sheet, mut buffer) = (HashMap::default(), Sheet::default(), Vec::new());
    let (mut cells_before, mut text_bytes, mut is_whole) = (0_usize, 0_usize, false);
    loop {
        buffer.clear();
        let before = xml.buffer_position();
        match xml.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Eof => return Ok(all),
            Event::Start(element) => match element.name().as_ref() {
                "table:table" => sheet.name = attribute(&element, "table:name").unwrap_or_default(),
                "table:table-row" => {
                    let count = repeats(&element, "table:number-rows-repeated");
                    (sheet.row, sheet.cell) =
                        ((sheet.row.0.saturating_add(sheet.row.1), count), (0, 0));
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let count = repeats(&element, "table:number-columns-repeated");
                    sheet.cell = (sheet.cell.0.saturating_add(sheet.cell.1), count);
                    is_whole = attribute(&element, "office:value").is_some_and(|it| is_digits(&it));
                    let is_filled = element.attributes().flatten().any(|it| {
                        it.key.as_ref().contains("value") || it.key.as_ref() == "table:formula"
                    });
                    if !is_filled {
                        continue;
                    }
                    let columns = sheet.cell.0.saturating_add(sheet.cell.1).max(sheet.extent.1);
                    sheet.extent = (sheet.row.0.saturating_add(sheet.row.1), columns);
                }
                _ => {}
            },
            Event::Text(text) if std::mem::take(&mut is_whole) => {
                let text = text.xml10_content();
                if is_name(&text) && text.len() <= limits::NAME_CHARS {
                    let rows = (1..=sheet.row.1).map(|at| (sheet.row.0 + at) as u32);
                    let cells = rows
                        .flat_map(|row| (0..sheet.cell.1).map(move |at| (row, sheet.cell.0 + at)));
                    sheet.shown.extend(cells.map(|at| (at, text.to_string())));
                }
            }
            Event::End(element) if element.name().as_ref() == "table:table" => {
                cells_before += sheet.extent.0 * sheet.extent.1;
                let Sheet { name, shown, .. } = std::mem::take(&mut sheet);
                all.insert(name, shown);
            }
            Event::End(element) if element.name().as_ref().ends_with("table-cell") => {
                (sheet.cell, is_whole) = ((sheet.cell.0.saturating_add(sheet.cell.1), 0), false);
            }
            Event::Text(_)
            | Event::End(_)
            | Event::Empty(_)
            | Event::CData(_)
            | Event::Comment(_)
            | Event::Decl(_)
            | Event::PI(_)
            | Event::DocType(_)
            | Event::GeneralRef(_) => {}
        }
        // What stands in a cell is copied into each of its repeats.
        let copies = sheet.row.1.saturating_mul(sheet.cell.1);
        let length = (xml.buffer_position() - before) as usize;
        text_bytes = text_bytes.saturating_add(copies.saturating_mul(length));
        if sheet.extent.0.saturating_mul(sheet.extent.1) > limits::CELLS - cells_before {
            return Err(limits::too_many_cells());
        } else if text_bytes > limits::FILE_BYTES {
            return Err(limits::workbook_too_large());
        }
    }
}
