//! The tables of `plan`.

use microgal_survey::{Maybe, Name, Time};

tables! {
    /// The result of `plan`.
    Plan {
        /// The plan in figures.
        summary: Summary,
        /// The plan as a table of readings without their values; of extra days, those alone.
        schedule: Vec<Stop>,
        /// What each station's value would be worth.
        stations: Vec<Station>,
        /// The days of the schedule.
        days: Vec<Day>,
        /// Their legs.
        legs: Vec<Leg>,
        /// The test of each reading, those that extra days are added to included.
        observations: Vec<Observation>,
        /// The targets' sds against the number of planned days.
        curve: Vec<CurvePoint>,
        /// The best sites for one absolute measurement, the best first.
        absolute_sites: Vec<AbsoluteSite>,
        /// Sites for several, each the best once those above it are measured.
        absolute_sequence: Vec<AbsoluteSite>,
    }
}

rows! {
    /// The `summary`.
    Summary {
        /// The RMS sd of the stations in the campaign or schedule that the plan starts from.
        rms_sd_before_ugal: Maybe,
        /// The same with the plan.
        rms_sd_ugal: Maybe,
        /// The largest sd before.
        max_sd_before_ugal: Maybe,
        /// The largest with the plan.
        max_sd_ugal: Maybe,
        /// The crew's hours before.
        hours_before: Maybe,
        /// All its hours with the plan.
        hours: Maybe,
        /// Its days before.
        days_before: usize,
        /// All its days with the plan.
        days: usize,
        /// The stations that were visited just once.
        unchecked_before: usize,
        /// The same with the plan.
        unchecked: usize,
        /// The stations that were visited before; the figures compare only if they are the same.
        stations_before: usize,
        /// Those that are with the plan.
        stations: usize,
        /// `evaluate`, `extra-days` or `replan`.
        task: Name,
        /// The past campaign.
        campaign: Option<Name>,
        /// Where the meters' errors come from, in words.
        errors: Name,
        /// What the hours count, in words.
        travel: Name,
        /// The sd of a new absolute value.
        absolute_sd_ugal: Maybe,
        /// The targets' RMS sd with the error of the overall scale, which the absolute sites compare with.
        rms_sd_with_scale_ugal: Maybe,
        /// Their largest.
        max_sd_with_scale_ugal: Maybe,
    }

    /// A row of `schedule`.
    Stop {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// When.
        time: Time,
    }

    /// A row of `stations`.
    Station {
        /// The station.
        station: Name,
        /// Its sd before; null without a visit.
        sd_before_ugal: Maybe,
        /// Its sd with the plan.
        sd_ugal: Maybe,
        /// The smallest change that two such campaigns would show with 80% power.
        mdc_ugal: Maybe,
        /// How often a crew came before.
        visits_before: usize,
        /// How often it comes with the plan.
        visits: usize,
        /// Whether the plan is made for it.
        target: bool,
        /// Whether it has a control value.
        control: bool,
        /// Its descriptive name.
        name: Option<Name>,
        /// North positive.
        lat_deg: Maybe,
        /// East positive.
        lon_deg: Maybe,
    }

    /// A row of `days`.
    Day {
        /// Its number, from 1.
        day: usize,
        /// Its run in `schedule`.
        run: Name,
        /// Its first reading.
        start: Time,
        /// Its first station.
        from: Name,
        /// Its last.
        to: Name,
        /// Its visits.
        stops: usize,
        /// From its first reading to its last.
        hours: Maybe,
        /// The length of its legs, as straight lines.
        distance_km: Maybe,
        /// How far it starts from where the day before ended, which is not in the hours.
        transfer_km: Maybe,
        /// The meters that are carried.
        meters: Name,
        /// How far the crew's clock is ahead of UTC, where the project or its files tell.
        utc_offset_h: Maybe,
    }

    /// A row of `legs`.
    Leg {
        /// The day.
        day: usize,
        /// Where it starts.
        from: Name,
        /// Where it ends.
        to: Name,
        /// The time of the reading there.
        arrival: Time,
        /// From one reading to the next.
        hours: Maybe,
        /// In a straight line.
        distance_km: Maybe,
        /// `driven` before, `listed` in `legs`, `scheduled` by the user, or `new`.
        source: Name,
    }

    /// A row of `observations`.
    Observation {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// When.
        time: Time,
        /// The share of an error that would show in the residual.
        redundancy: Maybe,
        /// The smallest blunder that the test would find with 80% power; null if none.
        mdb_ugal: Maybe,
    }

    /// A row of `curve`.
    CurvePoint {
        /// The planned days.
        days: usize,
        /// All hours, with those of the work that they are added to.
        hours: Maybe,
        /// The targets' RMS sd.
        rms_sd_ugal: Maybe,
        /// Their largest.
        max_sd_ugal: Maybe,
        /// Whether this is the plan.
        planned: bool,
    }

    /// A row of `absolute_sites` or `absolute_sequence`.
    AbsoluteSite {
        /// The site.
        station: Name,
        /// The targets' RMS sd with a value there, the error of the overall scale included.
        rms_sd_ugal: Maybe,
        /// Their largest.
        max_sd_ugal: Maybe,
    }
}
