//! Differences of gravity in space and time, and how the control fits.

use std::ops::Range;

use microgal_solver::distribution::f_p_value;
use microgal_survey::ControlValue;
use microgal_survey::settings::Change;

use crate::datum::s_transformation::STransformation;
use crate::estimate::Estimate;
use crate::fit::adjusted::Fit;
use crate::snooping::control;
use crate::specification::Specification;
use crate::system::{Row, RowKind, Unknown};

/// With errors at stations, more places than this are not solved as one unchanged network. That
/// would join every meter of every campaign in one factor.
const MOST_JOINED: usize = 20_000;

/// How a control value fits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlFit {
    /// The value that was given.
    pub given: ControlValue,
    /// Given minus adjusted.
    pub residual_ugal: f64,
    /// The share of an error that shows in the residual.
    pub redundancy: f64,
    /// Given minus what the rest of the network says.
    pub misclosure_ugal: Estimate,
    /// Whether it fails its test.
    pub suspect: bool,
}

impl Fit<'_> {
    /// The change in µGal between two places of one station. It is in the adjustment's datum, unless another is given.
    pub fn change(&self, from: usize, to: usize, datum: Option<&STransformation>) -> Estimate {
        self.combine(&[(to, 1.0), (from, -1.0)], datum.or(self.datum.as_ref()), &mut Row::default())
    }

    /// The years from one place's campaign to another's, if rates were estimated.
    pub fn years_between(&self, from: usize, to: usize) -> Option<f64> {
        let context = self.solved.context();
        let year = |place| context.years.get(context.places.campaign(place));
        Some(year(to)? - year(from)?)
    }

    /// The datum in which the stations that `member` accepts, by index, do not change on average.
    pub fn s_transformation(&self, member: &dyn Fn(usize) -> bool) -> STransformation {
        STransformation::new(&self.solved, member)
    }

    /// The former name of [`s_transformation`](Self::s_transformation).
    #[deprecated = "it is now `s_transformation`"]
    pub fn frame(&self, member: &dyn Fn(usize) -> bool) -> STransformation {
        self.s_transformation(member)
    }

    /// Any weighted sum of places, in µGal, whose weights sum to zero within each campaign. It
    /// has no value if the places lie in different parts of the network.
    pub fn contrast(&self, weights: &[(usize, f64)]) -> Estimate {
        let part = |at: &(usize, f64)| self.solved.context().places.part(at.0);
        if weights.array_windows().any(|[a, b]| part(a) != part(b)) {
            return Estimate::NONE;
        }
        self.joint_in(&[weights], self.scale_datum()).estimate(0)
    }

    /// The datum, if it also changes differences within a campaign.
    pub(super) fn scale_datum(&self) -> Option<&STransformation> {
        self.datum.as_ref().filter(|datum| datum.has_tilts())
    }

    /// Whether the stable stations carry the scale from one campaign to the next.
    pub fn has_stable_scale(&self) -> bool {
        self.scale_datum().is_some()
    }

    /// The chance of changes as large over the whole network, if nothing changed.
    ///
    /// This solves the network once more, with one value per station.
    pub fn change_test_p_value(&self) -> Option<f64> {
        let solved = &self.solved;
        let repeated = solved.context().places.by_station().any(|own| own.len() > 1);
        // The equations know neither a doubt about a fault nor a scale from the stable stations.
        let is_whole = solved.doubts.is_empty() && self.scale_datum().is_none();
        // One value for a station would join the parts that share it.
        let places = &solved.context().places;
        let joins =
            |own: Range<usize>| own.clone().any(|at| places.part(at) != places.part(own.start));
        if solved.spec.change == Change::None
            || !repeated
            || !is_whole
            || solved.equations.station_errors.is_some() && places.len() > MOST_JOINED
            || places.by_station().any(joins)
        {
            return None;
        }
        let unchanged = Specification { change: Change::None, ..solved.spec.clone() };
        let (_, unchanged) = solved.alternative(&unchanged)?;
        let gained = unchanged.dof().checked_sub(solved.solution.dof()).filter(|&n| n > 0)? as f64;
        let excess = (unchanged.chi_squared() - solved.solution.chi_squared()).max(0.0);
        if self.groups.has_prior() {
            return Some(f_p_value(excess / gained, gained, self.test_dof()));
        }
        // An estimated variance with ν degrees of freedom overstates its weight by ν/(ν − 2), and
        // F allows for that only as if one variance had them all.
        let (all, groups) = (self.test_dof(), self.groups.count.max(1) as f64);
        let pooled =
            all / groups.min(solved.equations.components.sources(false).len().max(1) as f64);
        let bias = |dof: f64| 1.0 / (1.0 - 2.0 / dof.max(4.0));
        Some(f_p_value(excess / gained * bias(pooled) / bias(all / groups), gained, pooled))
    }

    /// The control values that took part.
    pub fn control(&self) -> Vec<ControlFit> {
        let (solved, failing) = (&self.solved, control::failing(&self.solved));
        let bias_ugal = |given: &ControlValue| {
            solved.value(&mut Row::of([(
                Unknown::AbsoluteBias(given.absolute_meter),
                given.shared_sd_ugal,
            )]))
        };
        let values = solved.context().control.iter().zip(control::misclosures(solved));
        let fits = values.enumerate().map(|(index, (&(given, _), misclosure))| {
            let row = solved.row(RowKind::Control(index)).filter(|_| given.sd_ugal > 0.0);
            ControlFit {
                given: *given,
                residual_ugal: row
                    .map_or(0.0, |row| solved.solution.residuals()[row] + bias_ugal(given)),
                redundancy: misclosure.and(row).map_or(0.0, |row| solved.redundancy(row)),
                misclosure_ugal: misclosure.unwrap_or(Estimate::NONE),
                suspect: failing.iter().any(|&(at, _)| at == index),
            }
        });
        fits.collect()
    }
}
