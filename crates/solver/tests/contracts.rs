//! What the solver promises its callers, and the rules that it holds them to.

use approx::assert_abs_diff_eq;
use microgal_solver::{Component, Error, Pattern, Problem, Role, Variance, estimate_variances};

/// One unknown, observed once with this variance.
fn one_row(variance: Variance) -> Problem {
    let mut problem = Problem::default();
    let column = problem.add_column(Role::Shared);
    problem.add_row(&[(column, 1.0)], 1.0, variance);
    problem
}

fn is_invalid<T>(result: Result<T, Error>) -> bool {
    matches!(result, Err(Error::Invalid(_)))
}

#[test]
fn every_term_of_a_variance_counts() {
    let variance = Variance::fixed(1.0).plus(0, 2.0).plus(1, 3.0).plus(0, 4.0);
    assert_eq!(one_row(variance).variance(0, &[10.0, 100.0]), 361.0);
    assert!(is_invalid(Pattern::analyse(one_row(variance.plus(1, 5.0)))));
}

#[test]
fn a_broken_rule_is_an_error() -> Result<(), Error> {
    let solve =
        |variance, components: &[f64]| Pattern::analyse(one_row(variance))?.solve(components);
    assert!(is_invalid(solve(Variance::of(1, 1.0), &[1.0])));
    for variance in [0.0, -1.0, f64::NAN] {
        assert!(is_invalid(solve(Variance::fixed(variance), &[])));
    }
    let mut solution = solve(Variance::of(1, 1.0), &[1.0, 1.0])?;
    let mut covariance = solution.covariance();
    assert!(is_invalid(estimate_variances(
        &mut solution,
        &mut covariance,
        &[Component::HELD],
        &|_| {}
    )));
    assert!(is_invalid(solution.resolve(&[1.0])));

    let foreign = one_row(Variance::fixed(1.0)).add_column(Role::Shared);
    let misuses: [&dyn Fn(&mut Problem); 3] = [
        &|problem| _ = problem.add_row(&[(foreign, 1.0)], 0.0, Variance::fixed(1.0)),
        &|problem| problem.couple(foreign, foreign),
        &|problem| problem.couple_rows(0, 1),
    ];
    for misuse in misuses {
        let mut problem = one_row(Variance::fixed(1.0));
        misuse(&mut problem);
        assert!(is_invalid(Pattern::analyse(problem)));
    }
    Ok(())
}

#[test]
fn the_design_matrix_has_each_column_once_and_in_order() -> Result<(), Error> {
    let mut problem = Problem::default();
    let [a, b, _unused] = [(); 3].map(|()| problem.add_column(Role::Shared));
    problem.add_row(&[(b, 2.0), (a, 1.0), (b, 0.5)], 0.0, Variance::fixed(1.0));
    problem.add_row(&[], 0.0, Variance::fixed(1.0));
    let design = problem.design()?;
    assert_eq!((design.shape(), design.is_csr()), ((2, 3), true));
    assert_eq!((design.indices(), design.data()), (&[0, 1][..], &[1.0, 2.5][..]));
    Ok(())
}

/// Each value is read once above a common offset. The offset cancels in a difference, whose
/// variance is therefore that of two readings.
#[test]
fn coupled_rows_have_their_covariances_in_a_block_of_any_size() -> Result<(), Error> {
    for count in [3, Problem::MAX_SHARED_IN_BLOCK, Problem::MAX_SHARED_IN_BLOCK + 1, 100] {
        let mut problem = Problem::default();
        let offset = problem.add_column(Role::Local);
        let values: Vec<_> = (0..count).map(|_| problem.add_column(Role::Shared)).collect();
        for &value in &values {
            problem.add_row(&[(value, 1.0), (offset, 1.0)], 0.0, Variance::fixed(4.0));
        }
        (1..count).for_each(|row| problem.couple_rows(row - 1, row));
        problem.add_row(&[(offset, 1.0)], 0.0, Variance::fixed(100.0));
        let covariance = Pattern::analyse(problem)?.solve(&[])?.covariance();
        for &[from, to] in values.array_windows() {
            let variance = covariance.variance_of(&[(to, 1.0), (from, -1.0)]);
            assert_abs_diff_eq!(variance.unwrap_or(f64::NAN), 8.0, epsilon = 1e-9);
        }
    }
    Ok(())
}

#[test]
fn a_failed_solution_fails_again_and_recovers_at_good_components() -> Result<(), Error> {
    let mut problem = Problem::default();
    let mean = problem.add_column(Role::Shared);
    problem.add_row(&[(mean, 1.0)], 0.0, Variance::fixed(1.0));
    problem.add_row(&[(mean, 1.0)], 8.0, Variance::of(0, 1.0));
    let mut solution = Pattern::analyse(problem)?.solve(&[1.0])?;
    for (variance, weighted_mean) in [(1.0, 4.0), (3.0, 2.0)] {
        (0..2).for_each(|_| assert!(is_invalid(solution.resolve(&[-1.0]))));
        for _ in 0..2 {
            solution.resolve(&[variance])?;
            assert!((solution.value(mean) - weighted_mean).abs() < 1e-12);
        }
    }
    Ok(())
}
