//! What the user chose: the project file's keys, apart from the lists of input files.

mod meter;
mod model;
mod reduce;
mod repairs;

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

pub use meter::{CalibrationLine, MeterSettings, Screw, Section, SectionRule};
pub use model::{
    Change, Datum, Drift, DriftForm, DriftPer, Errors, ModelSettings, Parameter, ScaleFrom,
    Variances,
};
pub use reduce::{
    PressureFit, PressureFromElevation, ReduceSettings, StandardAtmosphere, TideModel,
};
pub use repairs::{DeclaredTare, Exclude, RunDrift, Span, Weight};

use crate::Zone;
use crate::units::NORMAL_GRADIENT_UGAL_PER_CM;

/// The order of day and month in a date such as 03/04/2021.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day, where the year has two digits.
    Ymd,
}

/// The decimal mark in a number such as 1,234.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Decimal {
    /// A point; a comma groups thousands.
    #[serde(alias = ".")]
    Point,
    /// A comma; a point groups thousands.
    #[serde(alias = ",")]
    Comma,
}

/// What a bare number in the `time` column is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TimeFormat {
    /// Decimal hours, so that 9.5 is 09:30.
    Hours,
    /// Minutes.
    Minutes,
    /// Seconds.
    Seconds,
    /// Days, as a spreadsheet counts them.
    Days,
    /// Hours and minutes, so that 930 and 9.30 are 09:30.
    Hhmm,
}

/// What names a station.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StationFrom {
    /// The station's name or number alone.
    #[default]
    Station,
    /// The survey line too, so that station 15 of line 2 is `2/15`.
    LineAndStation,
}

/// A column's header, its number from 1, or `false`. All three are kept as text.
struct ColumnChoice;

impl JsonSchema for ColumnChoice {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "ColumnChoice".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "integer", "boolean"] })
    }
}

/// A single word or file stands for a list of one.
fn names_schema() -> Schema {
    json_schema!({ "type": ["array", "string"], "items": { "type": "string" } })
}

fn pairs_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": ["array", "string"], "items": names_schema() })
}

fn areas_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "object", "additionalProperties": names_schema() })
}

/// The file of polygons that an entry of `areas` names, unless it lists stations.
#[doc(hidden)]
pub fn outline_file(area: &[String]) -> Option<&str> {
    let [only] = area else { return None };
    [".geojson", ".json"].iter().any(|end| only.to_lowercase().ends_with(end)).then_some(only)
}

/// Every setting, with the defaults filled in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The set of defaults; 1 gives the model of release 0.1.
    #[schemars(range(min = 1, max = 2))]
    pub edition: u32,
    /// The zone of times that carry no offset.
    pub time_zone: Option<Zone>,
    /// The zone that the meters' clocks really kept, whatever their files say.
    pub clock_zone: Option<Zone>,
    /// What a bare number in the `time` column is.
    pub time_format: Option<TimeFormat>,
    /// Needed only where a file's dates leave it open.
    pub date_order: Option<DateOrder>,
    /// Needed only where a file's numbers leave it open.
    pub decimal: Option<Decimal>,
    /// The encoding of text files that are not Unicode, such as `gbk`; otherwise it is guessed.
    pub encoding: Option<String>,
    /// The sheets of a workbook to read; by default, all that hold a table.
    pub sheet: Vec<String>,
    /// The named surveys of a meter's dump to read; by default, all.
    pub survey: Vec<String>,
    /// What names a station.
    pub station_from: StationFrom,
    /// A station to hold at zero, in place of a control file.
    pub base: Option<String>,
    /// A pause longer than this starts a new run, where a file marks no runs.
    pub run_gap_h: f64,
    /// The level of statistical tests.
    pub significance: f64,
    /// The warnings that end a command with status 1: codes, or a level with all that are worse.
    pub fail_on: Vec<String>,
    /// Our column names, each with a file's header for it, its number from 1, or false for none.
    #[schemars(with = "BTreeMap<String, ColumnChoice>")]
    pub columns: BTreeMap<String, String>,
    /// Station names in any input, each with the name to use.
    pub rename: BTreeMap<String, String>,
    /// Readings and ties to leave out.
    pub exclude: Vec<Exclude>,
    /// Known steps in a meter's zero point.
    pub tares: Vec<DeclaredTare>,
    /// The sds of chosen readings and ties; of several entries, the last counts.
    pub weights: Vec<Weight>,
    /// The drifts of chosen runs; of several entries, the last counts.
    pub drifts: Vec<RunDrift>,
    /// Campaigns by date, for readings that name none.
    pub campaigns: BTreeMap<String, Span>,
    /// The pairs of campaigns to compare, or "all"; by default, each with the next and with the first.
    #[schemars(schema_with = "pairs_schema")]
    pub pairs: Vec<Vec<String>>,
    /// Pairs of stations whose difference is wanted, whether or not a leg joins them.
    pub between: Vec<Vec<String>>,
    /// Areas whose mean change is wanted, each a list of stations or a GeoJSON file of polygons.
    #[schemars(schema_with = "areas_schema")]
    pub areas: BTreeMap<String, Vec<String>>,
    /// The change of gravity with uplift.
    #[schemars(range(min = -20, max = 0))]
    pub uplift_gradient_ugal_per_cm: f64,
    /// The standard deviation of a height, where its file gives none.
    pub uplift_sd_m: Option<f64>,
    /// Whether to estimate the smooth field of change.
    pub field: bool,
    /// The reductions.
    pub reduce: ReduceSettings,
    /// The adjustment.
    pub model: ModelSettings,
    /// The meters, by name.
    pub meter: BTreeMap<String, MeterSettings>,
}

impl Settings {
    /// The drift of the runs that have none of their own. Smooth drift does not mix with the classical
    /// kinds, and gives way to linear drift where a meter or a run has one of those.
    pub fn drift(&self) -> Drift {
        let sections = self.meter.values().flat_map(|it| it.campaign.values().chain([it]));
        let mut own =
            sections.filter_map(|it| it.drift).chain(self.drifts.iter().map(|it| it.drift));
        let is_mixed = self.model.drift == Drift::Smooth && own.any(|it| it != Drift::Smooth);
        if is_mixed { Drift::Linear } else { self.model.drift }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            edition: 2,
            time_zone: None,
            clock_zone: None,
            time_format: None,
            date_order: None,
            decimal: None,
            encoding: None,
            sheet: Vec::new(),
            survey: Vec::new(),
            station_from: StationFrom::Station,
            base: None,
            run_gap_h: 8.0,
            significance: 0.05,
            fail_on: Vec::new(),
            columns: BTreeMap::new(),
            rename: BTreeMap::new(),
            exclude: Vec::new(),
            tares: Vec::new(),
            weights: Vec::new(),
            drifts: Vec::new(),
            campaigns: BTreeMap::new(),
            pairs: Vec::new(),
            between: Vec::new(),
            areas: BTreeMap::new(),
            uplift_gradient_ugal_per_cm: NORMAL_GRADIENT_UGAL_PER_CM,
            uplift_sd_m: None,
            field: true,
            reduce: ReduceSettings::default(),
            model: ModelSettings::default(),
            meter: BTreeMap::new(),
        }
    }
}
