//! The public fields of the re-exported crates, each with its type. It is enough that this compiles.

use std::collections::BTreeMap;
use std::ops::Range;

use microgal::model::{Estimate, Fault, ParameterFit, Property, Record, VarianceSource};
use microgal::results::Tables;
use microgal::solver::Column;
use microgal::survey::settings::{
    CalibrationLine, Change, DateOrder, Datum, Decimal, DeclaredTare, Drift, DriftPer, Errors,
    Exclude, MeterSettings, ModelSettings, Parameter, PressureFromElevation, ReduceSettings,
    Section, SectionRule, Span, TideModel, Variances,
};
use microgal::survey::{
    CalibrationRow, CalibrationTable, Campaign, CampaignId, Control, ControlValue, Corrections,
    Exclusion, FileId, Instrument, InstrumentId, Label, Logged, Maybe, MeterId, Name, Names,
    Occupation, OceanLoading, Origin, Position, PressureSource, Reading, ReducedTie, Run,
    ScaleCorrection, Site, SourceFile, Stamp, Station, StationId, TidePoint, TideSeries, Tie, Time,
    Warning, Zone,
};
use serde_json::{Map, Value};

/// Reads each field of the structs in a module of `microgal`.
macro_rules! fields {
    ($module:path; $($name:ident { $($field:ident: $type:ty),* })*) => {
        const _: () = {
            use $module as here;
            $(let _ = |it: &here::$name| { $(let _: *const $type = &raw const it.$field;)* };)*
        };
    };
}

fields! { microgal::solver;
    Estimation { iterations: usize, converged: bool, at_floor: Vec<bool> }
    Probes { columns: Vec<Column>, scores: Vec<f64>, information: Vec<f64> }
}

fields! { microgal::model;
    Estimate { value: f64, sd: f64 }
    Figures { observations: usize, dof: usize, test_dof: f64, sigma0: f64, global_test_p_value: f64,
        iterations: usize, converged: bool, critical_w: f64, drift: Drift, drift_per: DriftPer,
        datum: Datum }
    MeterFit { noise_ugal: f64, jolts_ugal_per_sqrt_h: f64, wander_ugal_per_h_per_sqrt_h: f64,
        set_up_ugal: f64, tie_noise_ugal: f64, tie_drift_ugal_per_h: f64, redundancy: f64,
        variances: VarianceSource, parameters: Vec<ParameterFit> }
    ParameterFit { property: Property, given: f64, correction: Estimate }
    ObservationFit { record: Record, residual_ugal: f64, redundancy: f64, w: f64, mdb_ugal: f64,
        drift_ugal: Estimate }
    RunFit { offset_mgal: f64, drift_ugal_per_h: Estimate, duration_h: f64 }
    Leg { places: [usize; 2], count: usize, dg_ugal: Estimate, residual_ugal: f64 }
    ScaleTest { corrections_ppm: Vec<(InstrumentId, Estimate)>, p_value: f64, effect_ugal: f64 }
    StationValue { station: StationId, campaign: CampaignId, g_mgal: f64, sd_ugal: f64,
        observations: usize }
    ControlFit { given: ControlValue, residual_ugal: f64, redundancy: f64,
        misclosure_ugal: Estimate, suspect: bool }
    Suspect { fault: Fault, size: Estimate }
}

fields! { microgal::reduce;
    Steps { height: bool, air_pressure: bool, meter_pressure: bool, merge_occupations: bool,
        itemise: bool }
    ReadingsInUse { used: Vec<bool>, warnings: Vec<Warning> }
}

