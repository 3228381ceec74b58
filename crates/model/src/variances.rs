//! The variance components: what they are, and their a priori values.
//!
//! A component is a factor on an a priori variance, so all start at 1, and meters that share an
//! estimate keep the ratios that they were given.

use microgal_solver::Variance;
use microgal_survey::{Id, Maybe, Network};

use crate::design::runs_of;

/// The components of one instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Of an occupation, or of a tie between two.
    Noise,
    Jolts,
    Wander,
    /// Of a run's first rate about the mean, where the rate does not carry on.
    Spread,
    /// Of what the rows of one set-up have in common.
    SetUp,
    /// Of a row of a ties table.
    Tie,
}

impl Kind {
    pub(crate) const ALL: [Self; 6] =
        [Self::Noise, Self::Jolts, Self::Wander, Self::Spread, Self::SetUp, Self::Tie];

    /// The number of this component of an instrument.
    pub(crate) fn of(self, instrument: usize) -> usize {
        instrument * Self::ALL.len() + self as usize
    }

    /// The smallest sd, which stands for zero.
    pub(crate) fn floor(self) -> f64 {
        match self {
            Self::Wander | Self::Spread => 0.001,
            _ => 0.1,
        }
    }
}

/// The noise of one instrument's occupations or ties.
#[derive(Clone, Copy)]
pub(crate) struct Noise {
    component: usize,
    declared_ugal: f64,
}

impl Noise {
    /// The a priori variance of an observation whose file gives this sd.
    #[inline]
    pub(crate) fn of(self, sd_ugal: Maybe) -> f64 {
        let sd_ugal = sd_ugal.get().filter(|&sd| sd > 0.0).unwrap_or(self.declared_ugal);
        sd_ugal.max(Kind::Noise.floor()).powi(2)
    }

    #[inline]
    pub(crate) fn variance(self, a_priori: f64) -> Variance {
        Variance::of(self.component, a_priori)
    }
}

/// The a priori variance behind each component; for noise, its mean over the observations.
#[derive(Debug)]
pub(crate) struct APriori {
    variances: Vec<f64>,
    declared_ugal: Vec<f64>,
}

impl APriori {
    pub(crate) fn new(network: &Network) -> Self {
        let instruments = &network.instruments;
        let declared_ugal = instruments.iter().map(|meter| meter.settings.sd_ugal()).collect();
        let mut all = Self { variances: Vec::new(), declared_ugal };
        let mut ties = vec![(0.0, 0); instruments.len()];
        for tie in &network.ties {
            let index = tie.instrument.index();
            ties[index].0 += all.noise(index, Kind::Tie).of(tie.sd_ugal);
            ties[index].1 += 1;
        }
        for (index, instrument) in instruments.iter().enumerate() {
            let (noise, runs) =
                (all.noise(index, Kind::Noise), &network.runs[runs_of(network, index)]);
            let own = runs.first().zip(runs.last());
            let own =
                own.map_or(0..0, |(first, last)| first.occupations.start..last.occupations.end);
            let own = &network.occupations[own];
            let ends = own.first().zip(own.last());
            let span_h = ends.map_or(0.0, |(first, last)| last.time.hours_since(first.time).abs());
            let mean = |(sum, count): (f64, usize)| match count {
                0 => noise.of(Maybe::NONE),
                _ => sum / count as f64,
            };
            let wander = instrument.settings.wander().powi(2);
            let of_one = mean((own.iter().map(|visit| noise.of(visit.sd_ugal)).sum(), own.len()));
            let variances = [
                of_one,
                instrument.settings.jolts().powi(2),
                wander,
                // The mean square of a random walk about its own mean.
                wander * span_h / 6.0,
                of_one,
                mean(ties[index]),
            ];
            let floors = Kind::ALL.map(|kind| kind.floor().powi(2));
            all.variances
                .extend(variances.iter().zip(floors).map(|(value, floor)| value.max(floor)));
        }
        all
    }

    pub(crate) fn noise(&self, instrument: usize, kind: Kind) -> Noise {
        Noise { component: kind.of(instrument), declared_ugal: self.declared_ugal[instrument] }
    }

    pub(crate) fn variance(&self, instrument: usize, kind: Kind) -> f64 {
        self.variances[kind.of(instrument)]
    }

    /// Components whose weights are close enough together to tell a singular problem by.
    pub(crate) fn moderate(&self) -> Vec<f64> {
        let kinds = Kind::ALL.iter().cycle().zip(&self.variances);
        kinds.map(|(kind, variance)| ((10.0 * kind.floor()).powi(2) / variance).max(1.0)).collect()
    }
}
