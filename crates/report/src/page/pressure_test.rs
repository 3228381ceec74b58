//! The report of `pressure-test`.

use microgal_results::pressure_test::{ChamberPoint, ChamberRun, PressureTest};

use super::{Body, Figure};
use crate::plot::palette::{BLUE, ORANGE};
use crate::plot::{Axis, Lines, Marker, Pen, Plot, Point, Points, Shape, Size, xy};
use crate::view::grouped;
use crate::view::words::{in_campaign, rounded, run_title, with_sd};

const MOST_ROWS: usize = 40;

pub(super) fn show(tables: &PressureTest, body: &mut Body<'_>) {
    body.section("Result");
    body.table("meters");
    body.project_lines();

    body.section("Runs");
    let runs = grouped(&tables.points, |row| (&row.run, &row.meter, row.campaign.as_ref()));
    let caption = "The readings after tide and drift, and the line fitted to each leg. Legs that \
                   differ in slope show hysteresis.";
    body.figure(Figure::each(&runs, Size::Half, caption, |((run, meter, campaign), rows)| {
        legs(run_title(run, meter, *campaign), rows)
    }));
    let caption = "The slope of each leg, with bars of one sd.";
    body.figure(Figure::single(slopes(&tables.runs[..tables.runs.len().min(MOST_ROWS)]), caption));
    body.table("runs");
}

fn styles() -> [(&'static str, Pen, Marker); 2] {
    [
        ("falling", Pen::solid(BLUE, 1.3), Marker::new(Shape::Circle, BLUE, 3.2)),
        ("rising", Pen::dashed(ORANGE, 1.5), Marker::new(Shape::Triangle, ORANGE, 3.2)),
    ]
}

fn slopes(runs: &[ChamberRun]) -> Plot<'_> {
    let name = |run: &ChamberRun| {
        format!("{}, run {}", in_campaign(&run.meter, run.campaign.as_ref()), run.run)
    };
    let (x, y) = (Axis::of("Slope", "µGal/hPa", 0.01), Axis::names("", runs.iter().map(name)));
    let mut plot = Plot::new("Slopes of the legs", x, y);
    for ((leg, _, marker), offset) in styles().into_iter().zip([-0.18, 0.18]) {
        let slope = move |run: &ChamberRun| match leg {
            "falling" => [run.falling_ugal_per_hpa, run.falling_sd_ugal_per_hpa],
            _ => [run.rising_ugal_per_hpa, run.rising_sd_ugal_per_hpa],
        };
        let slopes = Points::new(
            marker,
            runs.iter().map(slope).enumerate(),
            |&(at, [slope, sd])| Point::at(slope, at as f64 + offset).x_error(sd),
            move |&(_, [slope, sd])| format!("{leg}: {} µGal/hPa", with_sd(slope, sd, 3)),
        );
        plot.add(slopes.labelled(format!("pressure {leg}")));
    }
    plot
}

fn legs<'a>(title: String, rows: &'a [&ChamberPoint]) -> Plot<'a> {
    let mut plot = Plot::new(title, Axis::of("Pressure", "hPa", 1.0), Axis::ugal("Reading"));
    for (leg, pen, marker) in styles() {
        // The reading at which the pressure turns belongs to both legs.
        let rows = rows.iter().filter(move |row| [leg, "turning"].contains(&&*row.leg));
        let mut fit: Vec<_> = rows.clone().map(|row| xy(row.pressure_hpa, row.fit_ugal)).collect();
        fit.sort_by(|a, b| a[0].total_cmp(&b[0]));
        plot.add(Lines::new("", pen, [fit]));
        let readings = Points::new(
            marker,
            rows,
            |row| Point::at(row.pressure_hpa, row.value_ugal),
            move |row| {
                let (pressure, value) = (rounded(row.pressure_hpa, 1), rounded(row.value_ugal, 1));
                format!("{leg}, {pressure} hPa: {value} µGal")
            },
        );
        plot.add(readings.labelled(format!("pressure {leg}")));
    }
    plot
}
