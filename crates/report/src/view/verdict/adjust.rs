//! The verdict on an adjustment.

use foldhash::HashSet;
use microgal_results::adjust::{Adjustment, ChangeTest, Summary};
use microgal_survey::{Level, Warning, listed};

use super::change::change_headline;
use super::{Tone, Verdict};
use crate::view::uplift::{has_heights, tested_rate};
use crate::view::words::{chance, counted, fixed, in_campaign, rounded, thousands};

type Test = Option<(Tone, String)>;

/// A test for blunders that misses one of this size in most readings has shown little.
const BLIND_UGAL: f64 = 200.0;

pub(super) fn verdict(adjustment: &Adjustment, warnings: &[Warning], significance: f64) -> Verdict {
    let summary = &adjustment.summary;
    let times = adjustment.observations.iter().filter_map(|row| row.time);
    let warns = |codes: &[&str]| warnings.iter().any(|warning| codes.contains(&&*warning.code));
    let is_sound = warnings.iter().all(|warning| warning.level == Level::Note);
    let doubt = if warns(&["change-follows-gravity"]) {
        Some("the changes follow gravity itself")
    } else {
        (!is_sound).then_some("the result is in doubt")
    };
    let tests = [
        global_test(adjustment, significance),
        convergence(summary),
        blunders(adjustment),
        removals(adjustment),
        control(adjustment),
        uplift(adjustment),
        change(adjustment, significance, doubt),
        rates(adjustment, doubt),
    ];
    // With variances that are wild or all but unknown, to pass a test means nothing.
    let is_blind =
        warns(&["gross-errors", "large-errors", "little-redundancy", "variance-at-bound"]);
    let tests = tests.into_iter().flatten().map(|(tone, text)| match tone {
        Tone::Passed if is_blind => (Tone::Note, text),
        Tone::Passed | Tone::Note | Tone::Failed => (tone, text),
    });
    let trust = summary.verdict.as_ref().zip(summary.verdict_reason.as_ref());
    let mut lines = (change_headline(adjustment, significance, doubt).into_iter())
        .chain([precision(summary)])
        .chain(basis(summary))
        .chain(super::others::span(times));
    Verdict {
        title: "Network adjustment",
        trust: trust.map(|(word, why)| (Tone::of(is_sound), word.to_string(), why.to_string())),
        headline: lines.next().unwrap_or_default(),
        basis: lines.collect(),
        tests: tests.collect(),
    }
}

fn precision(summary: &Summary) -> String {
    let mut text = format!("Adjusted {}", counted(summary.stations, "station"));
    if summary.campaigns > 1 {
        text += &format!(" in {} campaigns", summary.campaigns);
    }
    if let Some(median) = summary.median_sd_ugal.get() {
        let largest = rounded(summary.max_sd_ugal, 1);
        text += &format!(": median sd {} µGal, largest {largest} µGal", fixed(median, 1));
    }
    text + "."
}

fn basis(summary: &Summary) -> Vec<String> {
    let meters = counted(summary.meters, "meter");
    let data = match summary.readings {
        0 => format!("Ties of {meters}"),
        readings => {
            let runs = counted(summary.runs, "run");
            format!("{} of {meters} in {runs}", counted(readings, "reading"))
        }
    };
    let size = format!(
        "{data}: {}, {}, {} of freedom.",
        counted(summary.observations, "observation"),
        counted(summary.unknowns, "unknown"),
        counted(summary.dof, "degree"),
    );
    let described = summary.datum_description.trim_end_matches('.');
    let datum = if described.is_empty() { &summary.datum } else { described };
    vec![size, format!("Drift: {}. Datum: {datum}.", summary.drift)]
}

fn global_test(adjustment: &Adjustment, significance: f64) -> Test {
    let summary = &adjustment.summary;
    let (Some(sigma0), Some(p_value)) = (summary.sigma0.get(), summary.global_test_p_value.get())
    else {
        let text = "Untestable: without redundancy no error can show, and the sds are a priori.";
        return Some((Tone::Failed, text.to_owned()));
    };
    let figures = format!("Global test: sigma0 {}, {}.", fixed(sigma0, 2), chance(p_value));
    let estimated = adjustment.meters.iter().any(|meter| &*meter.variance != "given");
    let (tone, meaning) = match (p_value >= significance, estimated) {
        (true, _) => (Tone::Passed, "The data are no noisier than the a priori weights say."),
        (false, true) => (
            Tone::Note,
            "The data are noisier than the a priori weights say; the sds use the noise found.",
        ),
        (false, false) => (
            Tone::Failed,
            "The data are noisier than the given weights say, so the sds are too small.",
        ),
    };
    Some((tone, format!("{figures} {meaning}")))
}

fn convergence(summary: &Summary) -> Test {
    let steps = counted(summary.reml_iterations, "step");
    (!summary.converged && summary.reml_iterations > 0)
        .then(|| (Tone::Failed, format!("The variances had not settled after {steps}.")))
}

