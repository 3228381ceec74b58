//! One specification of the model, solved.

use microgal_solver::score::Scores;
use microgal_solver::{Component, Covariance, Error as Failure, Solution, estimate_variances};
use microgal_survey::settings::Errors;
use microgal_survey::{Error, Result};

use crate::analysis::{self, analyse};
use crate::draft::Draft;
use crate::equations::Equations;
use crate::estimate::Estimate;
use crate::fault::{Fault, Suspect};
use crate::model::Model;
use crate::specification::{DriftModel, Specification};
use crate::system::{Context, Row, RowKind, Source, Unknown, Visit};
use crate::terms::faults;
use crate::{linearisation, undetermined};

/// A network is small if it has fewer degrees of freedom.
const SMALL_DOF: usize = 300;
/// Scales are linearised again if gravity at a station has moved by this much.
const MOVED_UGAL: f64 = 100.0;

/// How the loops of the adjustment have ended so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Status {
    /// The steps of the longest estimation of variances.
    pub iterations: usize,
    /// Whether the variances were given a start of their own, as those of a large network are.
    pub has_start: bool,
    pub variances_unsettled: bool,
    pub search_unfinished: bool,
    /// Whether the scales or the variance groups still changed in the last round.
    pub out_of_rounds: bool,
    /// Per component, whether the data would put it at zero; empty until it is estimated.
    pub at_floor: Vec<bool>,
}

impl Status {
    /// What a loop was still working on when it ran out of rounds, to start a sentence with.
    pub(crate) fn unsettled(&self) -> Option<&'static str> {
        (self.search_unfinished.then_some("The search for faults"))
            .or(self.out_of_rounds.then_some("The scales, or the pools of meters,"))
            .or(self.variances_unsettled.then_some("The variances"))
    }
}

/// What brings a solution back, without estimating its variances again.
pub(crate) struct Mark {
    pub spec: Specification,
    components: Vec<f64>,
    status: Status,
}

#[derive(Debug)]
pub(crate) struct Solved<'a> {
    pub model: Model<'a>,
    pub spec: Specification,
    pub equations: Equations,
    pub solution: Solution,
    pub covariance: Covariance,
    /// The weighted sum of squared residuals under the a priori weights; NaN while it is put off.
    pub a_priori_chi_squared: f64,
    pub status: Status,
    /// Errors that the equations lack, each as what one sd of it does to every place.
    pub doubts: Vec<Vec<f64>>,
}

impl<'a> Solved<'a> {
    /// The solution at the a priori weights, with the drift that the data can bear.
    pub(crate) fn first(model: Model<'a>) -> Result<Self> {
        let is_smooth = matches!(model.context.drift, DriftModel::Smooth(_));
        let by_legs = model.context.settings.errors == Errors::Ties;
        let mut draft = Draft::first(&model)?;
        let has_prior = model.context.errors.variance_prior;
        if is_smooth && !has_prior && model.dof(&draft.spec, &draft.solution) == 0 {
            // Nothing can show jolts or wander, so the drift is linear.
            let drift = DriftModel::Polynomial { degree: 1, per_meter: true, by_legs };
            let spec = Specification { drift, ..draft.spec };
            let analysed = analyse(&model, &spec)?;
            draft = Draft::at_a_priori(&model, spec, analysed)?;
        }
        let a_priori = draft.solution.components().to_vec();
        Self::at(model, draft, &a_priori)
    }

    /// The solution of a large network at the variances where they `start`.
    pub(crate) fn started(model: Model<'a>, draft: Draft, start: &[f64]) -> Result<Self> {
        let status = Status { has_start: true, ..Status::default() };
        Ok(Self { status, ..Self::at(model, draft, start)? })
    }

    /// Solves again at the present variances, after a `change` to anything but the drift.
    pub(crate) fn respecify(self, change: impl FnOnce(&mut Specification)) -> Result<Self> {
        let (present, mut next) = (self.solution.components().to_vec(), self.spec.clone());
        change(&mut next);
        self.change_to(next, &present)
    }

    pub(crate) fn mark(&self) -> Mark {
        let components = self.solution.components().to_vec();
        Mark { spec: self.spec.clone(), components, status: self.status.clone() }
    }

