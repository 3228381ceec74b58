//! The point about which the scales are linearised next.

use microgal_solver::Solution;

use crate::equations::Equations;
use crate::specification::{Linearisation, Specification};
use crate::system::{Context, Part, Row, Unknown, Visit};
use crate::terms::property::PPM;

/// Per meter, the correction to its given scale, if that is estimated.
fn scales_ppm(
    context: &Context,
    equations: &Equations,
    solution: &Solution,
) -> impl Iterator<Item = Option<f64>> {
    (0..context.meters.len())
        .map(|meter| Some(solution.value(equations.labels.column(Unknown::Scale(meter))?)))
}

/// How far the farthest estimated scale is from its given value, if any is estimated.
pub(crate) fn farthest_scale_ppm(
    context: &Context,
    (equations, solution): (&Equations, &Solution),
) -> Option<f64> {
    scales_ppm(context, equations, solution).flatten().map(f64::abs).reduce(f64::max)
}

/// The stations of a solution, with its scales or else the given ones.
pub(crate) fn next(
    context: &Context,
    spec: &Specification,
    (equations, solution): (&Equations, &Solution),
    about_given: bool,
) -> Linearisation {
    let next = |(meter, ppm): (usize, Option<f64>)| {
        let ppm = ppm.filter(|_| !about_given).unwrap_or(0.0);
        let Some(about) = &spec.about else { return ppm };
        // The model is linear in 1/scale, which the solution moves by −(new − old)/old².
        let [old, new] = [about.ppm[meter], ppm].map(|ppm| 1.0 + PPM * ppm);
        (old * old / (2.0 * old - new) - 1.0) / PPM
    };
    let value = |row: &mut Row| row.known + solution.value_of(row.columns(&equations.labels));
    let runs = (0..context.network.runs.len()).filter(|_| context.options.site.is_some());
    let (visits, mut row) =
        (runs.flat_map(|run| Visit::last_of(context, spec, run).so_far()), Row::default());
    Linearisation {
        profile_ugal: visits
            .map(|at| value(equations.parts_at(&mut row, at, &[Part::Profile])))
            .collect(),
        g_ugal: (0..context.places.len())
            .map(|at| value(equations.gravity.sum(&mut row, &[(at, 1.0)])))
            .collect(),
        ppm: scales_ppm(context, equations, solution).enumerate().map(next).collect(),
    }
}
