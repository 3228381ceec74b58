//! The terms of the observation equation, a file each. `Model::terms` lists them.

pub(crate) mod calibration;
pub(crate) mod common_noise;
pub(crate) mod dial_steps;
pub(crate) mod faults;
pub(crate) mod gravity;
pub(crate) mod height_profile;
pub(crate) mod knots;
mod mean_scale;
mod nonlinear;
pub(crate) mod offset;
mod periodic;
pub(crate) mod polynomial_drift;
mod pressure;
pub(crate) mod profile_errors;
pub(crate) mod property;
pub(crate) mod random_walk_drift;
pub(crate) mod restless_set_ups;
mod scale;
mod scale_priors;
pub(crate) mod shared_jolts;
pub(crate) mod station_errors;
mod temperature;
pub(crate) mod tie_drift;
