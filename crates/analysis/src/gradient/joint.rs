//! The joint method: the model of `adjust`, with a height profile and a common noise.
//!
//! Where the common noise is large the result is the simultaneous method's, and where the zero
//! points jump it is the conventional one's.

use microgal_model::internal::{Options, ProfileFit, SiteGeometry, adjust_with, part};
use microgal_results::adjust::Suspect;
use microgal_survey::settings::{Change, Datum, Drift, Variances};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Name, Network, Settings, Station, StationId, Warning, record};

use super::concerns::Concern;
use super::curve::{Curve, Pier, Three, powers};
use super::site::Site;
use crate::classical::{Estimate, mean};

pub(super) struct Joint<'a> {
    pub curve: Curve<'a>,
    pub common_noise_ugal: Option<f64>,
    /// Each meter's weight in the difference between the top and the bottom.
    pub weights: Vec<(Name, f64)>,
    /// Gravity at each level less that at the lowest, if there are more levels than the curve needs.
    pub free_levels: Option<Vec<Estimate>>,
    pub occupations: usize,
    pub noise_ugal: f64,
    /// The degrees of freedom for tests.
    pub dof: f64,
    pub suspects: Vec<Suspect>,
    pub concerns: Vec<Concern>,
}

/// The shares of the model's functions of the span, which `ProfileFit` has, in each power of the height.
fn of_powers(site: &Site) -> [Three; 3] {
    let (k, s) = (site.span_m().recip(), site.share(0.0));
    // These are their first three derivatives at the mark, over 1, 2 and 6.
    let rows = [
        [1.0, 2.0 * s - 1.0, 6.0 * s * (s - 1.0) + 1.0],
        [0.0, 1.0, 6.0 * s - 3.0],
        [0.0, 0.0, 2.0],
    ];
    [0, 1, 2].map(|at| rows[at].map(|it| it * powers(k)[at]))
}

impl<'a> Joint<'a> {
    /// Adjusts a site by the fullest model of at most this degree that its readings determine. The
    /// meters' terms are the first to go, then the powers of the profile, and last the drift.
    pub(super) fn of(
        site: &Site,
        whole: &Network,
        settings: &Settings,
        (most, pier): (usize, &Pier<'a>),
    ) -> Option<Self> {
        let mut own = Settings::default();
        (own.model, own.significance) =
            (settings.model.in_edition(settings.edition), settings.significance);
        (own.model.datum, own.model.change) = (Datum::Free, Change::Campaign);
        [(settings.drift(), false), (Drift::None, true)].into_iter().find_map(
            |(drift, is_forced)| {
                own.model.drift = drift;
                let (mut network, heights) = as_network(site, whole, pier, drift != Drift::None)?;
                if is_forced {
                    network.runs.iter_mut().for_each(|it| it.drift = None);
                    network.instruments.iter_mut().for_each(|it| it.settings.drift = None);
                }
                let mut models =
                    (1..=most).rev().flat_map(|degree| [(degree, false), (degree, true)]);
                models.find_map(|(degree, hold_calibration)| {
                    let profile = Some(SiteGeometry { degree, ..heights.clone() });
                    let options = Options { hold_calibration, site: profile, ..Options::default() };
                    let fit = adjust_with(&network, &own, options, &|_| {}).ok()?;
                    let (summary, profile) = (fit.summary(), ProfileFit::of(&fit));
                    let estimates = own.model.variance == Variances::Estimate;
                    let held =
                        |it: &Warning| matches!(&*it.code, "parameter-held" | "mean-scale-held");
                    let concerns = [
                        (Concern::NoDrift, drift != settings.drift()),
                        (
                            Concern::CalibrationHeld,
                            hold_calibration || fit.warnings().iter().any(held),
                        ),
                        (Concern::APriori, estimates && summary.dof == 0),
                        (Concern::Unsettled, !summary.converged),
                        (Concern::RunsLeftOut, network.occupations.len() < site.samples.len()),
                    ];
                    let free_levels = (site.levels_m.len() > degree.max(2) + 1)
                        .then(|| profile.free_levels(&fit));
                    let restored = |(it, height_m): (microgal_model::Estimate, &f64)| Estimate {
                        value: it.value + pier.pull_ugal(*height_m)
                            - pier.pull_ugal(site.bottom_m()),
                        sd: it.sd,
                    };
                    let meters = network.instruments.iter().map(|it| it.meter.clone());
                    Some(Self {
                        curve: Curve::new(
                            degree,
                            (profile.values, profile.covariance),
                            of_powers(site),
                            pier.clone(),
                        ),
                        common_noise_ugal: profile.common_noise_ugal,
                        weights: meters.zip(profile.weights.iter().copied()).collect(),
                        free_levels: free_levels
                            .flatten()
                            .map(|all| all.into_iter().zip(&site.levels_m).map(restored).collect()),
                        occupations: network.occupations.len(),
                        noise_ugal: mean(fit.meters().iter().map(|it| it.noise_ugal.powi(2)))
                            .sqrt(),
                        dof: summary.test_dof,
                        suspects: crate::faults::rows(&network, &fit),
                        concerns: concerns.into_iter().filter(|it| it.1).map(|it| it.0).collect(),
                    })
                })
            },
        )
    }
}

/// A site as a network of one station. Under drift, only runs that return to a level take part.
fn as_network(
    site: &Site,
    whole: &Network,
    pier: &Pier,
    drifts: bool,
) -> Option<(Network, SiteGeometry)> {
    let series = (0..site.series.len()).filter(|&series| !drifts || site.controls_drift(series));
    let used: Vec<usize> = series.flat_map(|series| site.series[series].clone()).collect();
    let samples = || used.iter().map(|&index| &site.samples[index]);
    let mut network = part(whole, &Vec::from_iter(samples().map(|it| it.occupation)), &[]);
    network.stations.truncate(1);
    *network.stations.first_mut()? = record!(Station { name: site.name.clone() });
    for (occupation, sample) in network.occupations.iter_mut().zip(samples()) {
        occupation.station = StationId::default();
        occupation.reduced_mgal -= pier.pull_ugal(sample.height_m) / UGAL_PER_MGAL;
    }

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
