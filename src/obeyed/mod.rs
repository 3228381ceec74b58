//! Which keys of the project file each command obeys, and the warning for an option that it does not.
//!
//! The help shows exactly the keys that [`obeys`] accepts.

mod files;
mod idle;

use microgal_survey::Warning;

use crate::Command;
use crate::keys::Override;
use crate::project::Project;
pub(crate) use files::idle_on_files;

/// What a key bears on. A command obeys all the keys of a topic or none.
#[derive(Clone, Copy, PartialEq)]
enum Topic {
    /// How files are read.
    Files,
    /// Which readings there are, and their runs and campaigns.
    Readings,
    /// The height of a reading's sensor.
    SensorHeight,
    /// The tide that is computed.
    Tide,
    /// The other steps that every reduction takes. Control counts, as its files may hold positions.
    Reduction,
    /// The corrections for air pressure.
    Pressure,
    /// Tables of ties.
    Ties,
    /// The level of tests.
    Tests,
    /// How far a meter's readings scatter.
    Noise,
    /// The error of a meter's scale.
    ScaleErrors,
    /// The drift and the weights of an adjustment.
    Model,
    /// What an adjustment estimates about the meters.
    Parameters,
    /// What a model has only where there are several stations.
    Stations,
    /// The level and the scale of a network of several meters.
    Datum,
    /// What is asked of an adjustment about its changes and differences.
    Changes,
    /// What maps show.
    Maps,
    /// The options of `plan`.
    Days,
    /// What the ledger alone uses.
    Ledger,
    /// The options of `gradient`.
    Levels,
    /// The limits of `check`.
    Limits,
    /// The span of `tide`.
    Span,
}

/// The topic of a key in a section, "" being the top. A test holds this to the project's schema.
fn topic(section: &str, key: &str) -> Option<Topic> {
    Some(match (section, key) {
        ("", "time_zone" | "date_order" | "decimal" | "encoding") => Topic::Files,
        ("", "columns" | "rename" | "exclude" | "fail_on") => Topic::Files,
        ("", "time_format" | "sheet") => Topic::Files,
        ("", "readings" | "run_gap_h" | "campaigns") => Topic::Readings,
        ("", "clock_zone" | "survey" | "station_from") => Topic::Readings,
        ("", "stations" | "control" | "base" | "tares") => Topic::Reduction,
        ("", "ties") => Topic::Ties,
        ("", "significance") => Topic::Tests,
        ("reduce", "tide" | "ocean_loading") => Topic::Tide,
        ("reduce", "tide_file" | "tide_channel" | "pressure_from_elevation") => Topic::Reduction,
        ("reduce", "max_tilt_arcsec" | "max_scatter_ugal" | "settling_s") => Topic::Reduction,
        ("reduce", "air_pressure" | "air_ugal_per_hpa") => Topic::Pressure,
        ("reduce", "epoch") | ("meter", "scale_by_date" | "polynomial_mgal" | "screw") => {
            Topic::Reduction
        }
        ("", "drifts" | "weights") | ("meter", "drift") => Topic::Model,
        ("model", "drift" | "drift_form" | "drift_per" | "errors" | "variance" | "robust") => {
            Topic::Model
        }
        ("", "edition") | ("model", "variance_prior" | "restless_set_ups") => Topic::Model,
        ("model", "station_errors" | "cover_rival_faults" | "set_up_pause_s") => Topic::Stations,
        ("", "pairs" | "between" | "areas" | "heights" | "field") => Topic::Changes,
        ("", "uplift_gradient_ugal_per_cm" | "uplift_sd_m") => Topic::Changes,
        ("model", "max_shared_sd_ugal") => Topic::Datum,
        ("model", "estimate") => Topic::Parameters,
        ("model", "datum" | "shared_jolts" | "scale_prior_ppm") => Topic::Datum,
        ("model", "change" | "scale_from" | "scale_change_ppm_per_sqrt_year") => Topic::Changes,
        ("meter", "scale" | "scale_per_c" | "scale_corrections") => Topic::Reduction,
        ("meter", "table" | "sections" | "section_rule") => Topic::Reduction,
        ("meter", "pressure_ugal_per_hpa" | "pressure_ugal_per_mmhg") => Topic::Pressure,
        ("meter", "calibration_line") => Topic::Pressure,
        ("meter", "sensor_below_top_m") => Topic::SensorHeight,
        ("meter", "sd_ugal" | "jolts_ugal_per_sqrt_h") => Topic::Noise,
        ("meter", "scale_sd" | "scale_per_c_sd") => Topic::ScaleErrors,
        ("meter", "wander_ugal_per_h_per_sqrt_h") => Topic::Model,
        ("meter", "estimate" | "periods") => Topic::Parameters,
        ("meter", "pressure_sd_ugal_per_hpa" | "pressure_sd_ugal_per_mmhg") => Topic::Parameters,
        ("meter", "correction_sd_ugal") | ("runs", _) => Topic::Ledger,
        ("gradient", _) => Topic::Levels,
        ("check", _) => Topic::Limits,
        ("tides", _) => Topic::Span,
        ("plan", _) => Topic::Days,
        ("report", "title" | "author") => Topic::Files,
        ("report", "overlay" | "extent") => Topic::Maps,
        ("report", "contour_ugal" | "stations") => Topic::Changes,
        _ => return None,
    })
}

