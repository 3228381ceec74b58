//! Random numbers, in a stream per purpose, so that adding a blunder moves no station.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{StandardNormal, StudentT};

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Terrain,
    Routes,
    Missed,
    Travel,
    Weather,
    Meter,
    Noise,
    Faults,
    Control,
    Shuffle,
    StationErrors,
    SharedJolts,
    Rows,
}

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// `index` tells apart the streams of one purpose, such as those of the meters.
    pub(crate) fn new(seed: u64, purpose: Purpose, index: usize) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream((purpose as u64) << 32 | index as u64);
        Self(generator)
    }

    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// A whole number from 0 up to, but without, `end`.
    pub(crate) fn below(&mut self, end: usize) -> usize {
        self.between(0.0, end as f64) as usize
    }

    pub(crate) fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub(crate) fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// A draw of variance 1 from Student's t or, without degrees of freedom, the normal law.
    pub(crate) fn heavy_tailed(&mut self, dof: Option<f64>) -> f64 {
        match dof.and_then(|dof| Some((dof, StudentT::new(dof).ok()?))) {
            Some((dof, law)) => self.0.sample(law) * ((dof - 2.0) / dof).sqrt(),
            None => self.normal(),
        }
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// The number that a file with so many decimals reads back as.
pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    let unit = 10f64.powi(decimals);
    (value * unit).round() / unit + 0.0
}
