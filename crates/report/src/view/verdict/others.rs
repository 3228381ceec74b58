//! The verdicts of the commands other than `adjust`.

use foldhash::HashSet;
use microgal_results::check::Findings;
use microgal_results::compare_meters::Comparison;
use microgal_results::diff::Differences;
use microgal_results::gradient::Gradients;
use microgal_results::pressure_test::PressureTest;
use microgal_results::read::Readings;
use microgal_results::runs::Ledgers;
use microgal_results::tide::Tides;
use microgal_survey::{Maybe, Name, Time, Warning, listed};

use super::{Tone, Verdict};
use crate::view::grouped;
use crate::view::words::{counted, fixed, moment, rounded, thousands, with_sd, zone};

/// "3 stations", counting each name once.
fn distinct<'a>(names: impl Iterator<Item = &'a Name>, noun: &str) -> String {
    counted(names.collect::<HashSet<_>>().len(), noun)
}

/// "-3.5 to 12.0", or the one value, if there is any.
fn range(values: impl Iterator<Item = Maybe> + Clone, decimals: usize) -> Option<String> {
    let end = |pick: fn(f64, f64) -> f64| {
        Some(fixed(values.clone().filter_map(Maybe::get).reduce(pick)?, decimals))
    };
    let (low, high) = (end(f64::min)?, end(f64::max)?);
    Some(if low == high { low } else { format!("{low} to {high}") })
}

pub(super) fn span(times: impl Iterator<Item = Time> + Clone) -> Option<String> {
    let (first, last) = (times.clone().min()?, times.max()?);
    let zone = zone(first.clock());
    (first < last).then(|| format!("From {} to {} ({zone}).", moment(first), moment(last)))
}

