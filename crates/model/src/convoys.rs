//! Runs whose equations are written together, in the order of time.
//!
//! Meters that travel together share a jolt on each leg, and those that are read at once share a
//! noise. If their rows lie in one block, the solver eliminates these errors there, along with the
//! drift. That changes no result, and leaves it far fewer unknowns to order and to factor.

use std::ops::Range;

use microgal_survey::{Network, Time};

use crate::sets::Sets;

/// More meters than this would make the band of a block too wide, so their runs are written alone.
const MOST_METERS: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Convoys {
    /// Per run in a convoy, the part of `visits` that is written at its turn. The first has them all.
    turns: Vec<Option<Range<usize>>>,
    /// The run and the index of each occupation, convoy by convoy.
    visits: Vec<[u32; 2]>,
}

impl Convoys {
    /// Joins the runs of each of these pairs of occupations.
    pub(crate) fn new(network: &Network, pairs: impl Iterator<Item = [usize; 2]>) -> Self {
        let (runs, mut pairs) = (&network.runs, pairs.peekable());
        if pairs.peek().is_none() {
            return Self::default();
        }
        let (mut sets, mut run_of) = (Sets::new(runs.len()), Vec::new());
        runs.iter().zip(0u32..).for_each(|(run, index)| run_of.resize(run.occupations.end, index));
        pairs.for_each(|[a, b]| sets.join(run_of[a] as usize, run_of[b] as usize));
        let mut members = Vec::from_iter((0..runs.len()).map(|run| (sets.root(run), run)));
        members.sort_unstable();

        let (mut this, mut timed) = (Self::default(), Vec::new());
        this.turns.resize(runs.len(), None);
        for convoy in members.chunk_by(|a, b| a.0 == b.0) {
            let meters = convoy.chunk_by(|a, b| runs[a.1].instrument == runs[b.1].instrument);
            if !(2..=MOST_METERS).contains(&meters.count()) {
                continue;
            }
            for &(_, run) in convoy {
                // A run keeps its own order, even if its clock was put back.
                let mut latest = None::<Time>;
                for at in runs[run].occupations.clone() {
                    latest = latest.max(Some(network.occupations[at].time));
                    timed.push((latest, [run as u32, at as u32]));
                }
                this.turns[run] = Some(0..0);
            }
            timed.sort();
            let start = this.visits.len();
            this.visits.extend(timed.drain(..).map(|(_, visit)| visit));
            this.turns[convoy[0].0] = Some(start..this.visits.len());
        }
        this
    }

    /// The occupations that are written at a run's turn, each with its run, unless it goes alone.
    pub(crate) fn at_turn_of(&self, run: usize) -> Option<&[[u32; 2]]> {
        self.turns.get(run)?.clone().map(|own| &self.visits[own])
    }
}
