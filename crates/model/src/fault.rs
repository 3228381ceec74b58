//! Faults: the blunders and tares that observations may have.

use microgal_survey::{Id, InstrumentId, Network, Origin, StationId, Time};

use crate::estimate::Estimate;
use crate::noise::series;
use crate::places::Places;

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

    /// The index of its occupation, unless it is in a ties table.
    pub(crate) fn occupation(self) -> Option<usize> {
        match self {
            Self::Blunder(at) | Self::Tare(at) => Some(at),
            Self::Tie(_) => None,
        }
    }

    /// The places on either side of it.
    pub(crate) fn places(self, network: &Network, places: &Places) -> [usize; 2] {
        match self {
            Self::Blunder(at) => [places.of_occupation(at); 2],
            Self::Tare(at) => [at - 1, at].map(|at| places.of_occupation(at)),
            Self::Tie(at) => places.of_tie(network, &network.ties[at]),
        }
    }

    pub(crate) fn series(self, network: &Network) -> usize {
        series(self.site(network).0.index(), self.occupation().is_none())
    }
}

/// A fault with its estimated size in µGal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// The kind of fault, and the observation that has it.
    pub fault: Fault,
    /// What the readings gained by it.
    pub size: Estimate,
}

impl Suspect {
    /// The size of its `w`.
    pub(crate) fn strength(&self) -> f64 {
        self.size.t().abs()
    }
}

/// Other faults that would explain the misfit of one fault about as well.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rivals {
    /// The fault that the tests chose, or the first of several that the others replace together.
    pub of: Fault,
    /// The others, each with the size that it would have instead. The likeliest is first.
    pub others: Vec<Suspect>,
    /// The most that another choice would move a station, if the fault was taken out.
    pub shift_ugal: Option<f64>,
}
