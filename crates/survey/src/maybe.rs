//! A number that may be absent.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};

/// A finite number or nothing, in half the space of an `Option<f64>`.
///
/// NaN and the infinities become nothing, so a value that cannot be estimated is `null` in JSON.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Option<f64>", into = "Option<f64>")]
pub struct Maybe(f64);

impl Maybe {
    /// No value.
    pub const NONE: Self = Self(f64::NAN);

    /// The value, if there is one.
    #[inline]
    pub fn get(self) -> Option<f64> {
        self.0.is_finite().then_some(self.0)
    }

    /// The value, or `fallback`.
    #[inline]
    pub fn or(self, fallback: f64) -> f64 {
        self.get().unwrap_or(fallback)
    }

    /// Whether there is a value.
    #[inline]
    pub fn is_some(self) -> bool {
        self.0.is_finite()
    }
}

impl Default for Maybe {
    fn default() -> Self {
        Self::NONE
    }
}

impl PartialEq for Maybe {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl fmt::Debug for Maybe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

impl From<f64> for Maybe {
    #[inline]
    fn from(value: f64) -> Self {
        Self(value)
    }
}

impl From<Option<f64>> for Maybe {
    #[inline]
    fn from(value: Option<f64>) -> Self {
        value.map_or(Self::NONE, Self)
    }
}

impl From<Maybe> for Option<f64> {
    #[inline]
    fn from(value: Maybe) -> Self {
        value.get()
    }
}

impl JsonSchema for Maybe {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Maybe".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Option::<f64>::json_schema(generator)
    }
}
