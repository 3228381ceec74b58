//! The records of input files, in our units but otherwise as the files have them.

use crate::{CampaignId, FileId, Label, Maybe, MeterId, Name, Origin, StationId, Time};

/// A place on the ellipsoid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    /// North positive.
    pub lat_deg: f64,
    /// East positive.
    pub lon_deg: f64,
}

/// One reading of a relative gravimeter.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// Its file and line.
    pub origin: Origin,
    /// The meter.
    pub meter: MeterId,
    /// The station.
    pub station: StationId,
    /// The campaign, where the file or the project names one.
    pub campaign: Option<CampaignId>,
    /// The run, where the file marks one. A label holds for one meter and campaign, across files.
    pub run: Option<Label>,
    /// Consecutive readings of a meter at one station with the same label are one occupation.
    pub occupation: Option<Label>,
    /// The file's time stamp, moved to UTC where the zone is known.
    pub time: Time,
    /// The value in the meter's own units, with nothing applied or removed by us.
    pub reading: f64,
    /// Its standard deviation. A meter's sample scatter is not one: see [`Logged`].
    pub sd_ugal: Maybe,
    /// The tide's effect on gravity, to be subtracted.
    pub tide_ugal: Maybe,
    /// A tide correction that is already part of `reading`.
    pub applied_tide_ugal: Maybe,
    /// Air pressure.
    pub pressure_hpa: Maybe,
    /// Air temperature.
    pub temperature_c: Maybe,
    /// The sensor's height above the station's mark.
    pub height_m: Maybe,
    /// Whether the file itself switches the row off.
    pub disabled: bool,
    /// What else a logging meter recorded.
    pub logged: Option<Box<Logged>>,
}

/// The moment of a reading that its time stamp marks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stamp {
    /// Its start, as on the CG-5.
    Start,
    /// Its middle.
    #[default]
    Middle,
    /// Its end.
    End,
}

/// What a logging meter records beside the reading.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Logged {
    /// How long the reading took.
    pub duration_s: Maybe,
    /// The moment that the time stamp marks.
    pub stamp: Stamp,
    /// The scatter of the samples, not the error of their mean.
    pub scatter_ugal: Maybe,
    /// Tilt about the first axis.
    pub tilt_x_arcsec: Maybe,
    /// Tilt about the second axis.
    pub tilt_y_arcsec: Maybe,
    /// The tide correction that the meter computed, whether or not it applied it.
    pub meter_tide_correction_ugal: Maybe,
    /// The position that the operator set, which is behind the meter's tide.
    pub position: Option<Position>,
    /// The position that the meter's receiver fixed.
    pub gps_position: Option<Position>,
    /// Height above sea level.
    pub elevation_m: Maybe,
    /// The height of the top of the case above the mark, where a format logs that.
    pub top_height_m: Maybe,
    /// The dial setting of a feedback meter.
    pub dial: Maybe,
    /// The number of the survey line.
    pub survey_line: Maybe,
    /// The drift rate and origin that were set in the meter, in words. A change moves its zero.
    pub drift_setting: Option<Name>,
    /// The drift correction that the meter applied, where it logs one with each reading.
    pub meter_drift_correction_ugal: Maybe,
    /// The part of [`Reading::applied_tide_ugal`] that corrects for ocean loading.
    pub applied_loading_ugal: Maybe,
}

/// An offset from UTC by which the times of a file were moved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FileClock {
    /// The file, and the first line that has this offset. It holds up to the file's next.
    pub origin: Origin,
    /// How far the clock is ahead of UTC.
    pub ahead_h: f64,
    /// Whether the project gave the offset, or a table spells out UTC.
    pub is_declared: bool,
}

/// How a column of a file was taken.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnUse {
    /// The file.
    pub file: FileId,
    /// The sheet, in a workbook.
    pub sheet: Option<Name>,
    /// Its number, from 1.
    pub number: u32,
    /// Its header, as the file has it.
    pub header: Name,
    /// Our name for it; none if it was ignored.
    pub read_as: Option<Name>,
}

/// A measured gravity difference: `to` minus `from`, in time and pressure too.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tie {
    /// Its file and line.
    pub origin: Origin,
    /// The meter.
    pub meter: MeterId,
    /// The campaign, where the file or the project names one.
    pub campaign: Option<CampaignId>,
    /// Where it starts.
    pub from: StationId,
    /// Where it ends.
    pub to: StationId,
    /// The difference.
    pub dg_mgal: f64,
    /// Its standard deviation.
    pub sd_ugal: Maybe,
    /// The time that it took.
    pub dt_h: Maybe,
    /// The difference in air pressure.
    pub dp_hpa: Maybe,
    /// The heights above the marks at which it starts and ends.
    pub heights_m: [Maybe; 2],
    /// Whether the file itself switches the row off.
    pub disabled: bool,
}

/// A known value of gravity.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// Its file and line.
    pub origin: Origin,
    /// The station.
    pub station: StationId,
    /// The campaign, where the file or the project names one.
    pub campaign: Option<CampaignId>,
    /// When an absolute meter measured it.
    pub time: Option<Time>,
    /// The absolute meter.
    pub meter: Option<Name>,
    /// Gravity at `height_m` above the mark.
    pub g_mgal: f64,
    /// Its standard deviation; zero holds the value fixed.
    pub sd_ugal: f64,
    /// The height above the mark at which the value holds.
    pub height_m: Maybe,
    /// The gradient that its source gives.
    pub gradient_ugal_per_cm: Maybe,
    /// The height at which it was measured, if its source moved it to `height_m` by that gradient.
    pub measured_height_m: Maybe,
    /// The part of `sd_ugal` that all values of `meter` share.
    pub shared_sd_ugal: Maybe,
}

