//! The tide's effect on gravity: positive where gravity is larger, so it is subtracted.

mod loading;
mod longman;
mod precise;
mod series;
mod sites;
mod sky;
mod source;

use microgal_survey::{Position, Time};

pub use loading::loading_ugal;
use longman::LongmanSite;
use precise::PreciseSite;
pub use sites::LoadingSites;
pub(crate) use source::{RunTide, Tides};

/// The effect of the body tide of an elastic, rotating, ellipsoidal Earth, at a time in UTC.
///
/// The Earth is that of Wahr, Dehant and Zschau, and the convention is zero-tide. It agrees with
/// ETERNA PREDICT to 0.02 µGal RMS.
pub fn precise_tide_ugal(time: Time, position: Position, height_m: f64) -> f64 {
    PreciseSite::new(position, height_m).tide_ugal(time)
}

/// The effect of the body tide by Longman's formulas of 1959 times 1.16, at a time in UTC.
pub fn longman_tide_ugal(time: Time, position: Position, height_m: f64) -> f64 {
    LongmanSite::new(position, height_m).tide_ugal(time)
}
