//! Colours that readers with any colour vision can tell apart.
//!
//! Series take the palette of Okabe and Ito. The ramps follow Cynthia Brewer's red–blue and
//! yellow–green–blue schemes.

use super::{is_usable, ticks};

pub(crate) const INK: &str = "#1c2430";
pub(crate) const GREY: &str = "#7b8594";
pub(super) const GRID: &str = "#eceef2";
pub(crate) const WHITE: &str = "#fff";
pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const PALE_BLUE: &str = "#c9e0ef";
pub(crate) const ORANGE: &str = "#e69f00";
pub(crate) const GREEN: &str = "#009e73";
pub(crate) const PALE_GREEN: &str = "#dcf0e9";
/// Kept for what is flagged.
pub(crate) const VERMILION: &str = "#d55e00";
pub(super) const SERIES: [&str; 6] = [BLUE, ORANGE, GREEN, "#cc79a7", "#56b4e9", "#555"];

const DIVERGING: [&str; 12] = [
    "#1b5a9c", "#3480b9", "#62a7ce", "#9fcbe2", "#d1e5f0", "#f0f5f8", "#fbf2ec", "#fddbc7",
    "#f6b191", "#e37f65", "#c94741", "#a21328",
];
const SEQUENTIAL: [&str; 8] =
    ["#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84"];

/// The classes on each side of zero.
const MOST_STEPS: usize = 24;

/// Classes of values with a colour each. The first and the last are open-ended.
#[derive(Clone)]
pub(crate) struct Ramp {
    pub(super) title: String,
    /// The values between the classes.
    pub(super) bounds: Vec<f64>,
    step: f64,
    colours: Vec<&'static str>,
}

impl Ramp {
    /// Blue below zero and red above, in equal steps that reach `limit` on both sides. Steps of a
    /// given size may be so many that neighbours share a colour.
    pub(crate) fn diverging(title: &str, limit: f64, step: Option<f64>) -> Self {
        let limit = if is_usable(limit) { limit.max(0.1) } else { 1.0 };
        let step = step.filter(|step| is_usable(*step) && *step > 0.0);
        let step = step.unwrap_or_else(|| ticks::round_step(limit / 6.0));
        let side = ((limit / step).ceil() as usize).clamp(4, MOST_STEPS);
        let shade = |class: usize| class * 5 / (side - 1);
        let below = (0..side).rev().map(|class| DIVERGING[5 - shade(class)]);
        let above = (0..side).map(|class| DIVERGING[6 + shade(class)]);
        Self::new(title, 1.0 - side as f64, step, below.chain(above).collect())
    }

    /// From light to dark, over all but the extremes of some values.
    pub(crate) fn sequential(title: &str, mut values: Vec<f64>) -> Self {
        values.retain(|value| is_usable(*value));
        values.sort_unstable_by(f64::total_cmp);
        let quantile = |share: f64| values.get((values.len() as f64 * share) as usize).copied();
        let (low, high) = quantile(0.03).zip(quantile(0.97)).unwrap_or((0.0, 1.0));
        let step = ticks::round_step(((high - low) / 7.0).max(high / 16.0).max(0.01));
        let first = (low / step).floor() + 1.0;
        let classes = (((high / step).floor() - first) as usize + 2).clamp(3, SEQUENTIAL.len());
        let shade = |class| SEQUENTIAL[class * (SEQUENTIAL.len() - 1) / (classes - 1)];
        Self::new(title, first, step, (0..classes).map(shade).collect())
    }

    /// The first bound is `first` steps from zero.
    fn new(title: &str, first: f64, step: f64, colours: Vec<&'static str>) -> Self {
        let bounds = (1..colours.len()).map(|n| (first + n as f64 - 1.0) * step).collect();
        Self { title: title.to_owned(), bounds, step, colours }
    }

    /// Where the last class would end, were it as wide as the others.
    pub(crate) fn end(&self) -> f64 {
        self.bounds.last().map_or(0.0, |last| last + self.step)
    }

    pub(super) fn colours(&self) -> &[&'static str] {
        &self.colours
    }

    pub(super) fn colour_of(&self, value: f64) -> &'static str {
        self.colours[self.bounds.partition_point(|bound| *bound <= value)]
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = String> {
        // A step that was given, such as 2.5, may have more decimals than a round one of its size.
        let mut units = (0..4).map(|decimals| 0.1_f64.powi(decimals));
        let unit = units.find(|unit| (self.step / unit - (self.step / unit).round()).abs() < 1e-6);
        let every = self.bounds.len().div_ceil(12) as f64;
        self.bounds.iter().map(move |bound| match (bound / self.step).round() % every == 0.0 {
            true => ticks::label(*bound, unit.unwrap_or(self.step)),
            false => String::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diverging_ramp_is_centred_on_zero() {
        for limit in [0.0, 3.0, 31.0, 47.0, 1e4, f64::NAN] {
            let ramp = Ramp::diverging("", limit, None);
            let mirrored: Vec<f64> = ramp.bounds.iter().rev().map(|bound| -bound).collect();
            assert_eq!(ramp.bounds, mirrored);
            assert_eq!([-1e-9, 1e-9].map(|value| ramp.colour_of(value)), DIVERGING[5..7]);
            assert_eq!([-1e9, 1e9].map(|v| ramp.colour_of(v)), [DIVERGING[0], DIVERGING[11]]);
        }
    }
}
