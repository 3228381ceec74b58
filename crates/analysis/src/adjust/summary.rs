//! The summary of an adjustment.

use microgal_model::Summary as Overall;
use microgal_results::adjust::Summary;
use microgal_survey::settings::{Datum, Drift, Errors};
use microgal_survey::{Name, Run, listed};
use serde::Serialize;

use super::{Adjusted, Output};
use crate::classical::median;

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, summary, .. } = *adjusted;
    let mut meters: Vec<&Name> = network.instruments.iter().map(|at| &at.meter).collect();
    meters.sort_unstable();
    meters.dedup();
    let sds = || fit.stations().iter().map(|value| value.sd_ugal).filter(|&sd| sd > 0.0);
    let removed = out.tables.suspects.iter().filter(|row| row.removed && &*row.kind == "blunder");
    let scale = if fit.has_stable_scale() { "; the stable stations carry the scale" } else { "" };
    out.tables.summary = Summary::default()
        .readings(network.readings)
        .observations(summary.observations)
        .unknowns(summary.observations.saturating_sub(summary.dof))
        .dof(summary.dof)
        .sigma0(summary.sigma0)
        .global_test_p_value(summary.global_test_p_value)
        .reml_iterations(summary.iterations)
        .converged(summary.converged)
        .stations(network.stations.len())
        .meters(meters.len())
        .campaigns(network.campaigns.len())
        .runs(network.runs.len())
        .drift(drift(adjusted))
        .datum(keyword(&summary.datum))
        .datum_description(datum(adjusted, out) + scale)
        .median_sd_ugal(median(sds()))
        .max_sd_ugal(sds().reduce(f64::max))
        .critical_w(summary.critical_w)
        .outliers(removed.count())
        .suspects(fit.suspects().len())
        .uplift_gradient_ugal_per_cm(
            adjusted.heights.map(|_| adjusted.settings.uplift_gradient_ugal_per_cm),
        )
        .change_test_p_value(out.tables.summary.change_test_p_value);
}

/// A setting's value as the project file spells it.
pub(super) fn keyword(setting: &impl Serialize) -> String {
    let value = serde_json::to_value(setting).unwrap_or_default();
    value.as_str().unwrap_or_default().to_owned()
}

fn drift(adjusted: &Adjusted) -> String {
    let (Overall { drift, drift_per, .. }, network) = (adjusted.summary, adjusted.network);
    if network.runs.is_empty() {
        let timed = drift != Drift::None && network.ties.iter().any(|tie| tie.dt_h.or(0.0) != 0.0);
        return if timed { "linear per meter" } else { "none" }.into();
    }
    let errors = if adjusted.settings.model.errors == Errors::Ties { ", by ties" } else { "" };
    let own = |run: &Run| {
        run.drift.or(network.instrument(run.instrument).settings.drift).unwrap_or(drift)
    };
    let mut kinds = Vec::from_iter(network.runs.iter().map(own).filter(|it| *it != Drift::Smooth));
    kinds.sort_by_key(|it| *it as u8);
    kinds.dedup();
    if kinds.iter().any(|it| *it != drift) {
        let kinds = Vec::from_iter(kinds.iter().map(keyword)).join(" or ");
        return format!("{kinds} per {}{errors}", keyword(&drift_per));
    }
    match drift {
        Drift::None => format!("none{errors}"),
        Drift::Linear | Drift::Quadratic | Drift::Cubic => {
            format!("{} per {}{errors}", keyword(&drift), keyword(&drift_per))
        }
        Drift::Smooth | _ => keyword(&drift),
    }
}

fn datum(adjusted: &Adjusted, out: &Output) -> String {
    let network = adjusted.network;
    let several = network.campaigns.len() > 1;
    let mean = |stations: String| match several {
        true => format!("the mean of {stations} is zero and taken not to change"),
        false => format!("the mean of {stations} is zero"),
    };
    let has_parts = adjusted.fit.stations().iter().any(|value| value.part.is_some());
    let mean = |stations: String| match (has_parts, adjusted.summary.datum == Datum::Stable) {
        (false, _) => mean(stations),
        (true, false) => format!("in each part, {}", mean(stations)),
        (true, true) => format!("in each part, {}; a part without one takes all", mean(stations)),
    };
    match adjusted.summary.datum {
        Datum::Control if adjusted.settings.base.is_some() => {
            let base = listed(out.tables.control.iter().map(|row| &row.station));
            format!(
                "the base {base} is zero{}",
                if several { " and taken not to change" } else { "" }
            )
        }
        Datum::Control => {
            let mut names: Vec<&Name> = out.tables.control.iter().map(|row| &row.station).collect();
            names.sort_unstable();
            names.dedup();
            let common = out.tables.control.iter().filter(|row| row.campaign.is_none()).count();
            let when = match common {
                _ if !several => "",
                0 => ", given per campaign",
                _ if common == out.tables.control.len() => ", taken not to change",
                _ => ", taken not to change where it has no campaign",
            };
            format!("the control at {}{when}", listed(names))
        }
        Datum::Stable => {
            let stable = (0..network.stations.len()).filter(|at| adjusted.is_stable(*at));
            let kind = if adjusted.proposed.is_some() { "proposed stable" } else { "stable" };
            mean(format!(
                "the {kind} stations ({})",
                listed(stable.map(|at| &network.stations[at].name))
            ))
        }
        Datum::Free => mean("all stations".into()),
        other => keyword(&other),
    }
}
