//! One name at two places, by any two sources of position or by the survey line.

use std::collections::BTreeSet;

use microgal_survey::{
    Id, Level, Logged, Network, Origin, Position, StationId, Warning, listed_in_full,
};

use super::lines::{self, Visit};
use crate::Job;
use crate::stations::{SAME_PLACE_KM, distance_km};

/// Two fixes of a meter's receiver that are further apart than this are of two places.
const SAME_FIX_KM: f64 = 0.3;
/// On different survey lines, this is enough.
const SAME_LINE_KM: f64 = 0.1;
/// A typed position that serves a whole area contradicts another only beyond this.
const SAME_AREA_KM: f64 = 50.0;
/// A meter's readings of one station stay within this, and this much more for each day between them.
const SAME_READING_MGAL: f64 = 0.2;
const DRIFT_MGAL_PER_DAY: f64 = 2.0;
/// Between two runs, its zero point may also move by this much, as when it was switched off.
const NEW_ZERO_MGAL: f64 = 10.0;
/// A larger jump is a failed sensor, which says nothing of the place.
const FAILED_MGAL: f64 = 2500.0;

/// From the firmest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Source {
    List,
    Receiver,
    Control,
    /// What the operator typed for this station.
    Typed,
    /// What a meter logs at several stations in a row: a position typed once, or the last fix that it had.
    Stale,
}

#[derive(Clone, Copy)]
struct Fix<'a> {
    station: StationId,
    source: Source,
    position: Position,
    origin: Origin,
    visit: Option<&'a Visit<'a>>,
}

/// Two fixes of one station that disagree.
struct Clash<'a> {
    fixes: [Fix<'a>; 2],
    km: f64,
    level: Level,
    by_line: bool,
}

pub(super) fn check(job: Job, network: &Network) -> Vec<Warning> {
    let visits = lines::visits(job, network);
    let mut fixes = fixes(job, &visits);
    fixes.sort_by_key(|fix| (fix.station, fix.source));
    let stations = fixes.chunk_by(|a, b| a.station == b.station);
    let clashes = Vec::from_iter(stations.filter_map(worst_clash));

    let those = |wanted: &dyn Fn(&Clash) -> bool| {
        listed_in_full(clashes.iter().filter(|it| wanted(it)).map(|it| it.describe(network)))
    };
    let mut by_line = those(&|it| it.by_line);
    if by_line.is_empty() {
        by_line = lines::disagreeing_ties(&visits, network);
    }
    let by_line = (!by_line.is_empty()).then(|| {
        let message =
            format!("One name seems to stand for a place on each survey line: {by_line}.");
        let action =
            "If each line numbers its own stations, set station_from = \"line-and-station\".";
        Warning::new("line-and-station", message).with_action(action)
    });
    let others = [Level::Doubtful, Level::Note].into_iter().filter_map(|level| {
        let places = those(&|it| !it.by_line && it.level == level);
        let message = match level == Level::Note {
            true => format!(
                "A position that a meter logged may be mistyped or out of date, since it disagrees with another \
                 at {places}."
            ),
            false => format!("One name has two positions at {places}."),
        };
        let action = "Correct the wrong position or, if they are two places, name them apart.";
        let warning = Warning::new("two-places", message).with_action(action);
        (!places.is_empty()).then(|| warning.with_level(level))
    });
    by_line.into_iter().chain(others).collect()
}

/// The positions of the stations that have any from a meter or a control file.
fn fixes<'a>(job: Job, visits: &'a [Visit]) -> Vec<Fix<'a>> {
    let mut fixes = logged(visits, Source::Receiver, |log| log.gps_position);
    fixes.extend(logged(visits, Source::Typed, |log| log.position));
    let of_sites = |source: Source| {
        let own = job.survey.sites.iter();
        own.filter(move |site| site.incidental == (source == Source::Control)).filter_map(
            move |it| {
                let (station, position) = (job.numbering.station(it.station)?, it.position?);
                Some(Fix { station, source, position, origin: it.origin, visit: None })
            },
        )
    };
    fixes.extend(of_sites(Source::Control));
    // Only a station's first entry counts, and the lists have been checked against each other.
    let mut wanted = BTreeSet::from_iter(fixes.iter().map(|fix| fix.station));
    if !wanted.is_empty() {
        fixes.extend(of_sites(Source::List).filter(|fix| wanted.remove(&fix.station)));
    }
    fixes
}

