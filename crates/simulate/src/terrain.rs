//! The stations: where they are, their gravity, and which of them the source reaches.

use std::f64::consts::{PI, TAU};

use microgal_survey::Position;

use crate::random::{Purpose, Random, rounded};
use crate::{Design, Layout};

const CENTRE: Position = Position { lat_deg: 35.0, lon_deg: 104.5 };
const KM_PER_DEG: f64 = 111.2;
const LOWEST_M: f64 = 900.0;
/// Wider networks are drawn closer, so that one meter's range spans them.
const WIDEST_KM: f64 = 2000.0;
/// The free-air gradient less the attraction of a plate of 2,670 kg/m³.
const BOUGUER_MGAL_PER_M: f64 = -0.1967;
const ANOMALIES_MGAL: f64 = 60.0;

pub(crate) struct Place {
    /// East and north of the centre.
    pub(crate) at_km: [f64; 2],
    pub(crate) position: Position,
    pub(crate) elevation_m: f64,
    pub(crate) g_mgal: f64,
    /// The share of the source's peak that arrives here; exactly zero beyond its reach.
    pub(crate) exposure: f64,
    pub(crate) control: bool,
    pub(crate) stable: bool,
}

impl Place {
    pub(crate) fn distance_km(&self, to_km: [f64; 2]) -> f64 {
        (self.at_km[0] - to_km[0]).hypot(self.at_km[1] - to_km[1])
    }
}

/// Stations scattered about the nodes of a square grid, numbered row by row.
pub(crate) struct Ground {
    pub(crate) places: Vec<Place>,
    pub(crate) columns: usize,
}

pub(crate) fn ground(design: &Design) -> Ground {
    let mut random = Random::new(design.seed, Purpose::Terrain, 0);
    let columns = (design.stations as f64).sqrt().ceil() as usize;
    let rows = design.stations.div_ceil(columns);
    let spacing_km = design.spacing_km.min(WIDEST_KM / columns as f64);
    let points: Vec<[f64; 2]> = (0..design.stations)
        .map(|index| {
            let (row, mut column) = (index / columns, index % columns);
            if design.layout == Layout::Chain && row % 2 == 1 {
                column = columns - 1 - column;
            }
            [(column, columns), (row, rows)].map(|(node, nodes)| {
                spacing_km * (node as f64 - (nodes - 1) as f64 / 2.0 + random.between(-0.3, 0.3))
            })
        })
        .collect();

    let hills = landscape(&points, spacing_km, &mut random);
    let anomalies = landscape(&points, spacing_km, &mut random);
    let place = |((at_km, hill), anomaly): (([f64; 2], f64), f64)| {
        let lat_deg = rounded(CENTRE.lat_deg + at_km[1] / KM_PER_DEG, 5);
        let km_per_deg_east = KM_PER_DEG * lat_deg.to_radians().cos();
        let lon_deg = rounded(CENTRE.lon_deg + at_km[0] / km_per_deg_east, 5);
        let elevation_m = rounded(LOWEST_M + design.relief_m * hill, 1);
        Place {
            at_km,
            position: Position { lat_deg, lon_deg },
            elevation_m,
            g_mgal: normal_gravity_mgal(lat_deg) + BOUGUER_MGAL_PER_M * elevation_m
                - ANOMALIES_MGAL * (1.0 + anomaly),
            exposure: 0.0,
            control: false,
            stable: false,
        }
    };
    let mut places: Vec<Place> = points.into_iter().zip(hills).zip(anomalies).map(place).collect();

    let shares = spread(places.iter().map(|place| place.g_mgal).collect());
    let least = places.iter().map(|place| place.g_mgal).fold(f64::INFINITY, f64::min);
    for (place, share) in places.iter_mut().zip(shares) {
        let g_mgal = design.gravity_range_mgal.map_or(place.g_mgal, |range| least + range * share);
        place.g_mgal = rounded(g_mgal, 4);
    }
    expose(&mut places, spacing_km * (0.3 * columns as f64).max(0.4));
    choose_references(&mut places, design, &mut random);
    Ground { places, columns }
}

/// The International Gravity Formula of 1980.
fn normal_gravity_mgal(lat_deg: f64) -> f64 {
    let sine = |times: f64| (times * lat_deg).to_radians().sin().powi(2);
    978_032.7 * (1.0 + 0.005_302_4 * sine(1.0) - 0.000_005_8 * sine(2.0))
}

/// A smooth surface from 0 to 1: waves of random direction, the longer the higher.
fn landscape(points: &[[f64; 2]], spacing_km: f64, random: &mut Random) -> Vec<f64> {
    let waves: Vec<[f64; 4]> = (0..12)
        .map(|octave| {
            let length_km = 4.0 * spacing_km * 1.3f64.powi(octave);
            let (north, east) = random.between(0.0, TAU).sin_cos();
            [east * TAU / length_km, north * TAU / length_km, random.between(0.0, TAU), length_km]
        })
        .collect();
    let height = |[x, y]: &[f64; 2]| {
        let wave = |[kx, ky, phase, size]: &[f64; 4]| size * (kx * x + ky * y + phase).sin();
        waves.iter().map(wave).sum()
    };
    spread(points.iter().map(height).collect())
}

/// Maps the least value to 0 and the greatest to 1.
fn spread(values: Vec<f64>) -> Vec<f64> {
    let least = values.iter().copied().fold(f64::INFINITY, f64::min);
    let range = values.iter().map(|value| value - least).fold(f64::MIN_POSITIVE, f64::max);
    values.into_iter().map(|value| (value - least) / range).collect()
}

/// Puts a raised cosine on the station nearest the centre.
fn expose(places: &mut [Place], reach_km: f64) {
    let from_centre = |place: &Place| place.distance_km([0.0; 2]);
    let middle = places.iter().min_by(|a, b| from_centre(a).total_cmp(&from_centre(b)));
    let centre_km = middle.map_or([0.0; 2], |place| place.at_km);
    for place in places {
        let share = (place.distance_km(centre_km) / reach_km).min(1.0);
        place.exposure = (1.0 + (PI * share).cos()) / 2.0;
    }
}

/// Control spans the range of gravity, so that it fixes the scale. It never changes.
fn choose_references(places: &mut [Place], design: &Design, random: &mut Random) {
    let mut quiet: Vec<usize> = (0..places.len()).collect();
    quiet.sort_by(|a, b| places[*a].exposure.total_cmp(&places[*b].exposure));
    let unexposed = quiet.partition_point(|index| places[*index].exposure == 0.0);
    quiet.truncate(unexposed.max(design.control));
    quiet.sort_by(|a, b| places[*b].g_mgal.total_cmp(&places[*a].g_mgal));
    for rank in 0..design.control {
        let place = &mut places[quiet[rank * (quiet.len() - 1) / (design.control - 1).max(1)]];
        (place.control, place.exposure) = (true, 0.0);
    }
    random.shuffle(&mut quiet);
    let stable = (design.stable_share * quiet.len() as f64).ceil() as usize;
    quiet.into_iter().take(stable).for_each(|index| places[index].stable = true);
}