    /// Returns to an earlier solution. What the search has found out since stays known.
    pub(crate) fn back_to(self, Mark { spec, components, status }: Mark) -> Result<Self> {
        let status = Status { search_unfinished: self.status.search_unfinished, ..status };
        Ok(Self { status, ..self.change_to(spec, &components)? })
    }

    fn change_to(self, next: Specification, components: &[f64]) -> Result<Self> {
        let is_large = self.status.has_start && !self.is_small();
        let Self {
            model, spec, equations, solution, covariance, a_priori_chi_squared, status, ..
        } = self;
        drop(covariance);
        let draft = Draft { spec, equations, solution, a_priori_chi_squared };
        let draft = draft.change_to(&model, next, is_large)?;
        Ok(Self { status, ..Self::at(model, draft, components)? })
    }

    /// Moves a draft to the `wanted` components, and finds its covariance.
    fn at(model: Model<'a>, draft: Draft, wanted: &[f64]) -> Result<Self> {
        let Draft { spec, equations, mut solution, a_priori_chi_squared } = draft;
        // Variances that a gross fault has blown up may be too far apart for the new equations.
        if solution.resolve(wanted).is_err() {
            let explain = |error| undetermined::explain(&model, &spec, &equations, error);
            solution.resolve(&vec![1.0; wanted.len()]).map_err(explain)?;
        }
        let (covariance, status, doubts) = (solution.covariance(), Status::default(), Vec::new());
        Ok(Self {
            model,
            spec,
            equations,
            solution,
            covariance,
            a_priori_chi_squared,
            status,
            doubts,
        })
    }

