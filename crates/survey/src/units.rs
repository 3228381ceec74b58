//! Conversion factors and conventional constants.

/// µGal in one mGal.
pub const UGAL_PER_MGAL: f64 = 1000.0;
/// hPa in one mmHg.
pub const HPA_PER_MMHG: f64 = 1.333_224;
/// The normal free-air gradient: gravity falls with height.
pub const NORMAL_GRADIENT_UGAL_PER_CM: f64 = -3.086;
/// Hours in a Julian year, the year of every rate.
pub const HOURS_PER_YEAR: f64 = 365.25 * 24.0;
/// Milliseconds in a day.
pub const MS_PER_DAY: i64 = 86_400_000;
/// The attraction of a wide layer of water, 2πGρ, per metre of its depth.
pub const WATER_UGAL_PER_M: f64 = 41.935_86;
