//! The terms of the observation equation, a file each. `Model::terms` lists them.

pub(crate) mod calibration;
pub(crate) mod common_noise;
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
pub(crate) mod property;
pub(crate) mod random_walk_drift;
mod scale;
pub(crate) mod set_ups;
mod temperature;
pub(crate) mod tie_drift;
