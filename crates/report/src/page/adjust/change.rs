//! Maps of change and of rates.

use std::cmp::Reverse;

use microgal_results::Document;
use microgal_results::adjust::{Adjustment, Change, Rate};
use microgal_survey::Maybe;

use super::campaign_order;
use super::map::Map;
use crate::page::{Body, Figure};
use crate::plot::palette::{GREY, INK, WHITE};
use crate::plot::{Fading, Interpolated, Labels, Marker, Plot, Point, Points, Ramp};
use crate::plot::{Shape, Size, Subject, Xy};
use crate::view::field_grid::FieldGrid;
use crate::view::uplift::{has_heights, tested_change, tested_rate};
use crate::view::words::with_sd;
use crate::view::{grouped, largest_first};

/// With more stations than these, names would hide the field, and only those that stand out get one.
const NAMED_ON_A_LARGE_MAP: usize = 200;
const NAMED_ON_A_SMALL_MAP: usize = 30;
/// What the maps after the first may add to the page.
const BYTES_OF_OTHERS: usize = 1_200_000;

/// How a station is marked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    NoHeight,
    Plain,
    Significant,
    SignificantFdr,
    Local,
}

/// A change or a rate at a station.
struct Value<'a> {
    station: &'a str,
    at: Xy,
    /// The value that the map shows, and its sd.
    shown: [Maybe; 2],
    /// The same before the correction for uplift, if the project has heights.
    measured: Option<[Maybe; 2]>,
    significant: bool,
    significant_fdr: bool,
    local: bool,
}

impl<'a> Value<'a> {
    fn of_change(tables: &Adjustment, map: &Map<'_>, row: &'a Change) -> Self {
        Self {
            station: &row.station,
            at: map.position(&row.station),
            shown: tested_change(tables, row),
            measured: has_heights(tables).then_some([row.change_ugal, row.sd_ugal]),
            significant: row.significant,
            significant_fdr: row.significant_fdr,
            local: row.local == Some(true),
        }
    }

    fn of_rate(tables: &Adjustment, map: &Map<'_>, row: &'a Rate) -> Self {
        Self {
            station: &row.station,
            at: map.position(&row.station),
            shown: tested_rate(tables, row),
            measured: has_heights(tables).then_some([row.rate_ugal_per_year, row.sd_ugal_per_year]),
            significant: row.significant,
            significant_fdr: row.significant_fdr,
            local: false,
        }
    }

    fn mark(&self) -> Mark {
        if self.measured.is_some() && !self.shown[0].is_some() {
            Mark::NoHeight
        } else if self.local {
            Mark::Local
        } else if self.significant_fdr {
            Mark::SignificantFdr
        } else if self.significant {
            Mark::Significant
        } else {
            Mark::Plain
        }
    }

    fn tip(&self, unit: &str) -> String {
        let text = |[value, sd]: [Maybe; 2]| format!("{} {unit}", with_sd(value, sd, 1));
        let shown =
            if self.mark() == Mark::NoHeight { "no height".into() } else { text(self.shown) };
        let measured = self.measured.map(|it| format!("; measured {}", text(it)));
        format!("{}: {shown}{}", self.station, measured.unwrap_or_default())
    }
}

/// What one map shows.
struct Period<'a> {
    title: String,
    values: Vec<Value<'a>>,
    grid: Option<&'a FieldGrid<'a>>,
    /// Whether it is a step from one campaign to the next, or a pair that the project names.
    is_usual: bool,
}

