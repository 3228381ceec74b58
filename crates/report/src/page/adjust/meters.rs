//! Meter against meter: how each one's ties miss the adjusted network, and their scales.

use foldhash::HashMap;
use microgal_results::adjust::{Adjustment, Meter, Observation};
use microgal_survey::Name;
use microgal_survey::units::UGAL_PER_MGAL;

use super::drift::occupations_by_run;
use super::findings::subject;
use super::titled;
use crate::page::{Body, Figure};
use crate::plot::palette::{BLUE, GREY};
use crate::plot::{Axis, Lines, Marker, Pen, Plot, Point, Points, Rule, Shape, Size};
use crate::view::grouped;
use crate::view::words::{fixed, with_sd};

/// With more meters than this in a plot, their marks could not be told apart.
const MOST_SERIES: usize = 12;
const MOST_ROWS: usize = 40;

/// One measurement of a tie.
struct Leg<'a> {
    from: &'a Name,
    /// The tie, or the occupation at which it ends.
    row: &'a Observation,
    /// Measured minus adjusted.
    miss_ugal: f64,
}

impl Leg<'_> {
    fn tip(&self) -> String {
        let Observation { station, file, line, .. } = self.row;
        format!("{} → {station} ({file}:{line}): {} µGal", self.from, fixed(self.miss_ugal, 1))
    }
}

pub(super) fn show(tables: &Adjustment, body: &mut Body<'_>) {
    let legs = legs(tables);
    let mut campaigns = grouped(&legs, |leg| &leg.row.campaign);
    campaigns.retain(|(_, legs)| legs.iter().any(|leg| leg.row.meter != legs[0].row.meter));
    let rows = tables.stations.iter();
    let g_mgal: HashMap<_, _> =
        rows.map(|row| ((&row.station, row.campaign.as_ref()), row.g_mgal)).collect();
    let caption = "Each tie as one meter measured it, after steady drift and tares, less the adjusted \
                   tie. Meters whose scales disagree fan apart towards the large ties. Where a scale \
                   was held, a line shows the error that the data suggest for it.";
    body.figure(Figure::each(&campaigns, Size::Half, caption, |(campaign, legs)| {
        let g = |station: &Name| {
            let g = g_mgal.get(&(station, campaign.as_ref())).or(g_mgal.get(&(station, None)));
            g.map_or(f64::NAN, |g| g.or(f64::NAN))
        };
        misses(tables, campaign, legs.iter().map(|&leg| (g(&leg.row.station) - g(leg.from), leg)))
    }));

    let caption = "With bars of one sd. An estimated scale is shown as its departure from 1; for a \
                   scale that was held, the correction that the data suggest.";
    body.figure(Figure::single(scales(tables), caption));
}

/// Plots legs, each of which comes with its adjusted difference in mGal.
fn misses<'a>(
    tables: &'a Adjustment,
    campaign: &Option<Name>,
    legs: impl Iterator<Item = (f64, &'a Leg<'a>)> + Clone,
) -> Plot<'a> {
    let x = Axis::of("Size of the tie", "mGal", 0.01).showing([0.0]);
    let y = Axis::ugal("Measured minus adjusted").centred();
    let mut plot = Plot::new(titled(tables, "Meter against meter", campaign), x, y);
    plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
    let largest_mgal = legs.clone().map(|(dg, _)| dg.abs()).fold(0.0, f64::max);
    let placed = legs.map(|(dg, leg)| (Point::at(dg.abs(), leg.miss_ugal * dg.signum()), leg));
    for (meter, marker) in add_by_meter(tables, &mut plot, placed, |leg| leg.row, Leg::tip) {
        let row = tables.meters.iter().find(|row| (&row.meter, &row.campaign) == (meter, campaign));
        let line = row.and_then(|row| row.scale_test_ppm.get()).map(|correction_ppm| {
            [[0.0, 0.0], [largest_mgal, -correction_ppm * 1e-6 * largest_mgal * UGAL_PER_MGAL]]
        });
        plot.add(Lines::new("", Pen::solid(marker.colour(), 1.5), line));
    }
    plot
}