fields! { microgal::survey;
    Origin { file: FileId, line: u32 }
    Diagnostic { file: Option<String>, line: Option<u32>, message: String, excerpt: Option<String> }
    Warning { code: String, message: String }
    Network { files: Vec<SourceFile>, stations: Vec<Station>, campaigns: Vec<Campaign>,
        instruments: Vec<Instrument>, runs: Vec<Run>, occupations: Vec<Occupation>,
        corrections: Vec<Corrections>, ties: Vec<ReducedTie>, control: Vec<ControlValue>,
        readings: usize, exclusions: Vec<Exclusion>, tares: Vec<(usize, Name)>,
        warnings: Vec<Warning> }
    Station { name: Name, description: Option<Name>, position: Option<Position>, elevation_m: Maybe,
        gradient_ugal_per_cm: Maybe, stable: bool }
    Campaign { name: Option<Name>, epoch: Option<Time> }
    Instrument { meter: Name, campaign: CampaignId, settings: MeterSettings, calibration: Name,
        tide: TideModel, ocean_loading: bool, pressure: PressureSource }
    Run { name: Name, instrument: InstrumentId, occupations: Range<usize> }
    Occupation { origin: Origin, station: StationId, time: Time, reading: f64, reduced_mgal: f64,
        sd_ugal: Maybe, per_scale_mgal: f64, pressure_hpa: Maybe, temperature_c: Maybe }
    Corrections { readings: u32, height_m: Maybe, pressure_hpa: Maybe, scale: f64,
        scale_correction_ugal: f64, scale_correction_sd_ugal: Maybe, calibrated_mgal: f64,
        tide_ugal: f64, loading_ugal: f64, air_pressure_ugal: f64, meter_pressure_ugal: f64,
        height_ugal: f64 }
    ReducedTie { origin: Origin, instrument: InstrumentId, from: StationId, to: StationId,
        reduced_mgal: f64, sd_ugal: Maybe, dt_h: Maybe, per_scale_mgal: f64, pressure_hpa: Maybe }
    ControlValue { origin: Origin, station: StationId, campaign: Option<CampaignId>, g_mgal: f64,
        sd_ugal: f64 }
    Exclusion { origin: Origin, meter: Name, station: Name, rule: Name, reason: Name }
    Position { lat_deg: f64, lon_deg: f64 }
    Reading { origin: Origin, meter: MeterId, station: StationId, campaign: Option<CampaignId>,
        run: Option<Label>, occupation: Option<Label>, time: Time, reading: f64, sd_ugal: Maybe,
        tide_ugal: Maybe, applied_tide_ugal: Maybe, pressure_hpa: Maybe, temperature_c: Maybe,
        height_m: Maybe, disabled: bool, logged: Option<Box<Logged>> }
    Logged { duration_s: Maybe, stamp: Stamp, scatter_ugal: Maybe, tilt_x_arcsec: Maybe,
        tilt_y_arcsec: Maybe, meter_tide_correction_ugal: Maybe, position: Option<Position>,
        gps_position: Option<Position>, elevation_m: Maybe, top_height_m: Maybe, dial: Maybe }
    Tie { origin: Origin, meter: MeterId, campaign: Option<CampaignId>, from: StationId,
        to: StationId, dg_mgal: f64, sd_ugal: Maybe, dt_h: Maybe, dp_hpa: Maybe, disabled: bool }
    Control { origin: Origin, station: StationId, campaign: Option<CampaignId>, time: Option<Time>,
        meter: Option<Name>, g_mgal: f64, sd_ugal: f64, height_m: Maybe,
        gradient_ugal_per_cm: Maybe }
    Site { origin: Origin, station: StationId, name: Option<Name>, position: Option<Position>,
        elevation_m: Maybe, gradient_ugal_per_cm: Maybe, stable: bool, incidental: bool }
    CalibrationRow { line: u32, counter: f64, value_mgal: f64, factor: Maybe }
    CalibrationTable { origin: Origin, meter: Option<Name>, valid_from: Option<Time>,
        valid_until: Option<Time>, rows: Vec<CalibrationRow> }
    ScaleCorrection { origin: Origin, meter: Option<Name>, reading: f64, correction_ugal: f64,
        sd_ugal: Maybe }
    OceanLoading { origin: Origin, site: Name, position: Option<Position>,
        amplitude_ugal: [f64; 11], lag_deg: [f64; 11] }
    TideSeries { origin: Origin, location: Name, channel: Name, samples: Vec<(Time, Maybe)> }
    TidePoint { origin: Origin, station: Option<StationId>, time: Time, position: Position,
        height_m: f64 }
    SourceFile { file: Name, format: Name, hash: Name }
    Survey { files: Vec<SourceFile>, stations: Names<StationId>, meters: Names<MeterId>,
        campaigns: Names<CampaignId>, labels: Names<Label>, readings: Vec<Reading>, ties: Vec<Tie>,
        control: Vec<Control>, sites: Vec<Site>, calibration_tables: Vec<CalibrationTable>,
        scale_corrections: Vec<ScaleCorrection>, ocean_loading: Vec<OceanLoading>,
        tide_series: Vec<TideSeries>, tide_points: Vec<TidePoint>, warnings: Vec<Warning> }
}

