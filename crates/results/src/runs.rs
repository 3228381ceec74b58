//! The tables of `runs`.

use microgal_survey::{Maybe, Name, Time};

tables! {
    /// The result of `runs`.
    Ledgers {
        /// A row per reading.
        ledger: Vec<Entry>,
        /// The runs.
        runs: Vec<LedgerRun>,
        /// The independent increments of triple runs.
        increments: Vec<Increment>,
        /// Each station's mean value in each run.
        stations: Vec<RunStation>,
        /// The runs as a ties table for `adjust`, already calibrated and reduced.
        ties: Vec<LedgerTie>,
    }
}

rows! {
    /// A row of `ledger`.
    Entry {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// When.
        time: Time,
        /// The value in the meter's units.
        reading: Maybe,
        /// The reading in mGal.
        calibrated_mgal: Maybe,
        /// The tide's effect, with any ocean loading.
        tide_ugal: Maybe,
        /// The drift since the run's start.
        drift_ugal: Maybe,
        /// Gravity relative to the run's first station.
        dg_mgal: Maybe,
        /// Gravity.
        g_mgal: Maybe,
        /// Its standard deviation from those of the calibration, where they are given.
        sd_ugal: Maybe,
        /// The scale correction, which is part of `calibrated_mgal`.
        scale_correction_ugal: Maybe,
        /// The reading after every reduction but drift.
        reduced_mgal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The time since the run's start.
        elapsed_h: Maybe,
        /// Air temperature, interpolated where it was not read.
        temperature_c: Maybe,
        /// The scale at that temperature.
        scale: Maybe,
        /// The corrections for the atmosphere and for the meter's own response.
        pressure_correction_ugal: Maybe,
        /// The correction from the sensor down to the mark.
        height_correction_ugal: Maybe,
        /// The correction to the `epoch`.
        epoch_correction_ugal: Maybe,
    }

    /// A row of `runs`.
    LedgerRun {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The scheme that was recognised or asked for.
        scheme: Option<Name>,
        /// The drift; positive where readings grow.
        drift_ugal_per_h: Maybe,
        /// What the run fails to close by, before drift.
        misclosure_ugal: Maybe,
        /// The sd of one reading, from the repeats.
        precision_ugal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
        /// The most that two visits of a station differ by, after drift.
        max_spread_ugal: Maybe,
        /// The repeats behind `precision_ugal`, less any spent on drift.
        dof: usize,
        /// Whether linear drift fits the repeats.
        linear: Option<bool>,
        /// The number of set-ups.
        occupations: usize,
        /// From the first to the last.
        duration_h: Maybe,
        /// How readings became mGal: `table`, `sections`, `mean`, a given `scale` alone, or `none`.
        calibration: Name,
        /// The tide that was removed.
        tide: Name,
    }

    /// A row of `increments`.
    Increment {
        /// The meter.
        meter: Name,
        /// Where it starts.
        from: Name,
        /// Where it ends.
        to: Name,
        /// `to` minus `from`, from the readings 1, 2, 1.
        first_ugal: Maybe,
        /// `from` minus `to`, from the readings 2, 1, 2.
        second_ugal: Maybe,
        /// Half of `first_ugal` less `second_ugal`.
        dg_ugal: Maybe,
        /// The run.
        run: Name,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `stations`.
    RunStation {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The station.
        station: Name,
        /// How often the run visits it.
        visits: usize,
        /// Its mean gravity relative to the run's first reading.
        dg_mgal: Maybe,
        /// Its mean gravity.
        g_mgal: Maybe,
        /// The most that two of its visits differ by.
        spread_ugal: Maybe,
    }

    /// A row of `ties`.
    LedgerTie {
        /// Where it starts.
        from: Name,
        /// Where it ends.
        to: Name,
        /// `to` minus `from`.
        dg_mgal: Maybe,
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The time that it took, only where its drift could not be removed.
        dt_h: Maybe,
        /// The run.
        run: Name,
    }
}