/// The ties as given, and those between consecutive occupations, where something checks them.
fn legs(tables: &Adjustment) -> Vec<Leg<'_>> {
    let kept = || tables.observations.iter().filter(|row| !row.outlier);
    let given = kept().filter(|row| row.w.is_some()).filter_map(|row| {
        Some(Leg { from: row.from.as_ref()?, row, miss_ugal: row.residual_ugal.get()? })
    });
    let mut legs: Vec<Leg<'_>> = given.collect();
    let rates: HashMap<_, _> = (tables.runs.iter())
        .map(|run| ((&run.meter, &run.campaign, Some(&run.run)), run.drift_ugal_per_h.or(0.0)))
        .collect();
    let steps: HashMap<_, _> =
        tables.tares.iter().map(|tare| ((&tare.file, tare.line), tare.step_ugal.or(0.0))).collect();
    // A reading less its station's adjusted gravity.
    let excess = |row: &Observation| Some(row.drift_ugal.get()? + row.residual_ugal.or(0.0));
    for run in occupations_by_run(kept()) {
        let rate =
            rates.get(&(&run[0].meter, &run[0].campaign, run[0].run.as_ref())).unwrap_or(&0.0);
        legs.extend(run.windows(2).filter(|pair| pair[0].station != pair[1].station).filter_map(
            |pair| {
                let (before, row) = (pair[0], pair[1]);
                let step = steps.get(&(&row.file, row.line)).unwrap_or(&0.0);
                let steady = rate * row.time?.hours_since(before.time?);
                let miss_ugal = excess(row)? - excess(before)? - steady - step;
                Some(Leg { from: &before.station, row, miss_ugal })
            },
        ));
    }
    legs
}

/// Adds items with a marker for each meter, which is the same in every plot, and returns those.
pub(super) fn add_by_meter<'a, T: 'a>(
    tables: &'a Adjustment,
    plot: &mut Plot<'a>,
    placed: impl Iterator<Item = (Point, &'a T)>,
    row_of: fn(&T) -> &Observation,
    tip: impl Fn(&'a T) -> String + Copy + 'a,
) -> Vec<(&'a Name, Marker)> {
    let mut series = grouped(placed, |&(_, item)| &row_of(item).meter);
    let count: usize = series.iter().map(|(_, items)| items.len()).sum();
    let radius = if count > 300 { 2.2 } else { 3.2 };
    let layer = |marker, items: Vec<(Point, &'a T)>| {
        Points::new(marker, items, |(point, _)| *point, move |(_, item)| tip(item))
            .of(move |(_, item)| subject(tables, row_of(item)))
    };
    if series.len() > MOST_SERIES {
        let all = series.into_iter().flat_map(|(_, items)| items).collect();
        plot.add(layer(Marker::series(0, radius), all).labelled("all meters"));
        return Vec::new();
    }
    let meters = grouped(&tables.meters, |row| &row.meter);
    let index = |meter: &Name| meters.iter().position(|(name, _)| *name == meter).unwrap_or(0);
    series.sort_by_key(|(meter, _)| index(meter));
    let add = |(at, (meter, items)): (usize, (&'a Name, _))| {
        let style = if meters.len() <= MOST_SERIES { index(meter) } else { at };
        let marker = Marker::series(style, radius);
        plot.add(layer(marker, items).labelled(&**meter));
        (meter, marker)
    };
    series.into_iter().enumerate().map(add).collect()
}

fn scales(tables: &Adjustment) -> Plot<'_> {
    let in_ppm = |row: &Meter| match row.scale_sd.get() {
        Some(sd) => Some((true, (row.scale.get()?.abs() - 1.0) * 1e6, sd * 1e6)),
        None => Some((false, row.scale_test_ppm.get()?, row.scale_test_sd_ppm.get()?)),
    };
    let rows = tables.meters.iter().filter_map(|row| Some((row, in_ppm(row)?)));
    let rows: Vec<_> = rows.take(MOST_ROWS).enumerate().collect();
    let names = rows.iter().map(|(_, (row, _))| titled(tables, &row.meter, &row.campaign));
    let mut plot =
        Plot::new("Scale of each meter", Axis::of("Scale", "ppm", 1.0), Axis::names("", names));
    plot.add(Rule::at_x("", Pen::solid(GREY, 0.8), [0.0]));
    let styles = [
        (true, "estimated", Marker::new(Shape::Circle, BLUE, 4.0)),
        (
            false,
            "held: suggested correction",
            Marker::new(Shape::Diamond, "#fff", 3.6).outlined(BLUE, 1.4),
        ),
    ];
    for (is_estimated, label, marker) in styles {
        let points = Points::new(
            marker,
            rows.iter().copied().filter(|(_, (_, (estimated, ..)))| *estimated == is_estimated),
            |&(at, (_, (_, ppm, sd)))| Point::at(ppm, at as f64).x_error(sd),
            |&(_, (row, (_, ppm, sd)))| {
                format!("{}: {} ppm", row.meter, with_sd(ppm.into(), sd.into(), 0))
            },
        );
        plot.add(points.labelled(label));
    }
    plot
}