/// The maps, the chief one first.
pub(super) fn figures(tables: &Adjustment, map: &Map<'_>, body: &Body<'_>) -> Vec<Figure> {
    let (correction, [of_change, of_rate]) = match has_heights(tables) {
        true => (", corrected for uplift", ["Corrected change (µGal)", "Corrected rate (µGal/yr)"]),
        false => ("", ["Change (µGal)", "Rate (µGal/yr)"]),
    };
    let mut figures = Vec::new();
    if !tables.rates.is_empty() {
        let values = tables.rates.iter().map(|row| Value::of_rate(tables, map, row)).collect();
        let rates =
            Period { title: "Rate of change".to_owned(), values, grid: None, is_usual: true };
        let plot = draw(map, &rates, (ramp(of_rate, rates.values.iter(), None), "µGal/yr"), 1.0);
        let caption = format!("Steady rates{correction}. {}", how_to_read(map, false));
        figures.extend(Figure::single(plot, &caption));
    }

    let grids = if map.is_geographic { FieldGrid::all(tables) } else { Vec::new() };
    let mut periods = periods(tables, &named_pairs(body.document), map, &grids);
    let all = periods.iter().flat_map(|period| &period.values);
    let shared = body.options.contour_ugal.map(|step| ramp(of_change, all, Some(step)));
    let colours = |period: &Period<'_>| {
        (shared.clone().unwrap_or_else(|| ramp(of_change, period.values.iter(), None)), "µGal")
    };
    let others = periods.split_off(periods.len().min(1));
    let has_field = periods.iter().any(|period| period.grid.is_some());
    let mut caption = format!("Later minus earlier{correction}. {}", how_to_read(map, has_field));
    let sizes =
        periods.iter().chain(&others).flat_map(|it| &it.values).map(|it| it.shown[0].or(0.0).abs());
    let largest = sizes.fold(0.0, f64::max);
    if let Some(end) = shared.as_ref().map(Ramp::end).filter(|end| largest > 1.2 * end) {
        caption += &format!(
            " The colours and contours end at ±{end:.0} µGal, but changes reach {largest:.0}; a larger contour_ugal shows more."
        );
    }
    figures.extend(Figure::each(&periods, Size::Whole, &caption, |it| {
        draw(map, it, colours(it), 1.0)
    }));

    // Fields and interpolations look alike, so they never share a caption.
    let mut groups = grouped(others, |period| (!period.is_usual, period.grid.is_none()));
    groups.sort_by_key(|(key, _)| *key);
    let mut room = BYTES_OF_OTHERS;
    for ((is_folded, lacks_field), periods) in groups {
        let scales =
            if shared.is_some() { "on the same scale" } else { "each on a scale of its own" };
        let mut caption = format!("Other pairs of campaigns, the latest first, {scales}.");
        if lacks_field == has_field {
            caption += &format!(" {}", how_to_read(map, !lacks_field));
        }
        let scale = if periods.len() > 1 { 0.65 } else { 1.0 };
        let figure =
            Figure::each(&periods, Size::Half, &caption, |it| draw(map, it, colours(it), scale));
        let Some(mut figure) = figure else { continue };
        figure.keep_within(&mut room);
        figure.fold = is_folded.then_some("Maps of further pairs of campaigns");
        figures.extend(Some(figure).filter(|it| !it.drawings.is_empty()));
    }
    figures
}

/// The pairs of campaigns that the project's `pairs` lists by name.
fn named_pairs(document: &Document) -> Vec<[&str; 2]> {
    let pairs = document.settings.get("pairs").and_then(serde_json::Value::as_array);
    pairs.into_iter().flatten().filter_map(|it| Some([it[0].as_str()?, it[1].as_str()?])).collect()
}

fn how_to_read(map: &Map<'_>, has_field: bool) -> String {
    let text = if has_field {
        "The contours are the smooth field, which leaves out the noise. It fades to white where the \
         stations say little of it, so white ground may have changed. Each station has the colour \
         of its own value. FDR: false discovery rate."
    } else if map.is_geographic {
        "There is no smooth field to show here. The contours interpolate between stations and carry \
         their noise: trust them only where stations are marked significant. Gaps in the network \
         are left blank. FDR: false discovery rate."
    } else {
        "Without coordinates there are no contours."
    };
    format!("{text}{}", map.setting.remark())
}

/// The pairs that were compared: the longest span first, and then from the latest back.
fn periods<'a>(
    tables: &'a Adjustment,
    asked: &[[&str; 2]],
    map: &Map<'_>,
    grids: &'a [FieldGrid<'a>],
) -> Vec<Period<'a>> {
    let order = campaign_order(tables);
    let place = |campaign: &str| order.get(campaign).copied().unwrap_or(0);
    let span = |(from, to): (&str, &str)| place(to).abs_diff(place(from));
    let is_asked = |(from, to): (&str, &str)| {
        asked.iter().any(|pair| *pair == [from, to] || *pair == [to, from])
    };
    let mut pairs = grouped(&tables.changes, |&row| (&*row.from, &*row.to));
    pairs.sort_by_key(|((from, to), _)| (Reverse(place(to)), place(from)));
    if let Some(longest) = (0..pairs.len()).min_by_key(|&at| Reverse(span(pairs[at].0))) {
        pairs[..=longest].rotate_right(1);
    }
    let period = |((from, to), rows): ((&str, &str), Vec<&'a Change>)| Period {
        title: format!("Change from {from} to {to}"),
        values: rows.into_iter().map(|row| Value::of_change(tables, map, row)).collect(),
        grid: grids.iter().find(|grid| (grid.from, grid.to) == (from, to)),
        is_usual: span((from, to)) <= 1 || is_asked((from, to)),
    };
    pairs.into_iter().map(period).collect()
}

