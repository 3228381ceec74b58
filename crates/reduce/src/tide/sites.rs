//! Which site of a BLQ file serves a station.

use std::collections::BTreeSet;

use foldhash::HashMap;
use microgal_survey::{OceanLoading, Position, Settings, Survey, Warning, listed_in_full};

use crate::stations::distance_km;

/// Near a coast, loading changes by a µGal over such a distance.
const NEAR_KM: f64 = 25.0;

/// The sites of a survey's ocean-loading files.
#[derive(Debug)]
pub struct LoadingSites<'a> {
    all: &'a [OceanLoading],
    by_name: HashMap<&'a str, &'a OceanLoading>,
    distant: BTreeSet<String>,
}

impl<'a> LoadingSites<'a> {
    /// None if the survey has no such file.
    pub fn of(survey: &'a Survey, settings: &'a Settings) -> Option<Self> {
        let all = &survey.ocean_loading[..];
        let renamed = |name: &'a str| settings.rename.get(name).map_or(name, String::as_str);
        let by_name = all.iter().rev().map(|site| (renamed(&site.site), site)).collect();
        (!all.is_empty()).then(|| Self { all, by_name, distant: BTreeSet::new() })
    }

    /// The site of that name, else the nearest one, else the only one.
    pub fn find(&mut self, name: Option<&str>, at: Option<Position>) -> Option<&'a OceanLoading> {
        if let Some(site) = name.and_then(|name| self.by_name.get(name)) {
            return Some(site);
        }
        let distances =
            self.all.iter().filter_map(|site| Some((distance_km(at?, site.position?), site)));
        match (distances.min_by(|a, b| a.0.total_cmp(&b.0)), self.all) {
            (Some((km, site)), _) => {
                if km > NEAR_KM {
                    self.distant.insert(site.site.to_string());
                }
                Some(site)
            }
            (None, [only]) => Some(only),
            (None, _) => None,
        }
    }

    /// Names the sites that were found for places far from them.
    pub fn warning(&self) -> Option<Warning> {
        (!self.distant.is_empty()).then(|| {
            let sites = listed_in_full(&self.distant);
            let message = format!("the ocean loading of {sites} is used over {NEAR_KM} km away");
            Warning::new("loading-distance", message)
        })
    }
}
