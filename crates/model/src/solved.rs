//! One shape of the model, solved.

use std::ops::Range;

use microgal_solver::{Covariance, Pattern, Solution, estimate_variances};
use microgal_survey::settings::{Drift, DriftPer};
use microgal_survey::{Error, Id, Result};

use crate::design::{Design, DriftTerm, Shape, Smoothing};
use crate::plan::Plan;
use crate::pools::Pools;
use crate::terms::{Linearisation, PPM, Terms};
use crate::variances::Kind;
use crate::{Estimate, Fault, Property, undetermined};

/// Smooth drift takes a cheaper form where it would need more multiplications than this to factor,
const AFFORDABLE: [(Smoothing, f64); 2] = [(Smoothing::Cut, 2e9), (Smoothing::Knots, 2e10)];
/// and this many times those of that form.
const PREMIUM: f64 = 10.0;
/// Knots gain nothing unless some run has more occupations than this.
const LONG_RUN: usize = 200;

#[derive(Debug)]
pub(crate) struct Solved {
    pub shape: Shape,
    pub design: Design,
    pub solution: Solution,
    pub covariance: Covariance,
    /// The weighted sum of squared residuals under the a priori weights.
    pub a_priori_chi_squared: f64,
    /// The steps of the longest estimation of variances so far.
    pub iterations: usize,
    pub converged: bool,
    /// Per component, whether the data would put it at zero.
    pub at_floor: Vec<bool>,
}

impl Solved {
    /// The solution at the a priori weights, of the shape that the data can bear.
    pub(crate) fn first(plan: &Plan) -> Result<Self> {
        let declared = plan.network.tares.iter().map(|(after, _)| (Fault::Tare(*after), None));
        let mut shape = Shape {
            drift: plan.model.drift,
            drift_per: plan.model.drift_per,
            smoothing: Smoothing::Carried,
            change: plan.model.change,
            faults: declared.collect(),
            loose_control: Vec::new(),
            scales: None,
        };
        let mut analysed = analyse(plan, &shape)?;
        let has_long_run = plan.network.runs.iter().any(|run| run.occupations.len() > LONG_RUN);
        for (smoothing, affordable) in AFFORDABLE {
            let cost = analysed.1.factor_multiplications();
            if shape.drift == Drift::Smooth
                && cost > affordable
                && (smoothing == Smoothing::Cut || has_long_run)
            {
                // Two analyses at once would double the peak of memory.
                drop(analysed);
                let dearer = std::mem::replace(&mut shape.smoothing, smoothing);
                analysed = analyse(plan, &shape)?;
                if cost <= PREMIUM * analysed.1.factor_multiplications() {
                    drop(analysed);
                    shape.smoothing = dearer;
                    analysed = analyse(plan, &shape)?;
                }
            }
        }
        let solved = Self::new(plan, shape, analysed, None)?;
        if solved.shape.drift == Drift::Smooth && solved.dof() == 0 {
            return solved.reshape(plan, |shape| {
                (shape.drift, shape.drift_per) = (Drift::Linear, DriftPer::Meter);
            });
        }
        Ok(solved)
    }

    /// Solves another shape at the present variances.
    pub(crate) fn reshape(self, plan: &Plan, change: impl FnOnce(&mut Shape)) -> Result<Self> {
        let components = self.solution.components().to_vec();
        let Self {
            mut shape, iterations, converged, at_floor, design, solution, covariance, ..
        } = self;
        drop((design, solution, covariance));
        change(&mut shape);
        let analysed = analyse(plan, &shape)?;
        Ok(Self {
            iterations,
            converged,
            at_floor,
            ..Self::new(plan, shape, analysed, Some(&components))?
        })
    }

    fn new(
        plan: &Plan,
        shape: Shape,
        (design, pattern): (Design, Pattern),
        components: Option<&[f64]>,
    ) -> Result<Self> {
        let moderate = design.a_priori.moderate();
        let a_priori = vec![1.0; moderate.len()];
        let explain = |error| undetermined::explain(plan, &design, error);
        let mut solution = pattern.solve(&moderate).map_err(explain)?;
        match moderate == a_priori {
            true => solution.refine().map_err(explain)?,
            false => solution.resolve(&a_priori).map_err(explain)?,
        }
        let a_priori_chi_squared = solution.chi_squared();
        // Variances that a gross fault has blown up may be too far apart for the new shape.
        if components.is_some_and(|wanted| wanted != a_priori && solution.resolve(wanted).is_err())
        {
            solution.resolve(&a_priori).map_err(explain)?;
        }
        Ok(Self {
            covariance: solution.covariance(),
            at_floor: vec![false; a_priori.len()],
            shape,
            design,
            solution,
            a_priori_chi_squared,
            iterations: 0,
            converged: true,
        })
    }

    /// The χ² and the degrees of freedom of another shape at the present variances.
    pub(crate) fn misfit_of(&self, plan: &Plan, shape: &Shape) -> Option<(f64, usize)> {
        let (design, pattern) = analyse(plan, shape).ok()?;
        let mut solution = pattern.solve(&design.a_priori.moderate()).ok()?;
        solution.resolve(self.solution.components()).ok()?;
        Some((solution.chi_squared(), solution.dof().saturating_sub(self.found().count())))
    }

