//! Simulated gravity networks with known truth.
//!
//! A [`Design`] and its seed decide everything. The result is the [`Survey`] that reading
//! [`Simulation::tables`] gives, the [`Settings`] that suit it, and the [`Truth`] behind it.
//!
//! ```
//! use microgal_simulate::{Design, simulate};
//!
//! let mut design = Design::default();
//! (design.stations, design.meters, design.seed) = (30, 3, 7);
//! design.noise_ugal = vec![3.0, 8.0, 20.0];
//! let simulation = simulate(&design)?;
//! assert_eq!(simulation.survey.sites.len(), 30);
//! assert!(simulation.truth.g_mgal("S01", "2021").is_some());
//! # Ok::<(), microgal_survey::Error>(())
//! ```

mod calendar;
mod design;
mod errors;
mod faults;
mod field;
mod meter;
mod random;
mod records;
mod routes;
mod settings;
mod tables;
mod terrain;
mod truth;

use microgal_survey::{Result, Settings, Survey};

pub use design::{Calibration, Design, Layout, Scheme, Source};
pub use tables::{CONTROL_FILE, READINGS_FILE, STATIONS_FILE};
pub use truth::{Fault, FaultKind, TrueCampaign, TrueMeter, TrueStation, Truth};

/// A simulated survey, with what was true.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The readings, stations and control, with the lines that they have in [`Self::tables`].
    pub survey: Survey,
    /// The defaults, but for the tide and what [`Design::calibration`] says about the meters.
    pub settings: Settings,
    /// What an adjustment should find.
    pub truth: Truth,
}

/// Makes the survey of a design, in time proportional to its readings.
pub fn simulate(design: &Design) -> Result<Simulation> {
    design.check()?;
    let ground = terrain::ground(design);
    let campaigns = calendar::campaigns(design, &ground)?;
    let mut truth = Truth::new(design, &ground, &campaigns);
    let faults = faults::place(design, &campaigns)?;
    let rows = field::observe(design, &ground, &campaigns, &truth, &faults);
    let survey = records::survey(design, &ground, rows, &mut truth);
    Ok(Simulation { survey, settings: settings::suited(design, &truth), truth })
}
