//! The variance components, by name.
//!
//! A component is a factor on an a priori variance, so all start at 1, and meters that share an
//! estimate keep the ratios that they were given.

use std::collections::BTreeSet;

use microgal_survey::Maybe;

use crate::meter::Meter;

/// A source of random error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// The error of an occupation, or of a leg between two.
    Noise,
    /// The random walk of the zero point.
    Jolts,
    /// The random walk of the drift rate.
    Wander,
    /// How far a run's first rate lies from the meter's mean, where the rate does not carry on.
    RateSpread,
    /// The estimated part of the error that a meter has at a station, however often it returns.
    StationError,
    /// The random walk that meters have in common while they travel together.
    SharedJolts,
    /// The error of a row of a ties table.
    TieNoise,
    /// The error that meters have in common when they are read at once.
    CommonNoise,
}

impl Source {
    /// The smallest variance, which stands for zero.
    pub(crate) fn floor(self) -> f64 {
        match self {
            Self::Wander | Self::RateSpread => 1e-6,
            Self::Noise | Self::Jolts | Self::TieNoise | Self::CommonNoise => 1e-2,
            Self::StationError | Self::SharedJolts => 1e-3,
        }
    }
}

/// The number of a *series*: the observations of one meter, in its runs or else in ties tables.
pub(crate) fn series(meter: usize, of_ties: bool) -> usize {
    2 * meter + usize::from(of_ties)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NamedComponent {
    pub source: Source,
    /// The series whose errors it describes, or none if several meters share it.
    pub series: Option<usize>,
    /// The first of its instruments.
    pub instrument: usize,
    /// The variance that a factor of 1 stands for; for noise, the mean over the observations.
    pub a_priori: f64,
}

impl NamedComponent {
    /// The least factor.
    pub(crate) fn floor(&self) -> f64 {
        (self.source.floor() / self.a_priori).min(1.0)
    }
}

/// The components of one set of equations, numbered as the solver has them.
#[derive(Debug)]
pub(crate) struct Components {
    pub all: Vec<NamedComponent>,
    /// Per instrument, the components that it has a part in.
    of_instrument: Vec<Vec<(Source, usize)>>,
}

impl Components {
    pub(crate) fn new(instruments: usize) -> Self {
        Self { all: Vec::new(), of_instrument: vec![Vec::new(); instruments] }
    }

    /// Adds a component that these instruments share.
    pub(crate) fn declare(&mut self, source: Source, instruments: &[usize], a_priori: f64) {
        instruments.iter().for_each(|&at| self.of_instrument[at].push((source, self.all.len())));
        let alone = instruments.first().filter(|_| instruments.len() == 1);
        let series = alone.map(|&meter| series(meter, source == Source::TieNoise));
        let (instrument, a_priori) = (instruments[0], a_priori.max(source.floor()));
        self.all.push(NamedComponent { source, series, instrument, a_priori });
    }

    /// The number of an instrument's component.
    pub(crate) fn find(&self, source: Source, instrument: usize) -> Option<usize> {
        self.of_instrument[instrument].iter().find(|own| own.0 == source).map(|own| own.1)
    }

    /// The sources that single meters have in their runs, or in their ties tables, in order.
    pub(crate) fn sources(&self, of_ties: bool) -> Vec<Source> {
        let own = self.all.iter().filter(|it| it.series.is_some());
        let own = own.map(|it| it.source).filter(|&it| (it == Source::TieNoise) == of_ties);
        Vec::from_iter(BTreeSet::from_iter(own))
    }

    /// Factors that bring the weights close enough together to tell a singular problem by.
    pub(crate) fn moderate(&self) -> Vec<f64> {
        self.all.iter().map(|it| (100.0 * it.source.floor() / it.a_priori).max(1.0)).collect()
    }
}

/// The a priori variance of an observation: by the sd in its file, or else by its meter's.
pub(crate) fn a_priori_noise(sd_ugal: Maybe, meter: &Meter) -> f64 {
    let sd_ugal = sd_ugal.get().filter(|&sd| sd > 0.0).unwrap_or(meter.settings.sd_ugal());
    sd_ugal.powi(2).max(Source::Noise.floor())
}
