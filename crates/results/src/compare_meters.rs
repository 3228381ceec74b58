//! The tables of `compare-meters`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `compare-meters`.
    Comparison {
        /// Each pair of meters, before and after the pressure correction.
        pairs: Vec<Pair>,
        /// The station differences behind each pair.
        differences: Vec<StationDifference>,
    }
}

rows! {
    /// A row of `pairs`.
    Pair {
        /// The campaign.
        campaign: Option<Name>,
        /// The first meter.
        meter_a: Name,
        /// The second.
        meter_b: Name,
        /// `before` or `after`.
        stage: Name,
        /// The smallest station difference, a minus b.
        min_ugal: Maybe,
        /// The largest.
        max_ugal: Maybe,
        /// Their range.
        range_ugal: Maybe,
        /// Their mean.
        mean_ugal: Maybe,
        /// Their RMS about the mean.
        rms_ugal: Maybe,
    }

    /// A row of `differences`.
    StationDifference {
        /// The campaign.
        campaign: Option<Name>,
        /// The first meter.
        meter_a: Name,
        /// The second.
        meter_b: Name,
        /// `before` or `after`.
        stage: Name,
        /// The station.
        station: Name,
        /// a minus b.
        difference_ugal: Maybe,
        /// Gravity relative to the starting station.
        g_mgal: Maybe,
        /// Height above sea level.
        elevation_m: Maybe,
    }
}
