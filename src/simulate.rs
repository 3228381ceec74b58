//! `simulate`: a design from a preset and options, written as a project.

use std::path::Path;

use microgal_simulate::{CONTROL_FILE, Design, READINGS_FILE, STATIONS_FILE, Simulation, Source};
use microgal_survey::{Error, Result, Settings};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::inputs::PROJECT_FILE;
use crate::keys::{self, Keys, Options, ValueType, written, written_key};
use crate::{Written, obeyed};

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Preset {
    /// A monitoring network in hilly country, read by modern meters.
    #[default]
    Monitoring,
    /// 136 stations over 370 mGal and 1,700 m, read by three meters that feel the air pressure.
    Mountain,
}

#[derive(Deserialize, JsonSchema)]
struct Request {
    /// The design that the other options change.
    #[serde(default)]
    preset: Preset,
    #[serde(flatten)]
    #[schemars(skip)]
    changes: Map<String, Value>,
}

pub(crate) fn value_type() -> ValueType {
    ValueType::Table([ValueType::of::<Request>().keys(), ValueType::of::<Design>().keys()].concat())
}

pub(crate) fn write(options: Options, folder: &Path) -> Result<Written> {
    let (request, provenance): (Request, _) =
        keys::resolve(&Keys::flat(&value_type()), None, options)?;
    let mut design = json!(match request.preset {
        Preset::Monitoring => Design::default(),
        Preset::Mountain => Design::mountain(),
    });
    for (key, value) in request.changes {
        design[key] = value;
    }
    let design = Design::deserialize(design).map_err(|cause| Error::new(cause.to_string()))?;

    let simulation = microgal_simulate::simulate(&design)?;
    let mut tables = simulation.tables();
    tables.insert(0, (PROJECT_FILE, project(&design, &simulation)));
    let files: Vec<_> = tables.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    microgal_report::write_files(folder, &files)?;
    let names = tables.iter().map(|(name, _)| (*name).to_owned()).collect();
    let mut written = Written::new("simulate", folder.join(PROJECT_FILE), names);
    for option in &provenance.options {
        let paths = option.paths();
        let unmet = paths.iter().find_map(|path| unmet_condition(&design, path.first()?));
        written.warnings.extend(unmet.map(|unmet| obeyed::unused(&option.spelling, Some(unmet))));
    }
    written.warnings.dedup();
    Ok(written)
}

/// What would have to hold for a key of the design to act, if that does not hold.
fn unmet_condition(design: &Design, key: &str) -> Option<&'static str> {
    let repeated = design.campaigns > 1;
    let (met, condition) = match key {
        "noise_ugal" | "jolts_ugal_per_sqrt_h" | "jolts_dof" | "wander_ugal_per_h_per_sqrt_h" => {
            (!design.noise_free, "`noise_free` is off")
        }
        "station_error_ugal" | "shared_jolts_ugal_per_sqrt_h" => {
            (!design.noise_free, "`noise_free` is off")
        }
        "row_noise_ugal" | "restless_share" => {
            (design.rows_per_set_up > 1, "`rows_per_set_up` is above 1")
        }
        "restless_ugal" => (design.restless_share > 0.0, "`restless_share` is above 0"),
        "fresh_routes" | "scale_change_ppm" => (repeated, "`campaigns` is above 1"),
        "together" => (design.meters > 1, "`meters` is above 1"),
        "control_sd_ugal" | "control_per_campaign" => (design.control > 0, "`control` is above 0"),
        "source_ugal" => (
            design.source == Source::Rate || design.source == Source::Step && repeated,
            "`source` is rate, or is step and `campaigns` is above 1",
        ),
        "periods" => {
            (design.periodic_ugal.iter().any(|&ugal| ugal > 0.0), "`periodic_ugal` is above 0")
        }
        "blunder_ugal" => (design.blunders > 0, "`blunders` is above 0"),
        "tare_ugal" => (design.tares > 0, "`tares` is above 0"),
        _ => return None,
    };
    (!met).then_some(condition)
}

fn project(design: &Design, simulation: &Simulation) -> String {
    let mut text = "# Simulated data; truth.csv has the true values. They were made by\n\
                    #   microgal simulate"
        .to_owned();
    let (design, usual) = (json!(design), json!(Design::default()));
    for (key, value) in unusual(&design, &usual) {
        let value = value.to_string().replace(['"', '[', ']'], "");
        text += &format!(" --{}={value}", key.replace('_', "-"));
    }
    text += &format!("\n\nreadings = {READINGS_FILE:?}\nstations = {STATIONS_FILE:?}\n");
    if !simulation.survey.control.is_empty() {
        text += &format!("control = {CONTROL_FILE:?}\n");
    }

    let (settings, defaults) = (json!(simulation.settings), json!(Settings::default()));
    let mut section = |header: &str, keys: &Value, defaults: &Value| {
        text += &format!("\n[{header}]\n");
        for (key, value) in unusual(keys, defaults) {
            text += &format!("{key} = {}\n", written(value));
        }
    };
    for (name, keys) in unusual(&settings, &defaults).filter(|(name, _)| *name != "meter") {
        section(name, keys, &defaults[name]);
    }
    for (name, keys) in unusual(&settings["meter"], &Value::Null) {
        section(&format!("meter.{}", written_key(name)), keys, &Value::Null);
    }
    text
}

/// The entries of a table that differ from those of `usual`.
fn unusual<'a>(
    table: &'a Value,
    usual: &'a Value,
) -> impl Iterator<Item = (&'a String, &'a Value)> {
    table.as_object().into_iter().flatten().filter(|(key, value)| usual[key.as_str()] != **value)
}
