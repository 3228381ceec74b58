//! The tables of `diff`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `diff`.
    Differences {
        /// The comparison in figures.
        summary: DiffSummary,
        /// New minus old.
        differences: Vec<Difference>,
        /// The version, settings and inputs that differ.
        causes: Vec<Cause>,
    }
}

rows! {
    /// The `summary`.
    DiffSummary {
        /// The station values and rates that both results have.
        compared: usize,
        /// The differences that exceed a tolerance, or came or went.
        exceeded: usize,
        /// The largest difference, unsigned.
        max_difference_ugal: Maybe,
        /// The tolerance on values.
        tolerance_ugal: Maybe,
        /// The tolerance on sds.
        sd_tolerance_ugal: Maybe,
        /// The station values and rates that only the new result has.
        added: usize,
        /// Those that only the old result has.
        removed: usize,
        /// Their mean difference; a change of datum moves every station by it.
        mean_difference_ugal: Maybe,
        /// The largest difference in an sd, unsigned.
        max_sd_difference_ugal: Maybe,
    }

    /// A row of `differences`.
    Difference {
        /// The station, the area or the meter.
        station: Name,
        /// The campaign; for a change, the later one.
        campaign: Option<Name>,
        /// New minus old.
        difference_ugal: Maybe,
        /// Whether it breaches a tolerance.
        exceeds: bool,
        /// The new sd minus the old.
        sd_difference_ugal: Maybe,
        /// `both`, `added` or `removed`.
        status: Name,
        /// What is compared: `gravity`, `rate` (per year), a change, a property of a meter, a gradient's method, a run or a time.
        quantity: Name,
    }

    /// A row of `causes`.
    Cause {
        /// `version`, `setting` or `input`.
        kind: Name,
        /// The key or the file.
        name: Name,
        /// What it was.
        old: Option<Name>,
        /// What it is.
        new: Option<Name>,
    }
}

impl Differences {
    pub(crate) fn limit_exceeded(&self) -> bool {
        self.summary.exceeded > 0
    }
}
