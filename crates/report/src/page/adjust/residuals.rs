//! The residuals against time, and how normal they are.

use microgal_results::adjust::Observation;
use microgal_survey::Name;
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::meters::add_by_meter;
use super::{Findings, titled};
use crate::page::{Body, Figure};
use crate::plot::palette::{BLUE, GREY, INK, PALE_BLUE};
use crate::plot::{Areas, Axis, Lines, Marker, Pen, Plot, Point, Rule, Size, hours};
use crate::view::grouped;

/// The histogram's outer bars take all that lies beyond this `w`.
const WIDEST_W: f64 = 6.0;

pub(super) fn show(findings: &Findings<'_>, body: &mut Body<'_>) {
    let tables = findings.tables;
    // A residual that nothing checks is zero whatever the error, and would only flatter the plot.
    let checked =
        || tables.observations.iter().filter(|row| row.w.is_some() || findings.is_flagged(row));
    let groups = grouped(checked(), |row| (&row.campaign, row.time.map(|time| time.clock() as u8)));
    let views = groups.iter().flat_map(|group| [(group, false), (group, true)]);
    let caption = "Observed minus adjusted, for every observation that others check: in µGal, and in \
                   the residual's own sds (w). They should scatter evenly about zero. A meter whose \
                   errors are all jolts of its drift has hardly any residuals in µGal; w still tests it.";
    body.figure(Figure::each(
        &views.collect::<Vec<_>>(),
        Size::Half,
        caption,
        |((key, rows), in_sds)| against_time(findings, key.0, rows, *in_sds),
    ));

    let kept = checked().filter(|row| !row.outlier).filter_map(|row| Some((row.w.get()?, row)));
    let mut sorted: Vec<(f64, &Observation)> = kept.collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    if !sorted.is_empty() {
        let caption = "The standardised residuals against the normal distribution that \
                       they follow if the errors are as modelled. Ends that leave the straight line \
                       mean more large errors than that. Blunders that were taken out do not count.";
        body.figure(Figure::side_by_side(
            [histogram(&sorted), quantiles(findings, &sorted)],
            caption,
        ));
    }
}

fn against_time<'a>(
    findings: &'a Findings<'a>,
    campaign: &Option<Name>,
    rows: &'a [&'a Observation],
    in_sds: bool,
) -> Plot<'a> {
    let tables = findings.tables;
    let x = match rows[0].time {
        Some(time) => Axis::time(time.clock()),
        None => Axis::count("Tie, in the order of the input"),
    };
    let (subject, y) = match in_sds {
        true => ("Standardised residuals", w_axis()),
        false => ("Residuals", Axis::ugal("Residual").centred()),
    };
    let mut plot = Plot::new(titled(tables, subject, campaign), x, y);
    plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
    let limit = tables.summary.critical_w.get().filter(|_| in_sds);
    plot.add(Rule::at_y("limit", Pen::dashed(INK, 0.8), limit.into_iter().flat_map(|w| [-w, w])));
    let placed = rows.iter().enumerate().map(|(at, &row)| {
        let y = if in_sds { row.w } else { row.residual_ugal };
        (Point::at(row.time.map_or(at as f64 + 1.0, hours), y), row)
    });
    let sound = placed.clone().filter(|(_, row)| !findings.is_flagged(row));
    add_by_meter(tables, &mut plot, sound, |row| row, |row| findings.tip(row));
    findings.add_flagged(&mut plot, placed);
    plot
}

fn w_axis() -> Axis {
    Axis::of("Standardised residual w", "sd", 1.0).centred()
}

fn histogram<'a>(sorted: &[(f64, &Observation)]) -> Plot<'a> {
    let width = if sorted.len() < 400 { 0.5 } else { 0.25 };
    let bar_of = |w: f64| (w.clamp(-WIDEST_W, WIDEST_W) / width).round();
    let bars = sorted.chunk_by(|a, b| bar_of(a.0) == bar_of(b.0)).map(|rows| {
        let middle = bar_of(rows[0].0) * width;
        [[middle - 0.46 * width, 0.0], [middle + 0.46 * width, rows.len() as f64]]
    });
    let mut plot = Plot::new("Histogram of residuals", w_axis(), Axis::count("Observations"));
    plot.add(Areas::boxes("", PALE_BLUE, bars));
    let area = sorted.len() as f64 * width;
    let bell =
        (-70..=70).map(|n| f64::from(n) / 20.0).map(|w| [w, area * Normal::standard().pdf(w)]);
    plot.add(Lines::new("normal distribution", Pen::solid(INK, 1.2), [bell]));
    plot
}

fn quantiles<'a>(findings: &'a Findings<'a>, sorted: &'a [(f64, &'a Observation)]) -> Plot<'a> {
    let expected =
        |rank: usize| Normal::standard().inverse_cdf((rank as f64 + 0.5) / sorted.len() as f64);
    let x = Axis::of("Normal quantile", "sd", 1.0).centred();
    let mut plot = Plot::new("Q–Q plot of residuals", x, w_axis());
    let ends = [0, sorted.len() - 1].map(|rank| [expected(rank); 2]);
    plot.add(Lines::new("normal distribution", Pen::solid(INK, 1.2), [ends]));
    let placed =
        sorted.iter().enumerate().map(|(rank, (w, row))| (Point::at(expected(rank), *w), *row));
    let sound = placed.clone().filter(|(_, row)| !findings.is_flagged(row));
    plot.add(findings.points(Marker::dot(BLUE, 2.2), sound));
    findings.add_flagged(&mut plot, placed);
    plot
}
