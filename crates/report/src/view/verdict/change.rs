//! The headline of an adjustment of several campaigns: what changed.

use foldhash::HashSet;
use microgal_results::adjust::Adjustment;
use microgal_survey::Maybe;

use crate::view::uplift::{has_heights, tested_change, tested_rate};
use crate::view::words::{counted, fixed, rounded, thousands, with_sd};

/// A change or a rate that was tested.
struct Tested<'a> {
    station: &'a str,
    pair: Option<[&'a str; 2]>,
    value: [Maybe; 2],
    /// The value before any correction for uplift.
    measured: Maybe,
    detectable: Maybe,
    /// Whether it is significant with false discoveries controlled.
    is_sure: bool,
}

fn tested(tables: &Adjustment) -> Vec<Tested<'_>> {
    let changes = tables.changes.iter().map(|row| Tested {
        station: &row.station,
        pair: Some([&row.from, &row.to]),
        value: tested_change(tables, row),
        measured: row.change_ugal,
        detectable: row.mdc_ugal,
        is_sure: row.significant_fdr,
    });
    let rates = tables.rates.iter().map(|row| Tested {
        station: &row.station,
        pair: None,
        value: tested_rate(tables, row),
        measured: row.rate_ugal_per_year,
        detectable: row.mdc_ugal_per_year,
        is_sure: row.significant_fdr,
    });
    let all = changes.filter(|_| tables.rates.is_empty()).chain(rates);
    all.filter(|it| it.value[0].is_some()).collect()
}

/// Nothing if no change was tested. `doubt` says why a change is not to be taken for a finding.
pub(super) fn change_headline(
    tables: &Adjustment,
    significance: f64,
    doubt: Option<&str>,
) -> Option<String> {
    let all = tested(tables);
    let (noun, unit) =
        if all.first()?.pair.is_some() { ("change", "µGal") } else { ("rate", "µGal/yr") };
    let is_overall = tables.summary.change_test_p_value.get().map(|p| p < significance);
    let size = |it: &&Tested<'_>| it.value[0].or(0.0).abs();
    let sure = || all.iter().filter(|it| it.is_sure);
    let Some(largest) = sure().max_by(|a, b| size(a).total_cmp(&size(b))) else {
        let mut limits = Vec::from_iter(all.iter().filter_map(|it| it.detectable.get()));
        limits.sort_unstable_by(f64::total_cmp);
        let usual = limits
            .get(limits.len() / 2)
            .map(|it| format!(" A {noun} of {} {unit} would usually show.", fixed(*it, 0)));
        return Some(match (is_overall, doubt) {
            (Some(true), None) => {
                "Gravity changed over the network as a whole, but at no single station for sure."
                    .to_owned()
            }
            (_, Some(why)) => format!("No station shows a significant {noun}, but {why}."),
            (_, None) => {
                format!("No station shows a significant {noun}.{}", usual.unwrap_or_default())
            }
        });
    };
    let [changed, stations] = [true, false].map(|only_sure| {
        HashSet::from_iter(all.iter().filter(|it| it.is_sure || !only_sure).map(|it| it.station))
            .len()
    });
    let count = format!("{} of {}", thousands(changed), counted(stations, "station"));
    let mut value =
        format!("{} {unit} at {}", with_sd(largest.value[0], largest.value[1], 1), largest.station);
    value.extend(largest.pair.map(|[from, to]| format!(", {from} to {to}")));
    if has_heights(tables) {
        value +=
            &format!(" ({} {unit} before the correction for uplift)", rounded(largest.measured, 1));
    }
    Some(match (is_overall, doubt) {
        (_, Some(why)) => format!(
            "The campaigns differ at {count}, but that is no finding: {why}. Largest difference: {value}."
        ),
        (Some(false), None) => format!(
            "No change shows over the network as a whole, though {count} may have changed. Largest: {value}."
        ),
        (_, None) => format!("Gravity changed at {count}. Largest significant {noun}: {value}."),
    })
}
