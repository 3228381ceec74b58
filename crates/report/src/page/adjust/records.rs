//! What the page's script knows of stations and readings. `script/data.js` describes each field.
//!
//! Every figure is rounded here, so that the script only shows it.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use microgal_results::adjust::{Adjustment, Change, Observation, SetUpReading, Station};
use microgal_survey::{Clock, Maybe, Time};
use serde_json::{Value, json};

use super::history::Step;
use super::{Findings, Histories, Map, or_empty};
use crate::page::plain;
use crate::plot::geometry::bounds;
use crate::plot::hours;
use crate::view::uplift::has_heights;
use crate::view::words::{rounded, with_sd, with_sd_ugal};

/// What the records may add to the page, and how much of that the names and places may take.
const BYTES: usize = 2_900_000;
const BYTES_OF_NAMES: usize = 2_400_000;
/// A place is given in steps of this share of the network's size.
const STEPS: f64 = 99_999.0;

/// The records as JSON in which nothing can end a script's element.
pub(super) fn json(map: &Map<'_>, histories: &Histories<'_>, findings: &Findings<'_>) -> String {
    let tables = findings.tables;
    let mut records = places(map);
    let mut room = BYTES.saturating_sub(records.to_string().len());
    let mut writer = Writer::new(histories, findings);
    // Where not all have room, those come first that someone is likely to ask for.
    let flagged = tables.observations.iter().filter(|row| row.suspect || row.outlier);
    let wanted = (flagged.map(|row| &*row.station).chain(histories.surest()))
        .chain(map.stations.iter().map(|(row, _)| &*row.station));
    let (mut done, mut stations, mut misses) = (HashSet::default(), Vec::new(), 0);
    for name in wanted.filter(|name| done.insert(*name)) {
        let Some(station) = writer.station(name, room) else {
            misses += 1;
            if misses > 100 { break } else { continue }
        };
        room = room
            .saturating_sub(station.to_string().len() + std::mem::take(&mut writer.added_bytes));
        stations.push(station);
    }
    let campaigns =
        tables.campaigns.iter().map(|row| json!([or_empty(&row.campaign), row.time.map(hours)]));
    let mut seen = HashSet::default();
    let pairs = tables.changes.iter().map(|row| [&row.from, &row.to]).filter(|it| seen.insert(*it));
    let pairs = Vec::from_iter(pairs.map(|pair| pair.map(|name| plain(name))));
    records["campaigns"] = campaigns.collect();
    records["pairs"] = json!(pairs);
    records["changeHeadings"] =
        json!(change_cells(tables, ["from", "to", "change µGal", "corrected µGal", "significant"]));
    records["sources"] = writer.sources.into();
    records["stations"] = stations.into();
    records.to_string().replace('<', "\\u003c")
}

/// The name and the place of every station, or of as many as have room.
fn places(map: &Map<'_>) -> Value {
    let [low, high] = bounds(map.stations.iter().map(|(_, at)| at));
    let step = (high[0] - low[0]).max(high[1] - low[1]).max(1e-9) / STEPS;
    let mut bytes = 0;
    let stations = Vec::from_iter(map.stations.iter().take_while(|(row, _)| {
        bytes += row.station.len() + r#""",99999,99999,"#.len();
        bytes < BYTES_OF_NAMES
    }));
    let steps = stations.iter().flat_map(|(_, at)| {
        [0, 1].map(|n| if at[n].is_nan() { -1 } else { ((at[n] - low[n]) / step).round() as i64 })
    });
    json!({
        "names": Vec::from_iter(stations.iter().map(|(row, _)| plain(&row.station))),
        "places": Vec::from_iter(steps),
        "origin": [low[0], low[1], step],
    })
}

/// The cells of a change, less that of the corrected one where the project has no heights.
fn change_cells<T>(tables: &Adjustment, cells: [T; 5]) -> Vec<T> {
    let cells = cells.into_iter().enumerate().filter(|(at, _)| *at != 3 || has_heights(tables));
    cells.map(|(_, cell)| cell).collect()
}

