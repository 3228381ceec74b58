//! The tables of `check`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `check`.
    Findings {
        /// What exceeds a limit or needs a look.
        findings: Vec<Finding>,
        /// The ties to measure again.
        remeasure: Vec<Remeasure>,
        /// How much each check had to go on, and how near it came to its limit.
        checks: Vec<Check>,
    }
}

rows! {
    /// A row of `findings`.
    Finding {
        /// The kind of finding.
        code: Name,
        /// The meter.
        meter: Option<Name>,
        /// The station, or where the tie starts.
        from: Option<Name>,
        /// Where the tie ends.
        to: Option<Name>,
        /// The input file.
        file: Option<Name>,
        /// Its physical line, from 1.
        line: Option<u32>,
        /// What was found; for drift, in one hour.
        value_ugal: Maybe,
        /// The limit.
        limit_ugal: Maybe,
        /// The finding in words.
        message: Name,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `remeasure`.
    Remeasure {
        /// Where it starts.
        from: Name,
        /// Where it ends.
        to: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The codes of its findings.
        reason: Name,
        /// The meters that the findings point to; null if it may be any.
        meters: Option<Name>,
        /// The reason in words.
        message: Name,
        /// The descriptions and positions of its stations, as far as they are known.
        place: Option<Name>,
    }

    /// A row of `checks`.
    Check {
        /// The code that its findings have.
        code: Name,
        /// The ties, loops, runs or files that it could judge.
        checked: usize,
        /// The median size of what it found.
        median_ugal: Maybe,
        /// The largest.
        max_ugal: Maybe,
        /// The limit that the largest was held to.
        limit_ugal: Maybe,
    }
}

impl Findings {
    pub(crate) fn limit_exceeded(&self) -> bool {
        !self.findings.is_empty()
    }
}
