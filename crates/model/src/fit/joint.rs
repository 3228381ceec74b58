//! The covariance of any weighted sums of places.

use rayon::prelude::*;

use crate::datum::s_transformation::STransformation;
use crate::estimate::Estimate;
use crate::fit::adjusted::{Fit, held};
use crate::system::Row;

/// Some weighted sums of places, with their covariance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Joint {
    /// Each sum in µGal, if its weights add up to zero. One across unconnected parts is NaN.
    pub values: Vec<f64>,
    /// Their covariances in µGal², row by row.
    pub covariance: Vec<f64>,
}

impl Joint {
    /// The sum with this index.
    pub fn estimate(&self, index: usize) -> Estimate {
        held(Estimate::new(self.values[index], self.covariance[index * (self.values.len() + 1)]))
    }
}

impl Fit<'_> {
    /// Any weighted sums of places, in the adjustment's datum.
    pub fn joint(&self, sums: &[&[(usize, f64)]]) -> Joint {
        self.joint_in(sums, self.datum.as_ref())
    }

    /// For each of some places, its covariance with every place, apart from any doubt about faults.
    #[doc(hidden)]
    pub fn covariances_of(&self, places: &[usize]) -> Vec<Vec<f64>> {
        let (solved, all) = (&self.solved, &self.solved.context().places);
        let each = Vec::from_iter((0..all.len()).map(|place| [(place, 1.0)]));
        let shifts = self
            .datum
            .as_ref()
            .map(|it| it.shifts(all, &Vec::from_iter(each.iter().map(|it| &it[..]))));
        let mut columns = solved
            .covariances_with_places(&Vec::from_iter(places.iter().map(|&at| each[at].to_vec())));
        for (&place, column) in places.iter().zip(&mut columns) {
            let shifts = shifts
                .iter()
                .flat_map(|by| (0..all.len()).map(move |other| by.covariance(place, other)));
            column.iter_mut().zip(shifts).for_each(|(entry, shift)| *entry += shift);
        }
        columns
    }

    pub(super) fn joint_in(
        &self,
        sums: &[&[(usize, f64)]],
        datum: Option<&STransformation>,
    ) -> Joint {
        let (solved, count, mut row) = (&self.solved, sums.len(), Row::default());
        let (mut values, mut columns) = (Vec::new(), Vec::new());
        for sum in sums {
            values.push(solved.value(solved.equations.gravity.sum(&mut row, sum)));
            columns.push(row.columns(&solved.equations.labels).to_vec());
        }
        let doubts = Vec::from_iter(sums.iter().map(|sum| Vec::from_iter(solved.doubts_of(sum))));
        let shifts = datum.map(|datum| datum.shifts(&solved.context().places, sums));
        let mut covariance = solved.solution.covariance_of(&columns);
        covariance.par_chunks_mut(count.max(1)).enumerate().for_each(|(a, own)| {
            for (b, entry) in own.iter_mut().enumerate().take(a + 1) {
                let doubted: f64 = doubts[a].iter().zip(&doubts[b]).map(|(x, y)| x * y).sum();
                *entry += doubted + shifts.as_ref().map_or(0.0, |it| it.covariance(a, b));
            }
        });
        for a in 0..count {
            (0..a).for_each(|b| covariance[b * count + a] = covariance[a * count + b]);
            values[a] += shifts.as_ref().map_or(0.0, |it| it.values[a]);
        }
        Joint { values, covariance }
    }
}
