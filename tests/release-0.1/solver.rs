//! Every public item of `microgal::solver`. Its fields are in `fields`.

use microgal::solver::distribution::{
    chi_squared_p_value, f_p_value, normal_critical, t_critical, t_p_value, tau_critical,
};
use microgal::solver::{
    Column, Component, Covariance, Error, Estimation, Pattern, Probes, Problem, Role, Solution,
    Variance, estimate_variances,
};

use crate::near;

#[test]
fn a_triangle_is_solved() -> Result<(), Error> {
    let mut problem = Problem::default();
    let [b, c, probe]: [Column; 3] =
        [Role::Shared, Role::Dense, Role::Probe].map(|role| problem.add_column(role));
    let first: usize = problem.add_row(&[(b, 1.0), (probe, 1.0)], 10_000.0, Variance::fixed(100.0));
    problem.add_row(&[(c, 1.0), (b, -1.0)], 5_000.0, Variance::of(0, 50.0));
    problem.add_row(&[(c, -1.0)], -15_030.0, Variance::fixed(50.0).plus(0, 25.0));
    problem.couple(b, c);
    assert_eq!((problem.rows(), problem.observed(first), c.index()), (3, 10_000.0, 1));
    assert_eq!(problem.terms(2).collect::<Vec<(Column, f64)>>(), [(c, -1.0)]);
    near(problem.variance(2, &[2.0]), 100.0, 1e-9);

    let pattern: Pattern = Pattern::analyse(problem.clone())?;
    assert!(pattern.factor_multiplications() >= 0.0 && pattern.problem().rows() == 3);
    let mut solution: Solution = pattern.solve(&[1.0])?;
    solution.resolve(&[2.0])?;
    solution.refine()?;
    assert_eq!((solution.problem().rows(), solution.dof()), (3, 1_usize));
    assert_eq!(solution.components(), [2.0]);
    near(solution.value(b), 10_010.0, 1e-6);
    near(solution.value_of(&[(c, 1.0), (b, -1.0)]), 5_010.0, 1e-6);
    near(solution.residuals()[first], -10.0, 1e-6);
    near(solution.weights()[first], 0.01, 1e-12);
    near(solution.chi_squared(), 3.0, 1e-6);
    assert!(solution.deviance().is_finite());
    near(solution.covariances_with(&[(b, 1.0)])[c.index()], 100.0 / 3.0, 1e-6);
    let probes: Probes = solution.probes();
    assert_eq!(probes.columns, [probe]);
    near(probes.scores[0] / probes.information[0], -30.0, 1e-6);

    let mut covariance: Covariance = solution.covariance();
    covariance.refresh(&solution);
    near(covariance.variance(b), 200.0 / 3.0, 1e-6);
    near(covariance.between(b, c).unwrap(), 100.0 / 3.0, 1e-6);
    near(covariance.variance_of(&[(c, 1.0), (b, -1.0)]).unwrap(), 200.0 / 3.0, 1e-6);
    near(covariance.redundancy(&solution, first), 1.0 / 3.0, 1e-9);
    near(covariance.component_redundancy(&solution)[0], 0.5, 1e-9);
    Ok(())
}

#[test]
fn the_variance_of_a_sample_is_estimated() -> Result<(), Error> {
    let mut problem = Problem::default();
    let mean = problem.add_column(Role::Local);
    let rows = [8.0, 9.0, 10.0, 11.0, 12.0]
        .map(|value| problem.add_row(&[(mean, 1.0)], value, Variance::of(0, 1.0)));
    problem.end_block();
    let mut solution = Pattern::analyse(problem)?.solve(&[1.0, 7.0])?;
    let mut covariance = solution.covariance();
    let running: Option<Vec<f64>> = covariance.running_variances(&solution, &rows);
    near(running.unwrap()[4], 5.0, 1e-9);
    let components = [Component::estimated(0, 1e-6), Component::HELD];
    let estimation: Estimation =
        estimate_variances(&mut solution, &mut covariance, &components, &|_: usize| {})?;
    assert!(estimation.converged && !estimation.at_floor[0]);
    near(solution.components()[0], 2.5, 0.02);
    assert_eq!(solution.components()[1], 7.0);
    Ok(())
}

#[test]
fn an_undetermined_problem_is_an_error() {
    let mut problem = Problem::default();
    let [a, b] = [(); 2].map(|()| problem.add_column(Role::Shared));
    for observed in [1.0, 2.0] {
        problem.add_row(&[(a, 1.0), (b, -1.0)], observed, Variance::fixed(1.0));
    }
    let error = Pattern::analyse(problem).and_then(|pattern| pattern.solve(&[])).unwrap_err();
    assert!(matches!(&error, Error::Singular(columns) if columns.contains(&a)));
    assert!(error != Error::IllConditioned && error != Error::TooLarge(1e12));
    let _: Box<dyn std::error::Error + Send + Sync> = Box::new(error.clone());
}

#[test]
fn the_distributions_agree_with_printed_tables() {
    near(normal_critical(0.05), 1.960, 1e-3);
    near(t_critical(0.05, 10.0), 2.228, 1e-3);
    near(t_p_value(2.228, 10.0), 0.05, 1e-4);
    near(tau_critical(0.05, 10.0), 1.904, 1e-3);
    near(chi_squared_p_value(18.307, 10.0), 0.05, 1e-4);
    near(f_p_value(3.326, 5.0, 10.0), 0.05, 1e-4);
}
