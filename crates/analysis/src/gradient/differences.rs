//! A profile from measured differences between heights, which a table of ties gives.

use microgal_survey::settings::Variances;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Name, Network, Origin};

use super::GradientOptions;
use super::curve::{Curve, Observed, Pier, powers};
use super::site::{has_middle, levels};
use crate::classical::Regression;

/// With fewer degrees of freedom, the scatter may raise the given sds but not lower them.
const LEAST_DOF: usize = 3;

#[derive(Clone, Copy)]
struct Difference {
    heights_m: [f64; 2],
    ugal: f64,
    sd_ugal: f64,
}

/// The differences of one site in one campaign.
pub(super) struct Differences {
    pub name: Name,
    pub campaign: Option<Name>,
    rows: Vec<Difference>,
    /// The mean height of each level, from the lowest up.
    pub levels_m: Vec<f64>,
}

/// A fit of one degree.
pub(super) struct Fit<'a> {
    pub curve: Curve<'a>,
    pub dof: usize,
    /// The sd of unit weight.
    pub sigma0: f64,
}

/// The sites by campaign and name, and the ties that are not between two heights of one.
pub(super) fn sites(
    network: &Network,
    options: &GradientOptions,
) -> (Vec<Differences>, Vec<Origin>) {
    let (mut placed, mut others) = (Vec::new(), Vec::new());
    for tie in &network.ties {
        let (instrument, names) = (
            network.instrument(tie.instrument),
            [tie.from, tie.to].map(|it| network.station_name(it)),
        );
        let height =
            |end: usize| options.levels_m.get(&**names[end]).copied().or(tie.heights_m[end].get());
        let site = options
            .site
            .as_deref()
            .map(Name::from)
            .or((names[0] == names[1]).then(|| names[0].clone()));
        match (site, height(0).zip(height(1))) {
            (Some(site), Some((from, to))) => {
                let (ugal, sd_ugal) = (
                    UGAL_PER_MGAL * tie.reduced_mgal,
                    tie.sd_ugal.or(instrument.settings.sd_ugal()),
                );
                placed.push((
                    (instrument.campaign, site),
                    Difference { heights_m: [from, to], ugal, sd_ugal },
                ));
            }
            _ => others.push(tie.origin),
        }
    }
    placed.sort_by(|a, b| a.0.cmp(&b.0));
    let sites = placed.chunk_by(|a, b| a.0 == b.0).map(|own| {
        let rows = Vec::from_iter(own.iter().map(|it| it.1));
        let (levels_m, _) =
            levels(&Vec::from_iter(rows.iter().flat_map(|it| it.heights_m)), options);
        Differences {
            name: own[0].0.1.clone(),
            campaign: network.campaign_name(own[0].0.0),
            rows,
            levels_m,
        }
    });
    (sites.collect(), others)
}

impl Differences {
    pub(super) fn count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn usual_degree(&self) -> usize {
        1 + usize::from(has_middle(&self.levels_m))
    }

    /// Weighted least squares, with the covariance scaled by the scatter unless that is given.
    pub(super) fn fit<'a>(
        &self,
        degree: usize,
        pier: &Pier<'a>,
        variances: Variances,
    ) -> Option<Fit<'a>> {
        let mut regression = Regression::default();
        let columns = Vec::from_iter((0..degree).map(|_| regression.unknown()));
        for &Difference { heights_m: [from, to], ugal, sd_ugal } in &self.rows {
            let terms = Vec::from_iter(
                columns
                    .iter()
                    .zip(0..)
                    .map(|(column, at)| (*column, powers(to)[at] - powers(from)[at])),
            );
            regression.observe_weighted(
                &terms,
                ugal - pier.pull_ugal(to) + pier.pull_ugal(from),
                sd_ugal.powi(-2),
            );
        }
        let fit = regression.fit().filter(|_| degree < self.levels_m.len())?;
        let scale = if fit.dof < LEAST_DOF { fit.m0.max(1.0) } else { fit.m0 }.powi(2);
        let scale = if variances == Variances::Given { 1.0 } else { scale };
        let of_columns = |values: &dyn Fn(usize) -> f64| {
            [0, 1, 2].map(|at| if at < degree { values(at) } else { 0.0 })
        };
        let covariance = [0, 1, 2].map(|row| {
            let with =
                columns.get(row).map(|column| fit.solution.covariances_with(&[(*column, scale)]));
            of_columns(&|at| with.as_ref().map_or(0.0, |with| with[columns[at].index()]))
        });
        let coefficients = of_columns(&|at| fit.solution.value(columns[at]));
        Some(Fit {
            curve: Curve { degree, coefficients, covariance, pier: pier.clone() },
            dof: fit.dof,
            sigma0: fit.m0,
        })
    }

    pub(super) fn observed(&self) -> Vec<Observed> {
        self.rows
            .iter()
            .map(|it| (it.sd_ugal.powi(-2), vec![(it.heights_m[0], -1.0), (it.heights_m[1], 1.0)]))
            .collect()
    }
}
