//! The distributions of test statistics.
//!
//! Tail areas come from statrs. Its quantiles lose accuracy far in the tails and at many degrees
//! of freedom, which is where tests of large networks are, so quantiles invert the areas instead.
//! Arguments that make no sense, such as no degrees of freedom, give NaN.

use std::f64::consts::SQRT_2;

use statrs::function::{beta, erf, gamma};

/// Beyond this many degrees of freedom, series in their reciprocal replace the beta function.
const MANY: f64 = 2000.0;

/// The chance that a standard normal variable is further from zero than `z`.
fn normal_p_value(z: f64) -> f64 {
    if z.is_nan() { z } else { erf::erfc(z.abs() / SQRT_2) }
}

/// The `z` that a standard normal variable is further from zero than with the chance `p`.
pub fn normal_critical(p: f64) -> f64 {
    SQRT_2 * erf::erfc_inv(p)
}

/// The chance that Student's t is further from zero than `t`. Infinite `dof` gives the normal.
pub fn t_p_value(t: f64, dof: f64) -> f64 {
    if t.is_nan() || dof.is_nan() || dof <= 0.0 {
        f64::NAN
    } else if dof.is_infinite() {
        normal_p_value(t)
    } else if dof > MANY {
        // The first two terms of Hill's normalising transform (1970).
        let a = dof - 0.5;
        let y = a * (t * t / dof).ln_1p();
        normal_p_value(y.sqrt() * (1.0 + (y + 3.0) / (48.0 * a * a)))
    } else {
        beta::checked_beta_reg(dof / 2.0, 0.5, dof / (dof + t * t)).unwrap_or(f64::NAN)
    }
}

/// The `t` whose [`t_p_value`] is `p`.
pub fn t_critical(p: f64, dof: f64) -> f64 {
    if t_p_value(1.0, dof).is_nan() || !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    // The secant method on the logarithms, within a bracket that is halved where that fails.
    let excess = |log: f64| (t_p_value(log.exp(), dof) / p).ln();
    let (mut low, mut high) = (1e-12f64.ln(), 1e100f64.ln());
    let start = normal_critical(p).ln().clamp(low, high);
    let (mut before, mut log) = ((start, excess(start)), (start + 0.1).min(high));
    for _ in 0..100 {
        let now = excess(log);
        *(if now > 0.0 { &mut low } else { &mut high }) = log;
        let next = log - now * (log - before.0) / (now - before.1);
        if (next - log).abs() < 1e-13 && before.1.is_finite() || high - low < 1e-13 {
            break;
        }
        before = (log, now);
        log = if low < next && next < high { next } else { low.midpoint(high) };
    }
    log.exp()
}

/// The critical value of Pope's tau: a residual standardised by an sd that it helped to estimate.
///
/// With one degree of freedom or less nothing can be tested, and it is infinite.
pub fn tau_critical(p: f64, dof: f64) -> f64 {
    if dof <= 1.0 + 1e-6 {
        return f64::INFINITY;
    }
    let t = t_critical(p, dof - 1.0);
    if dof.is_infinite() { t } else { t * (dof / (dof - 1.0 + t * t)).sqrt() }
}

/// The chance that χ² exceeds `x`.
pub fn chi_squared_p_value(x: f64, dof: f64) -> f64 {
    if x.is_nan() || dof.is_nan() || dof <= 0.0 {
        f64::NAN
    } else if x <= 0.0 {
        1.0
    } else {
        gamma::checked_gamma_ur(dof / 2.0, x / 2.0).unwrap_or(0.0)
    }
}

/// The chance that Fisher's F exceeds `f`. The denominator's `dof2` may be infinite.
pub fn f_p_value(f: f64, dof1: f64, dof2: f64) -> f64 {
    if dof2.is_infinite() {
        return chi_squared_p_value(f * dof1, dof1);
    }
    if dof1.min(dof2) > MANY {
        // Paulson's cube-root transform (1942).
        let (a, b, root) = (2.0 / (9.0 * dof1), 2.0 / (9.0 * dof2), f.cbrt());
        let z = ((1.0 - b) * root - (1.0 - a)) / (b * root * root + a).sqrt();
        return 0.5 * erf::erfc(z / SQRT_2);
    }
    beta::checked_beta_reg(dof2 / 2.0, dof1 / 2.0, dof2 / (dof2 + dof1 * f)).unwrap_or(f64::NAN)
}
