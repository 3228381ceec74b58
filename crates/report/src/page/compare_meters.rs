//! The report of `compare-meters`.

use microgal_results::compare_meters::{Comparison, StationDifference};
use microgal_survey::Maybe;

use super::{Body, Figure};
use crate::plot::palette::{BLUE, GREY, ORANGE, WHITE};
use crate::plot::{Axis, Marker, Pen, Plot, Point, Points, Rule, Shape, Size};
use crate::view::grouped;
use crate::view::words::{in_campaign, rounded};

/// A quantity that a meter's error may follow.
#[derive(Clone, Copy)]
struct Against {
    name: &'static str,
    axis: [&'static str; 2],
    value: fn(&StationDifference) -> Maybe,
}

const AGAINST: [Against; 2] = [
    Against { name: "elevation", axis: ["Elevation", "m"], value: |row| row.elevation_m },
    Against { name: "gravity", axis: ["Relative gravity", "mGal"], value: |row| row.g_mgal },
];

pub(super) fn show(tables: &Comparison, body: &mut Body<'_>) {
    body.section("Meter against meter");
    let pairs = grouped(&tables.differences, |row| (&row.meter_a, &row.meter_b, &row.campaign));
    let views = pairs.iter().flat_map(|(_, rows)| AGAINST.map(|against| (rows, against)));
    let views: Vec<_> = views
        .filter(|(rows, against)| rows.iter().any(|row| (against.value)(row).is_some()))
        .collect();
    let caption = "Station values of one meter less those of the other, each adjusted alone and \
                   both scaled alike. A trend with elevation points to a meter's response to \
                   pressure; a bend with gravity, to its calibration.";
    body.figure(Figure::each(&views, Size::Half, caption, |(rows, against)| plot(rows, *against)));
    body.table("pairs");
    body.table("meters");
}

fn plot<'a>(rows: &'a [&StationDifference], against: Against) -> Plot<'a> {
    let pair = format!("{} − {}", rows[0].meter_a, rows[0].meter_b);
    let title =
        format!("{}, against {}", in_campaign(&pair, rows[0].campaign.as_ref()), against.name);
    let x = Axis::of(against.axis[0], against.axis[1], 0.01);
    let mut plot = Plot::new(title, x, Axis::ugal("Difference"));
    plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
    let stage = |stage: &'static str| rows.iter().filter(move |row| &*row.stage == stage);
    let layer = |marker, name| {
        Points::new(
            marker,
            stage(name),
            |row| Point::at((against.value)(row), row.difference_ugal),
            |row| format!("{}: {} µGal", row.station, rounded(row.difference_ugal, 1)),
        )
    };
    let [before, after] =
        ["before", "after"].map(|name| stage(name).map(|row| row.difference_ugal));
    let last = layer(Marker::new(Shape::Circle, BLUE, 2.8), "after");
    if before.eq(after) {
        plot.add(last);
    } else {
        let first = layer(Marker::new(Shape::Diamond, WHITE, 2.6).outlined(ORANGE, 1.2), "before");
        plot.add(first.labelled("before the pressure correction"));
        plot.add(last.labelled("after"));
    }
    plot
}
