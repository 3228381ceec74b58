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
    }

    /// A row of `points`.
    ChamberPoint {
        /// The meter.
        meter: Name,
        /// The run.
        run: Name,
        /// `falling` or `rising`.
        leg: Name,
        /// The pressure.
        pressure_hpa: Maybe,
        /// The reading after tide and drift, relative to the run's first.
        value_ugal: Maybe,
        /// The leg's fitted line.
        fit_ugal: Maybe,
    }
}
