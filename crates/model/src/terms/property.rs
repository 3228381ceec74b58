//! What the terms of a meter have in common: each estimates a correction to a given property.

use microgal_survey::settings::MeterSettings;

use crate::system::{Context, Meter, Term, Unknown};

pub(crate) const PPM: f64 = 1e-6;

/// A property of a meter that the adjustment estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Property {
    /// The scale factor.
    Scale,
    /// The pressure coefficient, in µGal/hPa.
    Pressure,
    /// The change of scale per degree.
    Temperature,
    /// The cosine part of the screw's error at this period, in µGal.
    Cos(f64),
    /// The sine part of the screw's error at this period, in µGal.
    Sin(f64),
    /// The quadratic term of the scale, in µGal/mGal².
    Nonlinear,
}

impl Property {
    /// Its name in a result, and its period if it has one.
    pub fn name(self) -> (&'static str, Option<f64>) {
        match self {
            Self::Scale => ("scale", None),
            Self::Pressure => ("pressure_ugal_per_hpa", None),
            Self::Temperature => ("scale_per_c", None),
            Self::Cos(period) => ("periodic_cos_ugal", Some(period)),
            Self::Sin(period) => ("periodic_sin_ugal", Some(period)),
            Self::Nonlinear => ("nonlinear_ugal_per_mgal2", None),
        }
    }
}

/// What one word of `estimate` stands for.
#[derive(Debug)]
pub(crate) struct Estimable {
    /// What a message calls it.
    pub name: &'static str,
    /// What a message says of a meter for which it cannot be estimated.
    pub obstacle: &'static str,
    /// The meter's key that gives it a prior sd, if there is one, and the value of that key.
    pub prior: Option<(&'static str, PriorSd)>,
    /// Whether a meter's observations can show it. With a prior they need not.
    pub is_observed: fn(&Context, &Meter) -> bool,
    /// A meter's unknowns, each with its property, the property's given value, and its own unit.
    pub unknowns: fn(&Context, &Meter) -> Vec<Coefficient>,
    /// Makes the term, which serves all meters.
    pub term: fn(&Context) -> Box<dyn Term>,
}

type Coefficient = (Unknown, Property, f64, f64);
type PriorSd = fn(&MeterSettings) -> Option<f64>;

/// A property of one meter, which is estimated as `given + unit · unknown`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimated {
    pub unknown: Unknown,
    pub property: Property,
    pub given: f64,
    pub unit: f64,
    pub prior_sd: Option<f64>,
    pub kind: &'static Estimable,
}
