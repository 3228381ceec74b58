//! What an axis measures, and the range that it covers.

use microgal_survey::{Clock, Time};
use serde_json::{Value, json};

use super::is_usable;
use super::ticks::{self, Tick};
use crate::view::words::zone;

pub(super) const MS_PER_HOUR: f64 = 3_600_000.0;
/// A plot of more stretches of time does not zoom, since their list would swell the page.
const MOST_STRETCHES: usize = 2000;

/// The position of a time on a time axis.
pub(crate) fn hours(time: Time) -> f64 {
    time.ms() as f64 / MS_PER_HOUR
}

pub(super) enum Kind {
    Number,
    /// Whole numbers.
    Count,
    Time(Clock),
    /// Stretches of time laid end to end: where each starts on the axis, and when.
    Stretches(Vec<(f64, Time)>),
    /// A name at each of 0, 1, 2, …
    Names(Vec<String>),
    /// Degrees, with the letters of the positive and the negative side.
    Degrees([char; 2]),
    /// Lengths that mean nothing, as in a drawing of a graph.
    Hidden,
}

pub(crate) struct Axis {
    pub(super) title: String,
    pub(super) kind: Kind,
    pub(super) low: f64,
    pub(super) high: f64,
    least_span: f64,
    centred: bool,
    /// Whether the range was given, so that no data widen it.
    is_fixed: bool,
}

impl Axis {
    fn new(title: impl Into<String>, kind: Kind, least_span: f64) -> Self {
        let (low, high) = (f64::INFINITY, f64::NEG_INFINITY);
        Self { title: title.into(), kind, low, high, least_span, centred: false, is_fixed: false }
    }

    /// An axis of a quantity. It spans at least `least_span`, so that rounding errors look small.
    pub(crate) fn of(quantity: &str, unit: &str, least_span: f64) -> Self {
        Self::new(format!("{quantity} ({unit})"), Kind::Number, least_span)
    }

    /// An axis of a quantity in µGal.
    pub(crate) fn ugal(quantity: &str) -> Self {
        Self::of(quantity, "µGal", 1.0)
    }

    /// An axis of whole numbers.
    pub(crate) fn count(title: &str) -> Self {
        Self::new(title, Kind::Count, 1.0)
    }

    /// An axis whose positions are [`hours`].
    pub(crate) fn time(clock: Clock) -> Self {
        Self::new(format!("Time ({})", zone(clock)), Kind::Time(clock), 0.05)
    }

    /// An axis in hours on which stretches of time start at the given positions.
    pub(crate) fn stretches(title: String, starts: Vec<(f64, Time)>) -> Self {
        Self::new(title, Kind::Stretches(starts), 0.05)
    }

    /// An axis with a name at each of 0, 1, 2, …, from the left or from the top.
    pub(crate) fn names(title: &str, names: impl IntoIterator<Item = String>) -> Self {
        Self::new(title, Kind::Names(names.into_iter().collect()), 1.0)
    }

    /// Longitude and latitude, drawn to one scale.
    pub(crate) fn geographic() -> [Self; 2] {
        [("Longitude", ['E', 'W']), ("Latitude", ['N', 'S'])]
            .map(|(title, sides)| Self::new(title, Kind::Degrees(sides), 1e-4))
    }

    /// Two axes that are not shown, drawn to one scale.
    pub(crate) fn hidden() -> [Self; 2] {
        [(); 2].map(|()| Self::new("", Kind::Hidden, 1.0))
    }

    /// Puts zero in the middle.
    pub(crate) fn centred(self) -> Self {
        Self { centred: true, ..self }
    }

    /// Keeps these values in view.
    pub(crate) fn showing(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().for_each(|value| self.include(value));
        self
    }

    /// Shows this range, and cuts off what lies far outside it.
    pub(crate) fn only(self, range: [f64; 2]) -> Self {
        Self { is_fixed: true, ..self.showing(range) }
    }

    pub(super) fn include(&mut self, value: f64) {
        if is_usable(value) && !self.is_fixed {
            (self.low, self.high) = (self.low.min(value), self.high.max(value));
        }
    }

    /// Fixes the range: the data, and a margin of this share on each side.
    pub(super) fn settle(&mut self, margin: f64) {
        if let Kind::Names(names) = &self.kind {
            return (self.low, self.high) = (-0.5, names.len() as f64 - 0.5);
        }
        if self.centred {
            self.high = self.high.abs().max(self.low.abs());
            self.low = -self.high;
        }
        let margin = if self.is_fixed { 0.0 } else { margin };
        let starts_at_zero = self.low == 0.0 && matches!(self.kind, Kind::Count);
        let span = self.span().max(self.least_span).max(self.middle().abs() * 1e-11);
        self.stretch(span * (1.0 + 2.0 * margin));
        if starts_at_zero {
            self.low = 0.0;
        }
    }

    /// Gives the range this length, about the same middle.
    pub(super) fn stretch(&mut self, span: f64) {
        let middle = self.middle();
        (self.low, self.high) = (middle - span / 2.0, middle + span / 2.0);
    }

    pub(super) fn span(&self) -> f64 {
        self.high - self.low
    }

    pub(super) fn middle(&self) -> f64 {
        self.low.midpoint(self.high)
    }

    pub(super) fn has_names(&self) -> bool {
        matches!(self.kind, Kind::Names(_))
    }

    /// What the page's script needs to draw its ticks anew; nothing for counts and names.
    pub(super) fn described(&self) -> Option<Value> {
        let kind = match &self.kind {
            Kind::Number => "number".to_owned(),
            Kind::Time(Clock::TimeOfDay) => "day".to_owned(),
            Kind::Time(_) => "time".to_owned(),
            Kind::Stretches(_) => "stretches".to_owned(),
            Kind::Degrees(sides) => String::from_iter(sides),
            Kind::Hidden => "hidden".to_owned(),
            Kind::Count | Kind::Names(_) => return None,
        };
        let mut axis = json!({ "kind": kind, "low": self.low, "high": self.high });
        if let Kind::Stretches(starts) = &self.kind {
            if starts.len() > MOST_STRETCHES {
                return None;
            }
            let rounded = |value: f64| (value * 1e3).round() / 1e3;
            axis["starts"] =
                starts.iter().map(|(at, time)| json!([*at, hours(*time)].map(rounded))).collect();
        }
        Some(axis)
    }

    /// Round positions in the range, about `most` of them at most.
    pub(super) fn ticks(&self, most: f64) -> Vec<Tick> {
        let range = [self.low, self.high];
        let least_step = self.span() / most.max(2.5);
        match &self.kind {
            Kind::Number => ticks::numbers(range, least_step),
            Kind::Count => ticks::numbers(range, least_step.max(1.0)),
            Kind::Time(clock) => ticks::times(range, least_step, *clock),
            Kind::Stretches(starts) => ticks::starts(starts, least_step),
            Kind::Degrees(sides) => ticks::degrees(range, least_step, *sides),
            Kind::Names(names) => {
                let named = names.iter().enumerate().step_by(least_step.ceil().max(1.0) as usize);
                named.map(|(at, name)| Tick::new(at as f64, name.clone())).collect()
            }
            Kind::Hidden => Vec::new(),
        }
    }
}