fn figure(value: Maybe, decimals: usize) -> String {
    if value.is_some() { rounded(value, decimals) } else { String::new() }
}

/// A file, a line and a meter.
type Origin<'a> = (&'a str, u32, &'a str);

struct Writer<'a> {
    histories: &'a Histories<'a>,
    findings: &'a Findings<'a>,
    /// The places of the observations at each station.
    visits: HashMap<&'a str, Vec<usize>>,
    /// The readings of each set-up, by the origin of its first.
    members: HashMap<Origin<'a>, &'a [SetUpReading]>,
    /// The station of each reading that `settling_s` left out, by file, meter and line.
    settling: BTreeMap<(&'a str, &'a str, u32), &'a str>,
    sources: Vec<Value>,
    source_places: HashMap<[&'a str; 4], usize>,
    /// What new sources have added to the page.
    added_bytes: usize,
}

impl<'a> Writer<'a> {
    fn new(histories: &'a Histories<'a>, findings: &'a Findings<'a>) -> Self {
        let mut visits = HashMap::<_, Vec<_>>::default();
        for (place, row) in findings.tables.observations.iter().enumerate() {
            let start = row.from.iter().filter(|_| row.time.is_none());
            start.chain([&row.station]).for_each(|it| visits.entry(&**it).or_default().push(place));
        }
        let set_ups = findings.tables.set_up_readings.chunk_by(|a, b| {
            (a.set_up_line, &a.station, &a.meter) == (b.set_up_line, &b.station, &b.meter)
                && (a.file == b.file || b.line != b.set_up_line)
        });
        let members =
            set_ups.map(|all| ((&*all[0].file, all[0].line, &*all[0].meter), all)).collect();
        let settling = findings.tables.exclusions.iter().filter(|it| &*it.rule == "settling");
        let settling =
            settling.map(|it| ((&*it.file, &*it.meter, it.line), &*it.station)).collect();
        let (sources, source_places) = Default::default();
        Self {
            histories,
            findings,
            visits,
            members,
            settling,
            sources,
            source_places,
            added_bytes: 0,
        }
    }

