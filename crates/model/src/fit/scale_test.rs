//! The score test of whether meters whose scales are held disagree in scale.

use std::collections::BTreeMap;

use foldhash::HashMap;
use microgal_solver::Probes;
use microgal_solver::distribution::f_p_value;
use microgal_survey::{Id, InstrumentId};
use nalgebra::{DMatrix, DVector};

use crate::estimate::Estimate;
use crate::fit::adjusted::Fit;
use crate::system::Unknown;
use crate::terms::property::PPM;

/// A ratio of scales counts as determined if its information is this many times what the noise in
/// the readings alone would give.
const OVER_NOISE: f64 = 30.0;

/// The held scales of one campaign against each other.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScaleTest {
    /// Each meter with the correction in ppm that the data suggest; they sum to zero.
    pub corrections_ppm: Vec<(InstrumentId, Estimate)>,
    /// The chance of corrections as large, if the scales agree.
    pub p_value: f64,
    /// The most that a correction would change a difference within one run or tie.
    pub effect_ugal: f64,
}

impl Fit<'_> {
    /// A test for each campaign in which two held scales or more can be compared.
    pub fn scale_tests(&self) -> Vec<ScaleTest> {
        let (network, solved) = (self.solved.context().network, &self.solved);
        let probes = solved.solution.probes();
        let positions: HashMap<_, _> = probes.columns.iter().copied().zip(0..).collect();
        let mut campaigns: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (index, series) in solved.series_chi_squared().chunks(2).enumerate() {
            let chi_squared: f64 = series.iter().sum();
            let probe = solved.equations.labels.column(Unknown::ScaleProbe(index));
            let Some(&position) = probe.and_then(|column| positions.get(&column)) else { continue };
            if probes.information[position * (positions.len() + 1)] > noise(chi_squared) {
                let members = campaigns.entry(network.instruments[index].campaign).or_default();
                members.push(Member { index, position, chi_squared });
            }
        }
        let comparable = campaigns.values().filter(|members| members.len() > 1);
        comparable.filter_map(|members| self.scale_test(&probes, members)).collect()
    }

    fn scale_test(&self, probes: &Probes, members: &[Member]) -> Option<ScaleTest> {
        let (count, width) = (members.len(), probes.columns.len());
        let centre = DMatrix::identity(count, count).add_scalar(-1.0 / count as f64);
        // A probe's coefficient holds the reading's own error, whose share of the score is known.
        let scores = members.iter().map(|it| probes.scores[it.position] + PPM * it.chi_squared);
        let scores = &centre * DVector::from_iterator(count, scores);
        let position = |member: usize| members[member].position;
        let entry = |i, j| probes.information[position(i) * width + position(j)];
        let eigen = (&centre * DMatrix::from_fn(count, count, entry) * &centre).symmetric_eigen();

        let chi_squared: f64 = members.iter().map(|member| member.chi_squared).sum();
        let noise = noise(chi_squared).max(1e-8 * eigen.eigenvalues.max());
        let (mut covariance, mut rank) = (DMatrix::zeros(count, count), 0.0);
        for (&value, vector) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            if value > noise {
                covariance.ger(1.0 / value, &vector, &vector, 1.0);
                rank += 1.0;
            }
        }
        let corrections: DVector<f64> = &covariance * &scores;
        let range = |member: &Member| self.solved.context().meters[member.index].range_ugal;
        let effects = members.iter().zip(&corrections).map(|(it, ppm)| PPM * ppm.abs() * range(it));
        let estimate = |k: usize| Estimate::new(corrections[k], covariance[(k, k)]);
        let estimates = (0..count).map(|k| (InstrumentId::new(members[k].index), estimate(k)));
        // Estimated variances have taken the disagreement in, so it is taken out of them again.
        let (explained, dof) = (corrections.dot(&scores), self.test_dof());
        let rest = (1.0 - explained / dof).max(1e-12) / (1.0 - rank / dof);
        (rank > 0.0 && dof > rank).then(|| ScaleTest {
            corrections_ppm: estimates.collect(),
            p_value: f_p_value(explained / rank / rest, rank, dof - rank),
            effect_ugal: effects.fold(0.0, f64::max),
        })
    }
}

/// The information that a scale must have beside residuals of this weighted sum of squares.
fn noise(chi_squared: f64) -> f64 {
    OVER_NOISE * PPM * PPM * chi_squared.max(1.0)
}

struct Member {
    index: usize,
    /// Its position among the probes.
    position: usize,
    /// The weighted sum of its squared residuals.
    chi_squared: f64,
}
