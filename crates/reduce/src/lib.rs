//! From a [`Survey`] to a [`Network`]: calibration, tide, loading, pressure and height.
//!
//! `select` decides which rows count and groups them into runs, `numbering` numbers the campaigns,
//! instruments and stations, and `occupations`, `ties` and `control` do the arithmetic.
//! `doubts` then looks for input that was probably misunderstood.

mod base;
mod calibration;
mod control;
mod doubts;
mod drifts;
mod epoch;
mod names;
mod notes;
mod numbering;
mod occupations;
mod pressure;
mod select;
mod stations;
mod tares;
mod tide;
mod ties;

use microgal_survey::{Error, Network, Result, Settings, Survey};

use numbering::Numbering;
pub use occupations::{middle_time, sensor_height_m};
pub use pressure::normal_pressure_hpa;
pub use select::{ReadingsInUse, readings_in_use};
use select::{Selection, SetUps};
pub use tide::{LoadingSites, loading_ugal, longman_tide_ugal, precise_tide_ugal};

/// The reductions that an analysis can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Steps {
    /// Whether readings are moved from the sensor down to the mark.
    pub height: bool,
    /// Whether the atmosphere's attraction is corrected, if the settings ask for it.
    pub air_pressure: bool,
    /// Whether the meters' own pressure coefficients are applied.
    pub meter_pressure: bool,
    /// Whether the readings of a set-up are averaged; otherwise each is its own occupation.
    pub merge_occupations: bool,
    /// Whether, under smooth drift, a table's rows form set-ups even without an `occupation` column.
    pub merge_rows: bool,
    /// Whether [`Network::corrections`] is filled.
    pub itemise: bool,
    /// Whether [`Network::set_up_readings`] is filled.
    pub list_readings: bool,
}

impl Steps {
    /// Every reduction, not itemised.
    pub const ALL: Self = Self {
        height: true,
        air_pressure: true,
        meter_pressure: true,
        merge_occupations: true,
        merge_rows: true,
        itemise: false,
        list_readings: false,
    };
}

/// Reduces a survey. The result does not depend on the order of its files or rows.
///
/// ```text
/// calibrated = (scale + scale_per_c·T) · (table(reading) − applied tide) + f(reading) − E(reading)
/// reduced    = calibrated − tide − K·p + admittance·(p − p_normal) − g(height) + rate·(epoch − t)
/// ```
pub fn reduce(survey: &Survey, settings: &Settings, steps: Steps) -> Result<Network> {
    let mut selection = Selection::of(survey, settings)?;
    if steps.merge_rows {
        selection.set_ups = SetUps::with_rows(survey, settings)?;
    }
    selection.filter(&settings.reduce);
    selection.require_observations(survey)?;

    let mut network = Network::default();
    network.files.clone_from(&survey.files);
    network.warnings.clone_from(&survey.warnings);
    network.exclusions = selection.exclusions(survey);
    network.warnings.extend(selection.warnings(survey));

    let numbering = Numbering::new(survey, settings, &mut selection, &mut network);
    let epoch = epoch::Epoch::of(settings)?;
    network.warnings.extend(epoch.warning(&network));
    calibration::date_scales(&mut network)?;
    let job = Job { survey, settings, steps, epoch, selection: &selection, numbering: &numbering };
    occupations::reduce(job, &mut network)?;
    ties::reduce(job, &mut network)?;
    control::reduce(job, &mut network)?;
    base::hold(settings, &mut network)?;
    tares::place(survey, settings, &mut network)?;
    drifts::place(settings, &mut network)?;
    doubts::raise(job, &mut network)?;
    Ok(network)
}

/// The error for a choice of the settings that the reductions do not implement.
fn unsupported(key: &str, choice: impl std::fmt::Debug) -> Error {
    Error::new(format!("the reductions do not support {choice:?} for `{key}`"))
}

/// What every stage of the arithmetic reads.
#[derive(Clone, Copy)]
struct Job<'a> {
    survey: &'a Survey,
    settings: &'a Settings,
    steps: Steps,
    epoch: epoch::Epoch,
    selection: &'a Selection<'a>,
    numbering: &'a Numbering,
}

impl Job<'_> {
    /// Only a test in a pressure chamber does without the atmosphere, and its readings are meant
    /// to change while the meter stands still.
    fn is_in_the_field(&self) -> bool {
        self.steps.air_pressure
    }

    fn corrects_air_pressure(&self) -> bool {
        self.steps.air_pressure && self.settings.reduce.air_pressure
    }
}
