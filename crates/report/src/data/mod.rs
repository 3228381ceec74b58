//! The formats that programs read: JSON, CSV and GeoJSON.

mod csv;
pub(crate) mod geojson;
mod json;
mod rows;

pub use csv::write_csv;
pub(crate) use csv::write_square;
pub use json::write_json;
