//! Maps of change and of rates, and the history of stations.

use foldhash::{HashMap, HashSet};
use microgal_results::adjust::{Adjustment, Change, Station};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Maybe, Name};

use super::map::Map;
use crate::page::{Body, Figure, or_empty};
use crate::plot::palette::{BLUE, GREY, INK, PALE_BLUE, WHITE};
use crate::plot::{Axis, Field, Labels, Lines, Marker, Pen, Plot, Point, Points, Ramp, Rule};
use crate::plot::{Shape, Size, Xy, hours};
use crate::view::words::{in_campaign, with_sd, with_sd_ugal};
use crate::view::{grouped, largest_first};

/// The stations whose history is plotted.
const HISTORIES: usize = 9;

/// A change or a rate at a station.
struct Value<'a> {
    station: &'a str,
    at: Xy,
    value: Maybe,
    sd: Maybe,
    /// 0: not significant; 1: on its own; 2: with false discoveries controlled.
    significance: u8,
}

impl<'a> Value<'a> {
    fn new(map: &Map<'_>, station: &'a str, [value, sd]: [Maybe; 2], tests: [bool; 2]) -> Self {
        let significance = if tests[1] { 2 } else { u8::from(tests[0]) };
        Self { station, at: map.position(station), value, sd, significance }
    }
}

pub(super) fn show(tables: &Adjustment, map: &Map<'_>, body: &mut Body<'_>) {
    let how = if map.is_geographic {
        "The contours interpolate between stations and carry their noise: trust them only where \
         stations are marked significant. Gaps in the network are left blank. FDR: false discovery \
         rate."
    } else {
        "Without coordinates there are no contours."
    };
    let mut periods = periods(tables, map);
    let ramp = ramp("Change (µGal)", periods.iter().flat_map(|(_, values)| values));
    let steps = periods.split_off(periods.len().min(1));
    let caption = format!("Later minus earlier. {how}");
    body.figure(Figure::each(&periods, Size::Whole, &caption, |(title, values)| {
        draw(map, title, values, (&ramp, "µGal"), 1.0)
    }));
    let scale = if steps.len() > 1 { 0.65 } else { 1.0 };
    let caption = "From each campaign to the next, the latest first, on the same scale.";
    body.figure(Figure::each(&steps, Size::Half, caption, |(title, values)| {
        draw(map, title, values, (&ramp, "µGal"), scale)
    }));

    let rates = tables.rates.iter().map(|row| {
        let rate = [row.rate_ugal_per_year, row.sd_ugal_per_year];
        Value::new(map, &row.station, rate, [row.significant, row.significant_fdr])
    });
    let rates: Vec<Value<'_>> = rates.collect();
    let ramp = self::ramp("Rate (µGal/yr)", rates.iter());
    let plot = draw(map, "Rate of change", &rates, (&ramp, "µGal/yr"), 1.0);
    body.figure(
        Figure::single(plot, &format!("Steady rates. {how}")).filter(|_| !rates.is_empty()),
    );
    body.table("change_tests");
    body.figure(histories(tables));
}

/// The title and values of each map: the whole span first, then each step from the latest back.
fn periods<'a>(tables: &'a Adjustment, map: &Map<'_>) -> Vec<(String, Vec<Value<'a>>)> {
    let order = campaign_order(tables);
    let place = |campaign: &Name| order.get(&**campaign).copied().unwrap_or(0);
    let mut pairs = grouped(&tables.changes, |row| (&row.from, &row.to));
    pairs.sort_by_key(|((from, to), _)| (std::cmp::Reverse(place(to)), place(from)));
    let shown = pairs.into_iter().enumerate();
    let shown = shown.filter(|(at, ((from, to), _))| *at == 0 || place(to) <= place(from) + 1);
    let value = |row: &'a Change| {
        let tests = [row.significant, row.significant_fdr];
        Value::new(map, &row.station, [row.change_ugal, row.sd_ugal], tests)
    };
    let period = |(_, ((from, to), rows)): (usize, (_, Vec<&'a Change>))| {
        (format!("Change from {from} to {to}"), rows.into_iter().map(value).collect())
    };
    shown.map(period).collect()
}

fn campaign_order(tables: &Adjustment) -> HashMap<&str, usize> {
    tables.campaigns.iter().enumerate().map(|(at, row)| (or_empty(&row.campaign), at)).collect()
}

/// A scale that one wild value cannot stretch, and on which mere noise stays pale.
fn ramp<'a>(title: &str, values: impl Iterator<Item = &'a Value<'a>> + Clone) -> Ramp {
    let quantile = |of: fn(&Value<'_>) -> Maybe, share: f64| {
        let mut sizes: Vec<f64> =
            values.clone().filter_map(|v| of(v).get().map(f64::abs)).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        sizes.get(((sizes.len() as f64 - 1.0) * share).round() as usize).copied().unwrap_or(0.0)
    };
    let peak = quantile(|v| v.value, 1.0).min(2.0 * quantile(|v| v.value, 0.98));
    Ramp::diverging(title, (0.95 * peak).max(4.0 * quantile(|v| v.sd, 0.5)))
}

