//! Warnings: what the user should know about a result, how grave it is, and what to do.

mod kinds;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How far a warning calls a result into question.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Level {
    /// The result holds.
    Note,
    /// Values or sds may be wrong, so the matter should be settled before they are used.
    Doubtful,
    /// The result should not be used.
    Unsound,
}

impl Level {
    /// Every level, from the mildest.
    pub const ALL: &[Self] = &[Self::Note, Self::Doubtful, Self::Unsound];

    /// Its name in a result and in `fail_on`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Doubtful => "doubtful",
            Self::Unsound => "unsound",
        }
    }
}

/// Something that the user should know about a result.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "Stored")]
#[schemars(rename = "Warning")]
#[non_exhaustive]
pub struct Warning {
    /// A stable name for the kind of warning, such as `meter-scale`.
    pub code: String,
    /// What was found, in plain words.
    pub message: String,
    /// How far it calls the result into question.
    pub level: Level,
    /// What to do, or that nothing is needed.
    pub action: String,
    /// For each list in the message that ends in "and 13 more", the items that were cut.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub more: Vec<String>,
}

impl Warning {
    /// A warning of the kind `code`, with the level and the action that are usual for that kind.
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        let kind = kinds::ALL.iter().find(|kind| kind.0 == code);
        let (level, action) = kind.map_or((Level::Note, kinds::NOTHING), |kind| (kind.1, kind.2));
        let (message, more) = crate::lists::split_off_rests(message.into());
        Self { code: code.to_owned(), message, level, action: action.to_owned(), more }
    }

    /// The same warning at another level.
    #[must_use]
    pub fn with_level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// The same warning with another action, which also ends its message.
    #[must_use]
    pub fn with_action(self, action: &str) -> Self {
        Self { message: format!("{} {action}", self.message), action: action.to_owned(), ..self }
    }

    /// The code of every warning that microgal gives.
    pub fn codes() -> impl Iterator<Item = &'static str> {
        kinds::ALL.iter().map(|kind| kind.0)
    }

    /// Whether an entry of `fail_on` covers it: its code, its level, or a milder level.
    pub fn is_covered_by(&self, entry: &str) -> bool {
        self.code == entry || Level::ALL.iter().any(|it| it.name() == entry && *it <= self.level)
    }
}

/// Something that the user should know about a result.
#[derive(Deserialize, JsonSchema)]
struct Stored {
    /// A stable name for the kind of warning, such as `meter-scale`.
    code: String,
    /// What was found, in plain words.
    message: String,
    /// How far it calls the result into question. Results of release 0.1 have none.
    level: Option<Level>,
    /// What to do, or that nothing is needed. Results of release 0.1 have none.
    action: Option<String>,
    /// For each list in the message that ends in "and 13 more", the items that were cut.
    #[serde(default)]
    more: Vec<String>,
}

impl From<Stored> for Warning {
    fn from(Stored { code, message, level, action, more }: Stored) -> Self {
        let usual = Self::new(&code, message);
        Self {
            level: level.unwrap_or(usual.level),
            action: action.unwrap_or(usual.action),
            more,
            ..usual
        }
    }
}
