//! Who travels each route, and when.

use std::ops::Range;

use microgal_survey::units::HOURS_PER_YEAR;
use microgal_survey::{Error, Result, Time};

use crate::random::{Purpose, Random};
use crate::routes::{Route, routes};
use crate::terrain::Ground;
use crate::{Design, Layout};

/// The meters of a party are read one after the other.
pub(crate) const BETWEEN_METERS_H: f64 = 2.0 / 60.0;
const SPEED_KM_PER_H: f64 = 40.0;
/// Longer legs are flown.
const LONGEST_LEG_H: f64 = 2.0;
/// A party with more routes than this works in shifts round the clock.
const MOST_DAYS: usize = 300;
/// The years between which a series is laid, and its usual start.
const YEARS: [usize; 3] = [1950, 2021, 2099];

/// A visit of a party to a station.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub(crate) station: usize,
    /// Since the start of the campaign.
    pub(crate) hours: f64,
}

/// One run of each meter of a party.
pub(crate) struct Trip {
    pub(crate) meters: Range<usize>,
    pub(crate) stops: Vec<Stop>,
}

pub(crate) struct Campaign {
    /// The year in which it starts.
    pub(crate) name: String,
    pub(crate) start: Time,
    /// Each party's in the order of time.
    pub(crate) trips: Vec<Trip>,
}

impl Campaign {
    /// The mean time of its visits.
    pub(crate) fn epoch(&self) -> Time {
        let stops = || self.trips.iter().flat_map(|trip| &trip.stops);
        let hours: f64 = stops().map(|stop| stop.hours).sum();
        self.start.plus_hours(hours / stops().count() as f64)
    }
}

pub(crate) fn campaigns(design: &Design, ground: &Ground) -> Result<Vec<Campaign>> {
    let all: Vec<Vec<Trip>> = (0..design.campaigns).map(|c| trips(design, ground, c)).collect();
    let ends = all.iter().flatten().filter_map(|trip| trip.stops.last());
    let longest_h = ends.map(|stop| stop.hours).fold(0.0, f64::max);
    let years = (longest_h / HOURS_PER_YEAR + 0.1).ceil() as usize;

    let [earliest, usual, latest] = YEARS;
    let span = years * design.campaigns;
    let first = (usual + 5).saturating_sub(span).clamp(earliest, usual);
    if first + span > latest {
        return Err(Error::new(format!(
            "with so few meters the field work would last {span} years; ask for more meters"
        )));
    }
    let campaign = |(index, trips)| {
        let name = format!("{}", first + index * years);
        // Eight in the morning at the network's longitude.
        let start = format!("{name}-05-10T01:00Z").parse().map_err(Error::new)?;
        Ok(Campaign { name, start, trips })
    };
    all.into_iter().enumerate().map(campaign).collect()
}

/// Each party takes an equal stretch of the list of routes, and so keeps to a region.
fn trips(design: &Design, ground: &Ground, campaign: usize) -> Vec<Trip> {
    let (routes, crews) = (routes(design, ground, campaign), design.crews());
    let mut random = Random::new(design.seed, Purpose::Travel, campaign);
    let mut trips = Vec::new();
    for (crew, meters) in crews.iter().enumerate() {
        let [from, to] = [crew, crew + 1].map(|crew| crew * routes.len() / crews.len());
        let mut own = routes[from..to].to_vec();
        if design.layout == Layout::OneRun {
            own = vec![own.concat()];
            own[0].dedup();
        }
        let mut morning_h = 0.0;
        for route in &own {
            let start_h = morning_h + random.between(0.0, 1.0);
            let stops = travel(route, start_h, meters.len(), ground, &mut random);
            let end_h = stops.last().map_or(start_h, |stop| stop.hours)
                + meters.len() as f64 * BETWEEN_METERS_H;
            let in_shifts = own.len() > MOST_DAYS;
            morning_h = if in_shifts { end_h } else { ((end_h + 9.0) / 24.0).ceil() * 24.0 };
            trips.push(Trip { meters: meters.clone(), stops });
        }
    }
    trips
}

fn travel(
    route: &Route,
    mut hours: f64,
    meters: usize,
    ground: &Ground,
    random: &mut Random,
) -> Vec<Stop> {
    let mut stops: Vec<Stop> = Vec::with_capacity(route.len());
    for &station in route {
        if let Some(last) = stops.last() {
            let km = ground.places[station].distance_km(ground.places[last.station].at_km);
            let drive_h = (km / SPEED_KM_PER_H).min(LONGEST_LEG_H);
            hours += drive_h + meters as f64 * BETWEEN_METERS_H + random.between(0.1, 0.3);
        }
        stops.push(Stop { station, hours: (hours * 60.0).round() / 60.0 });
    }
    stops
}
