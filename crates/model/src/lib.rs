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

use plan::Plan;
use pools::Pools;
use solved::Solved;

/// A round ends with scales to linearise again, or with a meter to take out of shared variances.
const MAX_ROUNDS: usize = 10;
/// A scale that moves by less than this from its linearisation changes no station by 0.01 µGal.
const SETTLED_PPM: f64 = 30.0;
/// One that moves by more than this may have hidden faults from the search.
const FAR_PPM: f64 = 3000.0;

/// Adjusts a network. `progress` is told of each long step.
pub fn adjust<'a>(
    network: &'a Network,
    settings: &Settings,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Fit<'a>> {
    let plan = Plan::new(network, settings)?;
    progress("solving");
    let mut solved = Solved::first(&plan)?;
    if solved.scales_moved(SETTLED_PPM) {
        // One huge blunder can drag a scale to nothing.
        solved = solved.linearise_scales(&plan, settings.model.robust)?;
    }
    let mut pools = Pools::new(&plan, &solved);
    let mut searching = settings.model.robust;
    for rounds_left in (0..MAX_ROUNDS).rev() {
        solved.estimate_variances(&pools, progress)?;
        if searching {
            solved = faults::search(&plan, solved, &pools, progress)?;
        }
        if rounds_left == 0 {
            break;
        }
        if solved.scales_moved(SETTLED_PPM) {
            searching = settings.model.robust && solved.scales_moved(FAR_PPM);
            solved = solved.linearise_scales(&plan, false)?;
            continue;
        }
        let Some(better) = pools.without_a_misfit(&plan, &solved) else { break };
        (pools, searching) = (better, settings.model.robust);
    }
    progress("testing");
    Fit::new(plan, solved, pools)
}
