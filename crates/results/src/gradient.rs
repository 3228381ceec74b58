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
        /// Gravity differences between heights, along the fitted profile.
        transfers: Vec<Transfer>,
        /// The blunders and tares that the tests of the joint method point to.
        suspects: Vec<Suspect>,
        /// Each meter's own result, and its weight in the joint one.
        meters: Vec<MeterResult>,
        /// How the methods differ over several sites.
        comparison: Vec<Comparison>,
        /// The polynomial of each profile, which is without the pull of any `bodies`.
        coefficients: Vec<Coefficient>,
        /// The test of the highest term, at each degree that the levels bear.
        degrees: Vec<DegreeTest>,
        /// The profiles as a station list for `adjust`, with the pull of any `bodies`.
        stations: Vec<StationProfile>,
    }
}

rows! {
    /// A row of `gradients`.
    Gradient {
        /// The station.
        station: Name,
        /// `conventional`, `simultaneous` or `joint`; from ties, `differences`.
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
        /// The scatter of measured differences against their given sds.
        sigma0: Maybe,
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
        /// Top minus bottom by the conventional method.
        conventional_ugal: Maybe,
        /// By the simultaneous one.
        simultaneous_ugal: Maybe,
        /// By the joint one.
        joint_ugal: Maybe,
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
        /// `joint` or `differences`.
        method: Name,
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
        /// `joint` or `differences`.
        method: Name,
        /// Whether `transfer_m` asks for it.
        asked: bool,
    }

    /// A row of `meters`.
    MeterResult {
        /// The station.
        station: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The meter.
        meter: Name,
        /// Top minus bottom from its readings alone, under linear drift.
        dg_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The gradient.
        gradient_ugal_per_cm: Maybe,
        /// The share of an error in its difference that would reach the joint result.
        weight: Maybe,
        /// Its occupations at the site.
        occupations: usize,
    }

    /// A row of `comparison`.
    Comparison {
        /// One method.
        first: Name,
        /// The other.
        second: Name,
        /// The sites that have both, and both classical methods.
        sites: usize,
        /// The mean of the first minus the second.
        mean_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The RMS difference.
        rms_ugal: Maybe,
        /// The largest.
        largest_ugal: Maybe,
        /// The chance of a mean as large, if the methods agree.
        p_value: Maybe,
    }

    /// A row of `coefficients`.
    Coefficient {
        /// The station.
        station: Name,
        /// The power of the height above the mark.
        power: usize,
        /// Its coefficient, in µGal per metre to that power.
        value: Maybe,
        /// Its standard deviation.
        sd: Maybe,
        /// Its covariance with the coefficient of the first power.
        covariance_1: Maybe,
        /// With that of the second.
        covariance_2: Maybe,
        /// With that of the third.
        covariance_3: Maybe,
        /// The campaign.
        campaign: Option<Name>,
        /// `joint` or `differences`.
        method: Name,
    }

    /// A row of `degrees`.
    DegreeTest {
        /// The station.
        station: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// `joint` or `differences`.
        method: Name,
        /// The degree of a fit.
        degree: usize,
        /// Its highest coefficient, in sds.
        t: Maybe,
        /// The chance of one as large, if the degree below suffices.
        p_value: Maybe,
        /// Whether the term is needed.
        significant: Option<bool>,
        /// The scatter of measured differences against their given sds.
        sigma0: Maybe,
        /// Whether this is the degree of the result.
        used: bool,
    }

    /// A row of `stations`.
    StationProfile {
        /// The station.
        station: Name,
        /// The `a` of `g(z) = a·z + b·z²`.
        gradient_ugal_per_cm: Maybe,
        /// Its standard deviation.
        gradient_sd_ugal_per_cm: Maybe,
        /// The `b`.
        curvature_ugal_per_m2: Maybe,
        /// Its standard deviation.
        curvature_sd_ugal_per_m2: Maybe,
        /// The correlation of their errors.
        profile_correlation: Maybe,
    }
}
