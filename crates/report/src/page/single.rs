//! The commands whose question one plot answers: `check`, `tide`, `diff` and `read`.

use microgal_results::check::{Finding, Findings};
use microgal_results::diff::{Difference, Differences};
use microgal_results::read::{Reading, Readings};
use microgal_results::tide::{Tide, Tides};

use super::{Block, Body, Figure};
use crate::plot::palette::{BLUE, GREY, INK, ORANGE, VERMILION};
use crate::plot::{Axis, Lines, Marker, Pen, Plot, Point, Points, Rule, Shape, Size, hours, xy};
use crate::view::words::{counted, in_campaign, moment, rounded, shortened};
use crate::view::{grouped, largest_first};

/// The most rows of a plot that names each.
const NAMED: usize = 30;
/// The ties to measure again that are told in words.
const MOST_CARDS: usize = 40;

pub(super) fn check(tables: &Findings, body: &mut Body<'_>) {
    let cards = tables.remeasure.iter().take(MOST_CARDS).map(|row| {
        let tie = in_campaign(&format!("{} to {}", row.from, row.to), row.campaign.as_ref());
        let meters = format!("Meter: {}", row.meters.as_deref().unwrap_or("any"));
        let why = if row.message.is_empty() { &row.reason } else { &row.message };
        let lines = [Some(&*meters), row.place.as_deref(), Some(&**why)];
        (tie, lines.into_iter().flatten().map(|line| shortened(line, 600)).collect())
    });
    body.add((cards.len() > 0).then(|| Block::Cards(cards.collect())));
    if tables.remeasure.len() > MOST_CARDS {
        let all = counted(tables.remeasure.len(), "tie");
        body.add(Some(Block::Text(format!(
            "These are the first {MOST_CARDS}; the tables have all {all}."
        ))));
    }
    body.section("Findings");
    let share = |row: &Finding| Some(row.value_ugal.get()? / row.limit_ugal.get()?);
    let worst = largest_first(&tables.findings, share).into_iter().take(NAMED);
    let worst: Vec<(usize, &Finding)> = worst.map(|at| &tables.findings[at]).enumerate().collect();
    let name = |row: &Finding| {
        let ends = [&row.from, &row.to].into_iter().flatten().map(|name| name.to_string());
        let place = ends.collect::<Vec<_>>().join(" → ");
        if place.is_empty() { super::or_empty(&row.meter).to_owned() } else { place }
    };
    let names = Axis::names("", worst.iter().map(|(_, row)| name(row)));
    let mut plot = Plot::new(
        "Findings and their limits",
        Axis::of("Size", "µGal; of drift, in one hour", 1.0).showing([0.0]),
        names,
    );
    let limits = Points::new(
        Marker::new(Shape::Cross, INK, 2.5).outlined(INK, 1.0),
        worst.iter(),
        |(at, row)| Point::at(row.limit_ugal.or(f64::NAN).abs(), *at as f64),
        |(_, row)| format!("Limit: {} µGal", rounded(row.limit_ugal, 1)),
    );
    plot.add(limits.labelled("limit"));
    for (series, (code, rows)) in grouped(&worst, |(_, row)| &row.code).into_iter().enumerate() {
        let found = Points::new(
            Marker::series(series, 4.5),
            rows,
            |(at, row)| Point::at(row.value_ugal.or(f64::NAN).abs(), *at as f64),
            |(_, row)| row.message.to_string(),
        );
        plot.add(found.labelled(&**code));
    }
    // A narrow plot can be read on a phone.
    let caption = "The findings that are farthest beyond their limits.";
    body.figure(Figure::sized(plot, Size::Half, 4 * NAMED, caption));
    body.table("findings");
    body.table("checks");
}

