//! Where the blunders and tares fall.

use std::collections::BTreeMap;

use microgal_survey::{Error, Result};

use crate::calendar::Campaign;
use crate::random::{Purpose, Random, rounded};
use crate::{Design, FaultKind};

/// Each fault's kind and size in µGal, by its reading's place among all readings, run after run.
pub(crate) type Faults = BTreeMap<usize, (FaultKind, f64)>;

/// Gives no run a second fault before every run has one.
///
/// A blunder may hit any reading. A tare has two readings on either side where the run is long
/// enough, since with only one nothing tells it from a blunder.
pub(crate) fn place(design: &Design, campaigns: &[Campaign]) -> Result<Faults> {
    let (mut runs, mut readings) = (Vec::new(), 0);
    for trip in campaigns.iter().flat_map(|campaign| &campaign.trips) {
        for _ in trip.meters.clone() {
            runs.push((readings, trip.stops.len()));
            readings += trip.stops.len();
        }
    }
    let wanted = design.blunders.saturating_add(design.tares);
    if wanted > readings / 5 {
        return Err(Error::new(format!(
            "{wanted} blunders and tares are too many for {readings} readings; the limit is one \
             in five"
        )));
    }

    let mut random = Random::new(design.seed, Purpose::Faults, 0);
    random.shuffle(&mut runs);
    let mut faults = Faults::new();
    for (first, length) in runs.into_iter().cycle() {
        let (kind, least_ugal, offset) = match faults.len() {
            placed if placed == wanted => break,
            placed if placed >= design.tares => {
                (FaultKind::Blunder, design.blunder_ugal, random.below(length))
            }
            _ if length >= 4 => (FaultKind::Tare, design.tare_ugal, 2 + random.below(length - 3)),
            _ => (FaultKind::Tare, design.tare_ugal, length - 1),
        };
        let sign = if random.chance(0.5) { 1.0 } else { -1.0 };
        let size_ugal = rounded(sign * least_ugal * random.between(1.0, 2.0), 1);
        faults.entry(first + offset).or_insert((kind, size_ugal));
    }
    Ok(faults)
}
