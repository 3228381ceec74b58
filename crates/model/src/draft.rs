//! A solution that has no covariance yet, and the way from one specification to the next.

use microgal_solver::Solution;
use microgal_survey::Result;

use crate::analysis::{self, Analysed};
use crate::equations::Equations;
use crate::model::Model;
use crate::specification::Specification;
use crate::undetermined;

pub(crate) struct Draft {
    pub spec: Specification,
    pub equations: Equations,
    pub solution: Solution,
    /// The weighted sum of squared residuals under the a priori weights; NaN while it is put off.
    pub a_priori_chi_squared: f64,
}

impl Draft {
    /// What the settings ask for, at the a priori weights.
    pub(crate) fn first(model: &Model) -> Result<Self> {
        let (spec, analysed) = analysis::first(model)?;
        Self::at_a_priori(model, spec, analysed)
    }

    /// The first solution tells whether the equations are singular, and so has moderate weights.
    pub(crate) fn at_a_priori(
        model: &Model,
        spec: Specification,
        (equations, pattern): Analysed,
    ) -> Result<Self> {
        let moderate = equations.components.moderate();
        let explain = |error| undetermined::explain(model, &spec, &equations, error);
        let mut solution = pattern.solve(&moderate).map_err(explain)?;
        if moderate.iter().any(|factor| *factor != 1.0) {
            solution.resolve(&vec![1.0; moderate.len()]).map_err(explain)?;
        }
        Ok(Self { a_priori_chi_squared: solution.chi_squared(), spec, equations, solution })
    }

    /// Takes another specification with the same drift. Its solution is yet to be resolved.
    ///
    /// A network that `is_large` spares the solution at the a priori weights: to linearise again
    /// leaves that sum of squares as it is, and after any other change it is put off.
    pub(crate) fn change_to(
        self,
        model: &Model,
        spec: Specification,
        is_large: bool,
    ) -> Result<Self> {
        let Self { spec: before, equations, solution, a_priori_chi_squared } = self;
        let present = solution.components().to_vec();
        // The analysis of the pattern is kept only if it can serve again, since it takes much room.
        let has_same_unknowns =
            spec.faults.keys().eq(before.faults.keys()) && spec.dial_steps == before.dial_steps;
        let kept = has_same_unknowns.then_some(solution);
        drop(equations);
        let (equations, mut problem) = analysis::design(model, &spec);
        if let Some(mut solution) = kept {
            let has_same_weights = (&spec.scale_widths, &spec.loose_control)
                == (&before.scale_widths, &before.loose_control);
            let holds = has_same_weights && is_large;
            let a_priori_chi_squared = if holds { a_priori_chi_squared } else { f64::NAN };
            match solution.replace_problem(problem) {
                None => return Ok(Self { spec, equations, solution, a_priori_chi_squared }),
                Some(refused) => problem = refused,
            }
        }
        let pattern = analysis::pattern(model, &spec, &equations, problem)?;
        if !is_large {
            return Self::at_a_priori(model, spec, (equations, pattern));
        }
        match pattern.solve(&present) {
            Ok(solution) => Ok(Self { spec, equations, solution, a_priori_chi_squared: f64::NAN }),
            // Only moderate weights can tell whether the equations are at fault.
            Err(_) => {
                analysis::analyse(model, &spec).and_then(|it| Self::at_a_priori(model, spec, it))
            }
        }
    }
}
