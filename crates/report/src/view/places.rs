//! Where stations are.

use foldhash::HashMap;
use microgal_results::adjust::Station;
use microgal_survey::{Maybe, Name};

/// Geographic coordinates, with the longitude from −180° to 180°.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) lon_deg: f64,
    pub(crate) lat_deg: f64,
}

/// The stations that have coordinates, by name.
#[derive(Default)]
pub(crate) struct Places<'a>(HashMap<&'a str, Place>);

impl<'a> Places<'a> {
    pub(crate) fn new(stations: &'a [Station]) -> Self {
        Self::at(stations.iter().map(|row| (&row.station, row.lon_deg, row.lat_deg)))
    }

    pub(crate) fn of_plan(plan: &'a microgal_results::plan::Plan) -> Self {
        Self::at(plan.stations.iter().map(|row| (&row.station, row.lon_deg, row.lat_deg)))
    }

    fn at(stations: impl Iterator<Item = (&'a Name, Maybe, Maybe)>) -> Self {
        let placed = stations.filter_map(|(station, lon_deg, lat_deg)| {
            let (lon_deg, lat_deg) = (lon_deg.get()?, lat_deg.get()?);
            let lon_deg = if lon_deg > 180.0 { lon_deg - 360.0 } else { lon_deg };
            Some((&**station, Place { lon_deg, lat_deg }))
        });
        Self(placed.collect())
    }

    pub(crate) fn of(&self, station: &str) -> Option<Place> {
        self.0.get(station).copied()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