    pub(crate) fn estimate_variances(
        &mut self,
        pools: &Pools,
        progress: &dyn Fn(&str),
    ) -> Result<()> {
        if pools.is_empty() {
            return Ok(());
        }
        let report = |step| progress(&format!("estimating variances, step {step}"));
        let estimation = estimate_variances(
            &mut self.solution,
            &mut self.covariance,
            &pools.components,
            &report,
        )
        .map_err(|error| Error::new(format!("the variances cannot be estimated: {error}")))?;
        self.iterations = self.iterations.max(estimation.iterations);
        (self.converged, self.at_floor) = (estimation.converged, estimation.at_floor);
        Ok(())
    }

    /// Whether an estimated scale is far from where it was linearised, or was not yet.
    pub(crate) fn scales_moved(&self, limit_ppm: f64) -> bool {
        self.scales_ppm().enumerate().any(|(index, ppm)| {
            let about = self.shape.scales.as_ref().map(|about| about.ppm[index]);
            ppm.is_some_and(|ppm| about.is_none_or(|about| (ppm - about).abs() > limit_ppm))
        })
    }

    /// Solves again about the present stations, and the present scales or else the given ones.
    pub(crate) fn linearise_scales(self, plan: &Plan, about_given: bool) -> Result<Self> {
        let next = |(index, ppm): (usize, Option<f64>)| match (ppm, &self.shape.scales) {
            (Some(ppm), None) if !about_given => ppm,
            // The linearised model is exact in the reciprocal of the scale.
            (Some(ppm), Some(about)) => {
                let [old, new] = [about.ppm[index], ppm].map(|ppm| 1.0 + PPM * ppm);
                (old * old / (2.0 * old - new) - 1.0) / PPM
            }
            _ => 0.0,
        };
        let about = Linearisation {
            g_ugal: (0..plan.places.len()).map(|place| self.g_ugal(place)).collect(),
            ppm: self.scales_ppm().enumerate().map(next).collect(),
        };
        self.reshape(plan, |shape| shape.scales = Some(about))
    }

    fn scales_ppm(&self) -> impl Iterator<Item = Option<f64>> + '_ {
        let columns = self.design.meters.iter().map(|terms| terms.column(Property::Scale));
        columns.map(|column| Some(self.solution.value(column?)))
    }

    /// Gravity at a place, above the base value.
    #[inline]
    pub(crate) fn g_ugal(&self, place: usize) -> f64 {
        self.design.gravity.value_ugal(&self.solution, place)
    }

    /// The faults that were found, not declared.
    pub(crate) fn found(&self) -> impl Iterator<Item = &crate::Suspect> {
        self.shape.faults.values().flatten()
    }

    /// The degrees of freedom; the slack prior of a found fault gives none back.
    pub(crate) fn dof(&self) -> usize {
        self.solution.dof().saturating_sub(self.found().count())
    }

    /// A linear combination, whose sd is NaN if the selected inverse lacks a covariance in it.
    #[inline]
    pub(crate) fn estimate(&self, terms: &Terms) -> Estimate {
        let variance = self.covariance.variance_of(terms).unwrap_or(f64::NAN);
        Estimate::new(self.solution.value_of(terms), variance)
    }

    /// The components that the rows of runs have.
    pub(crate) fn kinds_of_runs(&self) -> Vec<Kind> {
        let mut kinds = vec![Kind::Noise];
        if let DriftTerm::Smooth(chain) = &self.design.drift {
            kinds.extend([Kind::Jolts, Kind::Wander]);
            kinds.extend((!chain.carried).then_some(Kind::Spread));
            kinds.extend(chain.has_set_ups().then_some(Kind::SetUp));
        } else if self.shape.smoothing == Smoothing::Knots {
            kinds.push(Kind::Jolts);
        }
        kinds
    }

    /// Per instrument, the weighted sum of squared residuals of its runs and that of its ties.
    pub(crate) fn instrument_misfit(&self, plan: &Plan) -> Vec<[f64; 2]> {
        let of_runs = |rows: &Range<usize>| [rows.clone().map(|row| self.misfit(row)).sum(), 0.0];
        let mut misfits: Vec<[f64; 2]> = self.design.run_rows.iter().map(of_runs).collect();
        for (tie, row) in plan.network.ties.iter().zip(self.design.first_tie_row..) {
            misfits[tie.instrument.index()][1] += self.misfit(row);
        }
        misfits
    }

    /// A row's weighted squared residual.
    #[inline]
    pub(crate) fn misfit(&self, row: usize) -> f64 {
        self.solution.weights()[row] * self.solution.residuals()[row].powi(2)
    }

    /// Per instrument, the redundancy of its runs and that of its ties.
    pub(crate) fn instrument_redundancy(&self) -> Vec<[f64; 2]> {
        let sums = self.covariance.component_redundancy(&self.solution);
        let tie = Kind::Tie as usize;
        sums.chunks(Kind::ALL.len()).map(|own| [own[..tie].iter().sum(), own[tie]]).collect()
    }
}

fn analyse(plan: &Plan, shape: &Shape) -> Result<(Design, Pattern)> {
    let (design, problem) = Design::new(plan, shape);
    match Pattern::analyse(problem) {
        Ok(pattern) => Ok((design, pattern)),
        Err(error) => Err(undetermined::explain(plan, &design, error)),
    }
}
