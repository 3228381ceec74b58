//! Views of a network that several methods need.

use foldhash::HashMap;
use microgal_survey::{CampaignId, Error, Id, Network, Origin, Result, Run, StationId, record};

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

/// Some occupations and ties, each by rising index, as a network without control. It has only the
/// stations, meters, campaigns and files that they need. `whole` must be split at its tares.
pub(crate) fn part(whole: &Network, occupations: &[usize], ties: &[usize]) -> Network {
    let mut part = Network::default();
    let mut rest = occupations;
    while let Some(&first) = rest.first() {
        let (run, start) = (&whole.runs[whole.run_of(first)], occupations.len() - rest.len());
        rest = &rest[rest.partition_point(|&index| index < run.occupations.end)..];
        part.runs.push(record!(Run {
            occupations: start..occupations.len() - rest.len(),
            ..run.clone()
        }));
    }
    part.occupations = occupations.iter().map(|&index| whole.occupations[index]).collect();
    part.ties = ties.iter().map(|&index| whole.ties[index]).collect();
    part.readings = occupations.len();

    let Network { occupations, ties, runs, .. } = &mut part;
    let stations = ties.iter_mut().flat_map(|tie| [&mut tie.from, &mut tie.to]);
    let stations =
        renumber(&whole.stations, stations.chain(occupations.iter_mut().map(|it| &mut it.station)));
    let files = ties.iter_mut().map(|tie| &mut tie.origin.file);
    let files =
        renumber(&whole.files, files.chain(occupations.iter_mut().map(|it| &mut it.origin.file)));
    let meters = ties.iter_mut().map(|tie| &mut tie.instrument);
    let mut instruments =
        renumber(&whole.instruments, meters.chain(runs.iter_mut().map(|run| &mut run.instrument)));
    let campaigns = renumber(&whole.campaigns, instruments.iter_mut().map(|it| &mut it.campaign));
    record!(Network { stations, files, instruments, campaigns, ..part })
}

/// Returns the items that `ids` point to, in their order, and points the ids to that shorter list.
fn renumber<'a, I: Id + 'a, T: Clone>(items: &[T], ids: impl Iterator<Item = &'a mut I>) -> Vec<T> {
    let ids: Vec<&mut I> = ids.collect();
    let mut used: Vec<usize> = ids.iter().map(|id| id.index()).collect();
    used.dedup();
    used.sort_unstable();
    used.dedup();
    ids.into_iter().for_each(|id| *id = I::new(used.partition_point(|&old| old < id.index())));
    used.into_iter().filter_map(|index| items.get(index).cloned()).collect()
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
