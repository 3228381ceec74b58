//! What else is asked of the covariance: the difference of two stations, or all of it.

use foldhash::HashMap;
use microgal_results::adjust::Difference;
use microgal_results::design::Covariance;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Error, Id, Network, Result, Settings, StationId, listed_in_full};

use super::{Adjusted, Output};

/// A covariance of more values than this takes 200 MB.
const MOST_VALUES: usize = 5000;

/// Finds the stations that a key names.
pub(super) struct Finder<'a> {
    by_name: HashMap<&'a str, usize>,
    settings: &'a Settings,
}

impl<'a> Finder<'a> {
    pub(super) fn new(network: &'a Network, settings: &'a Settings) -> Self {
        Self { by_name: network.stations.iter().map(|it| &*it.name).zip(0..).collect(), settings }
    }

    /// `key` says in an error who asked.
    pub(super) fn station(&self, name: &str, key: &str) -> Result<StationId> {
        let renamed = self.settings.rename.get(name).map_or(name, String::as_str);
        self.by_name.get(renamed).map(|at| Id::new(*at)).ok_or_else(|| {
            let mut near = Vec::from_iter(self.by_name.keys().map(|it| (strsim::osa_distance(it, name), *it)));
            near.sort_unstable();
            let near = listed_in_full(near.iter().take(3).map(|(_, name)| name));
            Error::new(format!("{key} names the station {name:?}, which was not surveyed; the nearest names are {near}"))
        })
    }
}

/// The pairs of stations of `between`.
pub(super) fn stations(finder: &Finder, settings: &Settings) -> Result<Vec<[StationId; 2]>> {
    let pair = |names: &Vec<String>| match &names[..] {
        [from, to] => Ok([finder.station(from, "`between`")?, finder.station(to, "`between`")?]),
        _ => Err(Error::new(format!(
            "`between` expects pairs of stations such as [[\"A\", \"B\"]], found {names:?}"
        ))),
    };
    settings.between.iter().map(pair).collect()
}

/// A row for each pair in each campaign that visited both.
pub(super) fn differences(adjusted: &Adjusted, between: &[[StationId; 2]], out: &mut Output) {
    let (network, values) = (adjusted.network, adjusted.fit.stations());
    let places = |station| {
        values.partition_point(|it| it.station < station)
            ..values.partition_point(|it| it.station <= station)
    };
    let mut apart = Vec::new();
    for &[from, to] in between {
        let before = out.tables.differences.len();
        let is_beside = |a: usize, b: usize| {
            (values[a].campaign, values[a].part) == (values[b].campaign, values[b].part)
        };
        let [from_name, to_name] = [from, to].map(|station| network.station_name(station));
        for (a, b) in places(from).filter_map(|a| Some((a, places(to).find(|&b| is_beside(a, b))?)))
        {
            let dg = adjusted.fit.contrast(&[(b, 1.0), (a, -1.0)]);
            let row = Difference::default()
                .from(from_name)
                .to(to_name)
                .campaign(network.campaign_name(values[a].campaign));
            out.tables.differences.push(row.dg_mgal(dg.value / UGAL_PER_MGAL).sd_ugal(dg.sd));
        }
        apart.extend(
            (out.tables.differences.len() == before).then(|| format!("{from_name} to {to_name}")),
        );
    }
    if !apart.is_empty() {
        out.warn(
            "no-answer",
            format!("No campaign ties {}, so there is no difference.", listed_in_full(apart)),
        );
    }
}

/// The covariance of all station values.
pub(super) fn covariance(adjusted: &Adjusted) -> Result<Covariance> {
    let (network, values) = (adjusted.network, adjusted.fit.stations());
    if values.len() > MOST_VALUES {
        return Err(Error::new(format!(
            "the covariance of {} values is over the limit of {MOST_VALUES}; ask for what is needed \
             of it by `between`, `pairs` or `areas`",
            values.len()
        )));
    }
    let each = Vec::from_iter((0..values.len()).map(|place| [(place, 1.0)]));
    let mut whole = Covariance::default();
    whole.ugal2 = adjusted.fit.joint(&Vec::from_iter(each.iter().map(|it| &it[..]))).covariance;
    for (a, row) in whole.ugal2.chunks_mut(values.len()).enumerate() {
        let is_held = |b: usize| values[a].sd_ugal == 0.0 || values[b].sd_ugal == 0.0;
        row.iter_mut().enumerate().filter(|(b, _)| is_held(*b)).for_each(|(_, entry)| *entry = 0.0);
    }
    let name = |value: &microgal_model::StationValue| {
        let campaign =
            network.campaign_name(value.campaign).filter(|_| network.campaigns.len() > 1);
        format!(
            "{}{}",
            network.station_name(value.station),
            campaign.map(|it| format!(" {it}")).unwrap_or_default()
        )
    };
    whole.names = values.iter().map(name).collect();
    Ok(whole)
}
