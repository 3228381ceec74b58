//! Warns of changes that a meter or a reduction, not the ground, may have made.

use std::collections::BTreeMap;

use microgal_model::{Estimate, StationValue};
use microgal_survey::{Id, Instrument, PressureSource, listed_in_full};

use super::pairs::Pair;
use super::summary::keyword;
use super::{Adjusted, Output};
use crate::classical::median;

/// A line must explain this share of the changes' variance to be worth a warning.
const MIN_EXPLAINED: f64 = 0.25;
const MIN_STATIONS: usize = 4;
/// A change is an anomaly if it is this many times further from the line than most are.
const ANOMALOUS: f64 = 6.0;

/// A station's index in its pair, a property of it, and its change.
type Point = (usize, f64, f64);

/// Says how one step of the reductions treated a meter.
type Describe = fn(&Instrument) -> String;

pub(super) fn warn(adjusted: &Adjusted, pairs: &[Pair], out: &mut Output) {
    let network = adjusted.network;
    let consecutive: Vec<&Pair> = pairs.iter().filter(|pair| pair.is_consecutive()).collect();
    let critical = adjusted.significance.critical(2 * consecutive.len());
    let trends = |against: &dyn Fn(&StationValue) -> Option<f64>, factor: f64, unit: &str| {
        listed_in_full(consecutive.iter().filter_map(|pair| {
            let slope =
                slope(adjusted, pair, against).filter(|slope| slope.t().abs() > critical)?;
            let Estimate { value, sd, .. } = slope.times(factor);
            Some(format!("{value:+.0} ± {sd:.0} {unit} from {} to {}", pair.from, pair.to))
        }))
    };
    let by_gravity = trends(&|value| Some(value.g_mgal), 1e3, "ppm");
    if !by_gravity.is_empty() {
        let message = format!(
            "The changes follow gravity itself, by {by_gravity}: the mark of a scale that moved. \
             Calibrate the meters for each campaign, use --estimate scale with two control \
             values far apart, or mark stable stations and set scale_from = \"stable\"."
        );
        out.warn("change-follows-gravity", message);
    }
    let elevation =
        |value: &StationValue| network.stations[value.station.index()].elevation_m.get();
    let by_elevation = trends(&elevation, 1e3, "µGal/km");
    if !by_elevation.is_empty() {
        let message = format!(
            "The changes follow elevation, by {by_elevation}: the mark of an error in a meter's \
             pressure coefficient or scale. Test the meters in a chamber, or use --estimate \
             pressure."
        );
        out.warn("change-follows-elevation", message);
    }
    if !pairs.is_empty() {
        reductions(adjusted, out);
    }
}

/// The slope of a pair's changes against a property of the stations, if it explains much of them.
///
/// Neighbours' errors are correlated, so its sd comes from the covariance, not from the scatter.
fn slope(
    adjusted: &Adjusted,
    pair: &Pair,
    against: &dyn Fn(&StationValue) -> Option<f64>,
) -> Option<Estimate> {
    let value = |at: usize| &adjusted.fit.stations()[pair.places[at][0]];
    let changes = pair.judged().into_iter().enumerate().filter(|(_, it)| it.value.is_finite());
    let points = changes.filter_map(|(at, change)| Some((at, against(value(at))?, change.value)));
    let mut points: Vec<Point> = points.collect();
    // Unconnected parts have no common line, so the largest speaks for all.
    let part = |at: &Point| value(at.0).part;
    points.sort_by_key(part);
    let points = points.chunk_by(|a, b| part(a) == part(b)).max_by_key(|own| own.len())?.to_vec();
    let (points, xx) = along_a_line(without_anomalies(&points)).or_else(|| along_a_line(points))?;
    // One station that really changed can draw a line by itself.
    let most = (0..points.len()).max_by(|&a, &b| {
        (points[a].1 * points[a].2).abs().total_cmp(&(points[b].1 * points[b].2).abs())
    })?;
    along_a_line([&points[..most], &points[most + 1..]].concat())?;
    let weights = points.iter().map(|&(at, x, _)| (at, x / xx)).collect();
    Some(pair.means(adjusted, &[weights]).estimate(0))
}

