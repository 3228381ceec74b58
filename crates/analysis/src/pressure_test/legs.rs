//! The falling and rising legs of a chamber run, and the lines through them.

use microgal_solver::Column;

use crate::classical::{Estimate, Fitted, Regression, extremes};

/// Pressures this close, as a share of the run's range, are one step.
const SAME_STEP: f64 = 0.02;
/// A term is given up if it would multiply the variance of a slope by more than this.
const MAX_INFLATION: f64 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leg {
    Falling,
    Rising,
    /// Where the two meet.
    Turning,
}

/// A reading, with its time and value counted from the run's first.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub hours: f64,
    pub hpa: f64,
    pub ugal: f64,
}

/// The slopes of a run in µGal/hPa.
pub(super) struct Slopes {
    pub both: Estimate,
    pub falling: Estimate,
    pub rising: Estimate,
    pub hysteresis: Estimate,
    pub hysteresis_p_value: f64,
    /// None where it cannot be told from the pressure.
    pub drift_ugal_per_h: Option<f64>,
    pub m0_ugal: f64,
    /// Each point's leg, its value after drift, and its leg's line there.
    pub fitted: Vec<(Leg, f64, f64)>,
}

/// Each point's leg. The readings of a step at which the pressure turns are shared out.
fn legs(points: &[Point]) -> Vec<Leg> {
    let (low, high) = extremes(points.iter().map(|point| point.hpa));
    let mut steps: Vec<(f64, usize)> = Vec::new();
    for point in points {
        match steps.last_mut() {
            Some((hpa, count)) if (point.hpa - *hpa).abs() <= SAME_STEP * (high - low) => {
                *count += 1;
            }
            _ => steps.push((point.hpa, 1)),
        }
    }
    let leaving = |step: usize| {
        let (from, to) = (steps.get(step)?.0, steps.get(step + 1)?.0);
        Some(if to < from { Leg::Falling } else { Leg::Rising })
    };
    let mut legs = Vec::with_capacity(points.len());
    for (step, &(_, count)) in steps.iter().enumerate() {
        let (before, after) = (step.checked_sub(1).and_then(leaving), leaving(step));
        let [before, after] =
            [before.or(after), after.or(before)].map(|l| l.unwrap_or(Leg::Turning));
        legs.extend((0..count).map(|index| match (2 * index + 1).cmp(&count) {
            std::cmp::Ordering::Equal if before != after => Leg::Turning,
            std::cmp::Ordering::Greater => after,
            std::cmp::Ordering::Less | std::cmp::Ordering::Equal => before,
        }));
    }
    legs
}

/// `value = c + K·p + drift·t`, and optionally the rising leg's departure from that line.
struct Lines {
    fit: Fitted,
    /// Those of `c`, `K`, the drift, the difference in slope and that at the first pressure.
    columns: Vec<Column>,
    start_hpa: f64,
}

impl Lines {
    const SLOPE: usize = 1;
    const DRIFT: usize = 2;
    const HYSTERESIS: usize = 3;
    const GAP: usize = 4;

    /// Fits the terms up to and including `last`.
    fn fit(points: &[Point], legs: &[Leg], last: usize) -> Option<Self> {
        let mut regression = Regression::default();
        let columns: Vec<_> = (0..=last).map(|_| regression.unknown()).collect();
        let start_hpa = points.first()?.hpa;
        // A turning point is on neither leg's line for sure, so it is used only for lack of others.
        let spare_turns = last >= Self::HYSTERESIS && points.len() > last + 3;
        for (point, &leg) in points.iter().zip(legs) {
            if !(spare_turns && leg == Leg::Turning) {
                regression.observe(&Self::terms(&columns, start_hpa, point, leg), point.ugal);
            }
        }
        Some(Self { fit: regression.fit()?, columns, start_hpa })
    }

    fn terms(columns: &[Column], start_hpa: f64, point: &Point, leg: Leg) -> Vec<(Column, f64)> {
        let rising = match leg {
            Leg::Falling => 0.0,
            Leg::Turning => 0.5,
            Leg::Rising => 1.0,
        };
        let hpa = point.hpa - start_hpa;
        columns.iter().copied().zip([1.0, hpa, point.hours, rising * hpa, rising]).collect()
    }