    fn members(&self, row: &'a Observation) -> &'a [SetUpReading] {
        self.members.get(&(&*row.file, row.line, &*row.meter)).copied().unwrap_or_default()
    }

    /// Nothing if it would take more than about `room` bytes.
    fn station(&mut self, name: &str, room: usize) -> Option<Value> {
        let tables = self.findings.tables;
        let mut places = self.visits.get(name).cloned().unwrap_or_default();
        let history = self.histories.of_station(name)?;
        let rows = places.iter().map(|at| 1 + self.members(&tables.observations[*at]).len());
        if 70 * (rows.sum::<usize>() + 2 * history.rows.len()) > room {
            return None;
        }
        places.sort_by_key(|at| tables.observations[*at].time.map(Time::ms));
        let pair = |step: Option<&Step>| {
            let values = step.map_or([Maybe::NONE; 2], |it| [it.ugal.into(), it.sd_ugal]);
            values.map(|it| it.get().map(|value| (value * 10.0).round() / 10.0))
        };
        let steps = history.rows.iter().zip(&history.measured).map(|(row, step)| {
            let [ugal, sd] = pair(Some(step));
            let [corrected, its_sd] =
                pair(history.corrected.iter().find(|it| it.place == step.place));
            json!([step.place, with_sd_ugal(row.g_mgal, row.sd_ugal), ugal, sd, corrected, its_sd])
        });
        let changes = self.histories.changes.get(name).into_iter().flatten();
        Some(json!({
            "name": plain(name),
            "about": about(history.rows[0]),
            "history": Vec::from_iter(steps),
            "changes": Vec::from_iter(changes.map(|row| change(tables, row))),
            "rows": Vec::from_iter(places.into_iter().map(|at| json!([at, self.row(at)]))),
        }))
    }

    fn source(&mut self, file: &'a str, row: &'a Observation) -> usize {
        let clock = match row.time.map(Time::clock) {
            Some(Clock::Utc) => "utc",
            Some(Clock::TimeOfDay) => "day",
            _ => "local",
        };
        // Only times without a date need their run.
        let run = if clock == "day" { or_empty(&row.run) } else { "" };
        let (meter, campaign) = (&*row.meter, or_empty(&row.campaign));
        *self.source_places.entry([file, meter, run, campaign]).or_insert_with(|| {
            let source = json!({ "file": file, "meter": meter, "run": run, "campaign": campaign, "clock": clock });
            self.added_bytes += source.to_string().len();
            self.sources.push(source);
            self.sources.len() - 1
        })
    }

    /// A whole second in the middle of the gap between a set-up and the one before it in its run.
    fn gap_ms(&self, place: usize) -> Option<i64> {
        let [before, row] = self.findings.tables.observations.get(place.checked_sub(1)?..=place)?
        else {
            return None;
        };
        let run = |it: &'a Observation| (&it.meter, &it.campaign, &it.run);
        let end = self.members(before).last().map(|it| it.time).or(before.time)?.ms();
        let start = self.members(row).first().map(|it| it.time).or(row.time)?.ms();
        // A set-up's own time is the mean of its readings' middles, which may follow their stamps.
        let (end, start) = (end.max(before.time?.ms()), start.min(row.time?.ms()));
        let middle = end.midpoint(start);
        let round = Some(middle - middle.rem_euclid(1000)).filter(|ms| *ms > end);
        (run(before) == run(row)).then(|| round.unwrap_or(row.time.map_or(start, Time::ms)))
    }

    /// The lines of the readings with which a set-up began, before the meter had settled.
    fn settling_lines(&self, place: usize) -> Vec<u32> {
        let all = &self.findings.tables.observations;
        let (row, before) = (&all[place], place.checked_sub(1).map(|at| &all[at]));
        let before = before
            .filter(|it| (&it.file, &it.meter) == (&row.file, &row.meter) && it.line < row.line);
        let key = |line| (&*row.file, &*row.meter, line);
        let earlier = self.settling.range(key(before.map_or(0, |it| it.line))..key(row.line));
        let own = earlier.rev().take_while(|(_, station)| **station == &*row.station);
        let mut lines = Vec::from_iter(own.map(|(key, _)| key.2));
        lines.reverse();
        lines
    }

    fn row(&mut self, place: usize) -> Value {
        let row = &self.findings.tables.observations[place];
        let members = Vec::from_iter(self.members(row).iter().map(|it| {
            let [departure, x, y, scatter] =
                [it.departure_ugal, it.tilt_x_arcsec, it.tilt_y_arcsec, it.scatter_ugal]
                    .map(|it| figure(it, 1));
            json!([self.source(&it.file, row), it.line, it.time.ms(), departure, x, y, scatter])
        }));
        let tie = row.from.as_ref().map(|from| plain(&format!("{from} → {}", row.station)));
        json!([
            self.source(&row.file, row),
            row.line,
            row.time.map(Time::ms),
            self.gap_ms(place),
            tie.unwrap_or_default(),
            figure(row.residual_ugal, 1),
            figure(row.w, 1),
            plain(&self.findings.note(row)),
            members,
            self.settling_lines(place),
        ])
    }
}

fn about(row: &Station) -> String {
    let position =
        row.lat_deg.get().zip(row.lon_deg.get()).map(|(lat, lon)| format!("{lat:.4}, {lon:.4}"));
    plain(&Vec::from_iter(row.name.as_deref().into_iter().chain(position.as_deref())).join(", "))
}

fn change(tables: &Adjustment, row: &Change) -> Vec<String> {
    let significant = match (row.significant_fdr, row.significant) {
        (true, _) => "yes",
        (false, true) => "alone",
        (false, false) if row.p_value.is_some() => "no",
        (false, false) => "untested",
    };
    let measured = with_sd(row.change_ugal, row.sd_ugal, 1);
    let corrected = with_sd(row.corrected_ugal, row.corrected_sd_ugal, 1);
    change_cells(
        tables,
        [plain(&row.from), plain(&row.to), measured, corrected, significant.to_owned()],
    )
}
