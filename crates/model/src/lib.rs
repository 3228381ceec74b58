//! The observation model of a relative-gravity network.
//!
//! Each occupation, which is one set-up of a meter, gives one equation:
//!
//! ```text
//! reduced = g[station, campaign] + offset[run] + drift(t) + the meter's terms + faults + noise
//! ```
//!
//! [`adjust`] writes these equations for a reduced [`Network`](microgal_survey::Network), lets the
//! data choose the weights, looks for faults, and returns a [`Fit`] that answers in the surveyor's
//! terms. Inside, gravity is in µGal and time in hours. The manual's page `docs/model.md` has
//! every equation with its source.

mod adjust;
mod analysis;
mod context;
mod convoys;
mod datum;
mod draft;
mod equations;
mod error_model;
mod estimate;
mod fault;
mod fit;
mod linearisation;
mod meter;
mod model;
mod noise;
mod part;
mod places;
mod sets;
mod snooping;
mod solved;
mod specification;
mod system;
mod terms;
mod undetermined;
mod variances;

pub use adjust::adjust;
pub use datum::s_transformation::STransformation;
pub use estimate::Estimate;
pub use fault::{Fault, Rivals, Suspect};
pub use fit::adjusted::{Fit, StationValue};
pub use fit::differences::ControlFit;
pub use fit::joint::Joint;
pub use fit::meters::{MeterFit, ParameterFit};
pub use fit::observations::{Leg, ObservationFit, Record, RunFit};
pub use fit::scale_test::ScaleTest;
pub use fit::summary::Summary;
pub use terms::property::Property;
pub use variances::groups::VarianceSource;

/// The former name of [`STransformation`].
#[deprecated = "it is now `STransformation`"]
pub type Frame = STransformation;
/// The former name of [`Summary`].
#[deprecated = "it is now `Summary`"]
pub type Figures = Summary;

/// What microgal's other commands need of the model. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::adjust::{adjust_with, predict};
    pub use crate::fit::export::{Export, Label};
    pub use crate::fit::profile::ProfileFit;
    pub use crate::part::part;
    pub use crate::specification::{Options, SiteGeometry, SmoothDrift};
    pub use crate::system::Owner;
    pub use crate::variances::learnt::Learnt;
}
