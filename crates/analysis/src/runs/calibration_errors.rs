//! The errors of the calibration, carried through the ledger's formula.

use microgal_survey::settings::MeterSettings;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Corrections, Occupation};

use super::scheme::Course;

/// The sd of each occupation's gravity relative to that of occupation `base`; NaN if none is given.
///
/// The drift is `Σ weights·reduced`, so it has its share in every error: at a base there is none.
/// The scale and its temperature term are common to the run, and scale corrections independent.
pub(super) fn sd_ugal(
    course: &Course,
    corrections: &[Corrections],
    meter: &MeterSettings,
    weights: &[f64],
    base: usize,
) -> Vec<f64> {
    let occupations = course.occupations;
    let own = |corrections: &Corrections| {
        corrections.scale_correction_sd_ugal.get().or(meter.correction_sd_ugal)
    };
    if meter.scale_sd.or(meter.scale_per_c_sd).or(corrections.iter().find_map(own)).is_none() {
        return vec![f64::NAN; occupations.len()];
    }
    let hours = |index: usize| course.hours(index) - course.hours(base);
    let common = |sd: Option<f64>, factor: fn(&Occupation) -> f64| {
        let size = sd.unwrap_or(0.0) * UGAL_PER_MGAL;
        let error =
            move |index: usize| size * (factor(&occupations[index]) - factor(&occupations[base]));
        let rate: f64 = weights.iter().enumerate().map(|(index, w)| w * error(index)).sum();
        move |index: usize| (error(index) - rate * hours(index)).powi(2)
    };
    let scale = common(meter.scale_sd, |at| at.per_scale_mgal);
    let warmth = common(meter.scale_per_c_sd, |at| at.per_scale_mgal * at.temperature_c.or(0.0));

    let variances: Vec<f64> = corrections.iter().map(|c| own(c).unwrap_or(0.0).powi(2)).collect();
    let of_rate: f64 = weights.iter().zip(&variances).map(|(w, variance)| w * w * variance).sum();
    let independent = |index: usize| {
        let with_rate = weights[index] * variances[index] - weights[base] * variances[base];
        let direct = if index == base { 0.0 } else { variances[index] + variances[base] };
        (direct - 2.0 * hours(index) * with_rate + hours(index).powi(2) * of_rate).max(0.0)
    };
    (0..occupations.len()).map(|at| (scale(at) + warmth(at) + independent(at)).sqrt()).collect()
}
