//! The formats that programs read: JSON, CSV, GeoJSON and rasters.

mod csv;
pub(crate) mod geojson;
mod json;
pub(crate) mod raster;
mod rows;

pub use csv::write_csv;
pub(crate) use csv::write_square;
pub use json::write_json;
