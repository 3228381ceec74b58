//! The sparse solver against dense algebra in nalgebra, which shares no code with it.

use approx::assert_abs_diff_eq;
use microgal_solver::{
    Column, Component, Error, Pattern, Problem, Role, Solution, Variance, estimate_variances,
};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Walks over `shared` columns with a chain of local ones each, and errors of variances `truth`.
fn random_problem(seed: u64, shared: usize, truth: &[f64]) -> (Problem, Vec<Column>, Vec<Column>) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut problem = Problem::default();
    let mut free: Vec<_> = (0..shared).map(|_| problem.add_column(Role::Shared)).collect();
    let probes = vec![problem.add_column(Role::Probe), problem.add_column(Role::Probe)];
    let dense = problem.add_column(Role::Dense);
    free.push(dense);
    for &column in &free {
        problem.add_row(
            &[(column, 1.0)],
            3.0 * rng.sample::<f64, _>(StandardNormal),
            Variance::fixed(9.0),
        );
    }
    problem.end_block();
    let mut carried = None;
    for walk in 0..shared / 2 + 6 {
        let (mut at, mut levels) = (rng.random_range(0..shared), Vec::new());
        let length = if walk == 0 { 110 } else { rng.random_range(1..12) };
        for _ in 0..length {
            let level = problem.add_column(Role::Local);
            at = (at + rng.random_range(0..3)) % shared;
            let probe = probes[walk % 2];
            let terms = [(free[at], 1.0), (level, 0.5), (level, 0.5), (probe, rng.random())];
            let mut rows = vec![(terms.to_vec(), Variance::of(walk % 2, 1.0))];
            let back = levels.len().saturating_sub(rng.random_range(1..3));
            if let Some(&before) = levels.get(back).or(carried.as_ref()) {
                let terms = vec![(level, 1.0), (before, -1.0), (dense, rng.random())];
                rows.push((terms, Variance::of(2, rng.random_range(0.2..3.0)).plus(0, 0.1)));
            }
            for (terms, variance) in rows {
                let mut alone = Problem::default();
                alone.add_row(&[], 0.0, variance);
                let error = alone.variance(0, truth).sqrt() * rng.sample::<f64, _>(StandardNormal);
                problem.add_row(&terms, error, variance);
            }
            levels.push(level);
            free.push(level);
        }
        carried = levels.last().copied().filter(|_| rng.random_bool(0.3));
        problem.end_block();
    }
    problem.couple(free[0], free[shared / 2]);
    (problem, free, probes)
}

fn design(problem: &Problem, columns: &[Column]) -> DMatrix<f64> {
    let mut a = DMatrix::zeros(problem.rows(), columns.len());
    for row in 0..problem.rows() {
        for (column, coefficient) in problem.terms(row) {
            if let Some(j) = columns.iter().position(|&other| other == column) {
                a[(row, j)] += coefficient;
            }
        }
    }
    a
}

/// The textbook's matrices, with every row scaled to unit variance.
struct Dense {
    roots: DVector<f64>,
    a: DMatrix<f64>,
    inverse: DMatrix<f64>,
    x: DVector<f64>,
    residuals: DVector<f64>,
    deviance: f64,
}

impl Dense {
    fn new(problem: &Problem, columns: &[Column], components: &[f64]) -> Self {
        let root = |row| problem.variance(row, components).powf(-0.5);
        let roots = DVector::from_fn(problem.rows(), |row, _| root(row));
        let mut a = design(problem, columns);
        a.column_iter_mut().for_each(|mut column| column.component_mul_assign(&roots));
        let y = DVector::from_fn(problem.rows(), |row, _| problem.observed(row) * roots[row]);
        let cholesky = a.tr_mul(&a).cholesky().expect("the problem has full rank");
        let x = cholesky.solve(&a.tr_mul(&y));
        let residuals = y - &a * &x;
        let log_weights: f64 = roots.iter().filter(|&&r| r > 0.0).map(|r| 2.0 * r.ln()).sum();
        let deviance = residuals.norm_squared() + cholesky.ln_determinant() - log_weights;
        Self { roots, a, inverse: cholesky.inverse(), x, residuals, deviance }
    }

