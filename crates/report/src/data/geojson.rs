//! Stations, ties, changes, rates and planned legs as GeoJSON (RFC 7946).

use std::io::{self, Write};

use microgal_results::{Cell, Table, Tables};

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

/// The tables that have something to put on a map, and where their stations are.
pub(crate) fn layers(tables: &Tables) -> (Places<'_>, Vec<Layer<'_>>) {
    let (places, names) = if let Tables::Adjust(adjustment) = tables {
        (Places::new(&adjustment.stations), &["stations", "ties", "changes", "rates"][..])
    } else if let Tables::Plan(plan) = tables {
        (Places::of_plan(plan), &["stations", "legs"][..])
    } else {
        Default::default()
    };
    let mapped =
        tables.all().into_iter().filter(|it| names.contains(&it.name) && it.table.rows() > 0);
    let layers = mapped.filter(|_| !places.is_empty()).map(|it| {
        let has_station = it.table.columns().contains(&"station");
        Layer {
            name: it.name,
            table: it.table,
            ends: if has_station { &["station"] } else { &["from", "to"] },
        }
    });
    let layers = layers.collect();
    (places, layers)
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
        // A line across 180° is cut there, or a map would draw it round the world.
        Some(&[from, to]) if (to.lon_deg - from.lon_deg).abs() > 180.0 => {
            let edge = 180_f64.copysign(from.lon_deg);
            let share = (edge - from.lon_deg) / (to.lon_deg + 2.0 * edge - from.lon_deg);
            let lat_deg =
                from.lat_deg + share.clamp(0.0, 1.0).max(0.0) * (to.lat_deg - from.lat_deg);
            out.extend_from_slice(br#"{"type":"MultiLineString","coordinates":["#);
            push_line([from, Place { lon_deg: edge, lat_deg }], out);
            out.push(b',');
            push_line([Place { lon_deg: -edge, lat_deg }, to], out);
            out.extend_from_slice(b"]}");
        }
        Some(&[from, to]) => {
            out.extend_from_slice(br#"{"type":"LineString","coordinates":"#);
            push_line([from, to], out);
            out.push(b'}');
        }
        _ => out.extend_from_slice(b"null"),
    }
}

fn push_line([from, to]: [Place; 2], out: &mut Vec<u8>) {
    out.push(b'[');
    push_position(from, out);
    out.push(b',');
    push_position(to, out);
    out.push(b']');
}

fn push_position(place: Place, out: &mut Vec<u8>) {
    out.push(b'[');
    push_bare(Cell::Number(place.lon_deg), out);
    out.push(b',');
    push_bare(Cell::Number(place.lat_deg), out);
    out.push(b']');
}
