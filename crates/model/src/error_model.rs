//! Which of the optional errors and priors an adjustment has.

use microgal_survey::settings::{Drift, Variances};
use microgal_survey::{Network, Settings};

/// The keys of `[model]` that an edition supplies, as they are in effect.
#[derive(Debug, Default)]
pub(crate) struct ErrorModel {
    pub station_errors: bool,
    pub shared_jolts: bool,
    pub restless_set_ups: bool,
    pub variance_prior: bool,
    pub cover_rival_faults: bool,
    /// The prior sd of a scale that is not given, unless such scales are held.
    pub scale_prior_ppm: Option<f64>,
    /// The least sd of a scale's step in a year, unless a meter's campaigns are not linked.
    pub scale_change_ppm: Option<f64>,
}

impl ErrorModel {
    /// Polynomial drift and networks of ties alone have none of these, since they are there to
    /// reproduce the classical methods.
    pub(crate) fn new(network: &Network, settings: &Settings, is_site: bool) -> Self {
        let model = settings.model.in_edition(settings.edition);
        if settings.drift() != Drift::Smooth || network.occupations.is_empty() {
            return Self::default();
        }
        let (on, estimates) = (Some(true), model.variance == Variances::Estimate);
        Self {
            // The levels of a site have one error between them, which the offsets take up.
            station_errors: model.station_errors == on && !is_site,
            // No key gives their size, and what meters share at a site is their common noise.
            shared_jolts: model.shared_jolts == on && estimates && !is_site,
            restless_set_ups: model.restless_set_ups == on,
            variance_prior: model.variance_prior == on && estimates,
            cover_rival_faults: model.cover_rival_faults == on,
            // The few hundred µGal of a site say nothing of a scale.
            scale_prior_ppm: model.scale_prior_ppm.filter(|&ppm| ppm > 0.0 && !is_site),
            scale_change_ppm: model.scale_change_ppm_per_sqrt_year.filter(|_| !is_site),
        }
    }
}
