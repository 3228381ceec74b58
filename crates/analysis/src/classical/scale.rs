//! Whether two meters' ties differ in proportion.

use super::{Regression, extremes};

/// A difference of scale that makes less than this on any tie is not worth a warning.
const NOTABLE_UGAL: f64 = 15.0;

/// For ties that two meters measured, in µGal: by how many ppm the first meter's are larger, and
/// what that makes on the largest. None unless it is both significant and notable.
pub(crate) fn scale_difference(ties: &[[f64; 2]], significance: f64) -> Option<(f64, f64)> {
    let mut regression = Regression::default();
    let ratio = regression.unknown();
    ties.iter().for_each(|[a, b]| regression.observe(&[(ratio, (a + b) / 2e6)], a - b));
    let fit = regression.fit()?;
    let ppm = fit.solution.value(ratio);
    let largest_ugal = 1e-6 * ppm.abs() * extremes(ties.iter().map(|[_, b]| b.abs())).1;
    // Ties that share a reading are not independent, so the test is a strict one.
    let significant = fit.t_test(&[(ratio, 1.0)]).1 < significance / 10.0;
    (significant && largest_ugal > NOTABLE_UGAL).then_some((ppm, largest_ugal))
}
