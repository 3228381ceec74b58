//! The options of the report, which a result records among its settings.

use microgal_survey::{Error, Name, Result, listed};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Document, Tables};

/// The options of the report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The title of the report.
    pub title: Option<String>,
    /// Its author.
    pub author: Option<String>,
    /// GeoJSON files to draw on the maps, such as faults and coasts.
    pub overlay: Vec<String>,
    /// What the maps show, in degrees: west, south, east and north.
    pub extent: Vec<f64>,
    /// The interval between contours, which gives all maps of change one colour scale.
    #[schemars(range(min = 0.1))]
    pub contour_ugal: Option<f64>,
    /// The stations whose histories are printed.
    pub stations: Vec<String>,
}

impl ReportOptions {
    /// Those that a result records.
    pub fn of(document: &Document) -> Self {
        let recorded = document.settings.get("report");
        recorded.and_then(|it| Self::deserialize(it).ok()).unwrap_or_default()
    }

    /// The south-west and the north-east corner of `extent`, the second beyond 180° if it must be.
    pub fn corners(&self) -> Option<[[f64; 2]; 2]> {
        let [west, south, east, north] = self.extent[..] else { return None };
        // A box across 180° that went more than half round the Earth would have its sides swapped.
        let east = if east + 180.0 < west { east + 360.0 } else { east };
        let is_sound = (-90.0 <= south && south < north && north <= 90.0)
            && (-180.0 <= west && west < east && east <= west + 360.0 && west <= 360.0);
        is_sound.then_some([[west, south], [east, north]])
    }

    /// Refuses an extent that shows none of a result's stations, and stations that it does not have.
    pub fn check(&self, tables: &Tables) -> Result<()> {
        let stations: Vec<(&Name, _, _)> = if let Tables::Adjust(tables) = tables {
            tables.stations.iter().map(|it| (&it.station, it.lon_deg, it.lat_deg)).collect()
        } else if let Tables::Plan(tables) = tables {
            tables.stations.iter().map(|it| (&it.station, it.lon_deg, it.lat_deg)).collect()
        } else {
            return Ok(());
        };
        let is_unknown = |name: &&String| stations.iter().all(|it| **it.0 != ***name);
        let unknown = listed(self.stations.iter().filter(is_unknown));
        if !unknown.is_empty() && matches!(tables, Tables::Adjust(_)) {
            return Err(Error::new(format!("[report] stations: the network has no {unknown}")));
        }
        if self.extent.is_empty() {
            return Ok(());
        }
        const ORDER: &str = "give four numbers in degrees: west, south, east and north";
        let [[west, south], [east, north]] =
            self.corners().ok_or_else(|| Error::new(format!("[report] extent: {ORDER}")))?;
        let mut places = stations.iter().filter_map(|(_, lon, lat)| lon.get().zip(lat.get()));
        let is_inside = |(lon, lat): (f64, f64)| {
            (lon - west).rem_euclid(360.0) <= east - west && (south..=north).contains(&lat)
        };
        match places.any(is_inside) {
            true => Ok(()),
            false => Err(Error::new(format!("[report] extent: no station lies in it; {ORDER}"))),
        }
    }
}
