//! Repairs that the project records, so that field files are never edited.

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::Drift;
use crate::Time;

/// A stretch of time, both ends included. A time without an offset is in the project's zone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Span {
    /// Its start.
    pub from: Time,
    /// Its end.
    pub to: Time,
}

/// Leaves out the readings and ties that match every key given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Exclude {
    /// The file.
    pub file: Option<String>,
    /// Its lines, as numbers or as ranges such as "1-18".
    #[schemars(schema_with = "lines_schema")]
    pub lines: Vec<u32>,
    /// The station.
    pub station: Option<String>,
    /// The meter.
    pub meter: Option<String>,
    /// The run.
    pub run: Option<String>,
    /// The campaign.
    pub campaign: Option<String>,
    /// The stretch of time.
    pub span: Option<Span>,
    /// Why; it is repeated in the result.
    pub reason: Option<String>,
}

/// Gives an sd to the readings and ties that match every other key given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Weight {
    /// The file.
    pub file: Option<String>,
    /// Its lines, as numbers or as ranges such as "1-18".
    #[serde(default)]
    #[schemars(schema_with = "lines_schema")]
    pub lines: Vec<u32>,
    /// The station.
    pub station: Option<String>,
    /// The meter.
    pub meter: Option<String>,
    /// The run.
    pub run: Option<String>,
    /// The campaign.
    pub campaign: Option<String>,
    /// The stretch of time.
    pub span: Option<Span>,
    /// The sd of each of them.
    pub sd_ugal: f64,
    /// Why.
    pub reason: Option<String>,
}

/// Gives a classical drift to the runs that match every other key given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RunDrift {
    /// The meter.
    pub meter: Option<String>,
    /// The run.
    pub run: Option<String>,
    /// The campaign.
    pub campaign: Option<String>,
    /// A stretch of time in which the run has a reading.
    pub span: Option<Span>,
    /// Their drift.
    pub drift: Drift,
}

/// Ranges are spelt out before the entry is read.
fn lines_schema(_: &mut SchemaGenerator) -> Schema {
    json_schema!({
        "type": ["array", "string"],
        "items": { "type": ["integer", "string"], "minimum": 0 },
    })
}

/// A known step in a meter's zero point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DeclaredTare {
    /// The meter; needed where there are several.
    pub meter: Option<String>,
    /// When it happened.
    pub time: Time,
    /// The run; needed only where times have no date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<String>,
    /// The campaign of that run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub campaign: Option<String>,
    /// Why; it is repeated in the result.
    pub reason: Option<String>,
}
