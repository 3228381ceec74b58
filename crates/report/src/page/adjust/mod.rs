//! The report of `adjust`.

mod change;
mod drift;
mod history;
mod map;
mod meters;
mod residuals;

use foldhash::HashMap;
use microgal_results::adjust::{Adjustment, Observation};
use microgal_survey::Name;

use super::{Body, Figure, or_empty};
use crate::plot::palette::VERMILION;
use crate::plot::{Marker, Plot, Point, Points, Shape};
use crate::view::words::{in_campaign, rounded};
use map::Map;

/// `pairs` are the pairs of campaigns that the project names.
pub(super) fn show(tables: &Adjustment, pairs: &[[&str; 2]], body: &mut Body<'_>) {
    let map = Map::of(tables);
    body.section("Network");
    body.figure(Figure::single(map.network(), &map.network_caption()));
    body.table("control");

    body.section("Change");
    change::show(tables, pairs, &map, body);
    body.table("change_tests");
    body.table("areas");
    body.table("fields");
    body.figure(history::figure(tables));

    body.section("Drift");
    body.figure(drift::figure(tables));
    body.table("tares");

    body.section("Residuals");
    residuals::show(tables, body);
    body.table("suspects");
    body.table("rivals");

    body.section("Meters");
    meters::show(tables, body);
    body.table("meters");
    body.table("parameters");
    body.table("screws");
    body.project_lines();

    body.section("Station values");
    body.table("stations");
    body.table("differences");
    body.table("changes");
    body.table("rates");
}

/// The place of each campaign in time, by its name.
fn campaign_order(tables: &Adjustment) -> HashMap<&str, usize> {
    tables.campaigns.iter().enumerate().map(|(at, row)| (or_empty(&row.campaign), at)).collect()
}

/// A subject with its campaign, where there are several.
fn titled(tables: &Adjustment, subject: &str, campaign: &Option<Name>) -> String {
    in_campaign(subject, campaign.as_ref().filter(|_| tables.campaigns.len() > 1))
}

fn is_flagged(row: &Observation) -> bool {
    row.outlier || row.suspect
}

/// What hovering over an observation shows.
fn tip(row: &Observation) -> String {
    let from = row.from.as_ref().map(|from| format!("{from} → ")).unwrap_or_default();
    let (residual, w) = (rounded(row.residual_ugal, 1), rounded(row.w, 1));
    format!("{from}{} ({}:{}): residual {residual} µGal, w {w}", row.station, row.file, row.line)
}

/// Marks the observations that fail their test, and those that were taken out.
fn add_flagged<'a>(plot: &mut Plot<'a>, placed: impl Iterator<Item = (Point, &'a Observation)>) {
    let (outliers, suspects): (Vec<_>, Vec<_>) =
        placed.filter(|(_, row)| is_flagged(row)).partition(|(_, row)| row.outlier);
    let layers = [
        (suspects, "suspect", Marker::new(Shape::Circle, "#fff", 3.6).outlined(VERMILION, 1.8)),
        (outliers, "taken out", Marker::new(Shape::Cross, VERMILION, 3.6)),
    ];
    for (rows, label, marker) in layers {
        let points = Points::new(marker, rows, |(point, _)| *point, |(_, row)| tip(row));
        plot.add(points.labelled(label).flagged());
    }
}
