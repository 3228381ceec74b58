//! The project file: the input files, the settings, and the options of single commands.

use std::sync::LazyLock;

use microgal_analysis::{CheckOptions, GradientOptions, PlanOptions, RunsOptions, TideOptions};
use microgal_formats::Source;
use microgal_results::report::ReportOptions;
use microgal_survey::{Settings, Zone};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::Command;
use crate::keys::{Key, Keys, ValueType};

/// A project file of microgal. Paths are relative to it.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Project {
    /// Files, folders or patterns with readings.
    #[schemars(with = "Entries")]
    pub(crate) readings: Vec<Entry>,
    /// Files with measured differences.
    #[schemars(with = "Entries")]
    pub(crate) ties: Vec<Entry>,
    /// Station lists, with positions and gradients.
    #[schemars(with = "Entries")]
    pub(crate) stations: Vec<Entry>,
    /// Files with known values of gravity.
    #[schemars(with = "Entries")]
    pub(crate) control: Vec<Entry>,
    /// Tables of the stations' heights by campaign, to correct changes for uplift.
    #[schemars(with = "Entries")]
    pub(crate) heights: Vec<Entry>,
    #[serde(flatten)]
    pub(crate) settings: Settings,
    /// The options of `runs`.
    pub(crate) runs: RunsOptions,
    /// The options of `gradient`.
    pub(crate) gradient: GradientOptions,
    /// The limits of `check`.
    pub(crate) check: CheckOptions,
    /// The options of `tide`.
    pub(crate) tides: TideOptions,
    /// The options of `plan`.
    pub(crate) plan: PlanOptions,
    /// The options of the report.
    pub(crate) report: ReportOptions,
}

/// One entry, or a list of them.
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "only its schema is used: a single entry is read as a list of one")]
enum Entries {
    One(Entry),
    Many(Vec<Entry>),
}

/// A file, a folder or a pattern such as `2015/*.dat`.
#[derive(Clone, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Entry {
    Path(String),
    Labelled(Labelled),
}

/// Files with keys of their own.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Labelled {
    /// A file, a folder or a pattern.
    pub(crate) path: String,
    /// The meter.
    pub(crate) meter: Option<String>,
    /// The campaign.
    pub(crate) campaign: Option<String>,
    /// The zone that the meter's clock really kept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) clock_zone: Option<Zone>,
    /// What is added to the times of the readings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) clock_offset_s: Option<f64>,
    /// The sheets of a workbook to read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) sheet: Vec<String>,
    /// The named surveys of a dump to read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) survey: Vec<String>,
}

impl Labelled {
    /// Whether it says more than its path.
    pub(crate) fn has_keys(&self) -> bool {
        *self != Entry::Path(self.path.clone()).into()
    }

    /// Gives one of its files its keys.
    pub(crate) fn label(&self, source: &mut Source) {
        let Self { path: _, meter, campaign, clock_zone, clock_offset_s, sheet, survey } =
            self.clone();
        (source.meter, source.campaign) = (meter, campaign);
        (source.clock_zone, source.clock_offset_s) = (clock_zone, clock_offset_s.unwrap_or(0.0));
        (source.sheets, source.surveys) = (sheet, survey);
    }
}

impl From<Entry> for Labelled {
    fn from(entry: Entry) -> Self {
        match entry {
            Entry::Path(path) => Self { path, ..Self::default() },
            Entry::Labelled(labelled) => labelled,
        }
    }
}

static TYPE: LazyLock<ValueType> = LazyLock::new(ValueType::of::<Project>);

impl Project {
    pub(crate) fn value_type() -> &'static ValueType {
        &TYPE
    }

    /// Whether a key of the top level is a `[section]`.
    pub(crate) fn is_section(key: &Key) -> bool {
        key.name == "meter" || matches!(key.value_type, ValueType::Table(_))
    }

    /// The keys that `command` takes without their section.
    pub(crate) fn keys(command: Command) -> Keys<'static> {
        let sections = command.section().into_iter().chain(["", "reduce", "model", "report"]);
        Keys { root: &TYPE, sections: sections.collect() }
    }

    /// What a result records: the settings, the command's own options, and the files' labels.
    pub(crate) fn record(&self, command: Command) -> Map<String, Value> {
        let Value::Object(mut record) = json!(self.settings) else { return Map::new() };
        record.insert(
            "model".to_owned(),
            json!(self.settings.model.in_edition(self.settings.edition)),
        );
        let own = match command {
            Command::Runs => json!(self.runs),
            Command::Gradient => json!(self.gradient),
            Command::Check => json!(self.check),
            Command::Tide => json!(self.tides),
            Command::Plan => json!(self.plan),
            Command::Adjust | Command::Read | Command::PressureTest | Command::CompareMeters => {
                Value::Null
            }
        };
        record.extend(command.section().map(|section| (section.to_owned(), own)));
        if self.report != ReportOptions::default() {
            record.insert("report".to_owned(), json!(self.report));
        }
        let lists = [
            ("readings", &self.readings),
            ("ties", &self.ties),
            ("control", &self.control),
            ("heights", &self.heights),
        ];
        for (key, entries) in lists.into_iter().filter(|(_, entries)| !entries.is_empty()) {
            record.insert(key.to_owned(), json!(entries));
        }
        record
    }
}

/// Whether a file begins as a project file does, with a key or a section of ours.
pub(crate) fn is_project(bytes: &[u8]) -> bool {
    // Keys are ASCII, so that this much decoding serves for every encoding.
    let ascii = bytes.iter().take(1 << 16).filter(|byte| (1..128).contains(*byte));
    let start: String = ascii.map(|byte| char::from(*byte)).collect();
    let lines = start.split(['\n', '\r']).map(str::trim);
    let mut statements = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let ours = |key: &str| {
        let first_step = key.split('.').next().unwrap_or(key);
        TYPE.key(first_step.trim().trim_matches('"')).is_some()
    };
    statements.next().is_some_and(|line| match line.strip_prefix('[') {
        Some(section) => section.trim_start_matches('[').split(']').next().is_some_and(ours),
        None => line.split_once('=').is_some_and(|(key, _)| ours(key)),
    })
}
