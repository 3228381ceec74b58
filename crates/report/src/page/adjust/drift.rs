//! Each meter's drift curve, with its band, its readings and its tares.

use foldhash::HashMap;
use microgal_results::adjust::{Meter, Observation, Tare};
use microgal_survey::Time;

use super::findings::subject;
use super::{Findings, titled};
use crate::page::Figure;
use crate::plot::palette::{BLUE, INK, ORANGE, PALE_BLUE};
use crate::plot::{Areas, Axis, Lines, Marker, Pen, Plot, Point, Points, Shape, Size, hours};
use crate::view::grouped;
use crate::view::words::{fixed, with_sd, zone};

/// A curve this many times taller than the meter's noise hides its readings and its band.
const STEEP: f64 = 60.0;

/// An occupation on a drift curve.
#[derive(Clone, Copy)]
struct Visit<'a> {
    row: &'a Observation,
    time: Time,
    /// Its place on the axis.
    x: f64,
    into_run_h: f64,
    drift_ugal: f64,
}

/// One meter in one campaign.
struct Curves<'a> {
    meter: &'a Meter,
    runs: Vec<Vec<Visit<'a>>>,
    /// Whether the pauses between the runs are cut out of the axis.
    is_packed: bool,
    tares: Vec<&'a Tare>,
}

pub(super) fn figure(findings: &Findings<'_>) -> Option<Figure> {
    let tables = findings.tables;
    let mut rows: HashMap<_, _> =
        grouped(&tables.observations, |row| (&row.meter, &row.campaign)).into_iter().collect();
    let mut tares: HashMap<_, _> =
        grouped(&tables.tares, |row| (&row.meter, &row.campaign)).into_iter().collect();
    let curves = tables.meters.iter().filter_map(|meter| {
        let key = (&meter.meter, &meter.campaign);
        let mut runs = runs(rows.remove(&key)?);
        let is_packed = pack(&mut runs);
        (!runs.is_empty()).then(|| Curves {
            meter,
            runs,
            is_packed,
            tares: tares.remove(&key).unwrap_or_default(),
        })
    });
    let curves: Vec<Curves<'_>> = curves.collect();
    let caption = "The drift of each run since its start. A point is a reading less its station's \
                   adjusted gravity, so its distance from the curve is its residual.";
    let size = if curves.len() <= 6 { Size::Whole } else { Size::Half };
    Figure::each(&curves, size, caption, |curves| plot(findings, curves))
}

/// The occupations of each run, in order of time.
pub(super) fn occupations_by_run<'a>(
    rows: impl IntoIterator<Item = &'a Observation>,
) -> Vec<Vec<&'a Observation>> {
    let occupations = rows.into_iter().filter(|row| row.from.is_none() && row.time.is_some());
    let runs = grouped(occupations, |row| (&row.meter, &row.campaign, &row.run)).into_iter();
    let mut runs: Vec<Vec<&Observation>> = runs.map(|(_, rows)| rows).collect();
    runs.iter_mut().for_each(|rows| rows.sort_by_key(|row| row.time));
    runs
}

fn runs(rows: Vec<&Observation>) -> Vec<Vec<Visit<'_>>> {
    let visits = occupations_by_run(rows).into_iter().map(|rows| {
        let visits = rows.iter().filter_map(|&row| {
            let (time, drift_ugal) = (row.time?, row.drift_ugal.get()?);
            Some(Visit {
                row,
                time,
                x: hours(time),
                into_run_h: time.hours_since(rows[0].time?),
                drift_ugal,
            })
        });
        visits.collect::<Vec<_>>()
    });
    visits.filter(|visits| !visits.is_empty()).collect()
}

