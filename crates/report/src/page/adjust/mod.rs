//! The report of `adjust`.

mod change;
mod drift;
mod findings;
mod history;
mod map;
mod meters;
mod records;
mod residuals;

use foldhash::HashMap;
use microgal_results::adjust::Adjustment;
use microgal_survey::Name;

use super::{Body, Figure, or_empty};
use crate::view::words::in_campaign;
use findings::Findings;
use history::Histories;
use map::Map;

pub(super) fn show<'a>(tables: &'a Adjustment, body: &mut Body<'a>) {
    let (map, findings) = (Map::of(tables, body), Findings::of(tables));
    let histories = Histories::of(tables);
    let mut changes = change::figures(tables, &map, body).into_iter();
    let [chief, others] = histories.figures(&body.options.stations);
    let mut network = Figure::single(map.network(), &map.network_caption());
    body.figure(changes.next().or_else(|| network.take()));
    body.figure(chief);

    body.section("Change");
    changes.for_each(|figure| body.figure(Some(figure)));
    body.table("change_tests");
    body.table("areas");
    body.table("fields");
    body.figure(others);

    body.section("Network");
    body.figure(network);
    body.table("control");

    body.section("Drift");
    body.figure(drift::figure(&findings));
    body.table("tares");

    body.section("Residuals");
    residuals::show(&findings, body);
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
    body.records = records::json(&map, &histories, &findings);
}

/// The place of each campaign in time, by its name.
fn campaign_order(tables: &Adjustment) -> HashMap<&str, usize> {
    tables.campaigns.iter().enumerate().map(|(at, row)| (or_empty(&row.campaign), at)).collect()
}

/// A subject with its campaign, where there are several.
fn titled(tables: &Adjustment, subject: &str, campaign: &Option<Name>) -> String {
    in_campaign(subject, campaign.as_ref().filter(|_| tables.campaigns.len() > 1))
}
