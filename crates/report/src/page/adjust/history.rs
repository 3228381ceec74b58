//! Stations campaign by campaign, and the plots of those that changed most surely.

use foldhash::{HashMap, HashSet};
use microgal_results::adjust::{Adjustment, Change, Station};
use microgal_survey::Maybe;
use microgal_survey::units::UGAL_PER_MGAL;

use super::campaign_order;
use crate::page::{Figure, or_empty};
use crate::plot::palette::{BLUE, GREY, ORANGE, PALE_BLUE};
use crate::plot::{
    Axis, Lines, Marker, Pen, Plot, Point, Points, Rule, Shape, Size, Subject, hours,
};
use crate::view::uplift::{has_heights, tested_change};
use crate::view::words::{in_campaign, with_sd, with_sd_ugal};
use crate::view::{grouped, largest_first};

/// The stations whose history is plotted unless the project names some, and how many of the plots
/// are on the first page.
const HISTORIES: usize = 9;
const CHIEF: usize = 3;

/// A station in one campaign, relative to its first.
pub(super) struct Step {
    /// The campaign's place among all.
    pub(super) place: usize,
    pub(super) ugal: f64,
    pub(super) sd_ugal: Maybe,
    tip: String,
}

pub(super) struct History<'a> {
    /// In the order of `measured`.
    pub(super) rows: Vec<&'a Station>,
    pub(super) measured: Vec<Step>,
    /// Empty without heights.
    pub(super) corrected: Vec<Step>,
}

/// The rows of each station.
pub(super) struct Histories<'a> {
    tables: &'a Adjustment,
    order: HashMap<&'a str, usize>,
    values: HashMap<&'a str, Vec<&'a Station>>,
    pub(super) changes: HashMap<&'a str, Vec<&'a Change>>,
}

impl<'a> Histories<'a> {
    pub(super) fn of(tables: &'a Adjustment) -> Self {
        let values = grouped(&tables.stations, |&row| &*row.station).into_iter().collect();
        let changes = grouped(&tables.changes, |&row| &*row.station).into_iter().collect();
        Self { tables, order: campaign_order(tables), values, changes }
    }

    /// The plots of the first page and the others: of the `named` stations, or else of the surest.
    pub(super) fn figures(&self, named: &[String]) -> [Option<Figure>; 2] {
        let (stations, which): (Vec<&str>, _) = match named {
            [] => (self.surest().take(HISTORIES).collect(), "Stations that changed most surely"),
            _ => (named.iter().map(String::as_str).collect(), "The project's chosen stations"),
        };
        let histories = stations.into_iter().filter_map(|station| self.of_station(station));
        let histories = Vec::from_iter(histories.filter(|_| self.tables.campaigns.len() > 1));
        let (chief, others) = histories.split_at(histories.len().min(CHIEF));
        [chief, others].map(|histories| figure(self.tables, histories, which))
    }