/// Lays runs end to end, if on a calendar the pauses between them would take much of the room.
fn pack(runs: &mut [Vec<Visit<'_>>]) -> bool {
    runs.sort_by_key(|run| run[0].time);
    let length = |run: &[Visit<'_>]| run[run.len() - 1].x - run[0].x;
    let worked: f64 = runs.iter().map(|run| length(run)).sum();
    let [first, .., last] = &*runs else { return false };
    if worked > 0.8 * (last[0].x + length(last) - first[0].x) {
        return false;
    }
    let (gap, mut start) = ((0.15 * worked / runs.len() as f64).max(0.01), 0.0);
    for run in runs {
        let shift = start - run[0].x;
        start += length(run) + gap;
        run.iter_mut().for_each(|visit| visit.x += shift);
    }
    true
}

fn axis(curves: &Curves<'_>) -> Axis {
    let clock = curves.runs[0][0].time.clock();
    if !curves.is_packed {
        return Axis::time(clock);
    }
    let starts = curves.runs.iter().map(|run| (run[0].x, run[0].time)).collect();
    Axis::stretches(format!("Time ({}), with the pauses between runs cut out", zone(clock)), starts)
}

/// The steady drift to take off the curves so that their detail shows; most often none.
fn steady_ugal_per_h(curves: &Curves<'_>) -> f64 {
    let height = |rate: f64| {
        let visits = curves.runs.iter().flatten();
        visits.map(|visit| (visit.drift_ugal - rate * visit.into_run_h).abs()).fold(0.0, f64::max)
    };
    let rate = (curves.meter.drift_ugal_per_h.or(0.0) * 10.0).round() / 10.0;
    let is_steep = height(0.0) > STEEP * curves.meter.sd_ugal.or(0.0).max(5.0);
    if is_steep && height(rate) < height(0.0) / 2.0 { rate } else { 0.0 }
}

fn plot<'a>(findings: &'a Findings<'a>, curves: &'a Curves<'a>) -> Plot<'a> {
    let tables = findings.tables;
    let Curves { meter, runs, tares, .. } = curves;
    let rate = steady_ugal_per_h(curves);
    let mut title = format!("Drift of {}", titled(tables, &meter.meter, &meter.campaign));
    let mut quantity = "Drift";
    if rate != 0.0 {
        title += &format!(" (less a steady {} µGal/h)", fixed(rate, 1));
        quantity = "Drift less the steady part";
    }
    let mut plot = Plot::new(title, axis(curves), Axis::ugal(quantity));
    let on_curve = |visit: &Visit<'_>| [visit.x, visit.drift_ugal - rate * visit.into_run_h];
    let with_band = |visit: &Visit<'_>| {
        let [x, y] = on_curve(visit);
        [x, y, visit.row.drift_sd_ugal.or(0.0)]
    };
    plot.add(Areas::bands("± one sd", PALE_BLUE, runs.iter().map(|run| run.iter().map(with_band))));

    plot.add(Lines::new(
        "drift",
        Pen::solid(BLUE, 1.3),
        runs.iter().map(|run| run.iter().map(on_curve)),
    ));

    let visits = || runs.iter().flatten();
    let readings = visits().map(|visit| {
        let [x, y] = on_curve(visit);
        (Point::at(x, y + visit.row.residual_ugal.or(0.0)), visit.row)
    });
    let radius = if visits().count() > 100 { 1.6 } else { 2.4 };
    let sound = readings.clone().filter(|(_, row)| !findings.is_flagged(row));
    plot.add(findings.points(Marker::dot(INK, radius), sound).labelled("reading"));
    findings.add_flagged(&mut plot, readings);

    let by_line: HashMap<_, _> =
        tares.iter().map(|tare| ((&tare.file, tare.line), *tare)).collect();
    let steps = visits().filter_map(|visit| {
        Some((on_curve(visit), *by_line.get(&(&visit.row.file, visit.row.line))?, visit.row))
    });
    let steps = Points::new(
        Marker::new(Shape::Triangle, ORANGE, 4.2).outlined(INK, 0.7),
        steps,
        |(at, ..)| (*at).into(),
        |(_, tare, _)| {
            let step = with_sd(tare.step_ugal, tare.sd_ugal, 1);
            format!("Tare of {step} µGal before {}:{}", tare.file, tare.line)
        },
    );
    plot.add(steps.of(|(.., row)| subject(tables, row)).labelled("tare").flagged());
    plot
}