    /// Finds `a_priori_chi_squared`, if that was put off.
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.a_priori_chi_squared.is_nan() {
            let present = self.solution.components().to_vec();
            let explain =
                |error| undetermined::explain(&self.model, &self.spec, &self.equations, error);
            self.solution.resolve(&vec![1.0; present.len()]).map_err(explain)?;
            self.a_priori_chi_squared = self.solution.chi_squared();
            self.solution.resolve(&present).map_err(explain)?;
        }
        Ok(())
    }

    /// The solution of another specification at the present variances, if it has one. Its
    /// covariance is there only for unknowns that share a row.
    pub(crate) fn alternative(&self, spec: &Specification) -> Option<(Equations, Solution)> {
        let (equations, mut problem) = analysis::design(&self.model, spec);
        problem.uncouple();
        let pattern = analysis::pattern(&self.model, spec, &equations, problem).ok()?;
        // Only a small problem is worth a solution of its own to tell whether it is singular.
        let first = if self.status.has_start {
            self.solution.components()
        } else {
            &equations.components.moderate()
        };
        let mut solution = pattern.solve(first).ok()?;
        solution.resolve(self.solution.components()).ok()?;
        Some((equations, solution))
    }

    /// Moves the variance components to their estimates.
    pub(crate) fn reweigh(&mut self, components: &[Component], tell: &dyn Fn(&str)) -> Result<()> {
        if components.iter().all(|component| *component == Component::HELD) {
            return Ok(());
        }
        let failed = |error| Error::new(format!("the variances cannot be estimated: {error}"));
        // A small network may have two optima. A start that never varies gives it one answer.
        let is_afresh =
            self.status.at_floor.is_empty() && !self.status.has_start || self.is_small();
        if is_afresh {
            self.start_from_prior(components).map_err(failed)?;
        }
        let report = |step| tell(&format!("estimating variances, step {step}"));
        let end = estimate_variances(&mut self.solution, &mut self.covariance, components, &report)
            .map_err(failed)?;
        self.status.iterations = self.status.iterations.max(end.iterations);
        (self.status.variances_unsettled, self.status.at_floor) = (!end.converged, end.at_floor);
        Ok(())
    }

    /// Moves the components to the ratios of their priors, if they have any, and to the size that
    /// the residuals ask for. From a start far too low, one source could take a gross error alone.
    pub(crate) fn start_from_prior(&mut self, components: &[Component]) -> Result<(), Failure> {
        // No start is below the a priori variance, since a component that is too small cannot show.
        let centres: Option<Vec<f64>> =
            components.iter().map(|it| Some(it.centre()?.max(1.0))).collect();
        let Some(centres) = centres else { return Ok(()) };
        self.solution.resolve(&centres)?;
        let factor = self.solution.chi_squared() / self.dof().max(1) as f64;
        if factor > 1.0 || !self.is_small() {
            self.solution
                .resolve(&Vec::from_iter(centres.iter().map(|it| it * factor.max(0.01))))?;
        }
        self.covariance.refresh(&self.solution);
        Ok(())
    }

    /// Whether an estimated scale is far from where it was linearised, or was not linearised yet.
    pub(crate) fn scales_moved(&self, limit_ppm: f64) -> bool {
        (0..self.context().meters.len()).any(|index| {
            let ppm = self.value_of(Unknown::Scale(index));
            let about = self.spec.about.as_ref().map(|about| about.ppm[index]);
            ppm.is_some_and(|ppm| about.is_none_or(|about| (ppm - about).abs() > limit_ppm))
        })
    }

    /// Whether a station is far from where the scales were linearised, as when a fault is found.
    pub(crate) fn stations_moved(&self) -> bool {
        let (mut row, about) = (Row::default(), self.spec.about.iter().flat_map(|it| &it.g_ugal));
        about
            .zip(0..)
            .any(|(g_ugal, place)| (self.g_ugal(place, &mut row) - g_ugal).abs() > MOVED_UGAL)
    }

    /// Solves again about the present stations, and about the present scales or the given ones. It
    /// keeps the variances, unless it gets others.
    pub(crate) fn linearise_scales(
        self,
        about_given: bool,
        variances: Option<Vec<f64>>,
    ) -> Result<Self> {
        let found = (&self.equations, &self.solution);
        let about = Some(linearisation::next(self.context(), &self.spec, found, about_given));
        let next = Specification { about, ..self.spec.clone() };
        let variances = variances.unwrap_or_else(|| self.solution.components().to_vec());
        self.change_to(next, &variances)
    }

    pub(crate) fn context(&self) -> &Context<'a> {
        &self.model.context
    }

    /// Every occupation, in order.
    pub(crate) fn visits(&self) -> impl Iterator<Item = Visit<'_>> {
        let runs = 0..self.context().network.runs.len();
        runs.flat_map(|run| Visit::last_of(self.context(), &self.spec, run).so_far())
    }

    /// The number of a row, if the equations have it.
    pub(crate) fn row(&self, kind: RowKind) -> Option<usize> {
        self.equations.labels.row(kind)
    }

    /// The row of an occupation or, where the errors are those of ties, of the leg that ends there.
    pub(crate) fn row_at(&self, occupation: usize) -> Option<usize> {
        self.row(RowKind::Occupation(occupation)).or_else(|| self.row(RowKind::Leg(occupation)))
    }

    pub(crate) fn scores(&self) -> Scores<'_> {
        Scores(&self.solution, &self.covariance)
    }

    pub(crate) fn redundancy(&self, row: usize) -> f64 {
        self.covariance.redundancy(&self.solution, row)
    }

    /// The adjusted value of an unknown, if the equations have it.
    pub(crate) fn value_of(&self, unknown: Unknown) -> Option<f64> {
        Some(self.solution.value(self.equations.labels.column(unknown)?))
    }

    /// The adjusted value of a linear combination.
    pub(crate) fn value(&self, row: &mut Row) -> f64 {
        row.known + self.solution.value_of(row.columns(&self.equations.labels))
    }

    /// The same with its sd, which is NaN if the selected inverse lacks a covariance that it needs.
    pub(crate) fn estimate(&self, row: &mut Row) -> Estimate {
        let (known, columns) = (row.known, row.columns(&self.equations.labels));
        let variance = self.covariance.variance_of(columns).unwrap_or(f64::NAN);
        Estimate::new(known + self.solution.value_of(columns), variance)
    }

    /// Gravity at a place, above the base value. `row` is working space.
    pub(crate) fn g_ugal(&self, place: usize, row: &mut Row) -> f64 {
        self.value(self.equations.gravity.sum(row, &[(place, 1.0)]))
    }

    /// Per place, what a vector of values for the columns adds to its gravity.
    pub(crate) fn by_place(&self, columns: &[f64]) -> Vec<f64> {
        let (Equations { gravity, labels, .. }, mut row) = (&self.equations, Row::default());
        let of_place = |at| {
            let own = gravity.sum(&mut row, &[(at, 1.0)]).columns(labels);
            own.iter().map(|(column, share)| share * columns[column.index()]).sum()
        };
        (0..self.context().places.len()).map(of_place).collect()
    }

    /// For each of some weighted sums of places, its covariance with every place, without `doubts`.
    pub(crate) fn covariances_with_places(&self, sums: &[Vec<(usize, f64)>]) -> Vec<Vec<f64>> {
        let (Equations { gravity, labels, .. }, mut row) = (&self.equations, Row::default());
        let mut terms = Vec::new();
        for place in (0..self.context().places.len()).filter(|_| !sums.is_empty()) {
            terms.extend(
                gravity
                    .sum(&mut row, &[(place, 1.0)])
                    .columns(labels)
                    .iter()
                    .map(|it| (place, *it)),
            );
        }
        let sums = Vec::from_iter(
            sums.iter().map(|sum| gravity.sum(&mut row, sum).columns(labels).to_vec()),
        );
        let all = self
            .solution
            .covariances_between(&Vec::from_iter(terms.iter().map(|it| it.1.0)), &sums);
        let mut by_sum = vec![vec![0.0; self.context().places.len()]; sums.len()];
        for (&(place, (_, share)), own) in terms.iter().zip(all.chunks_exact(sums.len().max(1))) {
            by_sum.iter_mut().zip(own).for_each(|(sum, value)| sum[place] += share * value);
        }
        by_sum
    }

    /// What one sd of each of the `doubts` does to a weighted sum of places.
    pub(crate) fn doubts_of(&self, places: &[(usize, f64)]) -> impl Iterator<Item = f64> {
        self.doubts.iter().map(|doubt| places.iter().map(|&(at, weight)| weight * doubt[at]).sum())
    }

    /// The faults that were found, not declared.
    pub(crate) fn found(&self) -> impl Iterator<Item = &Suspect> {
        self.spec.faults.values().flatten()
    }

    /// The size of a fault, if the equations allow for it.
    pub(crate) fn fault_size(&self, fault: Fault) -> Option<Estimate> {
        self.spec.faults.get(&fault)?;
        let mut size = faults::size(self.context().network, &self.spec, fault);
        (!size.entries.is_empty()).then(|| self.estimate(&mut size))
    }

    pub(crate) fn dof(&self) -> usize {
        self.model.dof(&self.spec, &self.solution)
    }

    /// Whether one observation can sway the variances, and estimating them again costs little.
    pub(crate) fn is_small(&self) -> bool {
        self.solution.dof() < SMALL_DOF
    }

    /// The factor on the a priori variance of an instrument's source, and the sd that this makes.
    pub(crate) fn component(&self, source: Source, instrument: usize) -> Option<(f64, f64)> {
        let component = self.equations.components.find(source, instrument)?;
        let factor = self.solution.components()[component];
        Some((factor, (factor * self.equations.components.all[component].a_priori).sqrt()))
    }

    /// Per series, the weighted sum of its squared residuals.
    pub(crate) fn series_chi_squared(&self) -> Vec<f64> {
        let of_row = |row| self.solution.chi_squared_of(row);
        let sums = self.context().meters.iter().flat_map(|meter| {
            let ties = meter.ties.iter().filter_map(|&(tie, _)| self.row(RowKind::Tie(tie)));
            let read = self.equations.run_rows(self.context(), meter);
            [read.map(of_row).sum(), ties.map(of_row).sum()]
        });
        sums.collect()
    }

    /// Per series, its share of the degrees of freedom.
    pub(crate) fn series_redundancy(&self) -> Vec<f64> {
        let mut sums = vec![0.0; 2 * self.context().meters.len()];
        let shares = self.covariance.component_redundancy(&self.solution);
        for (component, share) in self.equations.components.all.iter().zip(shares) {
            component.series.into_iter().for_each(|series| sums[series] += share);
        }
        sums
    }
}
