//! The keys that act only together with another setting.

use microgal_survey::Warning;
use microgal_survey::settings::{Drift, MeterSettings, Parameter, TideModel, Variances};

use super::{Setting, obeys};
use crate::Command;
use crate::project::Project;

/// The keys of `[model]` that the classical models do without.
const OF_SMOOTH_DRIFT: [&str; 9] = [
    "drift_form",
    "scale_prior_ppm",
    "scale_change_ppm_per_sqrt_year",
    "station_errors",
    "shared_jolts",
    "restless_set_ups",
    "variance_prior",
    "cover_rival_faults",
    "set_up_pause_s",
];

/// What would have to hold for a key to act on a command that obeys it, if that does not hold.
pub(super) fn unmet_condition(
    command: Command,
    project: &Project,
    setting: Setting<'_>,
    found: &[Warning],
) -> Option<&'static str> {
    let settings = &project.settings;
    let (model, reduce) = (&settings.model, &settings.reduce);
    let smooth = settings.drift() == Drift::Smooth;
    let tide_from_file = reduce.tide == TideModel::File
        || reduce.tide == TideModel::Auto && reduce.tide_file.is_some();

    let can_estimate = obeys(command, "model", "estimate");
    let estimates = |meter: &MeterSettings, parameter| {
        can_estimate && meter.estimate.as_ref().unwrap_or(&model.estimate).contains(&parameter)
    };
    let feels_pressure = |meter: &MeterSettings| {
        meter.pressure_coefficient().is_some()
            || estimates(meter, Parameter::Pressure)
            || can_estimate && meter.pressure_coefficient_sd().is_some()
    };
    let any_meter =
        |test: &dyn Fn(&MeterSettings) -> bool| meters(project, setting.owners).iter().any(test);

    let (met, condition) = match (setting.section, setting.key) {
        ("", "run_gap_h") if command == Command::Read => (
            settings.exclude.iter().any(|entry| entry.run.is_some()),
            "an entry of `exclude` names a run",
        ),
        ("", "exclude") if command == Command::Tide => (
            found.iter().any(|warning| warning.code == "skipped-line"),
            "it names a line that cannot be read",
        ),
        ("reduce", "air_ugal_per_hpa") => (reduce.air_pressure, "`air_pressure` is true"),
        ("reduce", "tide_file") => (tide_from_file, "`tide` is auto or file"),
        ("reduce", "tide_channel") => (tide_from_file, "the tide comes from a `tide_file`"),
        ("reduce", "pressure_from_elevation") if obeys(command, "reduce", "air_pressure") => {
            (any_meter(&feels_pressure), "a meter has a pressure coefficient")
        }
        ("model", "errors") => (!smooth, "`drift` is none, linear, quadratic or cubic"),
        ("model", "variance_prior" | "shared_jolts") => (
            smooth && model.variance == Variances::Estimate,
            "`drift` is smooth and `variance` is estimate",
        ),
        ("model", key) if OF_SMOOTH_DRIFT.contains(&key) => (smooth, "`drift` is smooth"),
        ("model", "drift_per") => {
            (!smooth && model.drift != Drift::None, "`drift` is linear, quadratic or cubic")
        }
        ("meter", "jolts_ugal_per_sqrt_h" | "wander_ugal_per_h_per_sqrt_h")
            if obeys(command, "model", "drift") =>
        {
            (smooth, "`drift` is smooth")
        }
        ("meter", "periods") => (
            any_meter(&|meter| estimates(meter, Parameter::Periodic)),
            "`estimate` includes periodic",
        ),
        ("meter", "section_rule") => {
            (any_meter(&|meter| meter.sections.is_some()), "the meter has `sections`")
        }
        ("meter", "calibration_line") => {
            (any_meter(&feels_pressure), "the meter has a pressure coefficient")
        }
        (
            "plan",
            "start" | "bases" | "transfers" | "hours_per_day" | "new_legs_km" | "first_day",
        ) => (project.plan.searches(), "`extra_days` or `replan` is given"),
        ("plan", "absolute_sd_ugal") => (project.plan.absolute.is_some(), "`absolute` is given"),
        ("tides", "step_s") => (project.tides.to.is_some(), "`to` is given"),
        _ => return None,
    };
    (!met).then_some(condition)
}

/// Whether a key is one that a ties table has no use for. Its rows have no times, and can show only
/// a meter's mean rate of drift.
pub(super) fn needs_readings(command: Command, project: &Project, setting: Setting<'_>) -> bool {
    match (setting.section, setting.key) {
        ("model", "drift") => {
            matches!(project.settings.model.drift, Drift::Quadratic | Drift::Cubic)
        }
        ("model", "robust") => command == Command::Gradient,
        ("model", "errors" | "drift_per") | ("", "run_gap_h") => true,
        ("model", key) => OF_SMOOTH_DRIFT.contains(&key),
        ("reduce", "tide") => project.settings.reduce.tide != TideModel::None,
        ("reduce", key) => !matches!(
            key,
            "air_pressure" | "air_ugal_per_hpa" | "pressure_from_elevation" | "epoch"
        ),
        ("meter", "screw" | "polynomial_mgal") | ("", "drifts") => true,
        _ => false,
    }
}

/// The settings of a meter in a campaign, of a meter in all its campaigns, or of every meter.
fn meters(project: &Project, [meter, campaign]: [Option<&str>; 2]) -> Vec<MeterSettings> {
    // A meter that the project does not mention has no settings of its own.
    let mut all = Vec::from_iter(meter.is_none().then(MeterSettings::default));
    for (name, own) in &project.settings.meter {
        if meter.is_none_or(|meter| meter == name) {
            let each = own.campaign.keys().map(|name| Some(name.as_str())).chain([None]);
            let wanted = each.filter(|name| campaign.is_none() || *name == campaign);
            all.extend(wanted.map(|name| own.in_campaign(name)));
        }
    }
    all
}