    fn assert_matches(&self, solution: &Solution, columns: &[Column], probes: &[Column]) {
        let covariance = solution.covariance();
        let solved = solution.covariances_with(&[(columns[0], 1.0)]);
        for (i, &a) in columns.iter().enumerate() {
            assert_abs_diff_eq!(solution.value(a), self.x[i], epsilon = 1e-9);
            assert_abs_diff_eq!(covariance.variance(a), self.inverse[(i, i)], epsilon = 1e-9);
            assert_abs_diff_eq!(solved[a.index()], self.inverse[(i, 0)], epsilon = 1e-9);
            for (j, &b) in columns.iter().enumerate() {
                if let Some(value) = covariance.between(a, b) {
                    assert_abs_diff_eq!(value, self.inverse[(i, j)], epsilon = 1e-9);
                }
            }
        }
        let projected = &self.a * &self.inverse;
        for row in (0..self.a.nrows()).filter(|&row| self.roots[row] > 0.0) {
            let expected = 1.0 - projected.row(row).dot(&self.a.row(row));
            assert_abs_diff_eq!(covariance.redundancy(solution, row), expected, epsilon = 1e-9);
            let terms = Vec::from_iter(solution.problem().terms(row));
            assert!(covariance.variance_of(&terms).is_some(), "row {row} lacks a covariance");
        }
        assert_abs_diff_eq!(solution.deviance(), self.deviance, epsilon = 1e-7);

        let test = solution.probes();
        assert_eq!(test.columns.len(), probes.len());
        let mut b = design(solution.problem(), &test.columns);
        b.column_iter_mut().for_each(|mut column| column.component_mul_assign(&self.roots));
        let information = b.tr_mul(&(&b - projected * self.a.tr_mul(&b)));
        assert_abs_diff_eq!(&test.scores[..], b.tr_mul(&self.residuals).as_slice(), epsilon = 1e-8);
        assert_abs_diff_eq!(&test.information[..], information.as_slice(), epsilon = 1e-8);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn solution_covariance_and_redundancy_match(seed: u64, shared in 2usize..70) {
        let components = [1.0, 4.0, 0.5];
        let (problem, columns, probes) = random_problem(seed, shared, &components);
        let mut solution = Pattern::analyse(problem.clone())?.solve(&components)?;
        Dense::new(&problem, &columns, &components).assert_matches(&solution, &columns, &probes);
        prop_assert!(solution.covariance().between(columns[0], columns[shared / 2]).is_some());
        prop_assert_eq!(solution.dof(), problem.rows() - columns.len());

        let others = [0.01, 30.0, 2.0];
        solution.resolve(&others)?;
        Dense::new(&problem, &columns, &others).assert_matches(&solution, &columns, &probes);
    }
}

#[test]
fn no_nearby_variances_have_a_higher_dense_likelihood() {
    const FLOOR: f64 = 1e-4;
    for (seed, truth) in [[1.0, 9.0, 0.5], [400.0, 0.1, 20.0], [4.0, 0.0, 0.0]].iter().enumerate() {
        let (problem, columns, _) = random_problem(seed as u64, 20, truth);
        let mut solution = Pattern::analyse(problem.clone()).unwrap().solve(&[3.0; 3]).unwrap();
        let mut covariance = solution.covariance();
        let components = [0, 1, 2].map(|group| Component::estimated(group, FLOOR));
        let end = estimate_variances(&mut solution, &mut covariance, &components, &|_| {}).unwrap();
        assert!(end.converged && end.iterations < 20, "{end:?}");
        let best = Dense::new(&problem, &columns, solution.components()).deviance;
        for (k, factor) in (0..3).flat_map(|k| [(k, 0.99), (k, 1.01), (k, 10.0)]) {
            let mut near = solution.components().to_vec();
            near[k] = (near[k] * factor).max(FLOOR);
            let deviance = Dense::new(&problem, &columns, &near).deviance;
            assert!(
                deviance > best - 1e-5,
                "{truth:?}: {near:?} beats {:?}",
                solution.components()
            );
        }
    }
}

#[test]
fn a_singular_problem_names_the_columns_that_move_together() {
    let mut problem = Problem::default();
    let [known, a, b] = [(); 3].map(|()| problem.add_column(Role::Shared));
    let slope = problem.add_column(Role::Local);
    problem.add_row(&[(known, 1.0)], 1.0, Variance::fixed(1.0));
    problem.add_row(&[(a, 1.0), (known, -1.0)], 1.0, Variance::fixed(1.0));
    problem.add_row(&[(b, 1.0), (a, -1.0), (slope, 0.3)], 1.0, Variance::fixed(1.0));
    let error = Pattern::analyse(problem).unwrap().solve(&[]).unwrap_err();
    assert_eq!(error, Error::Singular(vec![b, slope]));
}

#[test]
fn problems_without_shared_columns_or_without_rows_solve() {
    assert_eq!(Pattern::analyse(Problem::default()).unwrap().solve(&[]).unwrap().dof(), 0);
    let mut problem = Problem::default();
    let mean = problem.add_column(Role::Local);
    for value in [1.0, 2.0, 6.0] {
        problem.add_row(&[(mean, 1.0)], value, Variance::fixed(3.0));
    }
    let solution = Pattern::analyse(problem).unwrap().solve(&[]).unwrap();
    assert_abs_diff_eq!(solution.value(mean), 3.0, epsilon = 1e-12);
    assert_abs_diff_eq!(solution.covariance().variance(mean), 1.0, epsilon = 1e-12);
}
