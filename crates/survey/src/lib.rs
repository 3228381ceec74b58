//! The vocabulary of microgal, shared by every other crate.
//!
//! A [`Survey`] is what the input files say, [`Settings`] are what the user chose, and a
//! [`Network`] is a survey after its reductions, ready to be adjusted.

mod diagnostic;
mod lists;
mod macros;
mod maybe;
mod names;
mod network;
mod records;
pub mod settings;
mod survey;
mod time;
pub mod units;
mod warning;

pub use diagnostic::{Diagnostic, Error, Origin, Result};
pub use lists::{listed, listed_in_full};
pub use maybe::Maybe;
pub use names::{
    CampaignId, FileId, Id, InstrumentId, Label, MeterId, Name, Names, StationId, narrow,
};
pub use network::{
    Campaign, ControlValue, Corrections, Exclusion, Instrument, Network, Occupation,
    PressureSource, ReducedTie, Run, SetUpReading, Station,
};
pub use records::{
    CalibrationRow, CalibrationTable, ColumnUse, Control, FileClock, Height, Logged, OceanLoading,
    Outline, Overlay, OverlayShape, Position, Profile, Reading, ScaleCorrection, Site, Stamp,
    TidePoint, TideSeries, Tie,
};
pub use settings::Settings;
pub use survey::{SourceFile, Survey};
pub use time::{Clock, Time, Zone};
pub use warning::{Level, Warning};
