//! What station lists, control files and the meters' own logs say about each station.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use microgal_survey::{
    Id, Logged, Maybe, Name, Network, Position, Site, Station, StationId, Survey, Warning,
    listed_in_full, record,
};
use rayon::prelude::*;

use crate::names::{alike, fold_into, natural_order, sort_by_name};
use crate::select::Selection;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// Entries of station lists that are further apart than this contradict each other.
pub(crate) const SAME_PLACE_KM: f64 = 1.0;
const SAME_ELEVATION_M: f64 = 50.0;

/// The distance over a spherical Earth.
pub(crate) fn distance_km(a: Position, b: Position) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let parallels = a.lat_deg.to_radians().cos() * b.lat_deg.to_radians().cos();
    let half_chord =
        haversine(a.lat_deg - b.lat_deg) + parallels * haversine(a.lon_deg - b.lon_deg);
    2.0 * EARTH_RADIUS_KM * half_chord.sqrt().min(1.0).asin()
}

/// Fills `network.stations`, and returns each survey station's id among them.
///
/// A position comes from a station list, else from a meter's receiver, else from a control file,
/// else from what the operator typed into the meter.
pub(crate) fn describe(
    survey: &Survey,
    selection: &Selection,
    visited: &[bool],
    network: &mut Network,
) -> Vec<Option<StationId>> {
    let names = survey.stations.all();
    let mut ids = vec![None; names.len()];
    let logging = selection.runs.iter().filter(|run| run.outline.has_logs);
    let readings = logging.flat_map(|run| &run.readings);
    let logs: Vec<_> =
        readings.filter_map(|it| Some((it.station, it.logged.as_deref()?))).collect();
    let mut order: Vec<usize> = (0..names.len()).filter(|index| visited[*index]).collect();
    sort_by_name(&mut order, names);
    network.stations.reserve_exact(order.len());
    for index in order {
        ids[index] = Some(StationId::new(network.stations.len()));
        network.stations.push(record!(Station { name: names[index].clone() }));
    }

    let mut known = Known { ids: &ids, stations: &mut network.stations, logs: &logs };
    // A table of control describes its stations too, but yields to a list that does nothing else.
    let with_control = BTreeSet::from_iter(survey.control.iter().map(|value| value.origin.file));
    let mut lists = Vec::from_iter(survey.sites.iter().filter(|site| !site.incidental));
    lists.sort_by_key(|site| with_control.contains(&site.origin.file));
    let contradicted = known.add_sites(lists.into_iter());
    known.add_positions(|logged| logged.gps_position);
    known.add_sites(survey.sites.iter().filter(|site| site.incidental));
    known.add_positions(|logged| logged.position);
    known.add_elevations();

    if !contradicted.is_empty() {
        let message = format!(
            "the station lists give more than one place, profile or rate for {}; the first entry counts",
            listed_in_full(contradicted.into_iter().map(|id| network.station_name(id)))
        );
        network.warnings.push(Warning::new("station-conflict", message));
    }
    network.warnings.extend(near_matches(names, &ids));
    ids
}

/// Each step fills what the steps before it left open.
struct Known<'a> {
    ids: &'a [Option<StationId>],
    stations: &'a mut [Station],
    logs: &'a [(StationId, &'a Logged)],
}

