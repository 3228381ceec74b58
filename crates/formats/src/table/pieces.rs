//! Reads a large table of observations in pieces, on every core.
//!
//! This is a short cut for a table with nothing to remark on. At any flaw or warning it gives up,
//! and the table is read row by row. Names are numbered in the order of the file either way.

use memchr::memchr;
use microgal_survey::{FileClock, Id, Names, Origin, Survey};
use rayon::prelude::*;

use super::observations::Observations;

use super::row::Table;
use crate::intake::{Intake, Mark};
use crate::text::Lines;

/// Small enough for a piece's records to stay in the cache until they are merged.
const PIECE_BYTES: usize = 1 << 18;

/// What a run of lines holds, with its own names and its lines counted from its start.
struct Piece {
    survey: Survey,
    observations: Observations,
    lines: u32,
}

/// Adds the table's rows to the survey, or nothing but names that its rows have.
pub(super) fn read(table: &Table, intake: &mut Intake) -> Option<Observations> {
    // A cut at a line end within quotes leaves them open, which is a flaw like any other.
    let texts = Some(cut(table.layout.body.rest())).filter(|texts| texts.len() > 1)?;
    let before = Mark::of(intake.survey);
    let observations = read_all(&texts, table, intake);
    if observations.is_none() {
        before.undo(intake.survey);
    }
    observations
}

fn cut(mut rest: &str) -> Vec<&str> {
    let mut texts = Vec::new();
    while rest.len() > 2 * PIECE_BYTES
        && let Some(end) = memchr(b'\n', &rest.as_bytes()[PIECE_BYTES..rest.len() - PIECE_BYTES])
    {
        let text;
        (text, rest) = rest.split_at(PIECE_BYTES + end + 1);
        texts.push(text);
    }
    texts.push(rest);
    texts
}

/// Merges each batch of pieces while the next is being read.
fn read_all(texts: &[&str], table: &Table, intake: &mut Intake) -> Option<Observations> {
    let input = intake.input;
    let read_piece = |text: &&str| {
        let (mut survey, mut setups) = (Survey::default(), 0);
        let mut own = Intake::new(&mut survey, &mut setups, input);
        Observations::make_room(table, text, &mut own);
        let (observations, rest) = Observations::read(table, Lines::new(text), &mut own);
        let is_clean = own.finish().diagnostics().is_empty()
            && survey.warnings.is_empty()
            && rest.is_none()
            && !observations.is_sequential(table);
        let lines = Lines::count_ends(text.as_bytes()) as u32;
        is_clean.then_some(Piece { survey, observations, lines })
    };
    let (mut line, mut first) = (table.layout.body.number(), None::<Observations>);
    let mut ready = Vec::new();
    for batch in texts.chunks(4 * rayon::current_num_threads()).chain([&[][..]]) {
        let merge_all = || {
            ready.into_iter().try_for_each(|Piece { survey, observations, lines }| {
                merge(survey, line, intake.survey);
                line += lines;
                let agrees = first.as_ref().is_none_or(|first| first.agrees_with(&observations));
                first.get_or_insert(observations);
                agrees.then_some(())
            })
        };
        let (merged, next) = rayon::join(merge_all, || batch.par_iter().map(read_piece).collect());
        ready = merged.and(next)?;
    }
    first
}

fn merge(piece: Survey, lines_before: u32, into: &mut Survey) {
    fn ids<I: Id>(own: &Names<I>, all: &mut Names<I>) -> impl Fn(I) -> I + use<I> {
        let ids: Vec<I> = own.all().iter().map(|name| all.intern(name)).collect();
        move |id| ids[id.index()]
    }
    let station = ids(&piece.stations, &mut into.stations);
    let meter = ids(&piece.meters, &mut into.meters);
    let campaign = ids(&piece.campaigns, &mut into.campaigns);
    let label = ids(&piece.labels, &mut into.labels);
    let moved = |origin: Origin| Origin { line: lines_before + origin.line, ..origin };
    for mut clock in piece.clocks {
        clock.origin = moved(clock.origin);
        let of = |it: &FileClock| (it.origin.file, it.ahead_h);
        let is_new = into.clocks.last().is_none_or(|last| of(last) != of(&clock));
        into.clocks.extend(is_new.then_some(clock));
    }
    into.readings.extend(piece.readings.into_iter().map(|mut row| {
        (row.origin, row.station, row.meter) =
            (moved(row.origin), station(row.station), meter(row.meter));
        (row.run, row.occupation) = (row.run.map(&label), row.occupation.map(&label));
        row.campaign = row.campaign.map(&campaign);
        row
    }));
    into.ties.extend(piece.ties.into_iter().map(|mut row| {
        (row.origin, row.from, row.to) = (moved(row.origin), station(row.from), station(row.to));
        (row.meter, row.campaign) = (meter(row.meter), row.campaign.map(&campaign));
        row
    }));
}
