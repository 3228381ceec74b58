//! Views of a network that several methods need.

use foldhash::HashMap;
use microgal_survey::{CampaignId, Error, Network, Origin, Result, Run, StationId, record};

/// Refuses a network without readings, which `command` cannot do without.
pub(crate) fn require_readings(network: &Network, command: &str) -> Result<()> {
    match (network.occupations.is_empty(), network.ties.is_empty()) {
        (false, _) => Ok(()),
        (true, true) => Err(Error::new(format!("{command} needs readings, and none is in use"))),
        (true, false) => Err(Error::new(format!("{command} needs readings; these are ties"))),
    }
}

/// Ends a run at each declared tare, since the zero point moves there. Run 3 goes on as `3/2`.
pub(crate) fn split_at_tares(network: &mut Network) {
    let mut tares: Vec<usize> = network.tares.drain(..).map(|(after, _)| after).collect();
    tares.sort_unstable();
    let mut tares = tares.into_iter().peekable();
    for run in std::mem::take(&mut network.runs) {
        let (mut rest, mut part) = (run.clone(), 1);
        while let Some(after) = tares.next_if(|&after| after < run.occupations.end) {
            if after > rest.occupations.start {
                let occupations = rest.occupations.start..after;
                network.runs.push(record!(Run { occupations, ..rest.clone() }));
                part += 1;
                (rest.name, rest.occupations.start) =
                    (format!("{}/{part}", run.name).into(), after);
            }
        }
        network.runs.push(rest);
    }
}

/// "run 3 of G-570".
pub(crate) fn describe_run(network: &Network, run: &Run) -> String {
    format!("run {} of {}", run.name, network.describe_instrument(run.instrument))
}

/// Where a run's occupations have the very reading of the one before, at the same place.
pub(crate) fn copied_readings(network: &Network, run: &Run) -> impl Iterator<Item = Origin> {
    let pairs = network.occupations_of(run).windows(2);
    let same = pairs.filter(|two| two[0].station == two[1].station);
    same.filter(|two| two[0].reading == two[1].reading).map(|two| two[1].origin)
}

/// The weighted mean of each station's control values.
pub(crate) struct KnownGravity(HashMap<(StationId, Option<CampaignId>), (f64, f64)>);

impl KnownGravity {
    pub(crate) fn of(network: &Network) -> Self {
        let mut means: HashMap<_, (f64, f64)> = HashMap::default();
        for control in &network.control {
            // A value that is held fixed outweighs any other.
            let weight = control.sd_ugal.max(1e-6).powi(-2);
            let (mean, total) = means.entry((control.station, control.campaign)).or_default();
            *total += weight;
            *mean += (control.g_mgal - *mean) * (weight / *total);
        }
        Self(means)
    }

    /// The value for this campaign, or else the one for all.
    pub(crate) fn mgal(&self, station: StationId, campaign: CampaignId) -> Option<f64> {
        let found = [Some(campaign), None].into_iter().find_map(|c| self.0.get(&(station, c)));
        found.map(|&(mean, _)| mean)
    }
}