    /// The stations by the size of their change against its sd. Those that lack a height come last.
    pub(super) fn surest(&self) -> impl Iterator<Item = &'a str> {
        let tables = self.tables;
        let in_sds = |[ugal, sd]: [Maybe; 2]| Some(ugal.get()? / sd.get().filter(|sd| *sd > 0.0)?);
        let changes = &tables.changes;
        let mut ranked = largest_first(changes, |row| in_sds(tested_change(tables, row)));
        if has_heights(tables) {
            let untested = |row: &Change| !row.corrected_ugal.is_some();
            ranked.extend(largest_first(changes, |row| {
                in_sds([row.change_ugal, row.sd_ugal]).filter(|_| untested(row))
            }));
        }
        let mut chosen = HashSet::default();
        ranked.into_iter().map(|at| &*changes[at].station).filter(move |it| chosen.insert(*it))
    }

    pub(super) fn of_station(&self, station: &str) -> Option<History<'a>> {
        let place = |row: &Station| self.order.get(or_empty(&row.campaign)).copied().unwrap_or(0);
        let mut rows = self.values.get(station)?.clone();
        rows.sort_by_key(|row| place(row));
        let first = *rows.first()?;
        let changes = self.changes.get(station).into_iter().flatten();
        let since_first = changes.filter(|row| &*row.from == or_empty(&first.campaign));
        let changes: HashMap<&str, &Change> = since_first.map(|row| (&*row.to, *row)).collect();
        let change = |row: &Station| changes.get(or_empty(&row.campaign)).copied();
        let name = |row: &Station| in_campaign(station, row.campaign.as_ref());

        let measured = Vec::from_iter(rows.iter().map(|row| Step {
            place: place(row),
            ugal: (row.g_mgal.or(f64::NAN) - first.g_mgal.or(f64::NAN)) * UGAL_PER_MGAL,
            // Beside the corrected change, whose bar is that of a difference, this one must be too.
            sd_ugal: match has_heights(self.tables) {
                true => change(row).map_or(Maybe::NONE, |change| change.sd_ugal),
                false => row.sd_ugal,
            },
            tip: format!("{}: {}", name(row), with_sd_ugal(row.g_mgal, row.sd_ugal)),
        }));
        let mut corrected = Vec::from_iter(rows.iter().filter_map(|row| {
            let Change { corrected_ugal: ugal, corrected_sd_ugal: sd_ugal, .. } = *change(row)?;
            let tip = format!("{}: corrected {} µGal", name(row), with_sd(ugal, sd_ugal, 1));
            Some(Step { place: place(row), ugal: ugal.get()?, sd_ugal, tip })
        }));
        if !corrected.is_empty() {
            let tip = format!("{}: the start", name(first));
            corrected.insert(0, Step { place: place(first), ugal: 0.0, sd_ugal: Maybe::NONE, tip });
        }
        Some(History { rows, measured, corrected })
    }
}

fn figure(tables: &Adjustment, histories: &[History<'_>], which: &str) -> Option<Figure> {
    let steps = histories.iter().flat_map(|it| it.measured.iter().chain(&it.corrected));
    let ends = steps.flat_map(|it| [-1.0, 1.0].map(|side| it.ugal + side * it.sd_ugal.or(0.0)));
    let ends: Vec<f64> = ends.collect();
    let times: Option<Vec<_>> = tables.campaigns.iter().map(|row| row.time).collect();
    let times = times.filter(|times| times.len() > 2 && times.windows(2).all(|w| w[0] < w[1]));
    let bars = if has_heights(tables) {
        "A bar is one sd of that change. A campaign has no bar unless the table of changes compares \
         it with the first, and no corrected value without that and a height in both."
    } else {
        "A bar is one sd of the value, which includes the datum's error; the table of changes has \
         the sds of the differences."
    };
    let caption = format!("{which}, each relative to its first value and all on one scale. {bars}");
    Figure::each(histories, Size::Third, &caption, |history| {
        let station = &*history.rows[0].station;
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
        let at = |step: &Step| {
            [times.as_ref().map_or(step.place as f64, |times| hours(times[step.place])), step.ugal]
        };
        plot.add(Rule::at_y("", Pen::solid(GREY, 0.8), [0.0]));
        let measured = if has_heights(tables) { "measured" } else { "" };
        let series = [
            (
                &history.measured,
                measured,
                Pen::solid(PALE_BLUE, 2.0),
                Marker::new(Shape::Circle, BLUE, 3.2),
            ),
            (
                &history.corrected,
                "corrected",
                Pen::solid(ORANGE, 1.2),
                Marker::new(Shape::Square, ORANGE, 3.2),
            ),
        ];
        for (steps, label, pen, marker) in series {
            plot.add(Lines::new("", pen, [steps.iter().map(at)]));
            let place = |step: &&Step| Point::from(at(step)).y_error(step.sd_ugal);
            plot.add(
                Points::new(marker, steps, place, |step| step.tip.clone())
                    .of(move |_| Some(Subject::Station(station)))
                    .labelled(label),
            );
        }
        plot
    })
}
