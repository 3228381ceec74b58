//! The equations of the final solution, with what each row and column stands for.

use microgal_survey::{Error, Result};
use sprs::{CompressedStorage, CsMat};

use crate::fit::adjusted::Fit;
use crate::system::{Owner, Row, Unknown};

/// A weighted least-squares problem whose solution is the adjustment's.
#[derive(Debug)]
pub struct Export {
    /// The design matrix.
    pub design: CsMat<f64>,
    /// Each row's label, what it observed, and the variance of that.
    pub rows: Vec<(Label, f64, f64)>,
    /// Each column's label, its adjusted value, and the variance of that.
    pub columns: Vec<(Label, f64, f64)>,
    /// What the values of gravity are counted from.
    pub base_mgal: f64,
}

/// The kind of a row or column, and whose it is.
pub type Label = (&'static str, Owner, usize);

impl Export {
    /// The equations of a fit. Probes are left out, since they stay at zero.
    pub fn of(Fit { solved, .. }: &Fit) -> Result<Self> {
        let (solution, equations) = (&solved.solution, &solved.equations);
        // Per column of the solver: its new number, and the approximate value that it lacks.
        let (mut moved, mut columns, mut row) = (Vec::new(), Vec::new(), Row::default());
        for (unknown, column) in equations.labels.unknowns() {
            let (mut label, mut approximate) = (unknown.describe(), 0.0);
            if let Unknown::Gravity(place) = unknown {
                approximate = equations.gravity.sum(&mut row, &[(place, 1.0)]).known;
            } else if let Unknown::SeenGravity(at) = unknown {
                let place = solved.context().places.of_occupation(at);
                approximate = equations.gravity.sum(&mut row, &[(place, 1.0)]).known;
            } else if let Unknown::Periodic(wave) = unknown {
                label = (label.0, Owner::Instrument, wave % solved.context().meters.len());
            }
            let is_kept = !matches!(unknown, Unknown::ScaleProbe(_) | Unknown::DialProbe(_));
            moved.push(is_kept.then_some((columns.len(), approximate)));
            let (value, variance) = (solution.value(column), solved.covariance.variance(column));
            columns.extend(is_kept.then_some((label, value + approximate, variance)));
        }
        let all = solution.problem().design().map_err(|error| Error::new(error.to_string()))?;
        let (mut design, mut rows) = (CsMat::empty(CompressedStorage::CSR, columns.len()), vec![]);
        let labelled = all.outer_iterator().zip(equations.labels.rows());
        for (row, (entries, (kind, _))) in labelled.enumerate() {
            let entries = || entries.iter().filter_map(|(at, &factor)| Some((moved[at]?, factor)));
            let known: f64 = entries().map(|((_, approximate), factor)| factor * approximate).sum();
            design = design.append_outer_iter(entries().map(|((at, _), factor)| (at, factor)));
            let (kind, mut owner, mut index) = kind.describe();
            if let Some((column, _)) = (owner == Owner::Column).then(|| moved[index]).flatten() {
                (_, owner, index) = columns[column].0;
            }
            let observed = solution.problem().observed(row) + known;
            rows.push(((kind, owner, index), observed, 1.0 / solution.weights()[row]));
        }
        Ok(Self { design, rows, columns, base_mgal: equations.gravity.base_mgal })
    }
}