fields! { microgal::survey::settings;
    Settings { time_zone: Option<Zone>, date_order: Option<DateOrder>, decimal: Option<Decimal>,
        encoding: Option<String>, run_gap_h: f64, significance: f64,
        columns: BTreeMap<String, String>, rename: BTreeMap<String, String>, exclude: Vec<Exclude>,
        tares: Vec<DeclaredTare>, campaigns: BTreeMap<String, Span>, reduce: ReduceSettings,
        model: ModelSettings, meter: BTreeMap<String, MeterSettings> }
    Section { up_to: f64, scale: f64 }
    CalibrationLine { dg_mgal: f64, dp_mmhg: Option<f64>, dp_hpa: Option<f64> }
    ModelSettings { drift: Drift, drift_per: DriftPer, errors: Errors, estimate: Vec<Parameter>,
        variance: Variances, robust: bool, datum: Datum, change: Change }
    PressureFit { reference_m: f64, m_per_10_mmhg: f64, slope: f64 }
    ReduceSettings { tide: TideModel, tide_file: Option<String>, tide_channel: Option<String>,
        ocean_loading: Option<String>, air_pressure: bool,
        pressure_from_elevation: Option<PressureFromElevation>, max_tilt_arcsec: Option<f64>,
        max_scatter_ugal: Option<f64>, settling_s: Option<f64> }
    Span { from: Time, to: Time }
    Exclude { file: Option<String>, lines: Vec<u32>, station: Option<String>, meter: Option<String>,
        run: Option<String>, campaign: Option<String>, span: Option<Span>, reason: Option<String> }
    DeclaredTare { meter: Option<String>, time: Time, reason: Option<String> }
    MeterSettings { scale: Option<f64>, scale_sd: Option<f64>, scale_per_c: Option<f64>,
        scale_per_c_sd: Option<f64>, table: Option<String>, sections: Option<Vec<Section>>,
        section_rule: Option<SectionRule>, scale_corrections: Option<String>,
        correction_sd_ugal: Option<f64>, periods: Option<Vec<f64>>,
        pressure_ugal_per_hpa: Option<f64>, pressure_ugal_per_mmhg: Option<f64>,
        pressure_sd_ugal_per_hpa: Option<f64>, pressure_sd_ugal_per_mmhg: Option<f64>,
        calibration_line: Option<CalibrationLine>, estimate: Option<Vec<Parameter>>,
        sd_ugal: Option<f64>, jolts_ugal_per_sqrt_h: Option<f64>,
        wander_ugal_per_h_per_sqrt_h: Option<f64>, sensor_below_top_m: Option<f64>,
        campaign: BTreeMap<String, MeterSettings> }
}

fields! { microgal::results;
    Document { schema: u32, version: String, warnings: Vec<Warning>, settings: Map<String, Value>,
        inputs: Vec<SourceFile>, tables: Tables }
}

