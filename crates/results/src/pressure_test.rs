//! The tables of `pressure-test`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `pressure-test`.
    PressureTest {
        /// The slopes of each run.
        runs: Vec<ChamberRun>,
        /// The mean over runs.
        meters: Vec<ChamberMeter>,
        /// The readings of each leg.
        points: Vec<ChamberPoint>,
    }
}

rows! {
    /// A row of `runs`.
    ChamberRun {
        /// The meter.
        meter: Name,
        /// The run.
        run: Name,
        /// While pressure falls.
        falling_ugal_per_hpa: Maybe,
        /// While it rises.
        rising_ugal_per_hpa: Maybe,
        /// Over both legs.
        both_ugal_per_hpa: Maybe,
        /// The standard deviation of the falling slope.
        falling_sd_ugal_per_hpa: Maybe,
        /// That of the rising slope.
        rising_sd_ugal_per_hpa: Maybe,
        /// That of the slope over both legs.
        both_sd_ugal_per_hpa: Maybe,
        /// Rising minus falling.
        hysteresis_ugal_per_hpa: Maybe,
        /// Its standard deviation.
        hysteresis_sd_ugal_per_hpa: Maybe,
        /// The drift over the whole run; positive where readings grow.
        drift_ugal_per_h: Maybe,
        /// The scatter of a reading about the line through both legs.
        m0_ugal: Maybe,
        /// The falling slope per metre, where altitude stood for pressure.
        falling_ugal_per_m: Maybe,
        /// The rising slope per metre.
        rising_ugal_per_m: Maybe,
        /// The slope over both legs per metre.
        both_ugal_per_m: Maybe,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `meters`.
    ChamberMeter {
        /// The meter.
        meter: Name,
        /// The pressure coefficient.
        pressure_ugal_per_hpa: Maybe,
        /// Its standard error.
        pressure_sd_ugal_per_hpa: Maybe,
        /// The coefficient per mmHg.
        pressure_ugal_per_mmhg: Maybe,
        /// Its standard error.
        pressure_sd_ugal_per_mmhg: Maybe,
        /// The runs in the mean.
        runs: usize,
        /// The mean of rising minus falling.
        hysteresis_ugal_per_hpa: Maybe,
        /// Its standard error.
        hysteresis_sd_ugal_per_hpa: Maybe,
        /// Whether the legs differ significantly.
        hysteresis: Option<bool>,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `points`.
    ChamberPoint {
        /// The meter.
        meter: Name,
        /// The run.
        run: Name,
        /// `falling`, `rising`, or `turning` where the two meet.
        leg: Name,
        /// The pressure.
        pressure_hpa: Maybe,
        /// The reading after tide and drift, relative to the run's start.
        value_ugal: Maybe,
        /// The leg's fitted line.
        fit_ugal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
    }
}
