//! Stations, ties, changes and rates as GeoJSON (RFC 7946).

use std::io::{self, Write};

use microgal_results::adjust::Adjustment;
use microgal_results::{Cell, Table};

use super::json::RowObject;
use super::rows::{push_bare, write_rows};
use crate::view::places::{Place, Places};

/// A table whose rows lie at a station or between two.
pub(crate) struct Layer<'a> {
    pub(crate) name: &'static str,
    table: &'a dyn Table,
    /// The columns that name the stations of a row's geometry.
    ends: &'static [&'static str],
}

/// The tables that have something to put on a map.
pub(crate) fn layers<'a>(adjustment: &'a Adjustment, places: &Places<'_>) -> Vec<Layer<'a>> {
    let all = [
        Layer { name: "stations", table: &adjustment.stations, ends: &["station"] },
        Layer { name: "ties", table: &adjustment.ties, ends: &["from", "to"] },
        Layer { name: "changes", table: &adjustment.changes, ends: &["station"] },
        Layer { name: "rates", table: &adjustment.rates, ends: &["station"] },
    ];
    all.into_iter().filter(|layer| !places.is_empty() && layer.table.rows() > 0).collect()
}

impl Layer<'_> {
    /// Writes a feature per row. A row without coordinates has a null geometry.
    pub(crate) fn write(&self, places: &Places<'_>, out: &mut dyn Write) -> io::Result<()> {
        let columns = self.table.columns();
        let ends: Vec<usize> =
            self.ends.iter().filter_map(|end| columns.iter().position(|c| c == end)).collect();
        let properties = RowObject::of(self.table);
        write!(out, r#"{{"type":"FeatureCollection","name":"{}","features":["#, self.name)?;
        write_rows(self.table, out, |row, cells, text| {
            text.extend_from_slice(if row == 0 { b"\n" } else { b",\n" });
            text.extend_from_slice(br#"{"type":"Feature","geometry":"#);
            let place = |&column: &usize| {
                let Cell::Text(station) = cells[column] else { return None };
                places.of(station)
            };
            push_geometry(ends.iter().map(place).collect::<Option<Vec<_>>>().as_deref(), text);
            text.extend_from_slice(br#","properties":"#);
            properties.push(cells, text);
            text.push(b'}');
        })?;
        out.write_all(b"\n]}\n")
    }
}

fn push_geometry(places: Option<&[Place]>, out: &mut Vec<u8>) {
    match places {
        Some(&[place]) => {
            out.extend_from_slice(br#"{"type":"Point","coordinates":"#);
            push_position(place, out);
            out.push(b'}');
        }
        Some(&[from, to]) => {
            out.extend_from_slice(br#"{"type":"LineString","coordinates":["#);
            push_position(from, out);
            out.push(b',');
            push_position(to, out);
            out.extend_from_slice(b"]}");
        }
        _ => out.extend_from_slice(b"null"),
    }
}

fn push_position(place: Place, out: &mut Vec<u8>) {
    out.push(b'[');
    push_bare(Cell::Number(place.lon_deg), out);
    out.push(b',');
    push_bare(Cell::Number(place.lat_deg), out);
    out.push(b']');
}
