//! The stations' heights from campaign to campaign.

use std::collections::BTreeSet;

use foldhash::HashMap;
use microgal_survey::{
    CampaignId, Error, Height, Id, Name, Network, Origin, Result, Settings, StationId, Survey,
    Warning, listed_in_full, record,
};

/// An uplift in metres, with its variance.
pub(super) type Rise = [f64; 2];

/// A station's height in one campaign.
#[derive(Clone, Copy)]
struct Level {
    campaign: CampaignId,
    /// Only heights of one chain have a common origin. A step that is not known breaks a chain.
    chain: usize,
    metres: f64,
    /// The variance of its own error, and that of the steps which lead to it.
    own: f64,
    steps: f64,
    origin: Origin,
}

/// Per station of the network, its heights.
pub(super) struct Heights(Vec<Vec<Level>>);

/// The elevations in station lists that belong to campaigns, if any station's differ.
fn of_station_lists(survey: &Survey) -> Vec<Height> {
    let listed = survey.sites.iter().filter_map(|site| {
        let (period, uplift_m) =
            (survey.campaigns[site.campaign?].clone(), site.elevation_m.get()?);
        Some(record!(Height {
            origin: site.origin,
            station: site.station,
            period,
            uplift_m,
            sd_m: site.elevation_sd_m
        }))
    });
    let (all, mut first) = (Vec::from_iter(listed), HashMap::default());
    let differ =
        all.iter().any(|it| *first.entry(it.station).or_insert(it.uplift_m) != it.uplift_m);
    if differ { all } else { Vec::new() }
}

/// The campaign that a header or a cell names, after the one that it starts from if it names two.
fn campaigns_of(period: &str, network: &Network) -> Option<(Option<CampaignId>, CampaignId)> {
    let named =
        |name: &str| network.campaigns.iter().position(|it| it.name.as_deref() == Some(name));
    let is_gap = |c: char| c.is_whitespace() || "-–>→/_".contains(c);
    let step = period.char_indices().filter(|(_, c)| is_gap(*c)).find_map(|(at, _)| {
        let later = period[at..].trim_start_matches(is_gap);
        Some((Some(named(&period[..at])?), named(later.strip_prefix("to ").unwrap_or(later))?))
    });
    let (from, to) = named(period).map(|only| (None, only)).or(step)?;
    Some((from.map(Id::new), Id::new(to)))
}

