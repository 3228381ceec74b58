//! Heights and gradients that are numbers of the right kind, but cannot be what they are taken for.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::{
    Error, Id, Level, Network, Origin, Result, StationId, Survey, Warning, listed_in_full,
};

use super::quoted;
use crate::{Job, sensor_height_m};

/// No tripod is higher than this.
const TRIPOD_M: f64 = 3.0;
/// Nor is a tower for gradients higher than this.
const TOWER_M: f64 = 10.0;
/// Gradients in µGal/cm that occur, from a sharp summit to a mine in dense rock.
const USUAL: std::ops::RangeInclusive<f64> = -6.0..=-0.4;
/// Beyond these, not even an ore body explains one.
const POSSIBLE: std::ops::RangeInclusive<f64> = -8.0..=1.0;

/// Refuses what cannot be and would be applied, and doubts what is merely unlikely.
pub(super) fn check(job: Job, network: &Network) -> Result<Vec<Warning>> {
    // Without this step, heights are what is being studied, and no gradient is applied.
    if !job.steps.height {
        return Ok(Vec::new());
    }
    let mut flaws = Error::default();
    let warnings = [
        control_heights(job, network, &mut flaws),
        sensor_heights(job),
        gradients(job, network, &mut flaws),
    ];
    flaws.into_result().map(|()| warnings.into_iter().flatten().collect())
}

/// What to write if the column of heights in the file of `origin` holds elevations.
fn remedy(survey: &Survey, origin: Origin) -> String {
    let mut columns = survey.columns.iter().filter(|column| column.file == origin.file);
    let column = columns.find(|it| it.read_as.as_ref().is_some_and(|it| it.starts_with("height")));
    let header = column.map_or("its header", |column| &column.header);
    format!(
        "if that column holds elevations, write columns = {{ elevation_m = {} }}",
        quoted(header)
    )
}

fn control_heights(job: Job, network: &Network, flaws: &mut Error) -> Option<Warning> {
    let in_use = BTreeSet::from_iter(network.control.iter().map(|value| value.origin));
    let mut high = Vec::new();
    for control in job.selection.control.iter().filter(|it| in_use.contains(&it.origin)) {
        let (origin, height_m) = (control.origin, control.height_m.or(0.0));
        if height_m.abs() > TOWER_M {
            let message = format!(
                "a control value does not hold {height_m} m above its mark; {}, and otherwise check \
                 its unit",
                remedy(job.survey, origin)
            );
            flaws.push(origin.flaw(&network.files, message));
        } else if height_m.abs() > TRIPOD_M {
            high.push((origin, height_m));
        }
    }
    height_warning(job.survey, "control value", &high)
}

fn sensor_heights(job: Job) -> Option<Warning> {
    let runs = &job.selection.runs;
    if runs.iter().all(|run| run.outline.highest_m <= TRIPOD_M) {
        return None;
    }
    // Per station: its least height, and its greatest with where that is.
    let mut stations: BTreeMap<StationId, (f64, f64, Origin)> = BTreeMap::new();
    for reading in runs.iter().flat_map(|run| &run.readings) {
        let height_m = sensor_height_m(reading, None).or(0.0);
        let (least, greatest, origin) = stations
            .entry(job.numbering.visited(reading.station))
            .or_insert((f64::MAX, 0.0, reading.origin));
        *least = least.min(height_m.abs());
        if height_m.abs() > greatest.abs() {
            (*greatest, *origin) = (height_m, reading.origin);
        }
    }
    // A tower is also read at its foot.
    let high = stations.into_values().filter(|&(least_m, greatest_m, _)| {
        greatest_m.abs() > if least_m > TRIPOD_M { TRIPOD_M } else { TOWER_M }
    });
    let high = Vec::from_iter(high.map(|(_, height_m, origin)| (origin, height_m)));
    height_warning(job.survey, "sensor", &high)
}

fn height_warning(survey: &Survey, what: &str, high: &[(Origin, f64)]) -> Option<Warning> {
    let action = format!("Check the unit; {}", remedy(survey, high.first()?.0));
    let places = listed_in_full(
        high.iter().map(|(at, m)| format!("{m} m ({})", at.describe(&survey.files))),
    );
    let message =
        format!("A {what} is taken to be {places} above its mark, and each metre adds 309 µGal.");
    let is_grave = high.iter().any(|(_, height_m)| height_m.abs() > TOWER_M);
    let level = if is_grave { Level::Unsound } else { Level::Doubtful };
    Some(Warning::new("implausible-height", message).with_action(&action).with_level(level))
}

fn gradients(job: Job, network: &Network, flaws: &mut Error) -> Option<Warning> {
    let of_station = |id: StationId| network.stations[id.index()].gradient_ugal_per_cm.get();
    // The unusual gradients that are in force, each with its source.
    let mut odd: BTreeMap<StationId, (f64, Origin)> = BTreeMap::new();
    let of_sites =
        job.survey.sites.iter().map(|it| (it.station, it.gradient_ugal_per_cm, it.origin));
    let control = || job.selection.control.iter();
    let of_control = control().map(|it| (it.station, it.gradient_ugal_per_cm, it.origin));
    for (station, gradient, origin) in of_sites.chain(of_control) {
        let gradient = gradient.get().filter(|gradient| !USUAL.contains(gradient));
        if let Some(gradient) = gradient
            && let Some(station) = job.numbering.station(station)
            && of_station(station).is_none_or(|it| it == gradient)
        {
            odd.entry(station).or_insert((gradient, origin));
        }
    }
    if odd.is_empty() {
        return None;
    }
    let readings = job.selection.runs.iter().flat_map(|run| &run.readings);
    let heights = (readings.map(|it| (it.station, sensor_height_m(it, None)))).chain(
        control().flat_map(|it| [it.height_m, it.measured_height_m].map(|m| (it.station, m))),
    );
    let raised = heights.filter(|(_, height_m)| height_m.or(0.0) != 0.0);
    let applied = BTreeSet::from_iter(raised.filter_map(|it| job.numbering.station(it.0)));

    for (station, (gradient, origin)) in &odd {
        if applied.contains(station) && !POSSIBLE.contains(gradient) {
            let cause = match *gradient > 0.0 {
                true => format!("gravity does not grow upward, so write {} µGal/cm", -gradient),
                false => "gravity falls by about 3.086 µGal/cm, so check the unit and give the right value".to_owned(),
            };
            // A report's own transfer used this gradient, so editing the report would not mend it.
            let is_report =
                control().any(|it| it.origin.file == origin.file && it.measured_height_m.is_some());
            let place =
                if is_report { ", as `gradient_ugal_per_cm` in a station list" } else { "" };
            let name = network.station_name(*station);
            let message =
                format!("the gradient at {name} cannot be {gradient:+} µGal/cm; {cause}{place}");
            flaws.push(origin.flaw(&network.files, message));
        }
    }
    let places = listed_in_full(odd.iter().map(|(station, (gradient, origin))| {
        let (name, at) = (network.station_name(*station), origin.describe(&network.files));
        format!("{name} ({gradient:+.3} µGal/cm, {at})")
    }));
    let matters = odd.keys().any(|station| applied.contains(station));
    let effect = if matters { "" } else { ", but no height there needs it" };
    let message = format!(
        "The gradient at {places} is far from the usual −3.086 µGal/cm{effect}. Check its sign and \
         its unit."
    );
    let level = if matters { Level::Doubtful } else { Level::Note };
    Some(Warning::new("implausible-gradient", message).with_level(level))
}