/// A scale that one wild value cannot stretch, and on which mere noise stays pale.
fn ramp<'a>(
    title: &str,
    values: impl Iterator<Item = &'a Value<'a>> + Clone,
    step: Option<f64>,
) -> Ramp {
    let [sizes, sds] = [0, 1].map(|part| {
        let mut sizes =
            Vec::from_iter(values.clone().filter_map(|v| v.shown[part].get().map(f64::abs)));
        sizes.sort_unstable_by(f64::total_cmp);
        sizes
    });
    let quantile = |sorted: &[f64], share: f64| {
        sorted.get(((sorted.len() as f64 - 1.0) * share).round() as usize).copied().unwrap_or(0.0)
    };
    let peak = quantile(&sizes, 1.0).min(2.0 * quantile(&sizes, 0.98));
    Ramp::diverging(title, (0.95 * peak).max(4.0 * quantile(&sds, 0.5)), step)
}

fn draw<'a>(
    map: &'a Map<'a>,
    Period { title, values, grid, .. }: &'a Period<'a>,
    (ramp, unit): (Ramp, &'static str),
    scale: f64,
) -> Plot<'a> {
    let mut plot = map.setting.blank(title.clone());
    plot.colour_by(ramp);
    if let Some(grid) = grid {
        plot.add(Fading(|at| grid.at(at)));
    } else if map.is_geographic {
        plot.add(Interpolated::new(values.iter().map(|it| (it.at, it.shown[0].or(f64::NAN)))));
    } else {
        plot.add(map.ties(""));
    }
    let landmarks = map.setting.draw(&mut plot);
    let radius = map.radius() * scale;
    let plain = if map.is_geographic { 0.65 * radius } else { radius };
    let bold =
        |shape, radius, width: f64| Marker::new(shape, WHITE, radius).outlined(INK, width * scale);
    let styles = [
        (
            Mark::Plain,
            "not significant",
            Marker::new(Shape::Circle, WHITE, plain).outlined(GREY, 0.6),
        ),
        (Mark::Significant, "significant", bold(Shape::Circle, radius, 1.3)),
        (
            Mark::SignificantFdr,
            "significant after FDR control",
            bold(Shape::Diamond, radius + 0.5, 1.8),
        ),
        (Mark::NoHeight, "no height", Marker::new(Shape::Cross, GREY, 0.65 * radius)),
        (
            Mark::Local,
            "local: not part of the field",
            bold(Shape::Square, radius + 3.0 * scale, 2.2),
        ),
    ];
    for (mark, label, marker) in styles {
        let points = Points::new(
            marker,
            values.iter().filter(|value| value.mark() == mark),
            |value| Point::from(value.at).valued(value.shown[0]),
            move |value| value.tip(unit),
        );
        let points = points.of(|value| Some(Subject::Station(value.station))).labelled(label);
        plot.add(if mark == Mark::Plain { points } else { points.flagged() });
    }
    // Where names compete for room the first wins: local stations, and then the largest values.
    let mut ranked = largest_first(values, |value| Some(value.shown[0].or(0.0)));
    ranked.sort_by_key(|&at| !values[at].local);
    plot.add(
        Labels::new(ranked.into_iter().enumerate().map(|(rank, at)| {
            let value = &values[at];
            let stands_out = rank < 15 && (value.local || value.significant);
            let has_room = values.len()
                <= if scale == 1.0 { NAMED_ON_A_LARGE_MAP } else { NAMED_ON_A_SMALL_MAP };
            (value.at, if has_room || stands_out { value.station } else { "" })
        }))
        .and(landmarks),
    );
    plot
}