impl Known<'_> {
    /// Returns the stations to which an entry gives another place, profile or rate than they have.
    fn add_sites<'s>(&mut self, sites: impl Iterator<Item = &'s Site>) -> BTreeSet<StationId> {
        let mut contradicted = BTreeSet::new();
        let either = |first: Maybe, second: Maybe| first.get().or(second.get()).into();
        for site in sites {
            let Some(id) = self.ids[site.station.index()] else { continue };
            let station = &mut self.stations[id.index()];
            let apart_km = station.position.zip(site.position).map(|(a, b)| distance_km(a, b));
            let rise_m = station.elevation_m.get().zip(site.elevation_m.get()).map(|(a, b)| a - b);
            let differs = |a: Maybe, b: Maybe| a.is_some() && b.is_some() && a != b;
            let has_other_profile = station.profile.is_some()
                && site.profile.is_some()
                && (station.profile != site.profile
                    || differs(station.gradient_ugal_per_cm, site.gradient_ugal_per_cm));
            if apart_km > Some(SAME_PLACE_KM)
                || rise_m.map(f64::abs) > Some(SAME_ELEVATION_M)
                || has_other_profile
                || differs(station.rate_ugal_per_year, site.rate_ugal_per_year)
            {
                contradicted.insert(id);
            }
            station.description = station.description.take().or_else(|| site.name.clone());
            station.position = station.position.or(site.position);
            station.elevation_m = either(station.elevation_m, site.elevation_m);
            // A measured profile outranks a bare gradient, and keeps its own.
            if station.profile.is_none() && site.profile.is_some() {
                station.profile.clone_from(&site.profile);
                station.gradient_ugal_per_cm =
                    either(site.gradient_ugal_per_cm, station.gradient_ugal_per_cm);
            }
            station.gradient_ugal_per_cm =
                either(station.gradient_ugal_per_cm, site.gradient_ugal_per_cm);
            station.rate_ugal_per_year =
                either(station.rate_ugal_per_year, site.rate_ugal_per_year);
            station.stable |= site.stable;
        }
        contradicted
    }

    fn add_positions(&mut self, of: impl Fn(&Logged) -> Option<Position>) {
        // A meter that was never told its place logs 0°, 0°.
        let positions = self.medians(|station, logged| {
            let position = of(logged).filter(|position| *position != Position::default());
            position.filter(|_| station.position.is_none()).map(|it| [it.lat_deg, it.lon_deg])
        });
        for (index, [lat_deg, lon_deg]) in positions {
            self.stations[index].position = Some(Position { lat_deg, lon_deg });
        }
    }

    fn add_elevations(&mut self) {
        let elevations = self.medians(|station, logged| {
            logged.elevation_m.get().filter(|_| !station.elevation_m.is_some()).map(|it| [it])
        });
        for (index, [elevation_m]) in elevations {
            self.stations[index].elevation_m = elevation_m.into();
        }
    }

    /// The middle one of each station's logged values, so that a stale entry does no harm.
    fn medians<const N: usize>(
        &self,
        value: impl Fn(&Station, &Logged) -> Option<[f64; N]>,
    ) -> Vec<(usize, [f64; N])> {
        let of_log = |(station, logged): &(StationId, &Logged)| {
            let index = self.ids[station.index()]?.index();
            let value = value(&self.stations[index], logged)?;
            value.iter().all(|part| part.is_finite()).then_some((index, value))
        };
        let mut values: Vec<_> = self.logs.iter().filter_map(of_log).collect();
        values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        values.chunk_by(|a, b| a.0 == b.0).map(|values| values[values.len() / 2]).collect()
    }
}

/// Names that may be spellings of one station, of which at least one was observed.
fn near_matches(names: &[Name], ids: &[Option<StationId>]) -> Option<Warning> {
    let hash = |folded: &mut String, (index, name): (usize, &Name)| {
        fold_into(name, folded);
        (FixedState::default().hash_one(folded), index)
    };
    let mut hashes: Vec<(u64, usize)> =
        names.par_iter().enumerate().map_init(String::new, hash).collect();
    hashes.par_sort_unstable();
    let mut groups = Vec::new();
    for group in hashes.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let mut spellings: Vec<&Name> = group.iter().map(|(_, index)| &names[*index]).collect();
        spellings.sort_by(|a, b| natural_order(a, b));
        let observed = group.iter().any(|(_, index)| ids[*index].is_some());
        if observed && alike(spellings[0], spellings[1]) {
            let quoted: Vec<String> = spellings.iter().map(|name| format!("\"{name}\"")).collect();
            groups.push(quoted.join(" / "));
        }
    }
    groups.sort_by(|a, b| natural_order(a, b));
    (!groups.is_empty()).then(|| {
        let message = format!(
            "these names count as different stations: {}; `rename` joins those that are one",
            listed_in_full(groups)
        );
        Warning::new("similar-stations", message)
    })
}