fields! { microgal::results::adjust;
    Adjustment { summary: here::Summary, stations: Vec<here::Station>,
        campaigns: Vec<here::Campaign>, meters: Vec<here::Meter>, parameters: Vec<here::Parameter>,
        runs: Vec<here::Run>, observations: Vec<here::Observation>, tares: Vec<here::Tare>,
        suspects: Vec<here::Suspect>, control: Vec<here::Control>, ties: Vec<here::Tie>,
        changes: Vec<here::Change>, change_tests: Vec<here::ChangeTest>, rates: Vec<here::Rate>,
        stable_stations: Vec<here::StableStation>, meter_changes: Vec<here::MeterChange>,
        pressure_corrections: Vec<here::PressureCorrection>, exclusions: Vec<here::Exclusion> }
    Summary { readings: usize, observations: usize, unknowns: usize, dof: usize, sigma0: Maybe,
        global_test_p_value: Maybe, reml_iterations: usize, converged: bool, stations: usize,
        meters: usize, campaigns: usize, runs: usize, drift: Name, datum: Name,
        datum_description: Name, median_sd_ugal: Maybe, max_sd_ugal: Maybe, critical_w: Maybe,
        outliers: usize, suspects: usize, change_test_p_value: Maybe }
    Station { station: Name, campaign: Option<Name>, g_mgal: Maybe, sd_ugal: Maybe,
        name: Option<Name>, lat_deg: Maybe, lon_deg: Maybe, elevation_m: Maybe, observations: usize,
        control: bool, stable: bool }
    Campaign { campaign: Option<Name>, time: Option<Time>, stations: usize, meters: usize,
        median_sd_ugal: Maybe }
    Meter { meter: Name, campaign: Option<Name>, sd_ugal: Maybe, scale: Maybe, scale_sd: Maybe,
        pressure_ugal_per_hpa: Maybe, pressure_sd_ugal_per_hpa: Maybe, drift_ugal_per_h: Maybe,
        jolts_ugal_per_sqrt_h: Maybe, wander_ugal_per_h_per_sqrt_h: Maybe, set_up_sd_ugal: Maybe,
        tie_sd_ugal: Maybe, observations: usize, redundancy: Maybe, variance: Name,
        scale_test_ppm: Maybe, scale_test_sd_ppm: Maybe, calibration: Name, tide: Name }
    Parameter { meter: Name, campaign: Option<Name>, parameter: Name, period: Maybe, value: Maybe,
        sd: Maybe, t: Maybe, p_value: Maybe, significant: Option<bool> }
    Run { run: Name, meter: Name, campaign: Option<Name>, offset_mgal: Maybe,
        drift_ugal_per_h: Maybe, drift_sd_ugal_per_h: Maybe, start: Time, end: Time,
        occupations: usize }
    Observation { file: Name, line: u32, meter: Name, run: Option<Name>, station: Name,
        time: Option<Time>, residual_ugal: Maybe, redundancy: Maybe, w: Maybe, mdb_ugal: Maybe,
        outlier: bool, suspect: bool, campaign: Option<Name>, from: Option<Name>, drift_ugal: Maybe,
        drift_sd_ugal: Maybe }
    Tare { meter: Name, run: Name, file: Name, line: u32, step_ugal: Maybe, sd_ugal: Maybe,
        campaign: Option<Name>, time: Time, declared: bool, reason: Option<Name> }
    Suspect { kind: Name, file: Name, line: u32, meter: Name, station: Name, time: Option<Time>,
        size_ugal: Maybe, sd_ugal: Maybe, w: Maybe, removed: bool }
    Control { station: Name, campaign: Option<Name>, g_mgal: Maybe, sd_ugal: Maybe,
        residual_ugal: Maybe, redundancy: Maybe, misclosure_ugal: Maybe, w: Maybe, suspect: bool }
    Tie { from: Name, to: Name, campaign: Option<Name>, count: usize, observed_mgal: Maybe,
        dg_mgal: Maybe, sd_ugal: Maybe, residual_ugal: Maybe }
    Change { station: Name, from: Name, to: Name, change_ugal: Maybe, sd_ugal: Maybe,
        significant: bool, significant_fdr: bool, p_value: Maybe, mdc_ugal: Maybe }
    ChangeTest { from: Name, to: Name, stations: usize, significant: usize, significant_fdr: usize,
        rms_ugal: Maybe, p_value: Maybe }
    Rate { station: Name, rate_ugal_per_year: Maybe, sd_ugal_per_year: Maybe, significant: bool,
        significant_fdr: bool, p_value: Maybe, mdc_ugal_per_year: Maybe }
    StableStation { station: Name, declared: bool, max_change_ugal: Maybe, sd_ugal: Maybe,
        stable: bool }
    MeterChange { meter: Name, parameter: Name, from: Name, to: Name, change: Maybe, sd: Maybe,
        p_value: Maybe, significant: bool }
    PressureCorrection { meter: Name, campaign: Option<Name>, over: Name, count: usize,
        largest_ugal: Maybe, under_10_ugal: usize, from_10_to_50_ugal: usize,
        from_50_to_100_ugal: usize, over_100_ugal: usize }
    Exclusion { file: Name, line: u32, meter: Name, station: Name, rule: Name, reason: Name }
}

