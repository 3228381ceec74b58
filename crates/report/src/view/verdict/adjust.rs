//! The verdict on an adjustment.

use microgal_results::adjust::{Adjustment, Change, ChangeTest, Summary};
use microgal_survey::listed;

use super::{Tone, Verdict};
use crate::view::words::{chance, counted, fixed, in_campaign, rounded, thousands, with_sd};

type Test = Option<(Tone, String)>;

pub(super) fn verdict(adjustment: &Adjustment, significance: f64) -> Verdict {
    let summary = &adjustment.summary;
    let times = adjustment.observations.iter().filter_map(|row| row.time);
    let tests = [
        global_test(adjustment, significance),
        convergence(summary),
        blunders(adjustment),
        removals(adjustment),
        control(adjustment),
        change(adjustment, significance),
        largest_change(adjustment),
        rates(adjustment),
    ];
    Verdict {
        title: "Network adjustment",
        headline: headline(summary),
        basis: basis(summary).into_iter().chain(super::others::span(times)).collect(),
        tests: tests.into_iter().flatten().collect(),
    }
}

fn headline(summary: &Summary) -> String {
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
    let limit = rounded(summary.critical_w, 1);
    let mut text = match summary.suspects {
        0 => format!("No observation fails its test (|w| > {limit})."),
        count => {
            format!("Suspect and still in: {} (|w| > {limit}).", counted(count, "observation"))
        }
    };
    if untestable > 0 {
        text += &format!(" Untestable, with nothing to check them: {}.", thousands(untestable));
    }
    Some((Tone::of(summary.suspects == 0), text))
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

fn change(adjustment: &Adjustment, significance: f64) -> Test {
    let p_value = adjustment.summary.change_test_p_value.get()?;
    let finding = if p_value < significance { "Gravity changed" } else { "No change shows" };
    let mut text = format!("{finding} over the network as a whole ({}).", chance(p_value));
    if let [ChangeTest { stations, significant, significant_fdr, .. }] = adjustment.change_tests[..]
    {
        text += &format!(" {}", discoveries(significant, significant_fdr, stations));
    }
    Some((Tone::Note, text))
}

fn largest_change(adjustment: &Adjustment) -> Test {
    let size = |row: &Change| row.change_ugal.or(0.0).abs();
    let significant = adjustment.changes.iter().filter(|row| row.significant_fdr);
    let row = significant.max_by(|a, b| size(a).total_cmp(&size(b)))?;
    let Change { station, from, to, .. } = row;
    let change = with_sd(row.change_ugal, row.sd_ugal, 1);
    Some((
        Tone::Note,
        format!("Largest significant change: {change} µGal at {station}, {from} to {to}."),
    ))
}

fn rates(adjustment: &Adjustment) -> Test {
    let rates = &adjustment.rates;
    let alone = rates.iter().filter(|rate| rate.significant).count();
    let together = rates.iter().filter(|rate| rate.significant_fdr).count();
    let text = format!("Steady rates. {}", discoveries(alone, together, rates.len()));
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
