//! Presents the results of microgal as JSON, CSV, GeoJSON, text and HTML.
//!
//! Everything here shows what a [`Document`](microgal_results::Document) already holds; no
//! statistic is computed. The same document always gives the same bytes.

mod data;
mod folder;
mod page;
mod plot;
mod terminal;
mod view;

pub use data::{write_csv, write_json};
pub use folder::{
    result_files, write_covariance, write_design, write_file, write_files, write_folder,
};
pub use page::html;
pub use terminal::summary;
