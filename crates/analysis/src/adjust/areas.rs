//! The mean change over an area, and the water and the mass that it stands for.

use microgal_results::adjust::Area as Row;
use microgal_survey::settings::outline_file;
use microgal_survey::units::WATER_UGAL_PER_M;
use microgal_survey::{
    Diagnostic, Error, Id, Level, Network, Result, Settings, Survey, Warning, listed_in_full,
};

use super::pairs::Pair;
use super::questions::Finder;
use super::{Adjusted, Output};
use crate::plane::{Plane, Region, Xy, extent_km};

/// A metre of water over a square kilometre.
const KG_PER_M_KM2: f64 = 1e9;

/// The stations in a polygon stand for it badly if it is this many times as wide as they are spread.
const FAR_WIDER: f64 = 3.0;

/// An entry of `areas`.
pub(super) struct Area {
    name: String,
    /// Per station of the network, its point if it is in the area. A list needs no points.
    members: Vec<Option<Xy>>,
    region: Option<Region>,
}

/// The project's areas, each with at least one station.
pub(super) fn of(
    survey: &Survey,
    settings: &Settings,
    network: &Network,
    finder: &Finder,
) -> Result<Vec<Area>> {
    let area = |(name, entry): (&String, &Vec<String>)| {
        let key = format!("the area {name:?}");
        let mut members = vec![None; network.stations.len()];
        let Some(file) = outline_file(entry) else {
            for station in entry {
                members[finder.station(station, &key)?.index()] = Some([0.0; 2]);
            }
            let area =
                (!entry.is_empty()).then(|| Area { name: name.clone(), members, region: None });
            return area.ok_or_else(|| Error::new(format!("{key} lists no station")));
        };
        let flaw = |message: String| Error::from(Diagnostic::new(message).in_file(file));
        let outline =
            survey.outlines.iter().find(|it| &*survey.files[it.file.index()].file == file);
        let polygons = &outline.ok_or_else(|| flaw(format!("{key} has no outline")))?.polygons;
        let plane = Plane::about(polygons.iter().flatten().flatten().copied());
        let region = Region::new(polygons, &plane);
        for (member, station) in members.iter_mut().zip(&network.stations) {
            *member = station.position.map(|at| plane.point(at)).filter(|at| region.holds(*at));
        }
        if region.is_tangled() {
            return Err(flaw(format!(
                "the polygons of {key} overlap, or an outline crosses itself; dissolve or repair them"
            )));
        } else if region.area_km2() <= 0.0 {
            return Err(flaw(format!("the outline of {key} encloses nothing")));
        }
        if members.iter().all(Option::is_none) {
            let mut positions = network.stations.iter().filter_map(|it| it.position).peekable();
            let around = |plane: Plane| {
                format!(
                    "latitude {:.3}, longitude {:.3}",
                    plane.centre.lat_deg, plane.centre.lon_deg
                )
            };
            return Err(flaw(match positions.peek() {
                None => {
                    format!("no station has a position, so none lies in {key}; give a station list")
                }
                Some(_) => format!(
                    "no station lies in {key}: it is around {} and the stations around {}; GeoJSON has the longitude first",
                    around(plane),
                    around(Plane::about(positions))
                ),
            }));
        }
        Ok(Area { name: name.clone(), members, region: Some(region) })
    };
    settings.areas.iter().map(area).collect()
}

pub(super) fn fill(adjusted: &Adjusted, areas: &[Area], pairs: &[Pair], out: &mut Output) {
    let (mut unanswered, judged) =
        (Vec::new(), Vec::from_iter(pairs.iter().filter(|_| !areas.is_empty()).map(Pair::judged)));
    let mut sparse = std::collections::BTreeSet::new();
    for area in areas {
        // Most pairs have the same stations as the one before, and so the same shares.
        let (mut points, mut shares) = (Vec::new(), Vec::new());
        for (pair, judged) in pairs.iter().zip(&judged) {
            let inside =
                pair.places.iter().enumerate().filter(|(at, _)| judged[*at].value.is_finite());
            let (own, own_points): (Vec<usize>, Vec<Xy>) = inside
                .filter_map(|(at, [place, _])| {
                    Some((at, area.members[adjusted.fit.stations()[*place].station.index()]?))
                })
                .unzip();
            if own_points != points {
                points = own_points;
                let equal = || vec![1.0 / points.len() as f64; points.len()];
                shares = area.region.as_ref().map_or_else(equal, |region| region.shares(&points));
            }
            let weights = Vec::from_iter(own.iter().copied().zip(shares.iter().copied()));
            let mean = (!own.is_empty()).then(|| pair.means(adjusted, &[weights]).estimate(0));
            let Some(mean) = mean.filter(|it| it.value.is_finite()) else {
                unanswered.push(format!("{} from {} to {}", area.name, pair.from, pair.to));
                continue;
            };
            let area_km2 = area.region.as_ref().map_or(f64::NAN, Region::area_km2);
            sparse.extend(
                (area_km2.sqrt() > FAR_WIDER * extent_km(points.iter().copied()))
                    .then_some(&area.name),
            );
            let water = mean.times(1.0 / WATER_UGAL_PER_M);
            let mass = water.times(area_km2 * KG_PER_M_KM2);
            let row =
                Row::default().area(&*area.name).from(&pair.from).to(&pair.to).stations(own.len());
            let row = row
                .mean_ugal(mean.value)
                .sd_ugal(mean.sd)
                .water_m(water.value)
                .water_sd_m(water.sd);
            out.tables.areas.push(row.mass_kg(mass.value).mass_sd_kg(mass.sd).area_km2(area_km2));
        }
    }
    if !areas.is_empty() && pairs.is_empty() {
        out.warn(
            "unused-key",
            "`areas` has no effect, as no two campaigns are compared".to_owned(),
        );
    }
    if !sparse.is_empty() {
        let message = format!(
            "The stations cover only a small part of {}, so the mean and the mass are guesses for the rest.",
            listed_in_full(sparse)
        );
        let warning = Warning::new("partial-mass", message)
            .with_action("Draw the polygon closer around the stations, or list them.");
        out.warnings.push(warning.with_level(Level::Doubtful));
    }
    if !unanswered.is_empty() {
        let message = format!(
            "There is no mean for {}: the area has no station with a change, or lies in unconnected parts.",
            listed_in_full(unanswered)
        );
        out.warn("no-answer", message);
    }
    if out.tables.areas.iter().any(|row| row.mass_kg.is_some()) {
        let message = "A mass counts only the change within its polygon, as the stations sample it. Of a \
                       source at depth d under a round area of radius r, that is 1 − d/√(d² + r²).";
        out.warn("partial-mass", message.to_owned());
    }
}
