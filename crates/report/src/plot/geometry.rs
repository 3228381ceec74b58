//! Points and lines in a plane.

use super::Xy;

/// The south-west and the north-east corner of some positions.
pub(crate) fn bounds<'a>(positions: impl Iterator<Item = &'a Xy>) -> [Xy; 2] {
    positions.fold([[f64::NAN; 2]; 2], |[low, high], at| {
        [[0, 1].map(|n| low[n].min(at[n])), [0, 1].map(|n| high[n].max(at[n]))]
    })
}

/// The point of a straight line that is nearest to `at`.
pub(crate) fn nearest_on([from, to]: &[Xy; 2], at: Xy) -> Xy {
    let along = |end: Xy| (0..2).map(|n| (end[n] - from[n]) * (to[n] - from[n])).sum::<f64>();
    let share = (along(at) / along(*to).max(1e-30)).clamp(0.0, 1.0);
    [0, 1].map(|n| from[n] + share * (to[n] - from[n]))
}

/// The distance from `at` to the nearest of some lines.
pub(super) fn distance_to(lines: &[[Xy; 2]], at: Xy) -> f64 {
    let square = |[x, y]: Xy| (x - at[0]).powi(2) + (y - at[1]).powi(2);
    lines.iter().map(|line| square(nearest_on(line, at))).fold(f64::MAX, f64::min).sqrt()
}