fn draw<'a>(
    map: &Map<'_>,
    title: &str,
    values: &'a [Value<'a>],
    (ramp, unit): (&Ramp, &'static str),
    scale: f64,
) -> Plot<'a> {
    let mut plot = map.blank(title.to_owned());
    plot.colour_by(ramp.clone());
    let radius = map.radius() * scale;
    let plain = if map.is_geographic {
        plot.add(Field::new(values.iter().map(|value| (value.at, value.value.or(f64::NAN)))));
        0.65 * radius
    } else {
        plot.add(map.ties(""));
        radius
    };
    let styles = [
        ("not significant", Marker::new(Shape::Circle, WHITE, plain).outlined(GREY, 0.6)),
        ("significant", Marker::new(Shape::Circle, WHITE, radius).outlined(INK, 1.3 * scale)),
        (
            "significant after FDR control",
            Marker::new(Shape::Diamond, WHITE, radius + 0.5).outlined(INK, 1.8 * scale),
        ),
    ];
    for (significance, (label, marker)) in (0..).zip(styles) {
        let points = Points::new(
            marker,
            values.iter().filter(|value| value.significance == significance),
            |value| Point::from(value.at).valued(value.value),
            move |value| format!("{}: {} {unit}", value.station, with_sd(value.value, value.sd, 1)),
        );
        let points = points.labelled(label);
        plot.add(if significance > 0 { points.flagged() } else { points });
    }
    let largest = largest_first(values, |value| value.value.get()).into_iter().enumerate();
    plot.add(Labels::new(largest.map(|(rank, at)| {
        let is_named =
            values.len() <= 30 || (rank < 15 && values[at].significance > 0 && scale == 1.0);
        (values[at].at, if is_named { values[at].station } else { "" })
    })));
    plot
}

/// The values of the stations that changed most surely, campaign by campaign.
fn histories(tables: &Adjustment) -> Option<Figure> {
    let in_sds =
        |row: &Change| Some(row.change_ugal.get()? / row.sd_ugal.get().filter(|sd| *sd > 0.0)?);
    let mut chosen: HashSet<&Name> = HashSet::default();
    let surest =
        largest_first(&tables.changes, in_sds).into_iter().map(|at| &tables.changes[at].station);
    let surest: Vec<&Name> =
        surest.filter(|station| chosen.insert(station)).take(HISTORIES).collect();
    let rows = tables.stations.iter().filter(|row| chosen.contains(&row.station));
    let mut histories = grouped(rows, |row| &row.station);
    histories.sort_by_key(|(station, _)| surest.iter().position(|other| other == station));
    let order = campaign_order(tables);
    let place = |row: &Station| order.get(or_empty(&row.campaign)).copied().unwrap_or(0);
    histories.iter_mut().for_each(|(_, rows)| rows.sort_by_key(|row| place(row)));

    let since_first = |row: &Station, first: &Station| {
        (row.g_mgal.or(f64::NAN) - first.g_mgal.or(f64::NAN)) * UGAL_PER_MGAL
    };
    let ends = histories.iter().flat_map(|(_, rows)| {
        let ends = move |row: &&Station| {
            [-1.0, 1.0].map(|side| since_first(row, rows[0]) + side * row.sd_ugal.or(0.0))
        };
        rows.iter().flat_map(ends)
    });
    let ends: Vec<f64> = ends.collect();
    let times: Option<Vec<_>> = tables.campaigns.iter().map(|row| row.time).collect();
    let times = times.filter(|times| times.len() > 2 && times.windows(2).all(|w| w[0] < w[1]));
    let caption = "The stations that changed most surely, each relative to its first value and all on \
                   one scale. A bar is one sd of the value, which includes the datum's error; the \
                   table of changes has the sds of the differences.";
    Figure::each(&histories, Size::Third, caption, |(station, rows)| {
        let x = match &times {
            Some(times) => {
                Axis::time(times[0].clock()).showing(times.iter().map(|time| hours(*time)))
            }
            None => Axis::names(
                "Campaign",
                tables.campaigns.iter().map(|row| or_empty(&row.campaign).into()),
            ),
        };
        let y = Axis::ugal("Change").showing(ends.iter().copied());
        let mut plot = Plot::new(format!("Station {station}"), x, y);
        let at = |row: &Station| {
            let x = times.as_ref().map_or(place(row) as f64, |times| hours(times[place(row)]));
            [x, since_first(row, rows[0])]
        };
        plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
        plot.add(Lines::new("", Pen::solid(PALE_BLUE, 2.0), [rows.iter().map(|row| at(row))]));
        plot.add(Points::new(
            Marker::new(Shape::Circle, BLUE, 3.2),
            rows,
            |row| Point::from(at(row)).y_error(row.sd_ugal),
            |row| {
                let name = in_campaign(&row.station, row.campaign.as_ref());
                format!("{name}: {}", with_sd_ugal(row.g_mgal, row.sd_ugal))
            },
        ));
        plot
    })
}
