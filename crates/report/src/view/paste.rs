//! The lines that carry a pressure test's result into a project file.

use microgal_results::pressure_test::PressureTest;

use super::words::{fixed, harmless};

/// A `[meter]` table of TOML for each meter that has a coefficient; per campaign if it has several.
pub(crate) fn project_lines(test: &PressureTest) -> Vec<String> {
    let mut lines = Vec::new();
    for meter in &test.meters {
        let Some(coefficient) = meter.pressure_ugal_per_hpa.get() else { continue };
        let is_repeated =
            test.meters.iter().filter(|other| other.meter == meter.meter).nth(1).is_some();
        let campaign = meter.campaign.as_ref().filter(|_| is_repeated);
        let campaign = campaign.map(|name| format!(".campaign.{}", toml_string(name)));
        lines.push(format!(
            "[meter.{}{}]",
            toml_string(&meter.meter),
            campaign.unwrap_or_default()
        ));
        lines.push(format!("pressure_ugal_per_hpa = {}", fixed(coefficient, 4)));
        // An sd that rounds to zero would be no usable prior.
        let sd = meter.pressure_sd_ugal_per_hpa.get().filter(|sd| *sd >= 1e-4);
        lines.extend(sd.map(|sd| format!("pressure_sd_ugal_per_hpa = {}", fixed(sd, 4))));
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
