//! A part of a network, to be adjusted by itself.

use microgal_survey::{Id, Network, Run, record};

/// Some occupations and ties, each by rising index, as a network without control. It has only the
/// stations, meters, campaigns and files that they need. It has no tares either.
pub fn part(whole: &Network, occupations: &[usize], ties: &[usize]) -> Network {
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
