//! The tables of `gradient`.

use microgal_survey::{Maybe, Name, Time};

use crate::adjust::Suspect;

tables! {
    /// The result of `gradient`.
    Gradients {
        /// Each site by each method.
        gradients: Vec<Gradient>,
        /// The conventional method against the simultaneous one.
        agreement: Vec<Agreement>,
        /// Whether drift is linear.
        linearity: Vec<Linearity>,
        /// The series behind each linearity test.
        series: Vec<SeriesPoint>,
        /// Gravity against height.
        profile: Vec<ProfilePoint>,
        /// Gravity differences between heights, by the joint method.
        transfers: Vec<Transfer>,
        /// The blunders and tares that the tests of the joint method point to.
        suspects: Vec<Suspect>,
    }
}

rows! {
    /// A row of `gradients`.
    Gradient {
        /// The station.
        station: Name,
        /// `conventional`, `simultaneous` or `joint`.
        method: Name,
        /// Top minus bottom.
        dg_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The gradient.
        gradient_ugal_per_cm: Maybe,
        /// Its standard deviation.
        gradient_sd_ugal_per_cm: Maybe,
        /// The first meter less the second.
        offset_mgal: Maybe,
        /// The first meter's drift less the second's.
        drift_difference_ugal_per_h: Maybe,
        /// The sd of unit weight.
        m0_ugal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
        /// The lowest level.
        bottom_m: Maybe,
        /// The highest.
        top_m: Maybe,
        /// The increments, pairs or occupations that were used.
        count: usize,
        /// Whether `sd_ugal` keeps to the tolerance.
        within_tolerance: Option<bool>,
        /// The noise that readings taken at once share.
        common_noise_ugal: Maybe,
        /// The `a` of `g(z) = a·z + b·z²`, with z above the mark.
        a_ugal_per_m: Maybe,
        /// Its standard deviation.
        a_sd_ugal_per_m: Maybe,
        /// The `b`, from three levels or more.
        b_ugal_per_m2: Maybe,
        /// Its standard deviation.
        b_sd_ugal_per_m2: Maybe,
    }

    /// A row of `agreement`.
    Agreement {
        /// The station.
        station: Name,
        /// Conventional minus simultaneous.
        difference_ugal: Maybe,
        /// The accepted difference and sd.
        tolerance_ugal: Maybe,
        /// Whether the difference keeps to it.
        within_tolerance: bool,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `linearity`.
    Linearity {
        /// The station.
        station: Name,
        /// The meter; null for the two meters' difference.
        meter: Option<Name>,
        /// Student's t of a quadratic term.
        t: Maybe,
        /// The chance of one as large, if drift is linear.
        p_value: Maybe,
        /// Whether the term is insignificant.
        linear: Option<bool>,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `series`.
    SeriesPoint {
        /// The station.
        station: Name,
        /// The meter; null for the two meters' difference.
        meter: Option<Name>,
        /// When.
        time: Time,
        /// The value, less the gravity difference and the offset.
        value_ugal: Maybe,
        /// The linear fit.
        linear_ugal: Maybe,
        /// The quadratic fit.
        quadratic_ugal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `profile`.
    ProfilePoint {
        /// The station.
        station: Name,
        /// Height above the mark.
        height_m: Maybe,
        /// Gravity relative to the lowest level.
        dg_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// True for a measured level, false for a point of the fitted curve.
        measured: bool,
        /// The campaign.
        campaign: Option<Name>,
    }

    /// A row of `transfers`.
    Transfer {
        /// The station.
        station: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The height above the mark at which gravity is known.
        from_m: Maybe,
        /// The height at which it is wanted.
        to_m: Maybe,
        /// What to add: gravity at `to_m` minus gravity at `from_m`.
        dg_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Whether either height lies outside the measured levels.
        extrapolated: bool,
    }
}
