//! The tables of changes and rates.

use microgal_model::Estimate;
use microgal_results::adjust::{Change, ChangeTest, Rate};
use microgal_survey::units::WATER_UGAL_PER_M;

use super::pairs::{Pair, corrected, spans};
use super::uplift::{Uplift, datum_weights};
use super::{Adjusted, Output};

/// The tables show `shown`. Whether anything changed at all is asked of the `usual` pairs.
pub(super) fn fill(adjusted: &Adjusted, usual: &[Pair], shown: &[Pair], out: &mut Output) {
    shown.iter().for_each(|pair| changes(adjusted, pair, out));
    rates(adjusted, out);
    let overall = overall(adjusted, usual);
    out.tables.summary.change_test_p_value = overall.into();
    if let ([_], [only], Some(overall)) = (usual, &mut out.tables.change_tests[..], overall) {
        only.p_value = overall.into();
    }
}

/// Whether anything changed. The F test is best at many small changes and that of the pairs at a few
/// large or smooth ones, so each gets half of the level. The F test knows of no uplift.
fn overall(adjusted: &Adjusted, pairs: &[Pair]) -> Option<f64> {
    let each = pairs.iter().filter_map(|pair| adjusted.significance.family(&pair.judged()).p_value);
    let whole = adjusted.heights.is_none().then(|| adjusted.fit.change_test_p_value()).flatten();
    let tests = [whole, each.reduce(f64::min).map(|p| p * pairs.len() as f64)];
    tests.into_iter().flatten().reduce(f64::min).map(|p| (2.0 * p).min(1.0))
}

fn changes(adjusted: &Adjusted, pair: &Pair, out: &mut Output) {
    let Adjusted { network, fit, significance, .. } = *adjusted;
    let judged = pair.judged();
    let (family, first) = (significance.family(&judged), out.tables.changes.len());
    let rows = judged.iter().enumerate().map(|(at, &judged)| {
        let (p_value, significant) =
            (significance.p_value(judged), significance.is_significant(judged));
        let corrected = if pair.uplift.is_some() { judged } else { Estimate::NONE };
        Change::default()
            .station(network.station_name(fit.stations()[pair.places[at][0]].station))
            .from(&pair.from)
            .to(&pair.to)
            .change_ugal(pair.changes[at].value)
            .sd_ugal(pair.changes[at].sd)
            .significant(significant)
            .significant_fdr(p_value.map_or(significant, |p| family.discovers(p)))
            .p_value(p_value)
            .mdc_ugal(significance.detectable(judged))
            .uplift_m(pair.uplift.as_ref().and_then(|it| it.metres(at)))
            .corrected_ugal(corrected.value)
            .corrected_sd_ugal(corrected.sd)
            .water_m(judged.value / WATER_UGAL_PER_M)
            .water_sd_m(judged.sd / WATER_UGAL_PER_M)
    });
    out.tables.changes.extend(rows);
    let rows = &out.tables.changes[first..];
    let squares = judged.iter().map(|it| it.value.powi(2)).filter(|it| it.is_finite());
    let test = ChangeTest::default()
        .from(&pair.from)
        .to(&pair.to)
        .stations(squares.clone().count())
        .significant(rows.iter().filter(|row| row.significant).count())
        .significant_fdr(rows.iter().filter(|row| row.significant_fdr).count())
        .rms_ugal((squares.clone().sum::<f64>() / squares.count() as f64).sqrt())
        .p_value(family.p_value);
    out.tables.change_tests.push(test);
}

/// A station that one campaign alone has gets no rate.
fn rates(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, significance, .. } = *adjusted;
    let repeated = spans(fit.stations()).filter(|[first, last]| first != last);
    let rates = repeated.filter_map(|[first, last]| {
        let years = fit.years_between(first, last)?;
        Some(([first, last], fit.change(first, last, None).times(1.0 / years)))
    });
    let (places, rates): (Vec<_>, Vec<Estimate>) = rates.unzip();
    let uplift = Uplift::of(adjusted, &places, &datum_weights(adjusted), true);
    let judged = corrected(&rates, uplift.as_ref());
    let family = significance.family(&judged);
    let rows = judged.iter().enumerate().map(|(at, &judged)| {
        let (p_value, significant) =
            (significance.p_value(judged), significance.is_significant(judged));
        let corrected = if uplift.is_some() { judged } else { Estimate::NONE };
        Rate::default()
            .station(network.station_name(fit.stations()[places[at][0]].station))
            .rate_ugal_per_year(rates[at].value)
            .sd_ugal_per_year(rates[at].sd)
            .significant(significant)
            .significant_fdr(p_value.map_or(significant, |p| family.discovers(p)))
            .p_value(p_value)
            .mdc_ugal_per_year(significance.detectable(judged))
            .uplift_m_per_year(uplift.as_ref().and_then(|it| it.metres(at)))
            .corrected_ugal_per_year(corrected.value)
            .corrected_sd_ugal_per_year(corrected.sd)
    });
    out.tables.rates = rows.collect();
}