fields! { microgal::results::check;
    Findings { findings: Vec<here::Finding>, remeasure: Vec<here::Remeasure>,
        checks: Vec<here::Check> }
    Finding { code: Name, meter: Option<Name>, from: Option<Name>, to: Option<Name>,
        file: Option<Name>, line: Option<u32>, value_ugal: Maybe, limit_ugal: Maybe, message: Name,
        campaign: Option<Name> }
    Remeasure { from: Name, to: Name, campaign: Option<Name>, reason: Name }
    Check { code: Name, checked: usize, median_ugal: Maybe, max_ugal: Maybe, limit_ugal: Maybe }
}

fields! { microgal::results::compare_meters;
    Comparison { pairs: Vec<here::Pair>, differences: Vec<here::StationDifference>,
        meters: Vec<here::MeterAlone> }
    Pair { campaign: Option<Name>, meter_a: Name, meter_b: Name, stage: Name, min_ugal: Maybe,
        max_ugal: Maybe, range_ugal: Maybe, mean_ugal: Maybe, rms_ugal: Maybe, stations: usize,
        start_station: Name, worst_station: Name, scale_ppm: Maybe, ties: usize,
        max_tie_ugal: Maybe, ties_over_limit: usize, islands: usize, detrended_rms_ugal: Maybe }
    StationDifference { campaign: Option<Name>, meter_a: Name, meter_b: Name, stage: Name,
        station: Name, difference_ugal: Maybe, g_mgal: Maybe, elevation_m: Maybe }
    MeterAlone { campaign: Option<Name>, meter: Name, stations: usize, islands: usize,
        median_sd_ugal: Maybe, pressure_ugal_per_hpa: Maybe, max_correction_ugal: Maybe }
}

fields! { microgal::results::diff;
    Differences { summary: here::DiffSummary, differences: Vec<here::Difference>,
        causes: Vec<here::Cause> }
    DiffSummary { compared: usize, exceeded: usize, max_difference_ugal: Maybe,
        tolerance_ugal: Maybe, sd_tolerance_ugal: Maybe, added: usize, removed: usize,
        mean_difference_ugal: Maybe, max_sd_difference_ugal: Maybe }
    Difference { station: Name, campaign: Option<Name>, difference_ugal: Maybe, exceeds: bool,
        sd_difference_ugal: Maybe, status: Name, quantity: Name }
    Cause { kind: Name, name: Name, old: Option<Name>, new: Option<Name> }
}

fields! { microgal::results::gradient;
    Gradients { gradients: Vec<here::Gradient>, agreement: Vec<here::Agreement>,
        linearity: Vec<here::Linearity>, series: Vec<here::SeriesPoint>,
        profile: Vec<here::ProfilePoint>, transfers: Vec<here::Transfer> }
    Gradient { station: Name, method: Name, dg_ugal: Maybe, sd_ugal: Maybe,
        gradient_ugal_per_cm: Maybe, gradient_sd_ugal_per_cm: Maybe, offset_mgal: Maybe,
        drift_difference_ugal_per_h: Maybe, m0_ugal: Maybe, campaign: Option<Name>, bottom_m: Maybe,
        top_m: Maybe, count: usize, within_tolerance: Option<bool>, common_noise_ugal: Maybe,
        a_ugal_per_m: Maybe, a_sd_ugal_per_m: Maybe, b_ugal_per_m2: Maybe, b_sd_ugal_per_m2: Maybe }
    Agreement { station: Name, difference_ugal: Maybe, tolerance_ugal: Maybe,
        within_tolerance: bool, campaign: Option<Name> }
    Linearity { station: Name, meter: Option<Name>, t: Maybe, p_value: Maybe, linear: Option<bool>,
        campaign: Option<Name> }
    SeriesPoint { station: Name, meter: Option<Name>, time: Time, value_ugal: Maybe,
        linear_ugal: Maybe, quadratic_ugal: Maybe, campaign: Option<Name> }
    ProfilePoint { station: Name, height_m: Maybe, dg_ugal: Maybe, sd_ugal: Maybe, measured: bool,
        campaign: Option<Name> }
    Transfer { station: Name, campaign: Option<Name>, from_m: Maybe, to_m: Maybe, dg_ugal: Maybe,
        sd_ugal: Maybe, extrapolated: bool }
}

