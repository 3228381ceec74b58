//! The network model written the textbook way: dense, with the drift in the covariance of the
//! readings and not in unknowns.

use std::collections::BTreeMap;

use microgal_reduce::{Steps, reduce};
use microgal_simulate::Simulation;
use microgal_survey::{Id, Network};
use nalgebra::{DMatrix, DVector};

pub(crate) struct Oracle {
    pub network: Network,
    /// The column of each station in each campaign.
    pub columns: BTreeMap<(usize, usize), usize>,
    design: DMatrix<f64>,
    observed: DVector<f64>,
    /// The covariance of the control, and then per instrument that of unit noise, jolts and wander.
    parts: Vec<DMatrix<f64>>,
}

pub(crate) struct Solution {
    pub values: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// `V⁻¹ − V⁻¹A N⁻¹ AᵀV⁻¹`.
    pub projection: DMatrix<f64>,
    /// `projection · observed`.
    pub scores: DVector<f64>,
    /// Minus twice the restricted log-likelihood.
    pub deviance: f64,
}

pub(crate) const BASE_MGAL: f64 = 979_000.0;

impl Oracle {
    /// With the control, or else with one station of each campaign held at zero.
    pub(crate) fn new(simulation: &Simulation, controlled: bool) -> Self {
        let network = reduce(&simulation.survey, &simulation.settings, Steps::ALL).unwrap();
        let control = if controlled { &network.control[..] } else { &[] };
        let common =
            |station| control.iter().any(|at| at.station == station && at.campaign.is_none());
        let runs: Vec<usize> =
            (0..network.occupations.len()).map(|at| network.run_of(at)).collect();
        let instrument = |at: usize| network.runs[runs[at]].instrument.index();
        let campaign = |at: usize| network.instruments[instrument(at)].campaign.index();
        let (mut unknowns, mut columns) = (BTreeMap::new(), BTreeMap::new());
        for (at, occupation) in network.occupations.iter().enumerate() {
            let (station, next) = (occupation.station, unknowns.len());
            let column = *unknowns
                .entry((station, (!common(station)).then(|| campaign(at))))
                .or_insert(next);
            columns.insert((station.index(), campaign(at)), column);
        }

        let mut anchors: Vec<(usize, f64, f64)> = Vec::new();
        for value in control {
            let column = unknowns[&(value.station, value.campaign.map(Id::index))];
            anchors.push((column, (value.g_mgal - BASE_MGAL) * 1e3, value.sd_ugal));
        }
        for campaign in (0..network.campaigns.len()).filter(|_| !controlled) {
            anchors.push((*columns.iter().find(|(key, _)| key.1 == campaign).unwrap().1, 0.0, 1.0));
        }

        let (count, meters) = (runs.len(), network.instruments.len());
        let (rows, offsets) = (count + anchors.len(), unknowns.len());
        let mut design = DMatrix::zeros(rows, offsets + network.runs.len() + meters);
        let mut observed = DVector::zeros(rows);
        let mut parts = vec![DMatrix::zeros(rows, rows); 1 + 3 * meters];
        let since = |at: usize, start: usize| {
            network.occupations[at].time.hours_since(network.occupations[start].time)
        };
        let run_start = |at: usize| network.runs[runs[at]].occupations.start;
        let starts: Vec<usize> = (0..meters)
            .map(|meter| (0..count).find(|&at| instrument(at) == meter).unwrap())
            .collect();
        for (i, occupation) in network.occupations.iter().enumerate() {
            let meter = instrument(i);
            design[(i, columns[&(occupation.station.index(), campaign(i))])] = 1.0;
            design[(i, offsets + runs[i])] = 1.0;
            design[(i, offsets + network.runs.len() + meter)] = since(i, run_start(i));
            observed[i] =
                (occupation.reduced_mgal - network.occupations[run_start(i)].reduced_mgal) * 1e3;
            parts[1 + 3 * meter][(i, i)] = 1.0;
            // The covariance of an integrated random walk; each run's offset takes what came before.
            let walk = |a: usize, b: usize| {
                let [s, t] = [a.min(b), a.max(b)].map(|at| since(at, starts[meter]));
                s * s * (3.0 * t - s) / 6.0
            };
            for j in (0..count).filter(|&j| instrument(j) == meter) {
                let (i0, j0) = (run_start(i), run_start(j));
                parts[2 + 3 * meter][(i, j)] = if i0 == j0 { since(i.min(j), i0) } else { 0.0 };
                parts[3 + 3 * meter][(i, j)] =
                    walk(i, j) - walk(i0, j) - walk(i, j0) + walk(i0, j0);
            }
        }
        for (&(column, value, sd), row) in anchors.iter().zip(count..) {
            (design[(row, column)], observed[row], parts[0][(row, row)]) = (1.0, value, sd * sd);
        }
        Self { network, columns, design, observed, parts }
    }

    /// Generalised least squares for each instrument's variances of noise, jolts and wander.
    pub(crate) fn solve(&self, variances: &[f64]) -> Solution {
        self.solve_with(variances, |_, _| 0.0)
    }

    /// The same, where `more` adds to the covariance of two occupations.
    pub(crate) fn solve_with(
        &self,
        variances: &[f64],
        more: impl Fn(usize, usize) -> f64,
    ) -> Solution {
        let (rows, read) = (self.observed.len(), self.network.occupations.len());
        let more =
            DMatrix::from_fn(rows, rows, |i, j| if i.max(j) < read { more(i, j) } else { 0.0 });
        let terms = self.parts[1..].iter().zip(variances).map(|(part, variance)| part * *variance);
        let errors = terms.fold(&self.parts[0] + more, |sum, term| sum + term).cholesky().unwrap();
        let weights = errors.inverse();
        let weighted = &weights * &self.design;
        let normal = (self.design.transpose() * &weighted).cholesky().unwrap();
        let covariance = normal.inverse();
        let mut values = DVector::zeros(covariance.nrows());
        for _ in 0..2 {
            values +=
                &covariance * (weighted.transpose() * (&self.observed - &self.design * &values));
        }
        let projection = &weights - &weighted * &covariance * weighted.transpose();
        let residuals = &self.observed - &self.design * &values;
        let scores = &weights * &residuals;
        let deviance = errors.ln_determinant() + normal.ln_determinant() + scores.dot(&residuals);
        Solution { values, covariance, projection, scores, deviance }
    }

    /// REML by Fisher scoring in half steps, with the model's lower bounds.
    pub(crate) fn estimate_variances(&self) -> Vec<f64> {
        let (meters, parts) = (self.network.instruments.len(), &self.parts[1..]);
        let floors = [1e-2, 1e-2, 1e-6].repeat(meters);
        let mut variances = [100.0, 100.0, 1.0].repeat(meters);
        for _ in 0..40 {
            let Solution { projection, scores, .. } = self.solve(&variances);
            let products: Vec<_> = parts.iter().map(|part| &projection * part).collect();
            let score = |k: usize| scores.dot(&(&parts[k] * &scores)) - products[k].trace();
            let score = DVector::from_fn(parts.len(), |k, _| score(k));
            let information =
                DMatrix::from_fn(parts.len(), parts.len(), |k, l| products[k].tr_dot(&products[l]));
            let mut step = DVector::zeros(parts.len());
            for k in (0..parts.len()).cycle().take(200 * parts.len()) {
                let slope = score[k] - information.column(k).dot(&step);
                step[k] = (step[k] + slope / information[(k, k)]).max(floors[k] - variances[k]);
            }
            variances.iter_mut().zip(&step).for_each(|(variance, step)| *variance += step / 2.0);
        }
        variances
    }
}
