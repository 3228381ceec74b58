//! The body tide of the Wahr-Dehant-Zschau Earth, in the zero-tide convention.

use std::cell::RefCell;

use microgal_survey::{Position, Time};

use super::sky::{Almanac, Body, MeanAngles, Sky, days_from_j2000, sidereal_angle};

const GM_MOON: f64 = 4.9028e12;
const GM_SUN: f64 = 1.327_124_4e20;
const ASTRONOMICAL_UNIT_M: f64 = 149_597_870_700.0;
const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
const UGAL_PER_M_S2: f64 = 1e8;

/// Multiples of the elongation, the Sun's and the Moon's anomaly and the argument of latitude, with
/// their terms of the Moon's longitude in degrees and distance in km (Meeus, table 47.A).
const LONGITUDE_AND_DISTANCE: [([i8; 4], f64, f64); 32] = [
    ([0, 0, 1, 0], 6.28877, -20905.0),
    ([2, 0, -1, 0], 1.27403, -3699.0),
    ([2, 0, 0, 0], 0.65831, -2956.0),
    ([0, 0, 2, 0], 0.21362, -570.0),
    ([0, 1, 0, 0], -0.18512, 49.0),
    ([0, 0, 0, 2], -0.11433, -3.0),
    ([2, 0, -2, 0], 0.05879, 246.0),
    ([2, -1, -1, 0], 0.05707, -152.0),
    ([2, 0, 1, 0], 0.05332, -171.0),
    ([2, -1, 0, 0], 0.04576, -205.0),
    ([0, 1, -1, 0], -0.04092, -130.0),
    ([1, 0, 0, 0], -0.03472, 109.0),
    ([0, 1, 1, 0], -0.03038, 105.0),
    ([2, 0, 0, -2], 0.01533, 10.0),
    ([0, 0, 1, 2], -0.01253, 0.0),
    ([0, 0, 1, -2], 0.01098, 80.0),
    ([4, 0, -1, 0], 0.01068, -35.0),
    ([0, 0, 3, 0], 0.01003, -23.0),
    ([4, 0, -2, 0], 0.00855, -22.0),
    ([2, 1, -1, 0], -0.00789, 24.0),
    ([2, 1, 0, 0], -0.00677, 31.0),
    ([1, 0, -1, 0], -0.00516, -8.0),
    ([1, 1, 0, 0], 0.00499, -17.0),
    ([2, -1, 1, 0], 0.00404, -13.0),
    ([2, 0, 2, 0], 0.00399, -10.0),
    ([4, 0, 0, 0], 0.00386, -12.0),
    ([2, 0, -3, 0], 0.00366, 14.0),
    ([0, 1, -2, 0], -0.00269, -7.0),
    ([2, 0, -1, 2], -0.00260, 0.0),
    ([2, -1, -2, 0], 0.00239, 10.0),
    ([1, 0, 1, 0], -0.00235, 6.0),
    ([2, -2, 0, 0], 0.00224, -10.0),
];

/// The same for its latitude (Meeus, table 47.B).
const LATITUDE: [([i8; 4], f64); 14] = [
    ([0, 0, 0, 1], 5.12812),
    ([0, 0, 1, 1], 0.28060),
    ([0, 0, 1, -1], 0.27769),
    ([2, 0, 0, -1], 0.17324),
    ([2, 0, -1, 1], 0.05541),
    ([2, 0, -1, -1], 0.04627),
    ([2, 0, 0, 1], 0.03257),
    ([0, 0, 2, 1], 0.01720),
    ([2, 0, 1, -1], 0.00927),
    ([0, 0, 2, -1], 0.00882),
    ([2, -1, 0, -1], 0.00822),
    ([2, 0, -2, -1], 0.00432),
    ([2, 0, 1, 1], 0.00420),
    ([2, 1, 0, -1], -0.00336),
];

thread_local! {
    static ALMANAC: RefCell<Almanac> = RefCell::new(Almanac::new(ephemeris));
}

fn ephemeris(days: f64) -> Sky {
    let mean = MeanAngles::at(days);
    Sky { moon: moon(&mean), sun: sun(&mean), resonance: resonance(&mean) }
}

fn moon(mean: &MeanAngles) -> Body {
    let angles = [mean.elongation, mean.sun_anomaly, mean.moon_anomaly, mean.argument_of_latitude];
    let argument = |multiples: [i8; 4]| -> f64 {
        multiples.into_iter().zip(angles).map(|(k, angle)| f64::from(k) * angle).sum()
    };
    let (mut longitude, mut distance_km) = (mean.moon_longitude, 385_000.56);
    for (multiples, degrees, km) in LONGITUDE_AND_DISTANCE {
        let (sin, cos) = argument(multiples).sin_cos();
        longitude += degrees.to_radians() * sin;
        distance_km += km * cos;
    }
    let latitude = LATITUDE.map(|(k, degrees)| degrees.to_radians() * argument(k).sin());
    from_ecliptic(mean, longitude, latitude.iter().sum(), distance_km * 1e3)
}

fn sun(mean: &MeanAngles) -> Body {
    let (m, t) = (mean.sun_anomaly, mean.centuries);
    let centre_deg = (1.914_60 - 0.004_82 * t) * m.sin() + 0.019_99 * (2.0 * m).sin();
    let distance = 1.000_14 - (0.016_709 - 0.000_042 * t) * m.cos() - 0.000_14 * (2.0 * m).cos();
    let longitude = mean.sun_longitude() + centre_deg.to_radians();
    from_ecliptic(mean, longitude, 0.0, distance * ASTRONOMICAL_UNIT_M)
}