pub(super) fn tide(tables: &Tides, body: &mut Body<'_>) {
    let Some(first) = tables.tides.first() else { return };
    body.section("Tide");
    let mut rows: Vec<&Tide> = tables.tides.iter().collect();
    rows.sort_by_key(|row| row.time);
    let is_one_place =
        rows.iter().all(|row| (row.lat_deg, row.lon_deg) == (first.lat_deg, first.lon_deg));
    // Samples hours apart do not trace a curve whose period is twelve.
    let is_curve = is_one_place && rows.windows(2).all(|w| w[1].time.hours_since(w[0].time) <= 2.0);
    let mut plot =
        Plot::new("Tide", Axis::time(first.time.clock()), Axis::ugal("Effect on gravity"));
    plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
    if is_curve {
        let loading = rows.iter().map(|row| xy(hours(row.time), row.loading_ugal));
        plot.add(Lines::new("of which ocean loading", Pen::dashed(ORANGE, 1.5), [loading]));
        let tide = rows.iter().map(|row| xy(hours(row.time), row.tide_ugal));
        plot.add(Lines::new("", Pen::solid(BLUE, 1.5), [tide]));
    }
    let radius = if is_curve && rows.len() > 100 { 0.7 } else { 2.8 };
    plot.add(Points::new(
        Marker::dot(BLUE, radius),
        rows,
        |row| Point::at(hours(row.time), row.tide_ugal),
        |row| format!("{}: {} µGal", moment(row.time), rounded(row.tide_ugal, 2)),
    ));
    body.figure(Figure::single(plot, "The tide's effect on gravity. Subtract it from a reading."));
}

pub(super) fn diff(tables: &Differences, body: &mut Body<'_>) {
    body.section("Differences");
    let rows: Vec<&Difference> =
        tables.differences.iter().filter(|row| row.difference_ugal.is_some()).collect();
    let name = |row: &Difference| match &*row.quantity {
        "" | "gravity" => in_campaign(&row.station, row.campaign.as_ref()),
        quantity => format!("{} ({quantity})", in_campaign(&row.station, row.campaign.as_ref())),
    };
    let values = Axis::of("New minus old", "µGal", 0.001).centred();
    let (is_named, pen) = (rows.len() <= NAMED, Pen::dashed(INK, 1.0));
    let tolerance = [-1.0, 1.0].map(|side| side * tables.summary.tolerance_ugal.or(f64::NAN));
    let mut plot;
    if is_named {
        plot = Plot::new("Differences", values, Axis::names("", rows.iter().map(|row| name(row))));
        plot.add(Rule::at_x("tolerance", pen, tolerance));
    } else {
        plot = Plot::new("Differences", Axis::count("Value, in the order of the table"), values);
        plot.add(Rule::at_y("tolerance", pen, tolerance));
    }
    let layer = |marker, exceeds: bool| {
        Points::new(
            marker,
            rows.iter().enumerate().filter(|(_, row)| row.exceeds == exceeds),
            |(at, row)| match is_named {
                true => Point::at(row.difference_ugal, *at as f64),
                false => Point::at(*at as f64 + 1.0, row.difference_ugal),
            },
            |(_, row)| format!("{}: {} µGal", name(row), rounded(row.difference_ugal, 3)),
        )
    };
    plot.add(layer(Marker::new(Shape::Circle, BLUE, 3.0), false).labelled("agrees"));
    let beyond = layer(Marker::new(Shape::Diamond, VERMILION, 3.6), true);
    plot.add(beyond.labelled("value or sd beyond its tolerance").flagged());
    body.figure(Figure::single(plot, "Each value that both results have."));
    body.table("causes");
    body.table("differences");
}

pub(super) fn read(tables: &Readings, body: &mut Body<'_>) {
    body.section("Readings");
    let meters = grouped(&tables.readings, |row| (&row.meter, row.campaign.as_ref()));
    let caption = "The readings as the files have them, with nothing applied or removed.";
    body.figure(Figure::each(&meters, Size::Half, caption, |((meter, campaign), rows)| {
        let title = format!("Readings of {}", in_campaign(meter, *campaign));
        let readings = Axis::of("Reading", "meter's units", 0.001);
        let mut plot = Plot::new(title, Axis::time(rows[0].time.clock()), readings);
        let layer = |marker, used: bool| {
            Points::new(
                marker,
                rows.iter().filter(|row| row.r#use == used),
                |row| Point::at(hours(row.time), row.reading),
                |row: &&&Reading| {
                    let reading = rounded(row.reading, 4);
                    format!("{}: {reading} ({}:{})", row.station, row.file, row.line)
                },
            )
        };
        plot.add(layer(Marker::new(Shape::Circle, BLUE, 2.5), true));
        plot.add(
            layer(Marker::new(Shape::Cross, VERMILION, 3.0), false).labelled("not used").flagged(),
        );
        plot
    }));
    body.table("readings");
}
