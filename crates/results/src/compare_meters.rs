//! The tables of `compare-meters`.

use microgal_survey::{Maybe, Name};

tables! {
    /// The result of `compare-meters`.
    Comparison {
        /// Each pair of meters, before and after the pressure correction.
        pairs: Vec<Pair>,
        /// The station differences behind each pair.
        differences: Vec<StationDifference>,
        /// Each meter adjusted alone.
        meters: Vec<MeterAlone>,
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
        /// The stations compared.
        stations: usize,
        /// The station at which the two are made to agree.
        start_station: Name,
        /// The station whose difference is farthest from the mean.
        worst_station: Name,
        /// How much larger the ties of a are than those of b, before they are scaled alike.
        scale_ppm: Maybe,
        /// The ties behind that scale.
        ties: usize,
        /// The most that the two differ by on one of them, once scaled alike.
        max_tie_ugal: Maybe,
        /// On how many they differ by more than 75 µGal.
        ties_over_limit: usize,
        /// The groups of stations that both meters connect; each has a level of its own.
        islands: usize,
        /// The RMS about a line fitted against gravity, which is the least that any scale leaves.
        detrended_rms_ugal: Maybe,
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

    /// A row of `meters`.
    MeterAlone {
        /// The campaign.
        campaign: Option<Name>,
        /// The meter.
        meter: Name,
        /// Its stations.
        stations: usize,
        /// The groups of them that its own ties connect.
        islands: usize,
        /// The median sd of its stations, relative to their island's first.
        median_sd_ugal: Maybe,
        /// The pressure coefficient that was applied.
        pressure_ugal_per_hpa: Maybe,
        /// The most that the pressure correction moves a station.
        max_correction_ugal: Maybe,
    }
}