pub(super) fn read(tables: &Readings) -> Verdict {
    let rows = &tables.readings;
    let headline = format!(
        "Read {} of {} at {} from {}.",
        counted(rows.len(), "reading"),
        distinct(rows.iter().map(|row| &row.meter), "meter"),
        distinct(rows.iter().map(|row| &row.station), "station"),
        distinct(rows.iter().map(|row| &row.file), "file"),
    );
    let mut verdict = Verdict::new("Readings", headline);
    verdict.basis.extend(span(rows.iter().map(|row| row.time)));
    let unused = rows.iter().filter(|row| !row.r#use).count();
    if unused > 0 {
        let text = format!("Repeated, disabled or excluded: {}.", counted(unused, "reading"));
        verdict.tests.push((Tone::Note, text));
    }
    verdict
}

pub(super) fn runs(tables: &Ledgers) -> Verdict {
    let headline = format!(
        "Reduced {} of {}: {} at {}.",
        counted(tables.runs.len(), "run"),
        distinct(tables.runs.iter().map(|run| &run.meter), "meter"),
        counted(tables.ledger.len(), "reading"),
        distinct(tables.ledger.iter().map(|entry| &entry.station), "station"),
    );
    let mut verdict = Verdict::new("Run ledger", headline);
    verdict.basis.extend(span(tables.ledger.iter().map(|entry| entry.time)));
    let drift = range(tables.runs.iter().map(|run| run.drift_ugal_per_h), 1);
    verdict.basis.extend(drift.map(|drift| format!("Drift: {drift} µGal/h.")));
    let precision = range(tables.runs.iter().map(|run| run.precision_ugal), 1);
    verdict.basis.extend(
        precision.map(|sd| format!("Precision of a reading, from the repeats: {sd} µGal.")),
    );
    let tested = tables.runs.iter().filter(|run| run.linear.is_some()).count();
    let bent = tables.runs.iter().filter(|run| run.linear == Some(false)).count();
    if tested > 0 {
        let (fits, tested) = (thousands(tested - bent), counted(tested, "run"));
        let text = format!("Linear drift fits {fits} of the {tested} whose repeats can test it.");
        verdict.tests.push((Tone::of(bent == 0), text));
    }
    verdict
}

pub(super) fn gradient(tables: &Gradients, warnings: &[Warning]) -> Verdict {
    let headline = match &grouped(&tables.gradients, |row| (&row.station, &row.campaign))[..] {
        [((station, _), methods)] => {
            let best = methods.iter().find(|row| &*row.method == "joint").unwrap_or(&methods[0]);
            let value = with_sd(best.gradient_ugal_per_cm, best.gradient_sd_ugal_per_cm, 3);
            format!("The gradient at {station} is {value} µGal/cm ({} method)", best.method)
        }
        _ => format!(
            "Vertical gradients at {}",
            distinct(tables.gradients.iter().map(|row| &row.station), "station")
        ),
    };
    let caveats = [
        ("repeated-reading", "some readings seem copied"),
        ("nonlinear-drift", "drift is not linear"),
    ];
    let caveats = caveats.iter().filter(|(code, _)| warnings.iter().any(|it| it.code == *code));
    let headline = match listed(caveats.map(|it| it.1)) {
        none if none.is_empty() => format!("{headline}."),
        caveats => format!("{headline}, but {caveats}."),
    };
    let mut verdict = Verdict::new("Vertical gradient", headline);
    if let Some(it) = tables.comparison.first() {
        let (sites, mean, rms) = (
            counted(it.sites, "site"),
            with_sd(it.mean_ugal, it.sd_ugal, 1),
            rounded(it.rms_ugal, 1),
        );
        verdict.basis.push(format!(
            "Over {sites}, {} minus {} is {mean} µGal on average, and {rms} as an RMS.",
            it.first, it.second
        ));
    }
    if !tables.agreement.is_empty() {
        let apart = tables.agreement.iter().filter(|row| !row.within_tolerance);
        let apart = listed(apart.map(|row| &row.station));
        let finding = match apart.as_str() {
            "" => "agree within the tolerance".to_owned(),
            _ => format!("differ by more than the tolerance at {apart}"),
        };
        let text = format!("The conventional and simultaneous methods {finding}.");
        verdict.tests.push((Tone::of(apart.is_empty()), text));
    }
    let imprecise = tables.gradients.iter().filter(|row| row.within_tolerance == Some(false));
    let imprecise = listed(imprecise.map(|row| format!("{} ({})", row.station, row.method)));
    if !imprecise.is_empty() {
        verdict.tests.push((Tone::Failed, format!("The sd exceeds the tolerance at {imprecise}.")));
    }
    if tables.linearity.iter().any(|row| row.linear.is_some()) {
        let bent = tables.linearity.iter().filter(|row| row.linear == Some(false));
        let bent = listed(bent.map(|row| match &row.meter {
            Some(meter) => format!("meter {meter} at {}", row.station),
            None => format!("the meters' difference at {}", row.station),
        }));
        let text = match bent.as_str() {
            "" => "Drift is linear wherever it can be tested.".to_owned(),
            _ => format!("Drift is not linear for {bent}."),
        };
        verdict.tests.push((Tone::of(bent.is_empty()), text));
    }
    verdict
}

pub(super) fn pressure_test(tables: &PressureTest) -> Verdict {
    let runs = counted(tables.runs.len(), "run");
    let headline = match &tables.meters[..] {
        [only] => format!(
            "The pressure coefficient of {} is {} µGal/hPa, from {runs}.",
            only.meter,
            with_sd(only.pressure_ugal_per_hpa, only.pressure_sd_ugal_per_hpa, 3),
        ),
        all => format!(
            "Pressure coefficients of {}, from {runs}.",
            distinct(all.iter().map(|row| &row.meter), "meter")
        ),
    };
    let mut verdict = Verdict::new("Pressure test", headline);
    if tables.meters.iter().any(|row| row.hysteresis.is_some()) {
        let lagging = tables.meters.iter().filter(|row| row.hysteresis == Some(true));
        let lagging = listed(lagging.map(|row| &row.meter));
        let text = match lagging.as_str() {
            "" => "The falling and the rising leg agree: no hysteresis shows.".to_owned(),
            _ => format!("The falling and the rising leg differ for {lagging}."),
        };
        verdict.tests.push((Tone::of(lagging.is_empty()), text));
    }
    verdict
}

pub(super) fn compare_meters(tables: &Comparison) -> Verdict {
    let worst = |stage: &str| {
        let pairs = tables.pairs.iter().filter(|pair| &*pair.stage == stage);
        pairs.filter_map(|pair| pair.rms_ugal.get()).reduce(f64::max).map(|rms| fixed(rms, 1))
    };
    let pairs = grouped(&tables.pairs, |pair| (&pair.campaign, &pair.meter_a, &pair.meter_b)).len();
    let up_to = if pairs > 1 { "up to " } else { "" };
    let finding = match (worst("before"), worst("after")) {
        (Some(before), Some(after)) if before != after => format!(
            ": they differ by {up_to}{before} µGal RMS before the pressure correction, and \
             {up_to}{after} after"
        ),
        (Some(rms), _) | (_, Some(rms)) => format!(": they differ by {up_to}{rms} µGal RMS"),
        (None, None) => String::new(),
    };
    let headline = format!("Compared {} of meters{finding}.", counted(pairs, "pair"));
    Verdict::new("Meter comparison", headline)
}

pub(super) fn check(tables: &Findings) -> Verdict {
    let headline = match tables.findings.len() {
        0 => "Nothing exceeds its limit.".to_owned(),
        count => format!(
            "{}; {} to measure again.",
            counted(count, "finding"),
            counted(tables.remeasure.len(), "tie"),
        ),
    };
    let mut verdict = Verdict::new("Field check", headline);
    let kinds = grouped(&tables.findings, |finding| &finding.code);
    let tally = kinds.iter().map(|(code, found)| format!("{} {code}", thousands(found.len())));
    if kinds.len() > 1 {
        verdict.basis.push(format!("By kind: {}.", listed(tally)));
    }
    verdict
}

pub(super) fn tide(tables: &Tides) -> Verdict {
    let values = range(tables.tides.iter().map(|row| row.tide_ugal), 2).unwrap_or_default();
    let headline = match &tables.tides[..] {
        [only] => format!("The tide at {} is {values} µGal.", only.time),
        all => format!("The tide at {}: {values} µGal.", counted(all.len(), "time")),
    };
    let mut verdict = Verdict::new("Tide", headline);
    verdict.basis.extend(span(tables.tides.iter().map(|row| row.time)));
    verdict.basis.push("This is the effect on gravity: subtract it from a reading.".to_owned());
    verdict
}

pub(super) fn diff(tables: &Differences) -> Verdict {
    let summary = &tables.summary;
    let tolerance = summary.tolerance_ugal.or(0.0);
    let headline = match summary.exceeded {
        0 => format!("The results agree within {tolerance} µGal."),
        count => format!(
            "The results differ in {} (tolerance {tolerance} µGal).",
            counted(count, "value"),
        ),
    };
    let mut verdict = Verdict::new("Comparison of two results", headline);
    verdict.basis.push(format!(
        "Compared {}; the largest difference is {} µGal.",
        counted(tables.differences.iter().filter(|row| &*row.status == "both").count(), "value"),
        rounded(summary.max_difference_ugal, 3),
    ));
    for (status, place) in [("added", "new"), ("removed", "old")] {
        let rows = tables.differences.iter().filter(|row| &*row.status == status);
        let mut seen = std::collections::BTreeSet::new();
        let name = |row: &microgal_results::diff::Difference| match seen.insert(row.station.clone())
        {
            true if &*row.quantity == "gravity" => Some(row.station.to_string()),
            is_first => is_first.then(|| format!("{} ({})", row.station, row.quantity)),
        };
        let names = listed(Vec::from_iter(rows.filter_map(name)));
        if !names.is_empty() {
            verdict.tests.push((Tone::Failed, format!("Only in the {place} result: {names}.")));
        }
    }
    verdict
}
