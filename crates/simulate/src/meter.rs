//! A meter through one campaign: its zero point, and what its dial shows.

use std::f64::consts::TAU;

use microgal_survey::units::UGAL_PER_MGAL;

use crate::TrueMeter;
use crate::random::Random;

/// A zero point that has drifted this far is set back between runs.
const RERANGE_UGAL: f64 = 100_000.0;

pub(crate) struct Meter<'a> {
    truth: &'a TrueMeter,
    jolts_dof: Option<f64>,
    random: Random,
    hours: f64,
    level_ugal: f64,
    rate_ugal_per_h: f64,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(truth: &'a TrueMeter, jolts_dof: Option<f64>, random: Random) -> Self {
        let rate_ugal_per_h = truth.drift_ugal_per_h;
        Self { truth, jolts_dof, random, hours: 0.0, level_ugal: 0.0, rate_ugal_per_h }
    }

    pub(crate) fn start_run(&mut self) {
        self.level_ugal %= RERANGE_UGAL;
    }

    pub(crate) fn tare(&mut self, step_ugal: f64) {
        self.level_ugal += step_ugal;
    }

    /// Moves the zero point on to `hours`, by the exact law of an integrated random walk.
    pub(crate) fn drift_to(&mut self, hours: f64) {
        let dt = (hours - self.hours).max(0.0);
        let wander = self.truth.wander_ugal_per_h_per_sqrt_h;
        let rate_step = wander * dt.sqrt() * self.random.normal();
        let bend = wander * (dt.powi(3) / 12.0).sqrt() * self.random.normal();
        let jolt = self.truth.jolts_ugal_per_sqrt_h * self.random.heavy_tailed(self.jolts_dof);
        self.level_ugal += (self.rate_ugal_per_h + rate_step / 2.0) * dt + bend + jolt * dt.sqrt();
        self.rate_ugal_per_h += rate_step;
        self.hours = hours;
    }

    /// The error of a new set-up.
    pub(crate) fn set_up(&mut self) -> f64 {
        self.truth.noise_ugal * self.random.normal()
    }

    /// The reading whose calibrated value, less the meter's zero point and its response to
    /// pressure, is `felt_mgal` plus `error_ugal`.
    pub(crate) fn read(&self, felt_mgal: f64, error_ugal: f64, air: [f64; 2]) -> f64 {
        let (truth, [pressure_hpa, temperature_c]) = (self.truth, air);
        let errors_ugal = self.level_ugal + error_ugal + truth.pressure_ugal_per_hpa * pressure_hpa;
        let scale = truth.scale + truth.scale_per_c * temperature_c;
        let smooth = (felt_mgal + errors_ugal / UGAL_PER_MGAL) / scale;
        // The screw's error depends on the reading that includes it.
        (0..8).fold(smooth, |reading, _| {
            let wave = |[period, amplitude_ugal, phase_deg]: &[f64; 3]| {
                amplitude_ugal * (TAU * reading / period + phase_deg.to_radians()).sin()
            };
            smooth + truth.periodic.iter().map(wave).sum::<f64>() / UGAL_PER_MGAL / scale
        })
    }
}
