//! What one unit of each property of a meter adds to its reduced readings, in µGal.

use std::f64::consts::TAU;
use std::fmt::Debug;
use std::sync::Arc;

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Occupation, ReducedTie};

use super::PPM;

/// A property's coefficient. Only its differences within a run matter.
pub(super) trait Effect: Debug + Send + Sync {
    fn on_occupation(&self, occupation: &Occupation, place: usize) -> f64;

    /// `places` are where the tie starts and ends.
    fn on_tie(&self, _tie: &ReducedTie, _places: [usize; 2]) -> f64 {
        0.0
    }
}

/// A ppm that the given scale lacks, by the readings themselves.
#[derive(Debug)]
pub(super) struct Scale {
    pub given: f64,
}

impl Effect for Scale {
    fn on_occupation(&self, occupation: &Occupation, _: usize) -> f64 {
        -PPM * UGAL_PER_MGAL * self.given * occupation.per_scale_mgal
    }

    fn on_tie(&self, tie: &ReducedTie, _: [usize; 2]) -> f64 {
        -PPM * UGAL_PER_MGAL * self.given * tie.per_scale_mgal
    }
}

/// The same by the adjusted stations, which have none of the readings' noise.
///
/// With [`Scale`], least squares can shrink the noise by shrinking the scale, and does so more
/// with every reading. With this, it cannot.
#[derive(Debug)]
pub(super) struct ScaleOfStations {
    pub g_ugal: Arc<[f64]>,
    pub ppm: f64,
}

impl ScaleOfStations {
    fn at(&self, place: usize) -> f64 {
        -PPM * self.g_ugal[place] / (1.0 + PPM * self.ppm)
    }
}

impl Effect for ScaleOfStations {
    fn on_occupation(&self, _: &Occupation, place: usize) -> f64 {
        self.at(place)
    }

    fn on_tie(&self, _: &ReducedTie, [from, to]: [usize; 2]) -> f64 {
        self.at(to) - self.at(from)
    }
}

/// A µGal/hPa that the given pressure coefficient lacks.
#[derive(Debug)]
pub(super) struct Pressure;

impl Effect for Pressure {
    fn on_occupation(&self, occupation: &Occupation, _: usize) -> f64 {
        occupation.pressure_hpa.or(0.0)
    }

    fn on_tie(&self, tie: &ReducedTie, _: [usize; 2]) -> f64 {
        tie.pressure_hpa.or(0.0)
    }
}

/// A ppm per degree that the given `scale_per_c` lacks.
#[derive(Debug)]
pub(super) struct Temperature;

impl Effect for Temperature {
    fn on_occupation(&self, occupation: &Occupation, _: usize) -> f64 {
        -PPM * UGAL_PER_MGAL * occupation.temperature_c.or(0.0) * occupation.per_scale_mgal
    }
}

/// A µGal of the screw's error `wave(2π · reading / period)`.
#[derive(Debug)]
pub(super) struct Periodic {
    pub period: f64,
    pub wave: fn(f64) -> f64,
}

impl Effect for Periodic {
    fn on_occupation(&self, occupation: &Occupation, _: usize) -> f64 {
        (self.wave)(TAU * occupation.reading / self.period)
    }
}