/// The points that lie near a line which a few true changes cannot sway.
fn without_anomalies(points: &[Point]) -> Vec<Point> {
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    let pairs = points.iter().zip(&points[points.len().div_ceil(2)..]);
    let slope = median(pairs.map(|(a, b)| (b.2 - a.2) / (b.1 - a.1)).filter(|it| it.is_finite()));
    let level = median(points.iter().map(|at| at.2 - slope * at.1));
    let distance = |at: &Point| (at.2 - slope * at.1 - level).abs();
    let limit = ANOMALOUS * median(points.iter().map(distance));
    points.retain(|at| distance(at) <= limit);
    points
}

/// The points about their mean, and `Σx²`, if a line explains much of them and more than chance.
fn along_a_line(mut points: Vec<Point>) -> Option<(Vec<Point>, f64)> {
    let count = points.len() as f64;
    let means =
        points.iter().fold((0.0, 0.0), |sum, at| (sum.0 + at.1 / count, sum.1 + at.2 / count));
    points.iter_mut().for_each(|at| (at.1, at.2) = (at.1 - means.0, at.2 - means.1));
    let sum = |term: fn(f64, f64) -> f64| points.iter().map(|at| term(at.1, at.2)).sum::<f64>();
    let (xx, xy, yy) = (sum(|x, _| x * x), sum(|x, y| x * y), sum(|_, y| y * y));
    // The share that gives a t of 3 by the scatter.
    let needed = MIN_EXPLAINED.max(9.0 / (count + 7.0));
    (points.len() >= MIN_STATIONS && xy * xy > needed * xx * yy).then_some((points, xx))
}

/// Warns where campaigns were not reduced alike.
fn reductions(adjusted: &Adjusted, out: &mut Output) {
    let network = adjusted.network;
    let pressure = |meter: &Instrument| match meter.pressure {
        PressureSource::Measured => "measured".to_owned(),
        PressureSource::Elevation => "from elevation".to_owned(),
        PressureSource::Placeholder => "a placeholder".to_owned(),
        PressureSource::None => "missing".to_owned(),
        other => format!("{other:?}"),
    };
    let tide = |meter: &Instrument| format!("`{}`", keyword(&meter.tide));
    let loading =
        |meter: &Instrument| if meter.ocean_loading { "removed" } else { "left in" }.to_owned();
    let steps: [(&str, Describe); 3] =
        [("pressure", pressure), ("the tide", tide), ("ocean loading", loading)];
    let has_pressure = |meter: &Instrument| {
        let is_used = adjusted.settings.reduce.air_pressure
            || meter.settings.pressure_coefficient().is_some();
        is_used && matches!(meter.pressure, PressureSource::Measured | PressureSource::Elevation)
    };

    let mut differences = Vec::new();
    for (step, how) in
        steps.into_iter().skip(usize::from(!network.instruments.iter().any(has_pressure)))
    {
        let mut campaigns: BTreeMap<String, Vec<_>> = BTreeMap::new();
        for meters in network.instruments.chunk_by(|a, b| a.campaign == b.campaign) {
            let mut ways: Vec<String> = meters.iter().map(how).collect();
            ways.sort();
            ways.dedup();
            campaigns
                .entry(ways.join(" or "))
                .or_default()
                .extend(network.campaign_name(meters[0].campaign));
        }
        if campaigns.len() > 1 {
            let ways = campaigns
                .into_iter()
                .map(|(way, names)| format!("{way} in {}", listed_in_full(names)));
            differences.push(format!("{step} is {}", ways.collect::<Vec<_>>().join(", but ")));
        }
    }
    if !differences.is_empty() {
        let message = format!(
            "The campaigns were reduced differently: {}. That alone shows as a change of a few \
             µGal or more; reduce them alike (`air_pressure = false` leaves pressure out of all).",
            differences.join("; ")
        );
        out.warn("reductions-differ", message);
    }
}