fn blunders(adjustment: &Adjustment) -> Test {
    let summary = &adjustment.summary;
    let kept = adjustment.observations.iter().filter(|row| !row.outlier);
    let untestable = kept.clone().filter(|row| !row.w.is_some()).count();
    if untestable == kept.count() {
        return None;
    }
    let mut sizes =
        Vec::from_iter(adjustment.observations.iter().filter_map(|it| it.mdb_ugal.get()));
    let middle = sizes.len() / 2;
    let usual =
        (!sizes.is_empty()).then(|| *sizes.select_nth_unstable_by(middle, f64::total_cmp).1);
    let (Some(usual), Some(limit)) = (usual, summary.critical_w.get()) else {
        return Some((Tone::Failed, "Too few observations are redundant for any to fail.".into()));
    };
    let (limit, size) = (fixed(limit, 1), fixed(usual, 0));
    let (tone, mut text) = match summary.suspects {
        0 => (
            if usual < BLIND_UGAL { Tone::Passed } else { Tone::Note },
            format!(
                "No observation fails its test (|w| > {limit}), which finds about {size} µGal."
            ),
        ),
        count => (
            Tone::Failed,
            format!("Suspect and still in: {} (|w| > {limit}).", counted(count, "observation")),
        ),
    };
    if untestable > 0 {
        text += &format!(" Untestable, with nothing to check them: {}.", thousands(untestable));
    }
    Some((tone, text))
}

fn removals(adjustment: &Adjustment) -> Test {
    let counts = [
        (adjustment.summary.outliers, "blunder", "taken out"),
        (adjustment.tares.len(), "tare", "allowed for"),
        (adjustment.exclusions.len(), "row", "left out beforehand"),
    ];
    let present = counts.iter().filter(|(count, ..)| *count > 0);
    let text =
        listed(present.map(|(count, noun, fate)| format!("{} {fate}", counted(*count, noun))));
    (!text.is_empty()).then(|| (Tone::Note, text + "."))
}

fn control(adjustment: &Adjustment) -> Test {
    let tested = adjustment.control.iter().filter(|row| row.w.is_some()).count();
    let suspect = adjustment.control.iter().filter(|row| row.suspect);
    let names = listed(suspect.map(|row| match adjustment.summary.campaigns {
        0 | 1 => row.station.to_string(),
        _ => in_campaign(&row.station, row.campaign.as_ref()),
    }));
    if !names.is_empty() {
        return Some((Tone::Failed, format!("The network disagrees with the control at {names}.")));
    }
    let values = counted(tested, "control value");
    (tested > 0).then(|| (Tone::Passed, format!("The network agrees with {values}.")))
}

/// Says that what follows is corrected, and how many stations that leaves out.
fn uplift(adjustment: &Adjustment) -> Test {
    let Adjustment { summary, changes, rates, .. } = adjustment;
    let gradient = fixed(summary.uplift_gradient_ugal_per_cm.get()?, 3);
    let mut text = format!("Changes are corrected for uplift at {gradient} µGal/cm.");
    let values = changes.iter().map(|row| (&row.station, row.corrected_ugal));
    let values = values.chain(rates.iter().map(|row| (&row.station, row.corrected_ugal_per_year)));
    let lacking: HashSet<_> = values.filter(|it| !it.1.is_some()).map(|it| it.0).collect();
    if !lacking.is_empty() {
        let stations = counted(lacking.len(), "station");
        text += &format!(" A change without a height is untested, as at {stations}.");
    }
    (!changes.is_empty() || !rates.is_empty()).then_some((Tone::Note, text))
}

/// The test of the whole network. `doubt` says why a change is not to be taken for a finding.
fn change(adjustment: &Adjustment, significance: f64, doubt: Option<&str>) -> Test {
    let p_value = adjustment.summary.change_test_p_value.get()?;
    let (differs, odds) = (p_value < significance, chance(p_value));
    let at_stations = adjustment.changes.iter().any(|row| row.significant_fdr);
    let mut text = match (differs, doubt) {
        (false, _) => format!("No change shows over the network as a whole ({odds})."),
        (true, None) => format!("Gravity changed over the network as a whole ({odds})."),
        (true, Some(why)) => {
            format!("The campaigns differ ({odds}), but that is no finding: {why}.")
        }
    };
    if let [ChangeTest { stations, significant, significant_fdr, .. }] = adjustment.change_tests[..]
    {
        text += &format!(" {}", discoveries(significant, significant_fdr, stations));
    }
    text += match (differs, at_stations) {
        (true, false) => {
            " No single station is sure, but many small changes, or differences between \
             neighbours, add up in the overall test."
        }
        (false, true) => {
            " Single stations pass within their own pair of campaigns, but the overall test is \
             stricter, since it allows for all pairs and for two kinds of change."
        }
        (true, true) | (false, false) => "",
    };
    Some((if differs && doubt.is_some() { Tone::Failed } else { Tone::Note }, text))
}

fn rates(adjustment: &Adjustment, doubt: Option<&str>) -> Test {
    let rates = &adjustment.rates;
    let alone = rates.iter().filter(|rate| rate.significant).count();
    let together = rates.iter().filter(|rate| rate.significant_fdr).count();
    let doubt = doubt.filter(|_| alone > 0).map(|why| format!(" That is no finding: {why}."));
    let tested = rates.iter().filter(|rate| tested_rate(adjustment, rate)[0].is_some()).count();
    let (counts, doubt) = (discoveries(alone, together, tested), doubt.unwrap_or_default());
    let corrected = if has_heights(adjustment) { ", corrected for uplift" } else { "" };
    let text = format!("Steady rates{corrected}. {counts}{doubt}");
    (!rates.is_empty()).then_some((Tone::Note, text))
}

fn discoveries(alone: usize, together: usize, stations: usize) -> String {
    format!(
        "Significant at {} of {}, and at {} with false discoveries controlled.",
        thousands(alone),
        counted(stations, "station"),
        thousands(together),
    )
}
