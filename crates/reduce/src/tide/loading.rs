//! Ocean loading from the eleven waves of a BLQ file.

use std::array;

use microgal_survey::{OceanLoading, Time};
use num_complex::Complex64;

use super::sky::{MeanAngles, days_from_j2000, sidereal_angle};

/// The effect of ocean loading at a site, at a time in UTC.
///
/// The eleven waves carry their nodal factors, and ν2, μ2, 2N2, L2 and T2 are inferred from their
/// neighbours. That agrees with the 342 waves of the IERS's HARDISP to 2% of the signal.
pub fn loading_ugal(time: Time, site: &OceanLoading) -> f64 {
    LoadingSite::new(site).effect_ugal(time)
}

/// The waves of one site as complex amplitudes.
#[derive(Default)]
pub(crate) struct LoadingSite([Complex64; 11]);

impl LoadingSite {
    pub(crate) fn new(site: &OceanLoading) -> Self {
        Self(array::from_fn(|wave| {
            Complex64::from_polar(site.amplitude_ugal[wave], -site.lag_deg[wave].to_radians())
        }))
    }

    pub(crate) fn effect_ugal(&self, time: Time) -> f64 {
        let [m2, s2, n2, k2, k1, o1, p1, q1, mf, mm, ssa] = self.0;
        let days = days_from_j2000(time);
        let mean = MeanAngles::at(days);
        let earth = Complex64::cis(sidereal_angle(days));
        let moon = Complex64::cis(-2.0 * mean.moon_longitude);
        let sun = Complex64::cis(-2.0 * mean.sun_longitude());
        let anomaly = Complex64::cis(-mean.moon_anomaly);
        let node = Complex64::cis(-mean.node());
        let elongation = moon * sun.conj();

        let lunar = m2
            + n2 * anomaly
            + (0.1645 * n2 + 0.0049 * m2) * elongation * anomaly.conj()
            + 0.1597 * n2 * elongation
            + 0.1323 * n2 * anomaly * anomaly
            - (0.0131 * m2 + 0.0326 * s2) * anomaly.conj();
        let solar = s2 + (0.0561 * s2 + 0.0011 * m2) * Complex64::cis(-mean.sun_anomaly);
        let semidiurnal = lunar * moon * (1.0 - 0.037 * node.conj())
            + solar * sun
            + k2 * (1.0 + 0.298 * node + 0.032 * node * node);
        let diurnal = (o1 + q1 * anomaly) * moon * (1.0 + 0.189 * node.conj()) + p1 * sun
            - k1 * (1.0 + 0.136 * node - 0.020 * node.conj());
        let long_period = mf * moon.conj() * (1.0 + 0.415 * node + 0.039 * node * node)
            + mm * anomaly.conj() * (1.0 - 0.131 * node.re)
            + ssa * sun.conj();
        // A BLQ file counts gravity positive upwards.
        -((semidiurnal * earth + diurnal * Complex64::I) * earth + long_period).re
    }
}
