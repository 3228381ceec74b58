//! Air pressure: its normal value, its attraction, and what it does to a meter.

use microgal_survey::PressureSource;
use microgal_survey::settings::{MeterSettings, PressureFit, PressureFromElevation};
use microgal_survey::units::HPA_PER_MMHG;

/// No weather takes pressure further than this from normal.
pub(crate) const WEATHER_HPA: f64 = 100.0;

/// To be followed by the name of a station.
pub(crate) const NO_ELEVATION: &str = "`pressure_from_elevation` needs a usable elevation for";

/// The source to record for an instrument whose observations have both.
pub(crate) fn better_source(a: PressureSource, b: PressureSource) -> PressureSource {
    let ranking =
        [PressureSource::Measured, PressureSource::Elevation, PressureSource::Placeholder];
    ranking.into_iter().find(|source| [a, b].contains(source)).unwrap_or_default()
}

/// The pressure of the standard atmosphere.
pub fn normal_pressure_hpa(elevation_m: f64) -> f64 {
    1013.25 * (1.0 - 0.0065 * elevation_m / 288.15).powf(5.2559)
}

/// The pressure at an elevation. A fit is integrated from normal pressure at its reference.
pub(crate) fn at_elevation_hpa(law: PressureFromElevation, elevation_m: f64) -> f64 {
    let PressureFit { reference_m, m_per_10_mmhg, slope } = match law {
        PressureFromElevation::Fit(fit) => fit,
        PressureFromElevation::Standard(_) => return normal_pressure_hpa(elevation_m),
        // The caller refuses a pressure that is no number.
        _ => return f64::NAN,
    };
    let steps = (elevation_m - reference_m) / m_per_10_mmhg;
    let steps = if slope == 0.0 { steps } else { (slope * steps).ln_1p() / slope };
    normal_pressure_hpa(reference_m) - 10.0 * HPA_PER_MMHG * steps
}

/// The pressure difference of a tie. A fit is taken at the mean elevation (Tang and Xu 1985).
pub(crate) fn over_climb_hpa(law: PressureFromElevation, [from_m, to_m]: [f64; 2]) -> f64 {
    let PressureFit { reference_m, m_per_10_mmhg, slope } = match law {
        PressureFromElevation::Fit(fit) => fit,
        PressureFromElevation::Standard(_) => {
            return normal_pressure_hpa(to_m) - normal_pressure_hpa(from_m);
        }
        // The caller refuses a pressure that is no number.
        _ => return f64::NAN,
    };
    let climb_m = (f64::midpoint(from_m, to_m) - reference_m) * slope + m_per_10_mmhg;
    -10.0 * HPA_PER_MMHG * (to_m - from_m) / climb_m
}

/// A meter's own response to pressure: the correction is `−K·(p − g·H/G)` (Tang and Xu 1985).
///
/// The line on which the scale was calibrated spans G in gravity and H in pressure, so the scale
/// already accounts for the part `g·H/G` of the pressure.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    pub(crate) ugal_per_hpa: f64,
    line_hpa_per_mgal: f64,
}

impl Response {
    /// Unless it is `applied`, the coefficient is taken as zero.
    pub(crate) fn of(meter: &MeterSettings, applied: bool) -> Self {
        let line = meter.calibration_line.and_then(|line| {
            Some(line.dp_hpa.or(line.dp_mmhg.map(|mmhg| mmhg * HPA_PER_MMHG))? / line.dg_mgal)
        });
        Self {
            ugal_per_hpa: meter.pressure_coefficient().filter(|_| applied).unwrap_or(0.0),
            line_hpa_per_mgal: line.unwrap_or(0.0),
        }
    }

    /// `p − g·H/G`.
    #[inline]
    pub(crate) fn felt_hpa(self, pressure_hpa: f64, calibrated_mgal: f64) -> f64 {
        pressure_hpa - calibrated_mgal * self.line_hpa_per_mgal
    }
}