/// The topics that a command obeys.
fn topics(command: Command) -> Vec<Topic> {
    use Topic::*;
    let reduced = [Files, Readings, Tide, Reduction, Tests];
    let in_the_field = |own: &[Topic]| [&reduced, &[SensorHeight, Pressure][..], own].concat();
    let adjusted = [Ties, Noise, ScaleErrors, Model, Stations, Parameters, Datum];
    match command {
        Command::Adjust => in_the_field(&[&adjusted[..], &[Changes, Maps]].concat()),
        Command::Plan => in_the_field(&[&adjusted[..], &[Days, Maps]].concat()),
        Command::Read => vec![Files, Readings, SensorHeight],
        Command::Runs => in_the_field(&[Noise, ScaleErrors, Ledger]),
        Command::Gradient => in_the_field(&[Ties, Noise, ScaleErrors, Model, Parameters, Levels]),
        Command::PressureTest => reduced.to_vec(),
        Command::CompareMeters => in_the_field(&[Ties, Noise, Model, Stations]),
        Command::Check => in_the_field(&[Ties, Limits]),
        Command::Tide => vec![Files, Tide, Span],
    }
}

/// Whether `command` obeys a key of a section, "" being the top.
pub(crate) fn obeys(command: Command, section: &str, key: &str) -> bool {
    topic(section, key).is_some_and(|topic| topics(command).contains(&topic))
}

/// A key that an option sets.
#[derive(Clone, Copy, PartialEq)]
struct Setting<'a> {
    section: &'a str,
    key: &'a str,
    /// The meter and the campaign, as far as the key is theirs.
    owners: [Option<&'a str>; 2],
    /// The steps that lead to the key.
    path: &'a [&'a str],
}

impl<'a> Setting<'a> {
    /// The key that holds the value at `path`. An empty section sets none.
    fn at(path: &'a [&'a str]) -> Option<Self> {
        let is_section = |name| Project::value_type().key(name).is_some_and(Project::is_section);
        let (section, key, owners, steps) = match *path {
            ["meter", meter, "campaign", campaign, key, ..] => {
                ("meter", key, [Some(meter), Some(campaign)], 5)
            }
            ["meter", _, "campaign", ..] => return None,
            ["meter", meter, key, ..] => ("meter", key, [Some(meter), None], 3),
            ["meter", ..] => return None,
            [section, key, ..] if is_section(section) => (section, key, [None; 2], 2),
            [key, ..] if !is_section(key) => ("", key, [None; 2], 1),
            _ => return None,
        };
        Some(Self { section, key, owners, path: &path[..steps] })
    }
}

/// A warning for each option that had no effect on a command, which itself warned of `found`.
pub(crate) fn warnings(
    command: Command,
    project: &Project,
    options: &[Override],
    only_ties: bool,
    found: &[Warning],
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for option in options {
        let paths = option.paths();
        for setting in paths.iter().filter_map(|path| Setting::at(path)) {
            let unmet = match only_ties && idle::needs_readings(command, project, setting) {
                true => Some("there are readings, and not only ties"),
                false => idle::unmet_condition(command, project, setting, found),
            };
            let obeyed = obeys(command, setting.section, setting.key);
            if obeyed && unmet.is_none() {
                continue;
            }
            // An option may be a whole section, of which only some keys are idle.
            let name = match setting.path.len() > option.depth {
                true => format!("{}: {}", option.spelling, setting.path.join(".")),
                false => option.spelling.clone(),
            };
            let warning = unused(&name, unmet.filter(|_| obeyed));
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    warnings
}

/// The warning for the option `name`, with any condition under which it would act.
pub(crate) fn unused(name: &str, condition: Option<&str>) -> Warning {
    let unless = condition.map(|condition| format!(" unless {condition}")).unwrap_or_default();
    Warning::new("option-unused", format!("{name} has no effect on this command{unless}."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_of_the_project_file_has_a_topic_that_some_command_obeys() {
        for top in Project::value_type().keys() {
            let (section, keys) = match top.name.as_str() {
                "meter" => ("meter", top.value_type.child("any").unwrap().keys()),
                name if Project::is_section(top) => (name, top.value_type.keys()),
                _ => ("", std::slice::from_ref(top)),
            };
            // A meter's `campaign` holds the meter's keys once more.
            for key in keys.iter().filter(|key| (section, &*key.name) != ("meter", "campaign")) {
                let obeyed = Command::ALL.iter().any(|&command| obeys(command, section, &key.name));
                assert!(obeyed, "give `{}` of [{section}] its topic", key.name);
            }
        }
    }
}
