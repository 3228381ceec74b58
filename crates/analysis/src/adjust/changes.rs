//! The tables of changes and rates.

use microgal_model::Estimate;
use microgal_results::adjust::{Change, ChangeTest, Rate};

use super::pairs::{Pair, spans};
use super::{Adjusted, Output};

pub(super) fn fill(adjusted: &Adjusted, pairs: &[Pair], out: &mut Output) {
    pairs.iter().for_each(|pair| changes(adjusted, pair, out));
    rates(adjusted, out);
    let overall = overall(adjusted, &out.tables.change_tests);
    out.tables.summary.change_test_p_value = overall.into();
    if let ([only], Some(overall)) = (&mut out.tables.change_tests[..], overall) {
        only.p_value = overall.into();
    }
}

/// Whether anything changed. The F test is best at many small changes and that of the pairs at a few
/// large or smooth ones, so each gets half of the level.
fn overall(adjusted: &Adjusted, pairs: &[ChangeTest]) -> Option<f64> {
    let least = pairs.iter().filter_map(|pair| pair.p_value.get()).reduce(f64::min);
    let tests = [adjusted.fit.change_test_p_value(), least.map(|p| p * pairs.len() as f64)];
    tests.into_iter().flatten().reduce(f64::min).map(|p| (2.0 * p).min(1.0))
}

fn changes(adjusted: &Adjusted, pair: &Pair, out: &mut Output) {
    let Adjusted { network, fit, significance, .. } = *adjusted;
    let family = significance.family(&pair.changes);
    let rows = pair.places.iter().zip(&pair.changes).map(|(&[from, _], &change)| {
        let (p_value, significant) =
            (significance.p_value(change), significance.is_significant(change));
        Change::default()
            .station(network.station_name(fit.stations()[from].station))
            .from(&pair.from)
            .to(&pair.to)
            .change_ugal(change.value)
            .sd_ugal(change.sd)
            .significant(significant)
            .significant_fdr(p_value.map_or(significant, |p| family.discovers(p)))
            .p_value(p_value)
            .mdc_ugal(significance.detectable(change))
    });
    let rows: Vec<Change> = rows.collect();
    let squares: f64 = pair.changes.iter().map(|change| change.value.powi(2)).sum();
    out.tables.change_tests.push(
        ChangeTest::default()
            .from(&pair.from)
            .to(&pair.to)
            .stations(rows.len())
            .significant(rows.iter().filter(|row| row.significant).count())
            .significant_fdr(rows.iter().filter(|row| row.significant_fdr).count())
            .rms_ugal((squares / rows.len() as f64).sqrt())
            .p_value(family.p_value),
    );
    out.tables.changes.extend(rows);
}

/// A station that one campaign alone has gets no rate.
fn rates(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, significance, .. } = *adjusted;
    let repeated = spans(fit.stations()).filter(|[first, last]| first != last);
    let rates = repeated.filter_map(|[first, last]| {
        let years = fit.years_between(first, last)?;
        Some((fit.stations()[first].station, fit.change(first, last, None).times(1.0 / years)))
    });
    let (stations, rates): (Vec<_>, Vec<Estimate>) = rates.unzip();
    let family = significance.family(&rates);
    let rows = stations.into_iter().zip(rates).map(|(station, rate)| {
        let (p_value, significant) =
            (significance.p_value(rate), significance.is_significant(rate));
        Rate::default()
            .station(network.station_name(station))
            .rate_ugal_per_year(rate.value)
            .sd_ugal_per_year(rate.sd)
            .significant(significant)
            .significant_fdr(p_value.map_or(significant, |p| family.discovers(p)))
            .p_value(p_value)
            .mdc_ugal_per_year(significance.detectable(rate))
    });
    out.tables.rates = rows.collect();
}
