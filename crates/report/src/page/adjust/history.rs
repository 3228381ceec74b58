//! The stations that changed most surely, campaign by campaign.

use foldhash::{HashMap, HashSet};
use microgal_results::adjust::{Adjustment, Change, Station};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Maybe, Name};

use super::campaign_order;
use crate::page::{Figure, or_empty};
use crate::plot::palette::{BLUE, GREY, ORANGE, PALE_BLUE};
use crate::plot::{Axis, Lines, Marker, Pen, Plot, Point, Points, Rule, Shape, Size, hours};
use crate::view::largest_first;
use crate::view::uplift::{has_heights, tested_change};
use crate::view::words::{in_campaign, with_sd, with_sd_ugal};

/// The stations whose history is plotted.
const HISTORIES: usize = 9;

/// A station in one campaign, relative to its first.
struct Step {
    /// The campaign's place among all.
    place: usize,
    ugal: f64,
    sd_ugal: Maybe,
    tip: String,
}

struct History<'a> {
    station: &'a str,
    measured: Vec<Step>,
    /// Empty without heights.
    corrected: Vec<Step>,
}

pub(super) fn figure(tables: &Adjustment) -> Option<Figure> {
    let histories = Vec::from_iter(surest(tables).into_iter().filter_map(|it| history(tables, it)));
    let steps = histories.iter().flat_map(|it| it.measured.iter().chain(&it.corrected));
    let ends = steps.flat_map(|it| [-1.0, 1.0].map(|side| it.ugal + side * it.sd_ugal.or(0.0)));
    let ends: Vec<f64> = ends.collect();
    let times: Option<Vec<_>> = tables.campaigns.iter().map(|row| row.time).collect();
    let times = times.filter(|times| times.len() > 2 && times.windows(2).all(|w| w[0] < w[1]));
    let caption = if has_heights(tables) {
        "The stations that changed most surely once uplift is allowed for, each relative to its \
         first value and all on one scale. A bar is one sd of that change. A campaign has no bar \
         unless the table of changes compares it with the first, and no corrected value without \
         that and a height in both."
    } else {
        "The stations that changed most surely, each relative to its first value and all on one \
         scale. A bar is one sd of the value, which includes the datum's error; the table of \
         changes has the sds of the differences."
    };
    Figure::each(&histories, Size::Third, caption, |history| {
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
        let mut plot = Plot::new(format!("Station {}", history.station), x, y);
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
            plot.add(Points::new(marker, steps, place, |step| step.tip.clone()).labelled(label));
        }
        plot
    })
}

/// The stations whose change is largest against its sd. Those that lack a height come last.
fn surest(tables: &Adjustment) -> Vec<&Name> {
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
    let stations = ranked.into_iter().map(|at| &changes[at].station);
    stations.filter(|station| chosen.insert(*station)).take(HISTORIES).collect()
}

fn history<'a>(tables: &Adjustment, station: &'a Name) -> Option<History<'a>> {
    let order = campaign_order(tables);
    let place = |row: &Station| order.get(or_empty(&row.campaign)).copied().unwrap_or(0);
    let mut rows = Vec::from_iter(tables.stations.iter().filter(|row| row.station == *station));
    rows.sort_by_key(|row| place(row));
    let first = *rows.first()?;
    let since_first =
        |row: &&Change| row.station == *station && &*row.from == or_empty(&first.campaign);
    let changes: HashMap<&str, &Change> =
        tables.changes.iter().filter(since_first).map(|row| (&*row.to, row)).collect();
    let change = |row: &Station| changes.get(or_empty(&row.campaign)).copied();
    let name = |row: &Station| in_campaign(station, row.campaign.as_ref());

    let measured = rows.iter().map(|row| Step {
        place: place(row),
        ugal: (row.g_mgal.or(f64::NAN) - first.g_mgal.or(f64::NAN)) * UGAL_PER_MGAL,
        // Beside the corrected change, whose bar is that of a difference, this one must be too.
        sd_ugal: match has_heights(tables) {
            true => change(row).map_or(Maybe::NONE, |change| change.sd_ugal),
            false => row.sd_ugal,
        },
        tip: format!("{}: {}", name(row), with_sd_ugal(row.g_mgal, row.sd_ugal)),
    });
    let mut corrected = Vec::from_iter(rows.iter().filter_map(|row| {
        let Change { corrected_ugal: ugal, corrected_sd_ugal: sd_ugal, .. } = *change(row)?;
        let tip = format!("{}: corrected {} µGal", name(row), with_sd(ugal, sd_ugal, 1));
        Some(Step { place: place(row), ugal: ugal.get()?, sd_ugal, tip })
    }));
    if !corrected.is_empty() {
        let tip = format!("{}: the start", name(first));
        corrected.insert(0, Step { place: place(first), ugal: 0.0, sd_ugal: Maybe::NONE, tip });
    }
    Some(History { station, measured: measured.collect(), corrected })
}