impl Heights {
    /// None if the project gives no heights.
    pub(super) fn of(
        survey: &Survey,
        settings: &Settings,
        network: &Network,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Self>> {
        let listed_ones =
            if survey.heights.is_empty() { of_station_lists(survey) } else { Vec::new() };
        let given = if survey.heights.is_empty() { &listed_ones } else { &survey.heights };
        let Some(first) = given.first().filter(|_| network.campaigns.len() > 1) else {
            let idle = "`heights` has no effect, as there is only one campaign";
            warnings.extend(survey.heights.first().map(|_| Warning::new("unused-key", idle)));
            return Ok(None);
        };
        let stations: HashMap<&Name, usize> =
            network.stations.iter().map(|it| &it.name).zip(0..).collect();
        let (mut periods, mut rows) = (HashMap::default(), Vec::new());
        let (mut other_stations, mut other_periods) = (BTreeSet::new(), BTreeSet::new());
        for height in given {
            let name = &survey.stations[height.station];
            let period = *periods
                .entry(&height.period)
                .or_insert_with(|| campaigns_of(&height.period, network));
            match (stations.get(name), period) {
                (_, Some((Some(from), to))) if from >= to => {
                    let message = format!(
                        "the step {:?} runs backwards; name the earlier campaign first",
                        &*height.period
                    );
                    return Err(height.origin.flaw(&survey.files, message).into());
                }
                (Some(&station), Some((from, to))) => rows.push((station, from, to, height)),
                (_, None) => _ = other_periods.insert(&height.period),
                (None, _) => _ = other_stations.insert(name),
            }
        }
        let campaigns = listed_in_full(network.campaigns.iter().filter_map(|it| it.name.as_ref()));
        let others = [("stations", other_stations), ("campaigns", other_periods)];
        let others = others.iter().filter(|(_, names)| !names.is_empty());
        let others = listed_in_full(
            others.map(|(what, names)| format!("the {what} {}", listed_in_full(names))),
        );
        let message = format!(
            "the heights name {others}, which were not surveyed; the campaigns are {campaigns}"
        );
        if rows.is_empty() {
            return Err(first.origin.flaw(&survey.files, message).into());
        }
        warnings.extend((!others.is_empty()).then(|| Warning::new("unused-heights", message)));
        if settings.uplift_sd_m.is_none() && rows.iter().any(|row| !row.3.sd_m.is_some()) {
            let message = "Some heights have no sd and are taken as exact, so the corrected sds are too small by 3 µGal for each cm of error.";
            warnings.push(Warning::new("heights-exact", message));
        }
        rows.sort_by_key(|&(station, from, to, _)| (station, from, to));
        let mut heights = Self(vec![Vec::new(); network.stations.len()]);
        for (station, from, to, height) in rows {
            let variance = height.sd_m.or(settings.uplift_sd_m.unwrap_or(0.0)).powi(2);
            heights.add(station, from, to, height, variance).map_err(|other| {
                let (name, there) =
                    (&network.stations[station].name, other.describe(&survey.files));
                let message =
                    format!("{name} has another height for {} in {there}; keep one", height.period);
                Error::from(height.origin.flaw(&survey.files, message))
            })?;
        }
        Ok(Some(heights))
    }

    /// Fails with the row that says otherwise.
    fn add(
        &mut self,
        station: usize,
        from: Option<CampaignId>,
        to: CampaignId,
        height: &Height,
        variance: f64,
    ) -> Result<(), Origin> {
        let (own, origin) = (&mut self.0[station], height.origin);
        let mut level = Level {
            campaign: to,
            chain: 0,
            metres: height.uplift_m,
            own: variance,
            steps: 0.0,
            origin,
        };
        if let Some(from) = from {
            let start = own.iter().find(|it| it.campaign == from).copied().unwrap_or_else(|| {
                let start =
                    Level { campaign: from, chain: own.len() + 1, metres: 0.0, own: 0.0, ..level };
                own.push(start);
                start
            });
            level = Level {
                campaign: to,
                metres: start.metres + height.uplift_m,
                steps: start.steps + variance,
                origin,
                ..start
            };
        }
        match own.iter().find(|it| it.campaign == to) {
            // Published steps are rounded, so two ways to a campaign may differ by a few millimetres.
            Some(other)
                if other.chain == level.chain && (other.metres - level.metres).abs() > 0.005 =>
            {
                Err(other.origin)
            }
            Some(_) => Ok(()),
            None => {
                own.push(level);
                Ok(())
            }
        }
    }

    /// A weighted sum of a station's heights, whose weights add up to zero.
    pub(super) fn sum(&self, station: StationId, weights: &[(CampaignId, f64)]) -> Option<Rise> {
        let own = &self.0[station.index()];
        let term = |&(campaign, weight): &(CampaignId, f64)| {
            Some((own.iter().find(|it| it.campaign == campaign)?, weight))
        };
        let mut terms: Vec<(&Level, f64)> = weights.iter().map(term).collect::<Option<_>>()?;
        terms.iter().all(|(it, _)| it.chain == terms[0].0.chain).then_some(())?;
        terms.sort_by(|a, b| a.0.steps.total_cmp(&b.0.steps));
        let (mut rise, mut before, mut steps) = ([0.0; 2], 0.0_f64, 0.0);
        for (level, weight) in terms {
            // The steps since the last height are in this one and all later, whose weights are `-before`.
            rise[1] += weight * weight * level.own + before * before * (level.steps - steps);
            (rise[0], before, steps) =
                (rise[0] + weight * level.metres, before + weight, level.steps);
        }
        Some(rise)
    }
}
