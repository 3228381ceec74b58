//! The equations of a specification, with the order in which their unknowns are eliminated.

use microgal_solver::{Pattern, Problem};
use microgal_survey::Result;

use crate::equations::Equations;
use crate::fault::Fault;
use crate::model::Model;
use crate::specification::{DriftModel, SmoothDrift, Specification};
use crate::undetermined;

/// Under `drift_form = "by-size"`, smooth drift takes each cheaper form in turn, if it needs more
/// multiplications to factor than the first number, and that form saves the factor of the second.
const CHEAPER: [(SmoothDrift, f64, f64); 2] =
    [(SmoothDrift::Cut, 2e9, 10.0), (SmoothDrift::Knots, 2e10, 10.0)];
/// Knots gain nothing unless some run has more occupations than this.
const LONG_RUN: usize = 200;

pub(crate) type Analysed = (Equations, Pattern);

pub(crate) fn design(model: &Model, spec: &Specification) -> (Equations, Problem) {
    let (equations, mut problem) = Equations::design(model, spec);
    match model.context.has_readings {
        true => equations.observe(&model.context, problem.observed_mut()),
        false => problem.observed_mut().fill(0.0),
    }
    (equations, problem)
}

pub(crate) fn pattern(
    model: &Model,
    spec: &Specification,
    equations: &Equations,
    problem: Problem,
) -> Result<Pattern> {
    Pattern::analyse(problem).map_err(|error| undetermined::explain(model, spec, equations, error))
}

pub(crate) fn analyse(model: &Model, spec: &Specification) -> Result<Analysed> {
    let (equations, problem) = design(model, spec);
    pattern(model, spec, &equations, problem).map(|pattern| (equations, pattern))
}

/// The specification that the settings ask for, before any fault is found.
pub(crate) fn first(model: &Model) -> Result<(Specification, Analysed)> {
    let (context, network) = (&model.context, model.context.network);
    let mut spec = Specification {
        drift: context.drift,
        change: context.settings.change,
        faults: network.tares.iter().map(|(after, _)| (Fault::Tare(*after), None)).collect(),
        dial_steps: Default::default(),
        loose_control: Vec::new(),
        about: None,
        scale_widths: Default::default(),
        free_levels: None,
    };
    let mut analysed = analyse(model, &spec)?;
    let has_long_run = network.runs.iter().any(|run| run.occupations.len() > LONG_RUN);
    for (form, affordable, saving) in CHEAPER.into_iter().filter(|_| context.has_form_by_size) {
        let cost = analysed.1.factor_multiplications();
        if cost > affordable && (form == SmoothDrift::Cut || has_long_run) {
            // Two analyses at once would double the peak of memory.
            drop(analysed);
            let dearer = std::mem::replace(&mut spec.drift, DriftModel::Smooth(form));
            analysed = analyse(model, &spec)?;
            if cost <= saving * analysed.1.factor_multiplications() {
                drop(analysed);
                spec.drift = dearer;
                analysed = analyse(model, &spec)?;
            }
        }
    }
    Ok((spec, analysed))
}
