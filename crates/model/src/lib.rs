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
mod pools;
mod repeats;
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
pub use pools::VarianceSource;
pub use terms::Property;

use faults::Scan;
use plan::Plan;
use pools::Pools;
use solved::Solved;

/// Scales that are far off at first need a few linearisations.
const MAX_LINEARISATIONS: usize = 6;
/// The most meters that are taken out of shared variances for fitting badly.
const MAX_MISFITS: usize = 4;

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
    let mut pools = Pools::new(&plan, &solved);
    for misfits in 0..=MAX_MISFITS {
        solved.estimate_variances(&pools, progress)?;
        if settings.model.robust {
            solved = faults::search(&plan, solved, &pools, progress)?;
        }
        // With a variance of its own, a meter's one blunder would no longer show.
        match pools.without_a_misfit(&plan, &solved) {
            Some(better)
                if misfits < MAX_MISFITS
                    && Scan::verdict(&plan, &solved, &pools).suspects.is_empty() =>
            {
                pools = better
            }
            _ => break,
        }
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