/// What a station list says about one station.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Its file and line.
    pub origin: Origin,
    /// The station.
    pub station: StationId,
    /// A descriptive name.
    pub name: Option<Name>,
    /// Where it is.
    pub position: Option<Position>,
    /// Height above sea level.
    pub elevation_m: Maybe,
    /// The vertical gradient, negative where gravity falls with height.
    pub gradient_ugal_per_cm: Maybe,
    /// Whether gravity there is taken not to change.
    pub stable: bool,
    /// Whether this is a by-product of a control file, which a station list outranks.
    pub incidental: bool,
    /// The campaign, where the list is that of one.
    pub campaign: Option<CampaignId>,
    /// The standard deviation of its elevation.
    pub elevation_sd_m: Maybe,
    /// What is known of gravity above the mark, besides the gradient.
    pub profile: Option<Box<Profile>>,
    /// The known rate at which gravity changes.
    pub rate_ugal_per_year: Maybe,
}

/// The rest of `g(z) = a·z + b·z²` above a mark, whose `a` is the station's gradient.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The `b`.
    pub curvature_ugal_per_m2: f64,
    /// The standard deviation of `a`.
    pub gradient_sd_ugal_per_cm: f64,
    /// That of `b`.
    pub curvature_sd_ugal_per_m2: f64,
    /// The correlation of their errors.
    pub correlation: f64,
}

/// A station's height in a campaign, or its uplift from one campaign to another.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Height {
    /// Its file and line.
    pub origin: Origin,
    /// The station.
    pub station: StationId,
    /// The name of the campaign, or the names of two as the file has them.
    pub period: Name,
    /// The height from any one origin, or the uplift.
    pub uplift_m: f64,
    /// Its standard deviation.
    pub sd_m: Maybe,
}

/// The polygons of a GeoJSON file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The file.
    pub file: FileId,
    /// Each polygon's outer ring, and then its holes.
    pub polygons: Vec<Vec<Vec<Position>>>,
}

/// What a GeoJSON file gives to draw on maps, such as faults or coasts.
#[derive(
    Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(default)]
#[non_exhaustive]
pub struct Overlay {
    /// The file.
    pub file: crate::Name,
    /// Its points, lines and rings.
    pub shapes: Vec<OverlayShape>,
}

/// A point, a line or the ring of a polygon.
#[derive(
    Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[serde(default)]
#[non_exhaustive]
pub struct OverlayShape {
    /// The `name` among the properties of its feature.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The longitude and latitude of each corner, in degrees. A point has one.
    pub corners: Vec<[f64; 2]>,
}

/// One interval of a maker's table: `mGal = value + (reading − counter) · factor`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CalibrationRow {
    /// Its line in the file.
    pub line: u32,
    /// The counter reading at which the interval starts.
    pub counter: f64,
    /// The value there.
    pub value_mgal: f64,
    /// mGal per counter unit; absent in a last row that only closes the table.
    pub factor: Maybe,
}

/// A maker's calibration table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CalibrationTable {
    /// Its file and first line.
    pub origin: Origin,
    /// The meter, where the file names it.
    pub meter: Option<Name>,
    /// The first day on which it holds.
    pub valid_from: Option<Time>,
    /// The day on which it ceases to hold.
    pub valid_until: Option<Time>,
    /// The intervals, by rising counter reading.
    pub rows: Vec<CalibrationRow>,
}

/// One point of a table of scale corrections.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScaleCorrection {
    /// Its file and line.
    pub origin: Origin,
    /// The meter, where the file names it.
    pub meter: Option<Name>,
    /// The reading.
    pub reading: f64,
    /// The correction to add there.
    pub correction_ugal: f64,
    /// Its standard deviation.
    pub sd_ugal: Maybe,
}

/// Ocean-loading coefficients of one site for M2 S2 N2 K2 K1 O1 P1 Q1 Mf Mm Ssa.
///
/// As in a BLQ file, gravity counts positive upwards: the harmonic sum is a correction.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OceanLoading {
    /// Its file and first line.
    pub origin: Origin,
    /// The site's name.
    pub site: Name,
    /// Where it is.
    pub position: Option<Position>,
    /// The amplitudes.
    pub amplitude_ugal: [f64; 11],
    /// The phase lags relative to Greenwich.
    pub lag_deg: [f64; 11],
}

/// One channel of a tide file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TideSeries {
    /// Its file and the line that declares it.
    pub origin: Origin,
    /// The station that it is for.
    pub location: Name,
    /// The rest of the channel's name, such as `Theory Sol. Earth:WDD`.
    pub channel: Name,
    /// Times in rising order, each with its value in µGal, signed as in the file.
    pub samples: Vec<(Time, Maybe)>,
}

/// A time and place at which the tide is wanted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TidePoint {
    /// Its file and line.
    pub origin: Origin,
    /// The station, where the file names one.
    pub station: Option<StationId>,
    /// When.
    pub time: Time,
    /// Where.
    pub position: Position,
    /// Height above sea level.
    pub height_m: f64,
}
