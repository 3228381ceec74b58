//! Tail areas and quantiles against values from SciPy.

use approx::assert_relative_eq;
use microgal_solver::distribution::{
    chi_squared_p_value, f_p_value, normal_critical, t_critical, t_p_value,
};

#[test]
fn students_t_holds_far_in_the_tails_and_at_many_degrees_of_freedom() {
    for (p, dof, t) in [
        (0.05, 1.0, 1.2706205e+01),
        (0.05, 12.0, 2.1788128e+00),
        (0.05, 1999.0, 1.9611514e+00),
        (0.05, 2001.0, 1.9611502e+00),
        (0.05, 1000000.0, 1.9599664e+00),
        (1e-08, 1.0, 6.3661977e+07),
        (1e-08, 12.0, 1.3805478e+01),
        (1e-08, 1999.0, 5.7550716e+00),
        (1e-08, 2001.0, 5.7550472e+00),
        (1e-08, 1000000.0, 5.7307774e+00),
    ] {
        assert_relative_eq!(t_critical(p, dof), t, max_relative = 1e-6);
        assert_relative_eq!(t_p_value(t, dof), p, max_relative = 1e-4);
    }
    assert_relative_eq!(normal_critical(0.05), 1.959_964, max_relative = 1e-6);
    assert!(t_p_value(1.0, 0.0).is_nan());
}

#[test]
fn every_critical_t_has_the_p_value_that_was_asked_for() {
    for dof in [0.3, 1.0, 2.5, 30.0, 1999.0, 5e4, f64::INFINITY] {
        for p in [0.99, 0.4, 0.05, 1e-5, 1e-14] {
            assert_relative_eq!(t_p_value(t_critical(p, dof), dof), p, max_relative = 1e-6);
        }
    }
    assert!(t_critical(0.01, 1e-3) > 1e99 && t_critical(1.0, 5.0) < 1e-6);
    assert!(t_critical(0.0, 5.0) > 1e50);
}

#[test]
fn chi_squared_and_f_hold_at_many_degrees_of_freedom() {
    for (x, dof, p) in [
        (3.0, 1.0, 8.3264517e-02),
        (500.0, 400.0, 4.8221276e-04),
        (1002000.0, 1000000.0, 7.8718661e-02),
        (998000.0, 1000000.0, 9.2141971e-01),
    ] {
        assert_relative_eq!(chi_squared_p_value(x, dof), p, max_relative = 1e-4);
    }
    for (f, dof1, dof2, p) in [
        (4.0, 3.0, 10.0, 4.1347681e-02),
        (1.3, 100.0, 400.0, 4.1648720e-02),
        (1.05, 4000.0, 800000.0, 1.3848309e-02),
        (2.0, 5.0, 800000.0, 7.5236486e-02),
        (1.1, 1500.0, 800000.0, 3.8873803e-03),
    ] {
        assert_relative_eq!(f_p_value(f, dof1, dof2), p, max_relative = 1e-3);
    }
}
