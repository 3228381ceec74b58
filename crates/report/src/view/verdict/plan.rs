//! The verdict of `plan`.

use microgal_results::plan::Plan;
use microgal_survey::Maybe;

use super::{Tone, Verdict};
use crate::view::words::{counted, rounded};

/// "11.2 µGal (12.5 before, −10%)".
fn against(now: Maybe, before: Maybe) -> String {
    let gain = now
        .get()
        .zip(before.get())
        .filter(|(now, before)| *before > 0.0 && (now / before - 1.0).abs() > 1e-4);
    let gain = gain.map(|(now, before)| {
        format!(" ({before:.1} before, {:+.0}%)", 100.0 * (now / before - 1.0))
    });
    format!("{} µGal{}", rounded(now, 1), gain.unwrap_or_default())
}

pub(super) fn verdict(tables: &Plan) -> Verdict {
    let (it, is_added) = (&tables.summary, &*tables.summary.task == "extra-days");
    let (days, hours) = match is_added {
        true => {
            (counted(tables.days.len(), "more day"), it.hours.or(0.0) - it.hours_before.or(0.0))
        }
        false => (counted(it.days, "day"), it.hours.or(0.0)),
    };
    // Figures of different stations do not compare.
    let earlier = |sd: Maybe| if it.stations == it.stations_before { sd } else { Maybe::NONE };
    let rms = against(it.rms_sd_ugal, earlier(it.rms_sd_before_ugal));
    let largest = against(it.max_sd_ugal, earlier(it.max_sd_before_ugal));
    let headline = format!(
        "With {days} of {hours:.1} h in all, the RMS sd is {rms} and the largest {largest}."
    );
    let mut verdict = Verdict::new("Plan of a survey", headline);
    if it.days_before > 0 && (it.days_before, it.hours_before) != (it.days, it.hours) {
        verdict.basis.push(format!(
            "That is for {}, against {} in {} of {} h before.",
            counted(it.stations, "station"),
            it.stations_before,
            counted(it.days_before, "day"),
            rounded(it.hours_before, 1)
        ));
    }
    verdict.basis.extend(
        [it.errors.to_string(), it.travel.to_string()].into_iter().filter(|line| !line.is_empty()),
    );
    let before = if it.days_before > 0 {
        format!(", against {} before", it.unchecked_before)
    } else {
        String::new()
    };
    verdict.tests.push(match it.unchecked {
        0 => (Tone::Passed, "No station rests on a single visit.".to_owned()),
        count => (
            Tone::Note,
            format!(
                "No blunder can show at {} with a single visit{before}.",
                counted(count, "station")
            ),
        ),
    });
    if let Some(point) = tables
        .curve
        .iter()
        .find(|it| it.planned)
        .filter(|_| tables.stations.iter().any(|it| !it.target))
    {
        let before = tables.curve.first().filter(|_| is_added).unwrap_or(point);
        let (rms, largest) = (
            against(point.rms_sd_ugal, earlier(before.rms_sd_ugal)),
            against(point.max_sd_ugal, earlier(before.max_sd_ugal)),
        );
        verdict.tests.push((
            Tone::Note,
            format!("At the targets, the RMS sd is {rms} and the largest {largest}."),
        ));
    }
    if let Some(site) = tables.absolute_sites.first() {
        let (sd, rms) =
            (rounded(it.absolute_sd_ugal, 1), against(site.rms_sd_ugal, it.rms_sd_with_scale_ugal));
        let text = format!(
            "An absolute value of sd {sd} µGal does most at {}. With the error of the scale, the RMS sd is then {rms}.",
            site.station
        );
        verdict.tests.push((Tone::Note, text));
    }
    verdict
}
