//! The page of `plan`: the routes, what they buy, and a sheet for each day.

use foldhash::HashMap;
use microgal_results::plan::{CurvePoint, Leg, Plan, Station};
use microgal_survey::{Maybe, Time};

use super::setting::Setting;
use super::sheet::Sheet;
use super::{Block, Body, Figure, layout};
use crate::plot::palette::{BLUE, GREY, INK, VERMILION, WHITE};
use crate::plot::{
    Axis, Labels, Lines, Marker, Pen, Plot, Point, Points, Ramp, Shape, Subject, Xy, xy,
};
use crate::view::grid::Grid;
use crate::view::grouped;
use crate::view::places::Places;
use crate::view::words::{counted, moment, rounded, zone};

/// The days that get a sheet.
const MOST_SHEETS: usize = 100;

pub(super) fn show<'a>(tables: &'a Plan, body: &mut Body<'a>) {
    let (map, days) = (Map::of(tables, body), grouped(&tables.legs, |leg| leg.day));
    let no_map = if map.is_geographic { "" } else { " For want of coordinates this is no map." };
    body.section("Routes");
    let caption = format!(
        "The legs of each day in a colour of its own, and each station in the colour of its predicted sd.{no_map}"
    );
    body.figure(Figure::single(map.routes(&days), &caption));
    body.table("days");
    body.section("Precision");
    body.figure(Figure::single(
        curve(&tables.curve),
        "The sds of the target stations against the number of planned days. The plan is marked.",
    ));
    body.figure(Figure::single(
        gains(&tables.stations),
        "Each station's sd. Those below the line gain.",
    ));
    body.table("curve");
    body.section("Absolute sites");
    body.table("absolute_sites");
    if tables.absolute_sequence.len() > 1 {
        body.table("absolute_sequence");
    }
    body.section("Day sheets");
    let shown = &days[..days.len().min(MOST_SHEETS)];
    for (day, legs) in shown {
        let caption = "A square marks the start, and a dashed leg is new.";
        body.figure(Figure::single(map.day(*day, legs), caption));
        body.add(sheet(tables, &map, *day, legs).map(Block::Sheet));
    }
    if shown.len() < days.len() {
        body.add(Some(Block::Text(format!(
            "schedule.csv has all {}.",
            counted(days.len(), "day")
        ))));
    }
}

/// The stops of a day, with room to write the readings in.
fn sheet(tables: &Plan, map: &Map, number: usize, legs: &[&Leg]) -> Option<Sheet> {
    let day = tables.days.iter().find(|it| it.day == number)?;
    let local = |time: Time| time.plus_hours(day.utc_offset_h.or(0.0));
    let ahead = day.utc_offset_h.get().filter(|it| *it != 0.0).map(|it| format!("UTC{it:+}"));
    let stops = legs.iter().map(|leg| (leg.arrival, &leg.to, Some(*leg)));
    let rows =
        [(day.start, &day.from, None)].into_iter().chain(stops).map(|(time, station, leg)| {
            let site = map.index.get(&**station).map(|at| &tables.stations[*at]);
            let place = site.and_then(|it| it.lat_deg.get().zip(it.lon_deg.get()));
            let km = leg.and_then(|it| it.distance_km.get()).map(|km| format!("{km:.1} km"));
            let new = leg.filter(|it| &*it.source == "new").map(|_| "new".to_owned());
            [
                moment(local(time)).chars().skip(11).take(5).collect(),
                station.to_string(),
                site.and_then(|it| it.name.as_deref()).unwrap_or_default().to_owned(),
                place.map(|(lat, lon)| format!("{lat:.4}, {lon:.4}")).unwrap_or_default(),
                Vec::from_iter(km.into_iter().chain(new)).join(", "),
                String::new(),
                String::new(),
            ]
        });
    let grid = Grid::of_text(
        ["planned", "station", "name", "position", "leg", "time read", "readings and notes"],
        rows.collect(),
    );
    let note = format!(
        "{} h with {}, from {} ({}).",
        rounded(day.hours, 1),
        day.meters,
        moment(local(day.start)),
        ahead.as_deref().unwrap_or(zone(day.start.clock()))
    );
    Some(Sheet::new(format!("Day {number}: {} to {}", day.from, day.to), note, grid))
}

fn curve(points: &[CurvePoint]) -> Plot<'_> {
    let mut plot = Plot::new(
        "Precision against days",
        Axis::count("Planned days"),
        Axis::ugal("Standard deviation").showing([0.0]),
    );
    type Sd = fn(&CurvePoint) -> Maybe;
    let series: [(&str, &str, Sd); 2] =
        [("largest", VERMILION, |it| it.max_sd_ugal), ("RMS", BLUE, |it| it.rms_sd_ugal)];
    for (label, colour, sd) in series {
        plot.add(Lines::new(
            label,
            Pen::solid(colour, 1.5),
            [points.iter().map(|it| xy(it.days as f64, sd(it)))],
        ));
        for (is_planned, radius) in [(false, 2.5), (true, 5.0)] {
            let own = points.iter().filter(|it| it.planned == is_planned);
            let tip = move |it: &&CurvePoint| {
                format!(
                    "{}, {} h: {label} {} µGal",
                    counted(it.days, "day"),
                    rounded(it.hours, 1),
                    rounded(sd(it), 1)
                )
            };
            plot.add(Points::new(
                Marker::dot(colour, radius),
                own,
                move |it| Point::at(it.days as f64, sd(it)),
                tip,
            ));
        }
    }
    plot
}

