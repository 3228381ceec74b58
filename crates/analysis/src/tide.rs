//! `tide`: the tide at a table of points, or over a span at one place.

use microgal_reduce::{LoadingSites, loading_ugal, longman_tide_ugal, precise_tide_ugal};
use microgal_results::Document;
use microgal_results::tide::{Tide, Tides};
use microgal_survey::settings::TideModel;
use microgal_survey::{
    Clock, Error, OceanLoading, Position, Result, Settings, Survey, TidePoint, Time, record,
};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The most rows of a span: nine years by the minute.
const MOST_ROWS: f64 = 5e6;

/// A span at one place, for [`tide`] without a table of points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TideOptions {
    /// North positive.
    pub lat_deg: Option<f64>,
    /// East positive.
    pub lon_deg: Option<f64>,
    /// Height above sea level.
    pub height_m: f64,
    /// The first time. Without an offset it is in the project's zone.
    pub from: Option<Time>,
    /// The last time; without it there is one row.
    pub to: Option<Time>,
    /// The time from one row to the next.
    pub step_s: f64,
}

impl Default for TideOptions {
    fn default() -> Self {
        Self { lat_deg: None, lon_deg: None, height_m: 0.0, from: None, to: None, step_s: 600.0 }
    }
}

/// The tide's effect on gravity, with ocean loading if the survey has its coefficients.
pub fn tide(survey: &Survey, settings: &Settings, options: &TideOptions) -> Result<Document> {
    let body_tide: fn(Time, Position, f64) -> f64 = match settings.reduce.tide {
        TideModel::Auto | TideModel::Precise => precise_tide_ugal,
        TideModel::Longman => longman_tide_ugal,
        TideModel::None if !survey.ocean_loading.is_empty() => |_, _, _| 0.0,
        TideModel::File | TideModel::Meter | TideModel::None | _ => {
            return Err(Error::new("the tides that can be computed are `precise` and `longman`"));
        }
    };
    let span;
    let points = match (&survey.tide_points[..], *options == TideOptions::default()) {
        ([], _) => {
            span = options.points(settings)?;
            &span
        }
        (points, true) => points,
        (_, false) => return Err(Error::new("give a table of points or a span, not both")),
    };
    if let Some(point) = points.iter().find(|point| point.time.clock() != Clock::Utc) {
        return Err(point.origin.flaw(&survey.files, not_an_instant(point.time)).into());
    }

    let mut warnings = survey.warnings.clone();
    let mut loading: Vec<&OceanLoading> = Vec::new();
    if let Some(mut sites) = LoadingSites::of(survey, settings) {
        for place in points.chunk_by(|a, b| (a.station, a.position) == (b.station, b.position)) {
            let TidePoint { origin, station, position, .. } = place[0];
            let site = sites.find(station.map(|id| &*survey.stations[id]), Some(position));
            let message = "no site of the ocean-loading file has this name, or any position";
            let site = site.ok_or_else(|| origin.flaw(&survey.files, message))?;
            loading.resize(loading.len() + place.len(), site);
        }
        warnings.extend(sites.warning());
    }

    let row = |(index, point): (usize, &TidePoint)| {
        let TidePoint { time, position, height_m, .. } = *point;
        let loading = loading.get(index).map(|site| loading_ugal(time, site));
        Tide::default()
            .time(time)
            .tide_ugal(body_tide(time, position, height_m) + loading.unwrap_or(0.0))
            .loading_ugal(loading)
            .lat_deg(position.lat_deg)
            .lon_deg(position.lon_deg)
            .height_m(height_m)
    };
    let mut tables = Tides::default();
    tables.tides = points.par_iter().enumerate().map(row).collect();
    Ok(Document::new(tables, warnings))
}

fn not_an_instant(time: Time) -> String {
    match time.clock() {
        Clock::TimeOfDay => format!("the tide needs a date, and {time} has none"),
        Clock::Utc | Clock::Local => {
            format!("the zone of {time} is unknown; add an offset or a Z, or give `time_zone`")
        }
    }
}

impl TideOptions {
    fn points(&self, settings: &Settings) -> Result<Vec<TidePoint>> {
        let Self { lat_deg: Some(lat_deg), lon_deg: Some(lon_deg), from: Some(from), .. } = *self
        else {
            return Err(Error::new(
                "give a table with time, lat_deg and lon_deg, or --lat-deg, --lon-deg and --from",
            ));
        };
        let instant = |time: Time| {
            let moved = settings.time_zone.as_ref().map_or(Ok(time), |zone| zone.to_utc(time));
            match moved.map_err(Error::new)? {
                time if time.clock() == Clock::Utc => Ok(time),
                time => Err(Error::new(not_an_instant(time))),
            }
        };
        let (from, to) = (instant(from)?, instant(self.to.unwrap_or(from))?);
        let step_ms = self.step_s * 1e3;
        let rows = ((to.ms() - from.ms()) as f64 / step_ms + 1e-9).floor() + 1.0;
        let rules = [
            (lat_deg.abs() <= 90.0, "`lat_deg` must lie between -90 and 90"),
            (lon_deg.abs() <= 360.0, "`lon_deg` must lie between -360 and 360"),
            (self.height_m.abs() <= 2e4, "`height_m` must lie within 20 km of sea level"),
            (step_ms >= 1.0, "`step_s` must be 0.001 or more"),
            (from <= to, "`to` lies before `from`"),
            (rows <= MOST_ROWS, "a span may have 5,000,000 rows; take a longer `step_s`"),
        ];
        if let Some((_, broken)) = rules.into_iter().find(|(kept, _)| !kept) {
            return Err(Error::new(broken));
        }
        let point = |row: u32| {
            record!(TidePoint {
                time: Time::new(from.ms() + (f64::from(row) * step_ms).round() as i64, Clock::Utc),
                position: Position { lat_deg, lon_deg },
                height_m: self.height_m,
            })
        };
        Ok((0..rows as u32).map(point).collect())
    }
}
