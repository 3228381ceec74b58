use approx::assert_abs_diff_eq;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::column::{Column, Role};
use crate::dissection;
use crate::error::Error;
use crate::lists::Lists;
use crate::pattern::Pattern;
use crate::problem::Problem;
use crate::variance::Variance;

const SIDE: usize = 60;

/// One meter sweeps a grid by rows and by columns in turn, and carries its rate from run to run.
/// The readings have no errors, and each station's gravity is its number.
fn swept_grid() -> (Problem, Vec<Column>) {
    let (mut problem, one) = (Problem::default(), Variance::fixed(1.0));
    let stations = Vec::from_iter((0..SIDE * SIDE).map(|_| problem.add_column(Role::Shared)));
    let (scale, mut rate) = (problem.add_column(Role::Dense), problem.add_column(Role::Shared));
    problem.add_row(&[(stations[0], 1.0)], 0.0, one);
    // Like the priors of many meters' scales, these blocks have no column that is dissected.
    (0..200).for_each(|_| _ = problem.add_row(&[(scale, 1.0)], 0.0, one));
    for sweep in 0..4 {
        let station = |step: usize| {
            let (line, along) = (step / SIDE, step % SIDE);
            let along = if line % 2 == 0 { along } else { SIDE - 1 - along };
            if sweep % 2 == 0 { line * SIDE + along } else { along * SIDE + line }
        };
        for run in Vec::from_iter((0..SIDE * SIDE).map(station)).chunks(7 + sweep) {
            problem.end_block();
            let (offset, next) =
                (problem.add_column(Role::Local), problem.add_column(Role::Shared));
            problem.add_row(&[(next, 1.0), (rate, -1.0)], 0.0, one);
            for (hours, &at) in run.iter().enumerate() {
                let drift = (next, hours as f64);
                let terms = [(stations[at], 1.0), (offset, 1.0), drift, (scale, at as f64 / 1e3)];
                problem.add_row(&terms, at as f64, one);
            }
            rate = next;
        }
    }
    (problem, stations)
}

#[test]
fn runs_that_a_drift_links_are_solved_with_a_tenth_of_the_work() -> Result<(), Error> {
    let (problem, stations) = swept_grid();
    let pattern = Pattern::analyse(problem)?;
    let by_minimum_degree = pattern.factor_multiplications();
    let mut solution = pattern.solve(&[])?;
    assert!(solution.structure.supernodes.multiplications() < by_minimum_degree / 10.0);

    solution.refine()?;
    for (truth, &station) in stations.iter().enumerate() {
        assert_abs_diff_eq!(solution.value(station), truth as f64, epsilon = 1e-6);
    }
    let covariance = solution.covariance();
    let rows = 0..solution.problem().rows();
    let redundancy: f64 = rows.map(|row| covariance.redundancy(&solution, row)).sum();
    assert_abs_diff_eq!(redundancy, solution.dof() as f64, epsilon = 1e-5);
    Ok(())
}

#[test]
fn every_column_is_ordered_once_whatever_its_blocks() {
    for seed in 0..40 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (columns, blocks) = (random.random_range(0..1500), random.random_range(1..400));
        let mut blocks_of = Lists::default();
        for _ in 0..columns {
            // Some columns have no block, and a few have nearly all.
            let mean = if random.random_bool(0.003) { 400.0 } else { (seed % 5) as f64 };
            let share = (mean / f64::from(blocks)).min(1.0);
            blocks_of.push((0..blocks).filter(|_| random.random_bool(share)));
        }
        let mut order = dissection::order(blocks_of, blocks as usize);
        order.sort_unstable();
        assert_eq!(order, Vec::from_iter(0..columns));
    }
}
