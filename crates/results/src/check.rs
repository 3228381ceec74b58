//! The tables of `check`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `check`.
    Findings {
        /// What exceeds a limit or needs a look.
        findings: Vec<Finding>,
        /// The ties to measure again.
        remeasure: Vec<Remeasure>,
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
    }
}

impl Findings {
    pub(crate) fn limit_exceeded(&self) -> bool {
        !self.findings.is_empty()
    }
}
