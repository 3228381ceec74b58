//! The joint method: the model of `adjust`, with a height profile and a common noise.
//!
//! Where the common noise is large the result is the simultaneous method's, and where the zero
//! points jump it is the conventional one's.

use microgal_model::internal::{Options, ProfileFit, SiteGeometry, adjust_with};
use microgal_results::adjust::Suspect;
use microgal_survey::settings::{Change, Datum, Drift, Variances};
use microgal_survey::{Network, Settings, StationId, Warning};

use super::concerns::Concern;
use super::site::Site;
use crate::classical::{Estimate, mean, part};

pub(super) struct Joint {
    pub profile: ProfileFit,
    pub curved: bool,
    /// Gravity at each level less that at the lowest, if there are more levels than the curve needs.
    pub free_levels: Option<Vec<microgal_model::Estimate>>,
    pub occupations: usize,
    pub noise_ugal: f64,
    pub suspects: Vec<Suspect>,
    pub concerns: Vec<Concern>,
}

impl Joint {
    /// `factors[0]·dg + factors[1]·bend`.
    pub(super) fn combine(&self, factors: [f64; 2]) -> Estimate {
        let dot = |values: [f64; 2]| factors[0] * values[0] + factors[1] * values[1];
        let variance = dot(self.profile.covariance.map(dot));
        Estimate { value: dot(self.profile.values) + 0.0, sd: variance.max(0.0).sqrt() }
    }

    /// Gravity at one share of the span less that at another.
    pub(super) fn between(&self, from: f64, to: f64) -> Estimate {
        self.combine([to - from, to * (to - 1.0) - from * (from - 1.0)])
    }

    /// Adjusts a site by the fullest model that its readings determine. The meters' terms are the
    /// first to go, then the bend of the profile, and last the drift.
    pub(super) fn of(site: &Site, whole: &Network, settings: &Settings) -> Option<Self> {
        let mut own = Settings::default();
        (own.model, own.significance) =
            (settings.model.in_edition(settings.edition), settings.significance);
        (own.model.datum, own.model.change) = (Datum::Free, Change::Campaign);
        [settings.model.drift, Drift::None].into_iter().find_map(|drift| {
            own.model.drift = drift;
            let (network, heights) = as_network(site, whole, drift != Drift::None)?;
            let degrees = (1..=1 + usize::from(site.has_middle())).rev();
            let mut models = degrees.flat_map(|degree| [(degree, false), (degree, true)]);
            models.find_map(|(degree, hold_calibration)| {
                let profile = Some(SiteGeometry { degree, ..heights.clone() });
                let options = Options { hold_calibration, site: profile, ..Options::default() };
                let fit = adjust_with(&network, &own, options, &|_| {}).ok()?;
                let (summary, profile) = (fit.summary(), ProfileFit::of(&fit));
                let estimates = own.model.variance == Variances::Estimate;
                let held = |it: &Warning| matches!(&*it.code, "parameter-held" | "mean-scale-held");
                let concerns = [
                    (Concern::NoDrift, drift != settings.model.drift),
                    (Concern::CalibrationHeld, hold_calibration || fit.warnings().iter().any(held)),
                    (Concern::APriori, estimates && summary.dof == 0),
                    (Concern::Unsettled, !summary.converged),
                    (Concern::RunsLeftOut, network.occupations.len() < site.samples.len()),
                ];
                let free_levels = (site.levels_m.len() > 3).then(|| profile.free_levels(&fit));
                Some(Self {
                    profile,
                    curved: degree > 1,
                    free_levels: free_levels.flatten(),
                    occupations: network.occupations.len(),
                    noise_ugal: mean(fit.meters().iter().map(|it| it.noise_ugal.powi(2))).sqrt(),
                    suspects: crate::faults::rows(&network, &fit),
                    concerns: concerns.into_iter().filter(|it| it.1).map(|it| it.0).collect(),
                })
            })
        })
    }
}

/// A site as a network of one station. Under drift, only runs that return to a level take part.
fn as_network(site: &Site, whole: &Network, drifts: bool) -> Option<(Network, SiteGeometry)> {
    let series = (0..site.series.len()).filter(|&series| !drifts || site.controls_drift(series));
    let used: Vec<usize> = series.flat_map(|series| site.series[series].clone()).collect();
    let samples = || used.iter().map(|&index| &site.samples[index]);
    let mut network = part(whole, &Vec::from_iter(samples().map(|it| it.occupation)), &[]);
    network.stations.truncate(1);
    network.stations.first_mut()?.name = site.name.clone();
    network.occupations.iter_mut().for_each(|it| it.station = StationId::default());

    let mut epochs = vec![0; site.samples.len()];
    site.epochs.iter().for_each(|epoch| epoch.iter().for_each(|&at| epochs[at] = epoch[0]));
    let at_once = network.instruments.len() > 1 && site.epochs.iter().any(|epoch| epoch.len() > 1);
    let heights = SiteGeometry {
        degree: 1,
        level_shares: site.levels_m.iter().map(|&height_m| site.share(height_m)).collect(),
        heights: samples().map(|it| (it.level, site.share(it.height_m))).collect(),
        epochs: used.iter().filter(|_| at_once).map(|&index| epochs[index]).collect(),
    };
    Some((network, heights))
}
