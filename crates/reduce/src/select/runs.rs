//! Readings into runs, each row once.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use microgal_survey::{
    CampaignId, Clock, FileId, Label, MeterId, Name, Reading, StationId, Survey, Time,
};
use rayon::prelude::*;

use super::{Outline, Sequence, odd_times};
use crate::names::natural_order;

/// What keeps readings apart before pauses do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mark {
    Label(Label),
    /// Times of day cannot be compared between files.
    File(FileId),
    None,
}

type Key = (MeterId, CampaignId, Mark);

#[derive(Default)]
pub(super) struct Grouper<'a> {
    groups: Vec<(Key, Vec<&'a Reading>)>,
    places: HashMap<Key, usize>,
    latest: usize,
}

/// A run that has no name yet.
struct Piece<'a> {
    key: Key,
    start_ms: i64,
    end_ms: i64,
    readings: Vec<&'a Reading>,
}

impl<'a> Grouper<'a> {
    #[inline]
    pub(super) fn add(&mut self, reading: &'a Reading, campaign: CampaignId) {
        let mark = match reading.run {
            Some(label) => Mark::Label(label),
            None if reading.time.clock() == Clock::TimeOfDay => Mark::File(reading.origin.file),
            None => Mark::None,
        };
        let key = (reading.meter, campaign, mark);
        if self.groups.get(self.latest).is_none_or(|group| group.0 != key) {
            self.latest = *self.places.entry(key).or_insert_with(|| {
                self.groups.push((key, Vec::new()));
                self.groups.len() - 1
            });
        }
        self.groups[self.latest].1.push(reading);
    }

    /// The runs by meter, campaign and time. Rows of one time keep the order of their file.
    /// With them come the pairs of rows between which time steps back.
    pub(super) fn into_runs(
        mut self,
        survey: &Survey,
        gap_h: f64,
        repeated: &mut impl FnMut(&'a Reading),
    ) -> (Vec<Sequence<'a>>, Vec<[&'a Reading; 2]>) {
        let sort = |(_, readings): &mut (Key, Vec<&'a Reading>)| {
            let rises = |readings: &[&Reading]| readings.is_sorted_by(|a, b| a.time < b.time);
            if rises(readings) {
                return (false, Vec::new());
            }
            let steps_back = odd_times::steps_back(readings);
            readings.sort_by_cached_key(|reading| reading.time);
            (!rises(readings), steps_back)
        };
        let (has_equal_times, steps_back): (Vec<bool>, Vec<_>) =
            self.groups.par_iter_mut().map(sort).unzip();
        let mut pieces = Vec::with_capacity(self.groups.len());
        for ((key, mut readings), suspect) in self.groups.into_iter().zip(has_equal_times) {
            if suspect {
                drop_repeated_rows(&mut readings, repeated);
            }
            if matches!(key.2, Mark::Label(_)) {
                pieces.push(Piece::new(key, readings));
            } else {
                let parts = readings.chunk_by(|a, b| b.time.hours_since(a.time) <= gap_h);
                pieces.extend(parts.map(|part| Piece::new(key, part.to_vec())));
            }
        }
        let label = |piece: &Piece| match piece.key.2 {
            Mark::Label(label) => Some(&survey.labels[label]),
            Mark::File(_) | Mark::None => None,
        };
        pieces.par_sort_by(|a, b| {
            let order = |p: &Piece| (p.key.0, p.key.1, p.start_ms, Reverse(p.end_ms));
            let [first, second] = [a, b].map(|piece| move || label(piece).map_or("", |name| name));
            order(a).cmp(&order(b)).then_with(|| natural_order(first(), second()))
        });
        let mut runs = Vec::with_capacity(pieces.len());
        for pieces in pieces.chunk_by_mut(|a, b| (a.key.0, a.key.1) == (b.key.0, b.key.1)) {
            drop_repeated_runs(pieces, repeated);
            let kept = pieces.iter_mut().filter(|piece| !piece.readings.is_empty());
            runs.extend((1_usize..).zip(kept).map(|(number, piece)| Sequence {
                meter: piece.key.0,
                campaign: piece.key.1,
                name: label(piece).map_or_else(|| number.to_string().into(), Name::clone),
                readings: std::mem::take(&mut piece.readings),
                outline: Outline::default(),
            }));
        }
        (runs, steps_back.concat())
    }
}

impl<'a> Piece<'a> {
    fn new(key: Key, readings: Vec<&'a Reading>) -> Self {
        let ms = |reading: Option<&&Reading>| reading.map_or(0, |reading| reading.time.ms());
        Self { key, start_ms: ms(readings.first()), end_ms: ms(readings.last()), readings }
    }
}

/// Rows of one meter that agree in this are one reading.
type Identity = (Time, StationId, u64);

fn identity(reading: &Reading) -> Identity {
    (reading.time, reading.station, reading.reading.to_bits())
}

fn drop_repeated_rows<'a>(readings: &mut Vec<&'a Reading>, repeated: &mut impl FnMut(&'a Reading)) {
    let mut seen = HashSet::default();
    readings.retain(|reading| {
        let is_new = seen.insert(identity(reading));
        if !is_new {
            repeated(reading);
        }
        is_new
    });
}

/// Empties each run that has nothing but rows of earlier ones, as a second dump of a meter has.
/// One reading may close a run and open the next, and then counts in both.
fn drop_repeated_runs<'a>(pieces: &mut [Piece<'a>], repeated: &mut impl FnMut(&'a Reading)) {
    let mut reach_ms = i64::MIN;
    let mut seen: HashSet<Identity> = HashSet::default();
    let mut indexed = 0;
    for index in 0..pieces.len() {
        let (earlier, rest) = pieces.split_at_mut(index);
        let piece = &mut rest[0];
        if piece.end_ms <= reach_ms && piece.readings.len() > 1 {
            let overlapping = earlier[indexed..].iter().filter(|run| run.end_ms >= piece.start_ms);
            seen.extend(overlapping.flat_map(|run| &run.readings).map(|row| identity(row)));
            indexed = index;
            if piece.readings.iter().all(|reading| seen.contains(&identity(reading))) {
                piece.readings.drain(..).for_each(&mut *repeated);
            }
        }
        reach_ms = reach_ms.max(piece.end_ms);
    }
}
