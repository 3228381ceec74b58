//! What one adjustment found of its meters' errors, to predict those of a survey that is not yet made.

use microgal_survey::{Error, Name, Result};

use crate::noise::{NamedComponent, Source};
use crate::solved::Solved;
use crate::specification::{DriftModel, ScaleGroup, SmoothDrift};

/// The variances of the meters of one campaign, by their names.
#[derive(Clone, Debug)]
pub struct Learnt {
    pub(crate) smooth_drift: Option<SmoothDrift>,
    variances: Vec<(Name, Source, f64)>,
    /// The priors of scales that the data refused, in ppm.
    scale_widths: Vec<(Name, f64)>,
}

impl Learnt {
    pub(crate) fn of(solved: &Solved) -> Self {
        let name = |meter: usize| solved.context().network.instruments[meter].meter.clone();
        let components = solved.equations.components.all.iter().zip(solved.solution.components());
        let widths = solved.spec.scale_widths.iter().filter_map(|(group, ppm)| match group {
            ScaleGroup::First(meter) => Some((name(*meter), *ppm)),
            ScaleGroup::StepsInto(_) => None,
        });
        Self {
            smooth_drift: match solved.spec.drift {
                DriftModel::Smooth(form) => Some(form),
                DriftModel::Polynomial { .. } => None,
            },
            variances: components
                .map(|(it, factor)| (name(it.instrument), it.source, factor * it.a_priori))
                .collect(),
            scale_widths: widths.collect(),
        }
    }

    /// Whether this meter took part in runs.
    pub fn knows(&self, meter: &str) -> bool {
        self.variances.iter().any(|it| &*it.0 == meter && it.1 == Source::Noise)
    }

    /// Solves again at these variances. Those that are not among them stay a priori.
    pub(crate) fn apply<'a>(&self, mut solved: Solved<'a>) -> Result<Solved<'a>> {
        let meters = &solved.context().network.instruments;
        let group =
            |name: &Name| meters.iter().position(|it| it.meter == *name).map(ScaleGroup::First);
        let widths = Vec::from_iter(
            self.scale_widths.iter().filter_map(|(name, ppm)| Some((group(name)?, *ppm))),
        );
        if !widths.is_empty() {
            solved = solved.respecify(|spec| spec.scale_widths.extend(widths))?;
        }
        let factor = |own: &NamedComponent| {
            let mut alike = self.variances.iter().filter(|it| it.1 == own.source);
            let found =
                alike.find(|it| own.series.is_none() || it.0 == meters[own.instrument].meter);
            found.map_or(1.0, |it| it.2 / own.a_priori)
        };
        let factors = Vec::from_iter(solved.equations.components.all.iter().map(factor));
        let failed =
            |error| Error::new(format!("the variances of the past campaign do not serve: {error}"));
        solved.solution.resolve(&factors).map_err(failed)?;
        solved.covariance.refresh(&solved.solution);
        Ok(solved)
    }
}
