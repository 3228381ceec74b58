//! The tables of `adjust`.

use microgal_survey::{Maybe, Name, Time};

tables! {
    /// The result of `adjust`.
    Adjustment {
        /// The adjustment in figures.
        summary: Summary,
        /// The adjusted values.
        stations: Vec<Station>,
        /// The campaigns, in order of time.
        campaigns: Vec<Campaign>,
        /// Each meter in each campaign.
        meters: Vec<Meter>,
        /// The estimated properties of meters, each with a t-test against its given value.
        parameters: Vec<Parameter>,
        /// The runs.
        runs: Vec<Run>,
        /// Each occupation or tie, with its test.
        observations: Vec<Observation>,
        /// Steps in a meter's zero point, declared or found.
        tares: Vec<Tare>,
        /// Blunders and tares that the tests point to.
        suspects: Vec<Suspect>,
        /// Other faults that would explain the misfit of a row of `suspects` about as well.
        rivals: Vec<Rival>,
        /// The control values and how they fit.
        control: Vec<Control>,
        /// Each measured leg.
        ties: Vec<Tie>,
        /// Changes between campaigns.
        changes: Vec<Change>,
        /// Whether anything changed between two campaigns.
        change_tests: Vec<ChangeTest>,
        /// Steady rates of change.
        rates: Vec<Rate>,
        /// The mean change, water and mass of each of the project's `areas`.
        areas: Vec<Area>,
        /// The differences that `between` asks for.
        differences: Vec<Difference>,
        /// The smooth field of each pair of campaigns that has one.
        fields: Vec<Field>,
        /// Those fields on a grid, row by row from the north, without the cells far from any station.
        field_grid: Vec<FieldCell>,
        /// The stations declared stable, tested; or a proposed set.
        stable_stations: Vec<StableStation>,
        /// Whether a meter's estimated properties moved between campaigns.
        meter_changes: Vec<MeterChange>,
        /// The size of each meter's pressure correction.
        pressure_corrections: Vec<PressureCorrection>,
        /// The readings and ties that were left out before adjusting.
        exclusions: Vec<Exclusion>,
        /// The estimated periodic errors of the meters' screws, as the key `screw` takes them.
        screws: Vec<Screw>,
        /// The readings behind each occupation that has several, or whose meter logs more than a value.
        set_up_readings: Vec<SetUpReading>,
    }
}

