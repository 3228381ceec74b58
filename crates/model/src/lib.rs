//! The observation model of a relative-gravity network.
//!
//! [`adjust`] turns a reduced [`Network`] into rows and columns for the solver, lets the data
//! choose the weights, looks for faults, and returns a [`Fit`] that answers in the surveyor's
//! terms. Inside, gravity is in µGal and time in hours.

mod design;
mod faults;
mod fit;
mod frame;
mod islands;
mod links;
mod places;
mod plan;
mod solved;
mod terms;
mod undetermined;
mod variances;

use microgal_survey::{Network, Result, Settings};

pub use faults::{Fault, Suspect};
pub use fit::{
    ControlFit, Estimate, Figures, Fit, Leg, MeterFit, ObservationFit, ParameterFit, Record,
    RunFit, ScaleTest, StationValue,
};
pub use frame::Frame;
pub use terms::Property;
pub use variances::VarianceSource;

use plan::Plan;
use solved::Solved;
use variances::Pools;

/// Scales that are far off at first need a few linearisations.
const MAX_LINEARISATIONS: usize = 6;

/// Adjusts a network. `progress` is told of each long step.
pub fn adjust<'a>(
    network: &'a Network,
    settings: &Settings,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Fit<'a>> {
    let plan = Plan::new(network, settings)?;
    progress("solving");
    let mut solved = Solved::first(&plan)?;
    if solved.scales_moved() {
        solved = solved.linearise_scales(&plan)?;
    }
    let pools = Pools::new(&plan, &solved);
    solved.estimate_variances(&pools, progress)?;
    if settings.model.robust {
        solved = faults::search(&plan, solved, &pools, progress)?;
    }
    for _ in 0..MAX_LINEARISATIONS {
        if !solved.scales_moved() {
            break;
        }
        solved = solved.linearise_scales(&plan)?;
        solved.estimate_variances(&pools, progress)?;
    }
    progress("testing");
    Fit::new(plan, solved, pools)
}
