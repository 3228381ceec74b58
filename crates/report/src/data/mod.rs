//! The formats that programs read: JSON, CSV and GeoJSON.

mod csv;
pub(crate) mod geojson;
mod json;
mod rows;

pub use csv::write_csv;
pub use json::write_json;
