//! What a command returns: its tables and warnings, and a record of what produced them.

use microgal_survey::{Overlay, SourceFile, Warning};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::NamedTable;

/// The version of the result format.
pub const SCHEMA: u32 = 1;

macro_rules! commands {
    ($($variant:ident($tables:ty) = $command:literal,)*) => {
        /// The tables of one command.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "command")]
        #[non_exhaustive]
        pub enum Tables {$(
            #[doc = concat!("Those of `", $command, "`.")]
            #[serde(rename = $command)]
            $variant(Box<$tables>),
        )*}

        impl Tables {
            /// The command's name.
            pub fn command(&self) -> &'static str {
                match self {$(Self::$variant(_) => $command,)*}
            }

            /// Every table, in the order of the JSON.
            pub fn all(&self) -> Vec<NamedTable<'_>> {
                match self {$(Self::$variant(tables) => tables.all(),)*}
            }

            /// Reads the tables of `command` from a whole result, if there is such a command.
            pub(crate) fn from_json(command: &str, json: &[u8]) -> Option<serde_json::Result<Self>> {
                match command {
                    $($command => Some(serde_json::from_slice(json).map(Self::$variant)),)*
                    _ => None,
                }
            }
        }

        $(impl From<$tables> for Tables {
            fn from(tables: $tables) -> Self {
                Self::$variant(Box::new(tables))
            }
        })*
    };
}

commands! {
    Adjust(crate::adjust::Adjustment) = "adjust",
    Read(crate::read::Readings) = "read",
    Runs(crate::runs::Ledgers) = "runs",
    Gradient(crate::gradient::Gradients) = "gradient",
    PressureTest(crate::pressure_test::PressureTest) = "pressure-test",
    CompareMeters(crate::compare_meters::Comparison) = "compare-meters",
    Check(crate::check::Findings) = "check",
    Tide(crate::tide::Tides) = "tide",
    Diff(crate::diff::Differences) = "diff",
    Plan(crate::plan::Plan) = "plan",
}

/// The result of a command. It holds no wall-clock time and no absolute path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Document {
    /// The version of this format.
    pub schema: u32,
    /// The version of microgal that made it.
    #[serde(default)]
    pub version: String,
    /// What the user should know.
    #[serde(default)]
    pub warnings: Vec<Warning>,
    /// The settings used, under the keys of the project file.
    #[serde(default)]
    pub settings: Map<String, Value>,
    /// The input files.
    #[serde(default)]
    pub inputs: Vec<SourceFile>,
    /// What `[report] overlay` gives to draw on the maps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overlays: Vec<Overlay>,
    /// The command and its tables.
    #[serde(flatten)]
    pub tables: Tables,
}

impl Document {
    /// A result of this version, as yet without settings or inputs.
    pub fn new(tables: impl Into<Tables>, warnings: Vec<Warning>) -> Self {
        Self {
            schema: SCHEMA,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            warnings,
            settings: Map::new(),
            inputs: Vec::new(),
            overlays: Vec::new(),
            tables: tables.into(),
        }
    }

    /// The warnings that the setting `fail_on` covers.
    pub fn failures(&self) -> impl Iterator<Item = &Warning> {
        let entries = self.settings.get("fail_on").and_then(Value::as_array).into_iter().flatten();
        let entries = entries.filter_map(Value::as_str);
        self.warnings.iter().filter(move |it| entries.clone().any(|entry| it.is_covered_by(entry)))
    }

    /// Whether a limit of `check` or `diff` was exceeded or `fail_on` was met, which is status 1.
    pub fn limit_exceeded(&self) -> bool {
        self.failures().next().is_some()
            || match &self.tables {
                Tables::Check(check) => check.limit_exceeded(),
                Tables::Diff(diff) => diff.limit_exceeded(),
                Tables::Adjust(_)
                | Tables::Read(_)
                | Tables::Runs(_)
                | Tables::Gradient(_)
                | Tables::PressureTest(_)
                | Tables::CompareMeters(_)
                | Tables::Plan(_)
                | Tables::Tide(_) => false,
            }
    }
}
