//! The body tide after Longman (1959), *J. Geophys. Res.* 64, 2351–2355, as meters compute it.

use std::cell::RefCell;
use std::f64::consts::TAU;

use microgal_survey::{Position, Time};

use super::sky::{Almanac, Body, Sky, days_from_j2000, sidereal_angle};

/// What an elastic Earth adds to the tide of a rigid one.
const GRAVIMETRIC_FACTOR: f64 = 1.16;
const GM_MOON: f64 = 6.673e-11 * 7.3537e22;
const GM_SUN: f64 = 6.673e-11 * 1.993e30;
const MOON_DISTANCE_M: f64 = 3.844_02e8;
const SUN_DISTANCE_M: f64 = 1.495e11;
const EQUATOR_RADIUS_M: f64 = 6.378_270e6;
const MOON_ECCENTRICITY: f64 = 0.054_90;
/// The Sun's mean motion over the Moon's.
const MOTION_RATIO: f64 = 0.074_804;
const MOON_INCLINATION: f64 = 0.089_797_19;
const OBLIQUITY: f64 = 23.452_f64.to_radians();

thread_local! {
    static ALMANAC: RefCell<Almanac> = RefCell::new(Almanac::new(ephemeris));
}

/// The symbols are the paper's.
fn ephemeris(days: f64) -> Sky {
    let t = days / 36_525.0 + 1.0;
    let series = |[a, b, c, d]: [f64; 4]| a + t * (b + t * (c + t * d));
    let s = series([4.720_008_893_97, 8_399.709_274_56, 3.455_752e-5, 3.490_659e-8]);
    let p = series([5.835_151_628_14, 71.018_041_208_9, 1.801_083e-4, 1.745_329e-7]);
    let h = series([4.881_627_982_59, 628.331_950_894, 5.235_988e-6, 0.0]);
    let node = series([4.523_601_611_81, -33.757_146_295, 3.626_406e-5, 3.393_696e-8]);
    let p1 = series([4.908_229_418_39, 0.030_002_549_211_4, 7.853_982e-6, 5.332_950e-8]);
    let e1 = series([0.016_751_04, -4.18e-5, -1.26e-7, 0.0]);
    let (e, m, i) = (MOON_ECCENTRICITY, MOTION_RATIO, MOON_INCLINATION);

    let to_equator = (OBLIQUITY.cos() * i.cos() - OBLIQUITY.sin() * i.sin() * node.cos()).acos();
    let nu = (i.sin() * node.sin() / to_equator.sin()).asin();
    let alpha = f64::atan2(
        OBLIQUITY.sin() * node.sin() / to_equator.sin(),
        node.cos() * nu.cos() + node.sin() * nu.sin() * OBLIQUITY.cos(),
    );
    // The ellipse to second order, the evection and the variation: argument, longitude, nearness.
    let terms = [
        (s - p, 2.0 * e, e),
        (2.0 * (s - p), 1.25 * e * e, e * e),
        (s - 2.0 * h + p, 3.75 * m * e, 1.875 * m * e),
        (2.0 * (s - h), 1.375 * m * m, m * m),
    ];
    let l = s - node + alpha + terms.iter().map(|(w, size, _)| size * w.sin()).sum::<f64>();
    let nearer = terms.iter().map(|(w, _, size)| size * w.cos()).sum::<f64>() / (1.0 - e * e);

    // Longman's sidereal angle is the mean Sun's hour angle plus h, a little off the modern one.
    let turn = sidereal_angle(days) - (TAU * days.fract() + h);
    let sun_nearer = e1 * (h - p1).cos() / (1.0 - e1 * e1);
    let l1 = h + 2.0 * e1 * (h - p1).sin();
    Sky {
        moon: in_orbit(l, to_equator, nu + turn, (1.0 + nearer) / MOON_DISTANCE_M),
        sun: in_orbit(l1, OBLIQUITY, turn, (1.0 + sun_nearer) / SUN_DISTANCE_M),
        resonance: [0.0; 2],
    }
}

/// A body at `along` from the point where its orbit crosses the equator, which is at `crossing`.
fn in_orbit(along: f64, inclination: f64, crossing: f64, nearness: f64) -> Body {
    let (x, y) = (along.cos(), along.sin() * inclination.cos());
    let (sin, cos) = crossing.sin_cos();
    let direction = [x * cos - y * sin, x * sin + y * cos, along.sin() * inclination.sin()];
    Body { direction, nearness }
}

/// The part of the tide that depends on the place alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct LongmanSite {
    longitude: f64,
    radius_m: f64,
    /// The sine and cosine of the latitude.
    latitude: (f64, f64),
}

impl LongmanSite {
    pub(crate) fn new(position: Position, height_m: f64) -> Self {
        let latitude = position.lat_deg.to_radians().sin_cos();
        let radius_m = EQUATOR_RADIUS_M / (1.0 + 0.006_738 * latitude.0.powi(2)).sqrt() + height_m;
        Self { longitude: position.lon_deg.to_radians(), radius_m, latitude }
    }

    pub(crate) fn tide_ugal(&self, time: Time) -> f64 {
        let days = days_from_j2000(time);
        let Sky { moon, sun, .. } = ALMANAC.with_borrow_mut(|almanac| almanac.at(days));
        let meridian = (sidereal_angle(days) + self.longitude).sin_cos();
        let [cos_moon, cos_sun] = [moon, sun].map(|body| {
            let [towards_meridian, _, towards_pole] = body.seen_from(meridian);
            self.latitude.0 * towards_pole + self.latitude.1 * towards_meridian
        });
        let degree_2 = |cos: f64| 3.0 * cos * cos - 1.0;
        let degree_3 =
            1.5 * self.radius_m * moon.nearness * cos_moon * (5.0 * cos_moon * cos_moon - 3.0);
        let upward = GM_MOON * moon.nearness.powi(3) * (degree_2(cos_moon) + degree_3)
            + GM_SUN * sun.nearness.powi(3) * degree_2(cos_sun);
        -1e8 * GRAVIMETRIC_FACTOR * self.radius_m * upward
    }
}
