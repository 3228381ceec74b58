//! Where stations are drawn, and the map of the network.

use foldhash::{HashMap, HashSet};
use microgal_results::adjust::{Adjustment, Station};

use crate::page::setting::Setting;
use crate::page::{Body, layout};
use crate::plot::palette::{GREY, INK, VERMILION, WHITE};
use crate::plot::{Labels, Lines, Marker, Pen, Plot, Point, Points, Ramp, Shape, Subject, Xy};
use crate::view::places::Places;
use crate::view::words::{counted, with_sd_ugal};

/// Every station once, at its coordinates or else where its ties put it.
pub(super) struct Map<'a> {
    tables: &'a Adjustment,
    /// The last row of each station, and its position; NaN where it has none.
    pub(super) stations: Vec<(&'a Station, Xy)>,
    index: HashMap<&'a str, usize>,
    ties: Vec<[usize; 2]>,
    pub(super) is_geographic: bool,
    pub(super) setting: Setting<'a>,
}

impl<'a> Map<'a> {
    pub(super) fn of(tables: &'a Adjustment, body: &Body<'a>) -> Self {
        let (mut rows, mut index) = (Vec::<&Station>::new(), HashMap::default());
        for row in &tables.stations {
            match *index.entry(&*row.station).or_insert(rows.len()) {
                at if at < rows.len() => rows[at] = row,
                _ => rows.push(row),
            }
        }
        let ends = tables.ties.iter().filter_map(|tie| {
            let (from, to): (usize, usize) = (*index.get(&*tie.from)?, *index.get(&*tie.to)?);
            (from != to).then(|| [from.min(to), from.max(to)])
        });
        let mut ties: Vec<[usize; 2]> = ends.collect();
        ties.sort_unstable();
        ties.dedup();
        let names = Vec::from_iter(rows.iter().map(|row| &*row.station));
        let (positions, is_geographic) =
            layout::place(&names, &Places::new(&tables.stations), &ties);
        let setting = Setting::new(body.document, body.options, (&positions, is_geographic));
        let stations = rows.into_iter().zip(positions).collect();
        Self { tables, stations, index, ties, is_geographic, setting }
    }

    pub(super) fn position(&self, station: &str) -> Xy {
        self.index.get(station).map_or([f64::NAN; 2], |&at| self.stations[at].1)
    }

    pub(super) fn ties(&self, label: &'static str) -> Lines {
        let pen = Pen::solid("#b4bbc6", if self.ties.len() > 2000 { 0.4 } else { 0.9 });
        Lines::new(label, pen, self.ties.iter().map(|ends| ends.map(|at| self.stations[at].1)))
    }

    /// A radius at which the stations' marks seldom touch.
    pub(super) fn radius(&self) -> f64 {
        (70.0 / (self.stations.len() as f64).sqrt()).clamp(2.4, 5.5)
    }

    pub(super) fn network(&self) -> Plot<'_> {
        let mut plot = self.setting.blank("Network".to_owned());
        let landmarks = self.setting.draw(&mut plot);
        let tables = self.tables;
        let control: HashSet<&str> =
            tables.stations.iter().filter(|row| row.control).map(|row| &*row.station).collect();
        let (fixed, free): (Vec<_>, Vec<_>) =
            self.stations.iter().partition(|(row, _)| control.contains(&*row.station));
        let sds =
            self.stations.iter().filter_map(|(row, _)| row.sd_ugal.get().filter(|sd| *sd > 0.0));
        plot.colour_by(Ramp::sequential("Standard deviation (µGal)", sds.collect()));
        plot.add(self.ties("tie"));

        let named = fixed.iter().chain(&free).map(|(row, at)| (*at, &*row.station));
        let names = Labels::new(named).and(landmarks);
        let layer = |marker: Marker, rows: Vec<(&'a Station, Xy)>| {
            let place = |(row, [x, y]): &(&Station, Xy)| Point::at(*x, *y).valued(row.sd_ugal);
            Points::new(marker, rows, place, |(row, _)| tip(row))
                .of(|(row, _)| Some(Subject::Station(&row.station)))
        };
        // The larger mark goes first, so that it hides no neighbour.
        let marker = Marker::new(Shape::Triangle, WHITE, self.radius() + 2.5).outlined(INK, 1.4);
        plot.add(layer(marker, fixed).labelled("control").flagged());
        let marker = Marker::new(Shape::Circle, WHITE, self.radius()).outlined(GREY, 0.6);
        plot.add(layer(marker, free).labelled("station"));
        let suspect = Points::new(
            Marker::new(Shape::Circle, "none", self.radius() + 6.0).outlined(VERMILION, 1.8),
            tables.control.iter().filter(|row| row.suspect),
            |row| self.position(&row.station).into(),
            |row| format!("{}: the network disagrees with its control value", row.station),
        );
        plot.add(suspect.labelled("control that fails its test").flagged());
        plot.add(names);
        plot
    }

    pub(super) fn network_caption(&self) -> String {
        let mut caption = "Stations in the colour of their standard deviation".to_owned();
        if self.tables.campaigns.len() > 1 {
            caption += " in the last campaign that has them";
        }
        caption += ", and the ties between them.";
        let unplaced = self.stations.iter().filter(|(_, at)| at[0].is_nan()).count();
        if !self.is_geographic {
            caption += " For want of coordinates this is no map: only the ties place the stations.";
        } else if unplaced > 0 {
            caption +=
                &format!(" Not drawn: {} without coordinates.", counted(unplaced, "station"));
        }
        caption + &self.setting.remark()
    }
}

fn tip(row: &Station) -> String {
    let name = row.name.as_ref().map(|name| format!(" {name}")).unwrap_or_default();
    format!("{}{name}: {}", row.station, with_sd_ugal(row.g_mgal, row.sd_ugal))
}
