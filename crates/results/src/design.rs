//! The files of `adjust --save-design` and `--save-covariance`.

use microgal_survey::{Maybe, Name, Time};

use crate::NamedTable;
use crate::table::named;

/// The weighted least-squares problem whose solution an adjustment is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DesignFiles {
    /// The design matrix, as a Matrix Market file.
    pub matrix: Vec<u8>,
    /// Its rows, in order.
    pub rows: Vec<DesignRow>,
    /// Its columns, in order.
    pub columns: Vec<DesignColumn>,
}

impl DesignFiles {
    /// The tables `rows` and `columns`.
    pub fn tables(&self) -> [NamedTable<'_>; 2] {
        [named("rows", &self.rows), named("columns", &self.columns)]
    }
}

rows! {
    /// A row of the design matrix.
    DesignRow {
        /// The kind of observation or pseudo-observation.
        kind: Name,
        /// What it observed.
        observed: Maybe,
        /// The variance of that, at the estimated variance components.
        variance: Maybe,
        /// The station; for a leg or a tie, where it ends.
        station: Option<Name>,
        /// Where a leg or a tie starts.
        from: Option<Name>,
        /// The campaign.
        campaign: Option<Name>,
        /// The meter.
        meter: Option<Name>,
        /// The run.
        run: Option<Name>,
        /// The time of the occupation.
        time: Option<Time>,
        /// The file of the observation.
        file: Option<Name>,
        /// Its line.
        line: Option<u32>,
    }

    /// A column of the design matrix.
    DesignColumn {
        /// The kind of unknown.
        kind: Name,
        /// Its adjusted value.
        value: Maybe,
        /// Its standard deviation.
        sd: Maybe,
        /// A value of gravity, with the base added.
        g_mgal: Maybe,
        /// The station; for a leg or a tie, where it ends.
        station: Option<Name>,
        /// Where a leg or a tie starts.
        from: Option<Name>,
        /// The campaign.
        campaign: Option<Name>,
        /// The meter.
        meter: Option<Name>,
        /// The run.
        run: Option<Name>,
        /// The time of the occupation.
        time: Option<Time>,
        /// The file of the observation.
        file: Option<Name>,
        /// Its line.
        line: Option<u32>,
    }
}

/// The covariance of an adjustment's station values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Covariance {
    /// A name for each row of `stations`: the station, and its campaign if there are several.
    pub names: Vec<String>,
    /// The square of numbers in µGal², row by row.
    pub ugal2: Vec<f64>,
}