    fn sum(&self, terms: &[usize]) -> Vec<(Column, f64)> {
        terms.iter().map(|&term| (self.columns[term], 1.0)).collect()
    }

    /// Whether `term` is nearly as well determined here as in a model with fewer terms.
    fn still_determines(&self, term: usize, simpler: &Self) -> bool {
        let [own, other] = [self, simpler].map(|lines| lines.fit.cofactor(&lines.sum(&[term])));
        own <= MAX_INFLATION * other
    }

    fn drift(&self) -> Option<f64> {
        self.columns.get(Self::DRIFT).map(|&column| self.fit.solution.value(column))
    }
}

/// A line for each leg, with one drift. They meet at the first pressure unless the data object.
///
/// With evenly spaced steps, two free lines and a drift cannot be told apart.
fn two_lines(points: &[Point], legs: &[Leg], significance: f64) -> Option<Lines> {
    let closed = Lines::fit(points, legs, Lines::HYSTERESIS)?;
    let open = Lines::fit(points, legs, Lines::GAP).filter(|open| {
        open.still_determines(Lines::HYSTERESIS, &closed)
            && open.fit.t_test(&open.sum(&[Lines::GAP])).1 < significance
    });
    Some(open.unwrap_or(closed))
}

/// The slopes, if the pressure changes at all.
pub(super) fn slopes(points: &[Point], significance: f64) -> Option<Slopes> {
    let legs = legs(points);
    let [falls, rises] = [Leg::Falling, Leg::Rising].map(|leg| legs.contains(&leg));
    let plain = Lines::fit(points, &legs, Lines::SLOPE).filter(|_| falls || rises)?;
    let drifting = Lines::fit(points, &legs, Lines::DRIFT);
    let one = drifting.filter(|it| it.still_determines(Lines::SLOPE, &plain)).unwrap_or(plain);
    let two = (falls && rises).then(|| two_lines(points, &legs, significance)).flatten();

    let both = one.fit.estimate(&one.sum(&[Lines::SLOPE]));
    let of_leg = |terms: &[usize], alone: bool| match &two {
        Some(two) => two.fit.estimate(&two.sum(terms)),
        None if alone => both,
        None => Estimate::UNKNOWN,
    };
    let shown = two.as_ref().unwrap_or(&one);
    let fitted = points.iter().zip(&legs).map(|(point, &leg)| {
        let drift = shown.drift().unwrap_or(0.0) * point.hours;
        let terms = Lines::terms(&shown.columns, shown.start_hpa, point, leg);
        (leg, point.ugal - drift, shown.fit.solution.value_of(&terms) - drift)
    });
    let test = two.as_ref().map(|two| two.fit.t_test(&two.sum(&[Lines::HYSTERESIS])));
    Some(Slopes {
        both,
        falling: of_leg(&[Lines::SLOPE], !rises),
        rising: of_leg(&[Lines::SLOPE, Lines::HYSTERESIS], !falls),
        hysteresis: of_leg(&[Lines::HYSTERESIS], false),
        hysteresis_p_value: test.map_or(f64::NAN, |(_, p_value)| p_value),
        drift_ugal_per_h: one.drift(),
        m0_ugal: one.fit.m0,
        fitted: fitted.collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::Leg::{Falling, Rising, Turning};
    use super::*;

    fn legs_of(pressures: &[f64]) -> Vec<Leg> {
        let point = |&hpa: &f64| Point { hours: 0.0, hpa, ugal: 0.0 };
        legs(&pressures.iter().map(point).collect::<Vec<_>>())
    }

    #[test]
    fn a_barometers_jitter_does_not_turn_a_leg() {
        let legs = legs_of(&[900.0, 900.2, 850.0, 800.1, 800.0, 850.0, 900.0, 899.9]);
        assert_eq!(legs, [[Falling; 4], [Rising; 4]].concat());
    }

    #[test]
    fn a_run_may_rise_first_and_turn_twice() {
        let legs = legs_of(&[800.0, 850.0, 900.0, 850.0, 800.0, 850.0]);
        assert_eq!(legs, [Rising, Rising, Turning, Falling, Turning, Rising]);
    }
}
