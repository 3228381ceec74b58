//! Where the Moon and the Sun are, interpolated on a fixed grid of times.
//!
//! An ephemeris costs a hundred sines, but without the Earth's rotation it changes slowly. It is
//! evaluated every six hours and a cubic is laid through four nodes, which costs 0.0002 µGal. The
//! grid is tied to the calendar, so a tide never depends on which other times were asked for.

use std::f64::consts::TAU;

use microgal_survey::Time;

const MS_PER_DAY: f64 = 86_400_000.0;
/// 2000-01-01T12:00 UTC.
const J2000_MS: i64 = 946_728_000_000;
const NODES_PER_DAY: f64 = 4.0;
/// An almanac starts with room for 64 days, and grows to 45 years. Both are powers of two.
const FEWEST_NODES: usize = 1 << 8;
const MOST_NODES: usize = 1 << 16;
const NO_NODE: i64 = i64::MIN;

/// Days from 2000-01-01T12:00 UTC.
pub(super) fn days_from_j2000(time: Time) -> f64 {
    (time.ms() - J2000_MS) as f64 / MS_PER_DAY
}

/// The sidereal angle of Greenwich in radians, within one turn of zero.
pub(super) fn sidereal_angle(days: f64) -> f64 {
    let turns = (280.460_62 + 360.985_647_366_29 * days) / 360.0;
    (turns - (turns as i64) as f64) * TAU
}

/// The mean angles of the orbits, in radians (Meeus, *Astronomical Algorithms*, chapter 47).
pub(super) struct MeanAngles {
    /// Julian centuries of terrestrial time from J2000.
    pub(super) centuries: f64,
    pub(super) moon_longitude: f64,
    pub(super) elongation: f64,
    pub(super) sun_anomaly: f64,
    pub(super) moon_anomaly: f64,
    pub(super) argument_of_latitude: f64,
}

impl MeanAngles {
    pub(super) fn at(days: f64) -> Self {
        let t = (days + 69.184 / 86_400.0) / 36_525.0;
        Self {
            centuries: t,
            moon_longitude: (218.316_65 + 481_267.881_23 * t).to_radians(),
            elongation: (297.850_19 + 445_267.111_40 * t).to_radians(),
            sun_anomaly: (357.529_11 + 35_999.050_29 * t).to_radians(),
            moon_anomaly: (134.963_40 + 477_198.867_51 * t + 0.008_74 * t * t).to_radians(),
            argument_of_latitude: (93.272_10 + 483_202.017_52 * t).to_radians(),
        }
    }

    pub(super) fn sun_longitude(&self) -> f64 {
        self.moon_longitude - self.elongation
    }

    pub(super) fn node(&self) -> f64 {
        self.moon_longitude - self.argument_of_latitude
    }
}

/// A body's direction in the equatorial frame, and the inverse of its distance in metres.
#[derive(Clone, Copy, Default)]
pub(super) struct Body {
    pub(super) direction: [f64; 3],
    pub(super) nearness: f64,
}

impl Body {
    /// Its direction seen from a meridian at the sidereal angle with this sine and cosine:
    /// towards the meridian, towards the east, and towards the pole.
    #[inline]
    pub(super) fn seen_from(&self, (sin, cos): (f64, f64)) -> [f64; 3] {
        let [x, y, z] = self.direction;
        [x * cos + y * sin, y * cos - x * sin, z]
    }

    #[inline]
    fn add(&mut self, weight: f64, other: &Self) {
        self.nearness += weight * other.nearness;
        for (sum, term) in self.direction.iter_mut().zip(other.direction) {
            *sum += weight * term;
        }
    }
}

/// What a tide needs to know of one instant.
#[derive(Clone, Copy, Default)]
pub(super) struct Sky {
    pub(super) moon: Body,
    pub(super) sun: Body,
    /// The core's resonance: its factors of the sine and cosine of the sidereal angle.
    pub(super) resonance: [f64; 2],
}

/// An ephemeris that remembers the nodes it has met lately.
pub(super) struct Almanac {
    ephemeris: fn(f64) -> Sky,
    nodes: Vec<(i64, Sky)>,
}

impl Almanac {
    pub(super) fn new(ephemeris: fn(f64) -> Sky) -> Self {
        Self { ephemeris, nodes: vec![(NO_NODE, Sky::default()); FEWEST_NODES] }
    }

    #[inline]
    pub(super) fn at(&mut self, days: f64) -> Sky {
        let place = days * NODES_PER_DAY;
        let node = place as i64 - i64::from(place < 0.0);
        let x = place - node as f64;
        let lagrange = [
            -x * (x - 1.0) * (x - 2.0) / 6.0,
            (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
            -(x + 1.0) * x * (x - 2.0) / 2.0,
            (x + 1.0) * x * (x - 1.0) / 6.0,
        ];
        let mut sky = Sky::default();
        for (weight, node) in lagrange.into_iter().zip(node - 1..) {
            let known = self.node(node);
            sky.moon.add(weight, &known.moon);
            sky.sun.add(weight, &known.sun);
            sky.resonance[0] += weight * known.resonance[0];
            sky.resonance[1] += weight * known.resonance[1];
        }
        sky
    }

    #[inline]
    fn node(&mut self, node: i64) -> &Sky {
        if self.nodes[self.slot(node)].0 != node {
            self.learn(node);
        }
        &self.nodes[self.slot(node)].1
    }

    #[inline]
    fn slot(&self, node: i64) -> usize {
        node as usize & (self.nodes.len() - 1)
    }

    #[cold]
    fn learn(&mut self, node: i64) {
        if self.nodes[self.slot(node)].0 != NO_NODE && self.nodes.len() < MOST_NODES {
            // Doubling leaves a copy of each node in the slot that it now belongs to.
            self.nodes.extend_from_within(..);
            let mask = self.nodes.len() - 1;
            for (slot, (known, _)) in self.nodes.iter_mut().enumerate() {
                if *known as usize & mask != slot {
                    *known = NO_NODE;
                }
            }
        }
        let slot = self.slot(node);
        self.nodes[slot] = (node, (self.ephemeris)(node as f64 / NODES_PER_DAY));
    }
}