fn from_ecliptic(mean: &MeanAngles, longitude: f64, latitude: f64, distance_m: f64) -> Body {
    let (sin_tilt, cos_tilt) = (23.439_29 - 0.013 * mean.centuries).to_radians().sin_cos();
    let (x, y) = (latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin());
    let z = latitude.sin();
    let direction = [x, y * cos_tilt - z * sin_tilt, y * sin_tilt + z * cos_tilt];
    Body { direction, nearness: distance_m.recip() }
}

/// The liquid core changes the response to K1 with its nodal terms, P1, ψ1 and φ1.
fn resonance(mean: &MeanAngles) -> [f64; 2] {
    let (node, sun) = (mean.node(), mean.sun_longitude());
    let waves: [(f64, f64); 6] = [
        (-480.5, 0.0),
        (-70.1, -node),
        (8.9, node),
        (41.9, -2.0 * sun),
        (12.8, mean.sun_anomaly),
        (4.8, 2.0 * sun),
    ];
    waves.into_iter().fold([0.0; 2], |[of_sin, of_cos], (size, phase)| {
        [of_sin + 1e-18 * size * phase.cos(), of_cos + 1e-18 * size * phase.sin()]
    })
}

/// The part of the tide that depends on the place alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct PreciseSite {
    longitude: f64,
    radius_m: f64,
    /// The sine and cosine of the geocentric latitude.
    latitude: (f64, f64),
    /// The elastic Earth's response to the long-period, diurnal and semidiurnal tide of degree 2.
    response: [f64; 3],
    rigid_diurnal: f64,
    /// Takes out the permanent deformation, per metre of radius.
    permanent: f64,
}

impl PreciseSite {
    pub(crate) fn new(position: Position, height_m: f64) -> Self {
        let (sin, cos) = position.lat_deg.to_radians().sin_cos();
        let normal_m = EQUATOR_RADIUS_M / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
        let from_axis_m = (normal_m + height_m) * cos;
        let from_equator_m = (normal_m * (1.0 - ECCENTRICITY_SQUARED) + height_m) * sin;
        let radius_m = (from_axis_m.powi(2) + from_equator_m.powi(2)).sqrt();
        let (x, c) = (from_equator_m / radius_m, from_axis_m / radius_m);
        let (x2, tilt) = (x * x, c * sin - x * cos);
        let rigid = [
            3.0 * x2 - 1.0 + 3.0 * tilt * x * c,
            6.0 * x * c + 3.0 * tilt * (1.0 - 2.0 * x2),
            1.5 * c * (c - tilt * x),
        ];
        let response = [
            1.1576 * rigid[0] + 0.004_830 - 0.000_537 * (35.0 * x2 * x2 - 30.0 * x2 + 3.0),
            (1.1542 - 0.001_102 * (7.0 * x2 - 3.0)) * rigid[1],
            (1.1600 - 0.000_866 * (7.0 * x2 - 1.0)) * rigid[2],
        ];
        Self {
            longitude: position.lon_deg.to_radians(),
            radius_m,
            latitude: (x, c),
            response,
            rigid_diurnal: rigid[1],
            permanent: 4.7797e-14 * (response[0] - rigid[0]),
        }
    }

    pub(crate) fn tide_ugal(&self, time: Time) -> f64 {
        let days = days_from_j2000(time);
        self.under(&ALMANAC.with_borrow_mut(|almanac| almanac.at(days)), days)
    }

    #[inline]
    fn under(&self, sky: &Sky, days: f64) -> f64 {
        let meridian = (sidereal_angle(days) + self.longitude).sin_cos();
        let degree_2 = |[a, b, z]: [f64; 3]| {
            let [long_period, diurnal, semidiurnal] = self.response;
            long_period * (1.5 * z * z - 0.5) + diurnal * z * a + semidiurnal * (a * a - b * b)
        };
        let to_moon = sky.moon.seen_from(meridian);
        let q = self.latitude.0 * to_moon[2] + self.latitude.1 * to_moon[0];
        let (q2, parallax) = (q * q, self.radius_m * sky.moon.nearness);
        let degree_3 = 1.0728 * parallax * 1.5 * q * (5.0 * q2 - 3.0);
        let degree_4 = 1.0363 * parallax * parallax * 0.5 * (35.0 * q2 * q2 - 30.0 * q2 + 3.0);

        let moon = GM_MOON * sky.moon.nearness.powi(3) * (degree_2(to_moon) + degree_3 + degree_4);
        let sun = GM_SUN * sky.sun.nearness.powi(3) * degree_2(sky.sun.seen_from(meridian));
        let resonance = sky.resonance[0] * meridian.0 + sky.resonance[1] * meridian.1;
        let upward = moon + sun + self.permanent + self.rigid_diurnal * resonance;
        -UGAL_PER_M_S2 * self.radius_m * upward
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_tide_does_not_depend_on_the_times_asked_for_before() {
        let site = PreciseSite::new(Position { lat_deg: 40.0, lon_deg: 116.0 }, 0.0);
        let mut almanac = Almanac::new(ephemeris);
        for days in (0..400).map(|step| f64::from(step * step % 997 - 500) * 32.0 + 0.1) {
            let fresh = Almanac::new(ephemeris).at(days);
            assert_eq!(site.under(&almanac.at(days), days), site.under(&fresh, days));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_grid_costs_under_a_thousandth_of_a_microgal(
            days in -20_000.0..20_000.0,
            lat_deg in -90.0..90.0,
            lon_deg in -180.0..180.0,
        ) {
            let site = PreciseSite::new(Position { lat_deg, lon_deg }, 0.0);
            let interpolated = site.under(&Almanac::new(ephemeris).at(days), days);
            prop_assert!((interpolated - site.under(&ephemeris(days), days)).abs() < 1e-3);
        }
    }
}