fields! { microgal::results::pressure_test;
    PressureTest { runs: Vec<here::ChamberRun>, meters: Vec<here::ChamberMeter>,
        points: Vec<here::ChamberPoint> }
    ChamberRun { meter: Name, run: Name, falling_ugal_per_hpa: Maybe, rising_ugal_per_hpa: Maybe,
        both_ugal_per_hpa: Maybe, falling_sd_ugal_per_hpa: Maybe, rising_sd_ugal_per_hpa: Maybe,
        both_sd_ugal_per_hpa: Maybe, hysteresis_ugal_per_hpa: Maybe,
        hysteresis_sd_ugal_per_hpa: Maybe, drift_ugal_per_h: Maybe, m0_ugal: Maybe,
        falling_ugal_per_m: Maybe, rising_ugal_per_m: Maybe, both_ugal_per_m: Maybe,
        campaign: Option<Name> }
    ChamberMeter { meter: Name, pressure_ugal_per_hpa: Maybe, pressure_sd_ugal_per_hpa: Maybe,
        pressure_ugal_per_mmhg: Maybe, pressure_sd_ugal_per_mmhg: Maybe, runs: usize,
        hysteresis_ugal_per_hpa: Maybe, hysteresis_sd_ugal_per_hpa: Maybe, hysteresis: Option<bool>,
        campaign: Option<Name> }
    ChamberPoint { meter: Name, run: Name, leg: Name, pressure_hpa: Maybe, value_ugal: Maybe,
        fit_ugal: Maybe, campaign: Option<Name> }
}

fields! { microgal::results::read;
    Readings { readings: Vec<here::Reading> }
    Reading { file: Name, line: u32, station: Name, time: Time, reading: Maybe, meter: Name,
        run: Option<Name>, campaign: Option<Name>, occupation: Option<Name>, sd_ugal: Maybe,
        tide_ugal: Maybe, applied_tide_ugal: Maybe, pressure_hpa: Maybe, temperature_c: Maybe,
        height_m: Maybe, r#use: bool, duration_s: Maybe, stamp: Option<Name>, scatter_ugal: Maybe,
        tilt_x_arcsec: Maybe, tilt_y_arcsec: Maybe, lat_deg: Maybe, lon_deg: Maybe,
        elevation_m: Maybe, gps_lat_deg: Maybe, gps_lon_deg: Maybe,
        meter_tide_correction_ugal: Maybe, top_height_m: Maybe, dial: Maybe }
}

fields! { microgal::results::runs;
    Ledgers { ledger: Vec<here::Entry>, runs: Vec<here::LedgerRun>,
        increments: Vec<here::Increment>, stations: Vec<here::RunStation>,
        ties: Vec<here::LedgerTie> }
    Entry { run: Name, meter: Name, station: Name, time: Time, reading: Maybe,
        calibrated_mgal: Maybe, tide_ugal: Maybe, drift_ugal: Maybe, dg_mgal: Maybe, g_mgal: Maybe,
        sd_ugal: Maybe, scale_correction_ugal: Maybe, reduced_mgal: Maybe, campaign: Option<Name>,
        file: Name, line: u32, elapsed_h: Maybe, temperature_c: Maybe, scale: Maybe,
        pressure_correction_ugal: Maybe, height_correction_ugal: Maybe }
    LedgerRun { run: Name, meter: Name, scheme: Option<Name>, drift_ugal_per_h: Maybe,
        misclosure_ugal: Maybe, precision_ugal: Maybe, campaign: Option<Name>,
        max_spread_ugal: Maybe, dof: usize, linear: Option<bool>, occupations: usize,
        duration_h: Maybe, calibration: Name, tide: Name }
    Increment { meter: Name, from: Name, to: Name, first_ugal: Maybe, second_ugal: Maybe,
        dg_ugal: Maybe, run: Name, campaign: Option<Name> }
    RunStation { run: Name, meter: Name, campaign: Option<Name>, station: Name, visits: usize,
        dg_mgal: Maybe, g_mgal: Maybe, spread_ugal: Maybe }
    LedgerTie { from: Name, to: Name, dg_mgal: Maybe, meter: Name, campaign: Option<Name>,
        dt_h: Maybe, run: Name }
}

fields! { microgal::results::tide;
    Tides { tides: Vec<here::Tide> }
    Tide { time: Time, tide_ugal: Maybe, loading_ugal: Maybe, lat_deg: Maybe, lon_deg: Maybe,
        height_m: Maybe }
}
