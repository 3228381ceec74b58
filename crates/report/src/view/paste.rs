//! The lines that carry what was found of the meters into a project file.

use microgal_results::adjust::{Adjustment, Meter, Screw};
use microgal_results::pressure_test::PressureTest;
use microgal_results::{Document, Tables};
use microgal_survey::Name;
use serde_json::Value;

use super::words::{fixed, harmless};

/// A `[meter]` table of TOML for each meter that was calibrated; per campaign if it has several.
pub(crate) fn project_lines(document: &Document) -> Vec<String> {
    if let Tables::PressureTest(test) = &document.tables {
        of_pressure_test(test)
    } else if let Tables::Adjust(tables) = &document.tables {
        of_adjustment(tables, document)
    } else {
        Vec::new()
    }
}

fn header<'a>(
    meter: &Name,
    campaign: &Option<Name>,
    all: impl Iterator<Item = &'a Name>,
) -> String {
    let is_repeated = all.filter(|other| *other == meter).nth(1).is_some();
    let campaign = campaign
        .as_ref()
        .filter(|_| is_repeated)
        .map(|name| format!(".campaign.{}", toml_string(name)));
    format!("[meter.{}{}]", toml_string(meter), campaign.unwrap_or_default())
}

fn of_pressure_test(test: &PressureTest) -> Vec<String> {
    let mut lines = Vec::new();
    for meter in &test.meters {
        let Some(coefficient) = meter.pressure_ugal_per_hpa.get() else { continue };
        lines.push(header(&meter.meter, &meter.campaign, test.meters.iter().map(|it| &it.meter)));
        lines.push(format!("pressure_ugal_per_hpa = {}", fixed(coefficient, 4)));
        // An sd that rounds to zero would be no usable prior.
        let sd = meter.pressure_sd_ugal_per_hpa.get().filter(|sd| *sd >= 1e-4);
        lines.extend(sd.map(|sd| format!("pressure_sd_ugal_per_hpa = {}", fixed(sd, 4))));
    }
    lines
}

/// Scales are estimated by default, so there are lines only where the project asks for an estimate.
fn of_adjustment(tables: &Adjustment, document: &Document) -> Vec<String> {
    fn asks(value: &Value) -> bool {
        let is_list = |own: &Value| own.as_array().is_some_and(|all| !all.is_empty());
        value.as_object().is_some_and(|keys| {
            keys.iter().any(|(key, own)| key == "estimate" && is_list(own) || asks(own))
        })
    }
    const KEYS: [(&str, usize); 3] =
        [("scale", 9), ("scale_per_c", 12), ("pressure_ugal_per_hpa", 5)];
    let mut lines = Vec::new();
    for Meter { meter, campaign, .. } in
        tables.meters.iter().filter(|_| document.settings.values().any(asks))
    {
        let keys = document.settings.get("meter").map_or(&Value::Null, |all| &all[&**meter]);
        let given = |key: &str| {
            let own = &keys["campaign"][campaign.as_deref().unwrap_or_default()][key];
            if own.is_null() { &keys[key] } else { own }
        };
        let found =
            tables.parameters.iter().filter(|it| (&it.meter, &it.campaign) == (meter, campaign));
        let mut own = Vec::from_iter(found.filter_map(|row| {
            let value = row.value.get()?;
            match KEYS.iter().find(|it| it.0 == &*row.parameter) {
                // One number in the place of a scale by date would be wrong at all other dates.
                Some(("scale", _)) if !given("scale_by_date").is_null() => Some(format!(
                    "# For scale_by_date: {} at the mean time of these readings.",
                    fixed(value, 9)
                )),
                Some((key, decimals)) => Some(format!("{key} = {}", fixed(value, *decimals))),
                None => row
                    .parameter
                    .starts_with("nonlinear")
                    .then(|| "estimate = [\"nonlinear\"]".to_owned()),
            }
        }));
        let screw = |it: &Screw| {
            let [amplitude, phase] =
                [it.amplitude_ugal, it.phase_deg].map(|it| fixed(it.or(0.0), 3));
            format!(
                "{{ period = {:?}, amplitude_ugal = {amplitude}, phase_deg = {phase} }}",
                it.period.or(1.0)
            )
        };
        let estimated =
            tables.screws.iter().filter(|it| (&it.meter, &it.campaign) == (meter, campaign));
        // The list replaces the one that was given, so it must keep the terms that were held.
        let held = given("screw")
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|it| serde_json::from_value::<Screw>(it.clone()).ok());
        let held = held.filter(|it| estimated.clone().all(|other| other.period != it.period));
        let mut screws = Vec::from_iter(estimated.clone().map(screw));
        if !screws.is_empty() {
            screws.extend(held.map(|it| screw(&it)));
        }
        own.extend((!screws.is_empty()).then(|| format!("screw = [{}]", screws.join(", "))));
        if !own.is_empty() {
            lines.push(header(meter, campaign, tables.meters.iter().map(|it| &it.meter)));
            lines.extend(own);
        }
    }
    lines
}

fn toml_string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c.to_string() {
        plain if c == '"' || c == '\\' => format!("\\{plain}"),
        plain if harmless(&plain) == plain => plain,
        _ => format!("\\u{:04X}", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
