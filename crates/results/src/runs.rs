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
        /// The tide's effect.
        tide_ugal: Maybe,
        /// The drift since the run's start.
        drift_ugal: Maybe,
        /// Gravity relative to the run's first station.
        dg_mgal: Maybe,
        /// Gravity.
        g_mgal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The scale correction, which is part of `calibrated_mgal`.
        scale_correction_ugal: Maybe,
        /// The reading after every reduction but drift.
        reduced_mgal: Maybe,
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
    }
}