/// The positions of one source in the meters' logs.
fn logged<'a>(
    visits: &'a [Visit],
    source: Source,
    of: fn(&Logged) -> Option<Position>,
) -> Vec<Fix<'a>> {
    let fixes = visits.iter().filter_map(|visit| {
        // A meter that was never told its place logs 0°, 0°.
        let position = of(visit.log).filter(|position| *position != Position::default())?;
        let (station, origin) = (visit.occupation.station, visit.occupation.origin);
        Some(Fix { station, source, position, origin, visit: Some(visit) })
    });
    let mut fixes = Vec::from_iter(fixes);
    for unmoved in fixes.chunk_by_mut(|a, b| a.position == b.position) {
        if unmoved.iter().any(|fix| fix.station != unmoved[0].station) {
            unmoved.iter_mut().for_each(|fix| fix.source = Source::Stale);
        }
    }
    fixes
}

/// Holds each of a station's fixes against the firmest, and against the first of its source and meter.
fn worst_clash<'a>(fixes: &[Fix<'a>]) -> Option<Clash<'a>> {
    let source = |fix: &Fix| (fix.source, fix.visit.map(|visit| visit.instrument));
    let sources = fixes.chunk_by(|a, b| source(a) == source(b));
    let pairs =
        sources.flat_map(|own| own.iter().flat_map(|&fix| [[fixes[0], fix], [own[0], fix]]));
    let rank = |it: &Clash| (it.by_line, it.level);
    pairs.filter_map(Clash::of).max_by(|a, b| rank(a).cmp(&rank(b)).then(a.km.total_cmp(&b.km)))
}

impl<'a> Clash<'a> {
    fn of(fixes @ [firm, other]: [Fix<'a>; 2]) -> Option<Self> {
        if firm.position == other.position {
            return None;
        }
        let km = distance_km(firm.position, other.position);
        let visits = firm.visit.zip(other.visit).filter(|_| firm.source == other.source);
        let lines = visits.and_then(|(a, b)| a.log.survey_line.get().zip(b.log.survey_line.get()));
        let lines_differ = lines.is_some_and(|(a, b)| a != b);
        let readings_differ = visits.is_some_and(|(a, b)| {
            let days = b.occupation.time.hours_since(a.occupation.time).abs() / 24.0;
            let mgal = (b.occupation.reduced_mgal - a.occupation.reduced_mgal).abs();
            let same_mgal = if a.run == b.run { SAME_READING_MGAL } else { NEW_ZERO_MGAL };
            a.instrument == b.instrument
                && mgal < FAILED_MGAL
                && mgal > same_mgal + DRIFT_MGAL_PER_DAY * days
        });
        let (limit_km, is_grave) = match (other.source, visits.is_some()) {
            (Source::Stale, _) if readings_differ => (SAME_PLACE_KM, true),
            (Source::Stale, _) => (SAME_AREA_KM, false),
            (Source::Receiver, true) if lines_differ => (SAME_LINE_KM, true),
            (Source::Typed, true) if lines_differ && readings_differ => (SAME_LINE_KM, true),
            (Source::Receiver, true) => (SAME_FIX_KM, true),
            // People mistype, so a typed position needs the readings to bear it out.
            (Source::Typed, _) => (SAME_PLACE_KM, readings_differ),
            (Source::List | Source::Receiver | Source::Control, _) => (SAME_PLACE_KM, true),
        };
        let level = if is_grave { Level::Doubtful } else { Level::Note };
        (km > limit_km).then_some(Self { fixes, km, level, by_line: lines_differ && is_grave })
    }

    fn describe(&self, network: &Network) -> String {
        let [a, b] = self.fixes.map(|fix| fix.origin.describe(&network.files));
        let name = &network.stations[self.fixes[0].station.index()].name;
        format!("{name} ({a} and {b} are {:.1} km apart)", self.km)
    }
}
