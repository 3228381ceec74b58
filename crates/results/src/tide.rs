//! The tables of `tide`.

use microgal_survey::{Maybe, Time};

tables! {
    /// The result of `tide`.
    Tides {
        /// The tide's effect on gravity.
        tides: Vec<Tide>,
    }
}

rows! {
    /// A row of `tides`.
    Tide {
        /// When.
        time: Time,
        /// The body tide, and any ocean loading.
        tide_ugal: Maybe,
        /// The part that is ocean loading.
        loading_ugal: Maybe,
        /// North positive.
        lat_deg: Maybe,
        /// East positive.
        lon_deg: Maybe,
        /// Height above sea level.
        height_m: Maybe,
    }
}