rows! {
    /// The `summary`.
    Summary {
        /// The readings used.
        readings: usize,
        /// Occupations or ties, control values and priors that were used.
        observations: usize,
        /// `observations` less `dof`; random drift counts as none.
        unknowns: usize,
        /// The degrees of freedom.
        dof: usize,
        /// The residuals' size against the a priori weights; 1 if those are right.
        sigma0: Maybe,
        /// The chance of a `sigma0` as large, if the a priori weights are right.
        global_test_p_value: Maybe,
        /// The steps that the variances took.
        reml_iterations: usize,
        /// Whether they settled.
        converged: bool,
        /// The number of stations.
        stations: usize,
        /// The number of meters.
        meters: usize,
        /// The number of campaigns.
        campaigns: usize,
        /// The number of runs.
        runs: usize,
        /// The drift model that was used.
        drift: Name,
        /// `control`, `free` or `stable`.
        datum: Name,
        /// What the values and their changes rest on, in words.
        datum_description: Name,
        /// The median sd of the stations that are not held.
        median_sd_ugal: Maybe,
        /// The largest.
        max_sd_ugal: Maybe,
        /// The `w` beyond which an observation is suspect.
        critical_w: Maybe,
        /// The blunders that were taken out.
        outliers: usize,
        /// The observations that fail their test and are still in.
        suspects: usize,
        /// The chance of changes as large over the whole network, if nothing changed.
        change_test_p_value: Maybe,
        /// `sound`, `doubtful` or `unsound`: the level of the gravest warning.
        verdict: Option<Name>,
        /// The reason, in a sentence.
        verdict_reason: Option<Name>,
        /// The gradient by which changes are corrected for uplift; null if the project has no heights.
        uplift_gradient_ugal_per_cm: Maybe,
    }

    /// A row of `stations`.
    Station {
        /// The station.
        station: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// Gravity at the mark.
        g_mgal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Its descriptive name.
        name: Option<Name>,
        /// North positive.
        lat_deg: Maybe,
        /// East positive.
        lon_deg: Maybe,
        /// Height above sea level.
        elevation_m: Maybe,
        /// The occupations and ties that touch it.
        observations: usize,
        /// Whether it has a control value.
        control: bool,
        /// Whether it is declared stable.
        stable: bool,
        /// What the uncertainty of a held overall scale would add to `sd_ugal`.
        scale_sd_ugal: Maybe,
        /// Its part, from 1, if no tie joins the network's parts. Values compare only within one.
        part: Option<usize>,
    }

    /// A row of `campaigns`.
    Campaign {
        /// The campaign.
        campaign: Option<Name>,
        /// Its mean time.
        time: Option<Time>,
        /// The number of stations.
        stations: usize,
        /// The number of meters.
        meters: usize,
        /// The median sd of its stations.
        median_sd_ugal: Maybe,
    }

    /// A row of `meters`.
    Meter {
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The noise of one occupation or tie.
        sd_ugal: Maybe,
        /// The whole scale factor.
        scale: Maybe,
        /// Its standard deviation, where it was estimated.
        scale_sd: Maybe,
        /// The whole pressure coefficient.
        pressure_ugal_per_hpa: Maybe,
        /// Its standard deviation, where it was estimated.
        pressure_sd_ugal_per_hpa: Maybe,
        /// The mean drift; positive where readings grow.
        drift_ugal_per_h: Maybe,
        /// The jolts of smooth drift.
        jolts_ugal_per_sqrt_h: Maybe,
        /// The wander of its rate.
        wander_ugal_per_h_per_sqrt_h: Maybe,
        /// The error that the rows of one set-up share; only in results of release 0.1.
        set_up_sd_ugal: Maybe,
        /// The noise of a row of a ties table.
        tie_sd_ugal: Maybe,
        /// Its occupations and ties.
        observations: usize,
        /// Its share of the degrees of freedom.
        redundancy: Maybe,
        /// `estimated`, `shared` with other meters or campaigns, or `given`.
        variance: Name,
        /// Where scale was held: the correction that the data suggest, relative to the other meters.
        scale_test_ppm: Maybe,
        /// Its standard deviation.
        scale_test_sd_ppm: Maybe,
        /// How readings became mGal: `table`, `sections`, `mean`, a given `scale` alone, or `none`.
        calibration: Name,
        /// The tide that was removed.
        tide: Name,
        /// The meter's own error at a station, which no number of returns averages away.
        station_sd_ugal: Maybe,
        /// The jolts that it shares with the meters that it travels with.
        shared_jolts_ugal_per_sqrt_h: Maybe,
    }

    /// A row of `parameters`.
    Parameter {
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// `scale`, `pressure_ugal_per_hpa`, `scale_per_c`, `periodic_cos_ugal` or `periodic_sin_ugal`.
        parameter: Name,
        /// The period of a periodic term, in units of reading.
        period: Maybe,
        /// The whole value.
        value: Maybe,
        /// Its standard deviation.
        sd: Maybe,
        /// Its departure from the given value, in sds.
        t: Maybe,
        /// The chance of one as large.
        p_value: Maybe,
        /// Whether the departure is significant.
        significant: Option<bool>,
    }

    /// A row of `screws`.
    Screw {
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The period, in units of reading.
        period: Maybe,
        /// The amplitude of the whole error, with any that was given.
        amplitude_ugal: Maybe,
        /// Its standard deviation.
        amplitude_sd_ugal: Maybe,
        /// The phase of `amplitude·sin(360°·reading/period + phase)`.
        phase_deg: Maybe,
        /// Its standard deviation.
        phase_sd_deg: Maybe,
    }

    /// A row of `runs`.
    Run {
        /// The run.
        run: Name,
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The reduced reading less gravity, at the run's start.
        offset_mgal: Maybe,
        /// The mean drift; positive where readings grow.
        drift_ugal_per_h: Maybe,
        /// Its standard deviation.
        drift_sd_ugal_per_h: Maybe,
        /// The first occupation.
        start: Time,
        /// The last.
        end: Time,
        /// Their number.
        occupations: usize,
    }

    /// A row of `observations`.
    Observation {
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The meter.
        meter: Name,
        /// The run.
        run: Option<Name>,
        /// The station; for a tie, where it ends.
        station: Name,
        /// When.
        time: Option<Time>,
        /// Observed minus adjusted.
        residual_ugal: Maybe,
        /// The share of an error that shows in the residual.
        redundancy: Maybe,
        /// The standardised residual.
        w: Maybe,
        /// The smallest blunder that the test finds with 80% power.
        mdb_ugal: Maybe,
        /// Whether it was taken out as a blunder.
        outlier: bool,
        /// Whether it, or the gap before it, fails its test and is still in.
        suspect: bool,
        /// The campaign.
        campaign: Option<Name>,
        /// Where a tie starts.
        from: Option<Name>,
        /// The meter's drift since the run's start, tares included.
        drift_ugal: Maybe,
        /// The half-width of the drift curve's one-sd band.
        drift_sd_ugal: Maybe,
    }

    /// A row of `set_up_readings`. Those of one occupation follow each other.
    SetUpReading {
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// Its time stamp.
        time: Time,
        /// Its reduced value less the mean of its occupation.
        departure_ugal: Maybe,
        /// Tilt about the first axis.
        tilt_x_arcsec: Maybe,
        /// Tilt about the second axis.
        tilt_y_arcsec: Maybe,
        /// The scatter of its samples, as the meter logged it.
        scatter_ugal: Maybe,
        /// The line of the occupation's first reading, under which `observations` has it.
        set_up_line: u32,
    }

    /// A row of `tares`.
    Tare {
        /// The meter.
        meter: Name,
        /// The run.
        run: Name,
        /// The input file.
        file: Name,
        /// The line of the first reading after it.
        line: u32,
        /// What the readings gained.
        step_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The campaign.
        campaign: Option<Name>,
        /// The time of that reading.
        time: Time,
        /// Whether the project file declares it.
        declared: bool,
        /// The reason that it gives, or the move of a dial.
        reason: Option<Name>,
    }

    /// A row of `suspects`.
    Suspect {
        /// `blunder` or `tare`.
        kind: Name,
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// When.
        time: Option<Time>,
        /// Its estimated size.
        size_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Its test statistic.
        w: Maybe,
        /// Whether the adjustment allows for it.
        removed: bool,
    }

    /// A row of `rivals`.
    Rival {
        /// `blunder` or `tare`.
        kind: Name,
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// The size that it would have.
        size_ugal: Maybe,
        /// Its test statistic.
        w: Maybe,
        /// The file of the suspect that it could stand in for.
        suspect_file: Name,
        /// The line of that suspect.
        suspect_line: u32,
    }

    /// A row of `control`.
    Control {
        /// The station.
        station: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// The given value, at the mark.
        g_mgal: Maybe,
        /// Its standard deviation; 0 if it is held.
        sd_ugal: Maybe,
        /// Given minus adjusted.
        residual_ugal: Maybe,
        /// The share of an error that shows in the residual.
        redundancy: Maybe,
        /// Given minus what the rest of the network says.
        misclosure_ugal: Maybe,
        /// The misclosure in sds.
        w: Maybe,
        /// Whether it fails its test.
        suspect: bool,
    }

    /// A row of `ties`.
    Tie {
        /// Where it starts.
        from: Name,
        /// Where it ends.
        to: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// How often it was measured.
        count: usize,
        /// The mean measured difference, after steady drift and the meters' terms.
        observed_mgal: Maybe,
        /// The adjusted difference.
        dg_mgal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Observed minus adjusted.
        residual_ugal: Maybe,
    }

    /// A row of `changes`.
    Change {
        /// The station.
        station: Name,
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// Later minus earlier.
        change_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Whether it is significant on its own.
        significant: bool,
        /// Whether it is, with the false discovery rate controlled.
        significant_fdr: bool,
        /// The chance of a change as large, if there was none.
        p_value: Maybe,
        /// The smallest change that would be seen with 80% power.
        mdc_ugal: Maybe,
        /// How far the station rose, relative to the datum; null without a height.
        uplift_m: Maybe,
        /// The change less what the uplift explains. Where the project has heights, the tests and the columns below are of this one.
        corrected_ugal: Maybe,
        /// Its standard deviation.
        corrected_sd_ugal: Maybe,
        /// The depth of a wide layer of water that would give the change.
        water_m: Maybe,
        /// Its standard deviation.
        water_sd_m: Maybe,
        /// The smooth field at the station, plus its own part if the change is `local`.
        smooth_ugal: Maybe,
        /// Its standard deviation.
        smooth_sd_ugal: Maybe,
        /// Whether the field cannot explain the change, which is then the station's own.
        local: Option<bool>,
    }

    /// A row of `areas`.
    Area {
        /// The area.
        area: Name,
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// The mean change, corrected for uplift where the project has heights.
        mean_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The depth of a wide layer of water that would give it.
        water_m: Maybe,
        /// The mass that the change within the polygon shows; null for a list of stations.
        mass_kg: Maybe,
        /// Its standard deviation.
        mass_sd_kg: Maybe,
        /// The standard deviation of `water_m`.
        water_sd_m: Maybe,
        /// The stations behind the mean.
        stations: usize,
        /// The size of the polygon.
        area_km2: Maybe,
    }

    /// A row of `differences`.
    Difference {
        /// The first station.
        from: Name,
        /// The second.
        to: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// `to` minus `from`.
        dg_mgal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
    }

    /// A row of `fields`.
    Field {
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// The size of the signal, which is also the field's sd where nothing is known of it.
        signal_ugal: Maybe,
        /// The distance over which the signal's correlation falls to about a half.
        length_km: Maybe,
        /// The stations behind it, or the groups of them in a large network.
        points: usize,
        /// The stations whose change is `local`.
        local: usize,
        /// The side of a cell of its grid, in both latitude and longitude; null without a grid.
        cell_deg: Maybe,
    }

    /// A row of `field_grid`.
    FieldCell {
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// The middle of the cell, north positive.
        lat_deg: Maybe,
        /// East positive, and beyond 180° where the grid crosses that line.
        lon_deg: Maybe,
        /// The field.
        smooth_ugal: Maybe,
        /// Its standard deviation.
        smooth_sd_ugal: Maybe,
        /// The share of the signal's variance that the stations settle here: 0 far from them, and up to 1.
        known: Maybe,
    }

    /// A row of `change_tests`.
    ChangeTest {
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// The stations that both have, without any that lack a height.
        stations: usize,
        /// How many changed significantly.
        significant: usize,
        /// How many, with the false discovery rate controlled.
        significant_fdr: usize,
        /// The RMS change.
        rms_ugal: Maybe,
        /// The chance of changes as large, if nothing changed.
        p_value: Maybe,
    }

    /// A row of `rates`.
    Rate {
        /// The station.
        station: Name,
        /// The rate.
        rate_ugal_per_year: Maybe,
        /// Its standard deviation.
        sd_ugal_per_year: Maybe,
        /// Whether it is significant on its own.
        significant: bool,
        /// Whether it is, with the false discovery rate controlled.
        significant_fdr: bool,
        /// The chance of a rate as large, if there was none.
        p_value: Maybe,
        /// The smallest rate that would be seen with 80% power.
        mdc_ugal_per_year: Maybe,
        /// How fast the station rose, relative to the datum; null without heights.
        uplift_m_per_year: Maybe,
        /// The rate less what the uplift explains. Where the project has heights, the tests are of this one.
        corrected_ugal_per_year: Maybe,
        /// Its standard deviation.
        corrected_sd_ugal_per_year: Maybe,
    }

    /// A row of `stable_stations`.
    StableStation {
        /// The station.
        station: Name,
        /// Whether the station list declares it stable.
        declared: bool,
        /// Its most significant change relative to the set; under rates, in a year.
        max_change_ugal: Maybe,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// Whether it passes.
        stable: bool,
    }

    /// A row of `meter_changes`.
    MeterChange {
        /// The meter.
        meter: Name,
        /// As in `parameters`.
        parameter: Name,
        /// The earlier campaign.
        from: Name,
        /// The later one.
        to: Name,
        /// Later minus earlier.
        change: Maybe,
        /// Its standard deviation.
        sd: Maybe,
        /// The chance of a change as large, if there was none.
        p_value: Maybe,
        /// Whether it moved.
        significant: bool,
    }

    /// A row of `pressure_corrections`.
    PressureCorrection {
        /// The meter.
        meter: Name,
        /// The campaign.
        campaign: Option<Name>,
        /// `ties`, or `stations` (relative to the meter's first station).
        over: Name,
        /// Their number.
        count: usize,
        /// The largest correction, unsigned.
        largest_ugal: Maybe,
        /// How many are under 10 µGal.
        under_10_ugal: usize,
        /// How many are from 10 to 50.
        from_10_to_50_ugal: usize,
        /// How many are from 50 to 100.
        from_50_to_100_ugal: usize,
        /// How many are 100 or more.
        over_100_ugal: usize,
    }

    /// A row of `exclusions`.
    Exclusion {
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The meter.
        meter: Name,
        /// The station.
        station: Name,
        /// What left it out.
        rule: Name,
        /// Why.
        reason: Name,
    }
}
