//! Blunders and tares: testing for them, telling them apart, and taking them out.

pub(crate) mod control;
mod scan;
mod score;
mod search;
mod select;

use microgal_survey::{Id, InstrumentId, Network, Origin, StationId, Time};

use crate::Estimate;
use crate::plan::Plan;

pub(crate) use scan::{Scan, Verdict};
pub(crate) use score::Score;
pub(crate) use search::search;
use select::distinct;

/// Something that may have gone wrong with the observations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// An error in the occupation with this index alone.
    Blunder(usize),
    /// A step in the zero point before the occupation with this index.
    Tare(usize),
    /// An error in the row of a ties table with this index.
    Tie(usize),
}

impl Fault {
    /// The file and line that it is at.
    pub fn origin(self, network: &Network) -> Origin {
        match self {
            Self::Blunder(index) | Self::Tare(index) => network.occupations[index].origin,
            Self::Tie(index) => network.ties[index].origin,
        }
    }

    /// The instrument, the station and the time that it is at. A tie is at its end, without a time.
    pub fn site(self, network: &Network) -> (InstrumentId, StationId, Option<Time>) {
        match self {
            Self::Blunder(at) | Self::Tare(at) => {
                let (run, occupation) = (network.run_of(at), &network.occupations[at]);
                (network.runs[run].instrument, occupation.station, Some(occupation.time))
            }
            Self::Tie(at) => (network.ties[at].instrument, network.ties[at].to, None),
        }
    }

    /// The places on either side of it.
    fn places(self, plan: &Plan) -> [usize; 2] {
        match self {
            Self::Blunder(at) => [plan.places.of_occupation(at); 2],
            Self::Tare(at) => [at - 1, at].map(|at| plan.places.of_occupation(at)),
            Self::Tie(at) => plan.places.of_tie(plan.network, &plan.network.ties[at]),
        }
    }

    /// Its instrument, and 0 if it is in a run or 1 if in a ties table.
    pub(crate) fn source(self, network: &Network) -> (usize, usize) {
        (self.site(network).0.index(), usize::from(matches!(self, Self::Tie(_))))
    }

    /// Its entry in a list that has, per instrument, a value for runs and one for ties.
    fn pick(self, network: &Network, values: &[[f64; 2]]) -> f64 {
        let (instrument, side) = self.source(network);
        values[instrument][side]
    }
}

/// A fault with its estimated size in µGal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// What and where.
    pub fault: Fault,
    /// What the readings gained by it.
    pub size: Estimate,
}

impl Suspect {
    pub(crate) fn new(fault: Fault, size: Estimate) -> Self {
        Self { fault, size }
    }

    fn strength(&self) -> f64 {
        self.size.t().abs()
    }
}
