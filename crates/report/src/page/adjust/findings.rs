//! What the tests say of each observation, in words and as marks.

use foldhash::HashMap;
use microgal_results::adjust::{Adjustment, Observation, Suspect};

use crate::plot::palette::{INK, VERMILION, WHITE};
use crate::plot::{Marker, Plot, Point, Points, Shape, Subject};
use crate::view::grouped;
use crate::view::words::{rounded, with_sd};

/// The model looks this many set-ups ahead and back for a fault that explains a failed test.
const REACH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Sound,
    /// Beyond the limit, but only as the echo of a larger fault.
    Echo,
    Suspect,
    TakenOut,
}

pub(super) struct Findings<'a> {
    pub(super) tables: &'a Adjustment,
    /// By file, line and meter.
    faults: HashMap<(&'a str, u32, &'a str), Vec<&'a Suspect>>,
    /// The faults that are still in.
    by_station: HashMap<&'a str, Vec<&'a Suspect>>,
}

impl<'a> Findings<'a> {
    pub(super) fn of(tables: &'a Adjustment) -> Self {
        let faults = grouped(&tables.suspects, |&it| (&*it.file, it.line, &*it.meter));
        let still_in = tables.suspects.iter().filter(|it| !it.removed);
        Self {
            tables,
            faults: faults.into_iter().collect(),
            by_station: grouped(still_in, |&it| &*it.station).into_iter().collect(),
        }
    }

    fn state(&self, row: &Observation) -> State {
        let limit = self.tables.summary.critical_w.or(f64::INFINITY);
        if row.outlier {
            State::TakenOut
        } else if row.suspect {
            State::Suspect
        } else if row.w.or(0.0).abs() > limit && !self.faults.is_empty() {
            State::Echo
        } else {
            State::Sound
        }
    }

    pub(super) fn is_flagged(&self, row: &Observation) -> bool {
        self.state(row) != State::Sound
    }

    fn faults_at(&self, row: &'a Observation) -> &[&'a Suspect] {
        self.faults.get(&(&*row.file, row.line, &*row.meter)).map_or(&[], Vec::as_slice)
    }

    /// The suspect that is nearest in time, of those at a station that the run of `row` passes nearby.
    fn source_of_echo(&self, row: &'a Observation) -> Option<&'a Suspect> {
        let all = &self.tables.observations;
        let at = all.element_offset(row)?;
        let run = |it: &'a Observation| (&it.run, &it.meter, &it.campaign);
        let around = all[at.saturating_sub(REACH)..all.len().min(at + REACH + 1)].iter();
        let near =
            around.filter(|it| std::ptr::eq(*it, row) || row.run.is_some() && run(it) == run(row));
        let stations = near.flat_map(|it| it.from.iter().chain([&it.station]));
        let suspects = stations.filter_map(|it| self.by_station.get(&**it)).flatten().copied();
        let apart_h =
            |it: &Suspect| it.time.zip(row.time).map_or(0.0, |(a, b)| a.hours_since(b).abs());
        suspects.filter(|it| apart_h(it) < 24.0).min_by(|a, b| apart_h(a).total_cmp(&apart_h(b)))
    }

    /// What the tests found there; empty if nothing.
    pub(super) fn note(&self, row: &'a Observation) -> String {
        if self.state(row) == State::Echo {
            let source = self
                .source_of_echo(row)
                .map(|it| format!("the {} at {}:{}", it.kind, it.file, it.line));
            let source = source.unwrap_or_else(|| "a larger fault nearby".to_owned());
            return format!("Beyond the limit, but {source} seems to explain it.");
        }
        let told = self.faults_at(row).iter().map(|fault| {
            let size = with_sd(fault.size_ugal, fault.sd_ugal, 1);
            let place = if &*fault.kind == "tare" { " before it" } else { "" };
            let fate = if fault.removed { "allowed for" } else { "suspected and still in" };
            format!("A {} of {size} µGal{place}, {fate}.", fault.kind)
        });
        Vec::from_iter(told).join(" ")
    }

    /// What hovering over an observation shows.
    pub(super) fn tip(&self, row: &'a Observation) -> String {
        let from = row.from.as_ref().map(|from| format!("{from} → ")).unwrap_or_default();
        let (residual, w, note) =
            (rounded(row.residual_ugal, 1), rounded(row.w, 1), self.note(row));
        let Observation { station, file, line, .. } = row;
        let stop = if note.is_empty() { "" } else { ". " };
        format!("{from}{station} ({file}:{line}): residual {residual} µGal, w {w}{stop}{note}")
    }

    /// Marks that lead to their observations.
    pub(super) fn points(
        &'a self,
        marker: Marker,
        placed: impl IntoIterator<Item = (Point, &'a Observation)>,
    ) -> Points<'a, (Point, &'a Observation)> {
        let points = Points::new(marker, placed, |(point, _)| *point, |(_, row)| self.tip(row));
        points.of(|(_, row)| subject(self.tables, row))
    }

    /// Marks the observations that fail their test, and those that were taken out.
    pub(super) fn add_flagged(
        &'a self,
        plot: &mut Plot<'a>,
        placed: impl Iterator<Item = (Point, &'a Observation)>,
    ) {
        let flagged = Vec::from_iter(placed.filter(|(_, row)| self.is_flagged(row)));
        let ring = |colour, radius, width| {
            Marker::new(Shape::Circle, WHITE, radius).outlined(colour, width)
        };
        let layers = [
            (State::Echo, "explained by a neighbour", ring(INK, 2.6, 0.9)),
            (State::Suspect, "suspect", ring(VERMILION, 3.6, 1.8)),
            (State::TakenOut, "taken out", Marker::new(Shape::Cross, VERMILION, 3.6)),
        ];
        for (state, label, marker) in layers {
            let own = flagged.iter().filter(|(_, row)| self.state(row) == state).copied();
            let points = self.points(marker, own).labelled(label);
            plot.add(if state == State::Echo { points } else { points.flagged() });
        }
    }
}

pub(super) fn subject<'s>(tables: &Adjustment, row: &Observation) -> Option<Subject<'s>> {
    tables.observations.element_offset(row).map(Subject::Observation)
}
