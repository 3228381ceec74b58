//! Readers for gravimeter files and for tables as people save them.
//!
//! A file's bytes become text (a workbook's, one text per sheet), the text's content tells its
//! format, and the format's reader adds records to a [`Survey`](microgal_survey::Survey).

mod clock;
mod format;
mod gather;
mod intake;
mod limits;
mod list;
mod meter;
mod outputs;
mod passed;
mod repairs;
mod source;
mod table;
mod text;
mod value;

pub use gather::{read, recognise};
pub use source::{Role, Source};
pub use table::{column_names, is_column};
pub use text::decode_text;