fn gains(stations: &[Station]) -> Plot<'_> {
    let mut plot =
        Plot::new("Before and after", Axis::ugal("Sd before"), Axis::ugal("Sd with the plan"));
    let moved = || {
        stations.iter().filter(|it| it.sd_before_ugal.is_some() && it.sd_before_ugal != it.sd_ugal)
    };
    let before = || moved().filter_map(|it| it.sd_before_ugal.get());
    let ends = before().reduce(f64::min).into_iter().chain(before().reduce(f64::max));
    plot.add(Lines::new("no gain", Pen::dashed(GREY, 1.0), [ends.map(|sd| [sd, sd])]));
    plot.add(Points::new(
        Marker::dot(BLUE, 3.0),
        moved(),
        |it| Point::at(it.sd_before_ugal, it.sd_ugal),
        |it| tip(it),
    ));
    plot
}

fn tip(row: &Station) -> String {
    let before = row.sd_before_ugal.get().map(|sd| format!(", before {sd:.1}")).unwrap_or_default();
    format!(
        "{}: {} µGal{before}; {}",
        row.station,
        rounded(row.sd_ugal, 1),
        counted(row.visits, "visit")
    )
}

struct Map<'a> {
    stations: &'a [Station],
    index: HashMap<&'a str, usize>,
    positions: Vec<Xy>,
    is_geographic: bool,
    setting: Setting<'a>,
}

impl<'a> Map<'a> {
    fn of(tables: &'a Plan, body: &Body<'a>) -> Self {
        let names = Vec::from_iter(tables.stations.iter().map(|row| &*row.station));
        let index: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let legs = tables
            .legs
            .iter()
            .filter_map(|leg| Some([*index.get(&*leg.from)?, *index.get(&*leg.to)?]));
        let (positions, is_geographic) =
            layout::place(&names, &Places::of_plan(tables), &Vec::from_iter(legs));
        let setting = Setting::new(body.document, body.options, (&positions, is_geographic));
        Self { stations: &tables.stations, index, positions, is_geographic, setting }
    }

    fn position(&self, station: &str) -> Xy {
        self.index.get(station).map_or([f64::NAN; 2], |at| self.positions[*at])
    }

    /// Draws a day's legs, and returns the stations that it visits.
    fn draw(&self, day: usize, legs: &[&'a Leg], plot: &mut Plot<'a>) -> Vec<(Xy, &'a str)> {
        let colour = Marker::series(day.saturating_sub(1), 1.0).colour();
        for (is_new, pen) in [(false, Pen::solid(colour, 2.2)), (true, Pen::dashed(colour, 2.2))] {
            let own = legs.iter().filter(|leg| (&*leg.source == "new") == is_new);
            plot.add(Lines::new(
                "",
                pen,
                own.map(|leg| [self.position(&leg.from), self.position(&leg.to)]),
            ));
        }
        let names = legs.iter().flat_map(|leg| [&*leg.from, &*leg.to]);
        std::collections::BTreeSet::from_iter(names)
            .into_iter()
            .map(|name| (self.position(name), name))
            .collect()
    }

    fn routes(&'a self, days: &[(usize, Vec<&'a Leg>)]) -> Plot<'a> {
        let mut plot = self.setting.blank("Routes".to_owned());
        let landmarks = self.setting.draw(&mut plot);
        let sds = self.stations.iter().filter_map(|row| row.sd_ugal.get().filter(|sd| *sd > 0.0));
        plot.colour_by(Ramp::sequential("Predicted sd (µGal)", sds.collect()));
        let mut visited = Vec::new();
        days.iter()
            .take(MOST_SHEETS)
            .for_each(|(day, legs)| visited.extend(self.draw(*day, legs, &mut plot)));
        visited.sort_by_key(|it| it.1);
        visited.dedup_by_key(|it| it.1);
        let radius = (70.0 / (self.stations.len() as f64).sqrt()).clamp(2.4, 5.0);
        for (label, is_control, shape) in
            [("station", false, Shape::Circle), ("control", true, Shape::Triangle)]
        {
            let own = self
                .stations
                .iter()
                .zip(self.positions.clone())
                .filter(|(row, _)| row.control == is_control);
            let marker =
                Marker::new(shape, WHITE, radius + f64::from(is_control)).outlined(GREY, 0.6);
            let place = |(row, [x, y]): &(&Station, Xy)| Point::at(*x, *y).valued(row.sd_ugal);
            let points = Points::new(marker, own, place, |(row, _)| tip(row)).labelled(label);
            plot.add(points.of(|(row, _)| Some(Subject::Station(&row.station))));
        }
        plot.add(Labels::new(visited).and(landmarks));
        plot
    }

    fn day(&'a self, day: usize, legs: &[&'a Leg]) -> Plot<'a> {
        let mut plot = self.setting.to_fit(format!("Day {day}"));
        let landmarks = self.setting.draw(&mut plot);
        let visited = self.draw(day, legs, &mut plot);
        let start = legs.first().map(|leg| (self.position(&leg.from), &*leg.from));
        for (shape, radius, stops) in
            [(Shape::Circle, 3.0, visited.clone()), (Shape::Square, 4.5, Vec::from_iter(start))]
        {
            let marker = Marker::new(shape, WHITE, radius).outlined(INK, 1.2);
            plot.add(
                Points::new(marker, stops, |(at, _)| (*at).into(), |(_, name)| (*name).to_owned())
                    .of(|(_, name)| Some(Subject::Station(name))),
            );
        }
        plot.add(Labels::new(visited).and(landmarks));
        plot
    }
}
