//! The stable stations as the datum of scale, as in a similarity transformation.
//!
//! From each campaign to the next, a line is fitted to the stable stations' changes against gravity
//! itself. Its slope is taken for a movement of the scale, and is removed from every station.

use microgal_survey::settings::{Change, ScaleFrom};
use microgal_survey::{Error, Id, Result};

use crate::solved::Solved;
use crate::system::Row;

/// The stable stations fix no scale unless their gravity spreads by this much, as a root of squares.
const LEAST_SPREAD_UGAL: f64 = 1e3;

/// Places, each with its weight in a sum.
type Weights = Vec<(usize, f64)>;

/// Whether the stable stations carry the scale. They need not if control fixes it throughout.
pub(crate) fn is_stable(solved: &Solved) -> bool {
    let context = solved.context();
    context.settings.scale_from == ScaleFrom::Stable
        && solved.spec.change == Change::Campaign
        && context.network.campaigns.len() > 1
        && context.meters.iter().any(|meter| !context.control_fixes_scale(meter.scale_group))
}

/// Each observed campaign after the first, with the weights on the places that give its slope
/// against the campaign before. The weights are missing where too few stable stations link the two.
pub(crate) fn slopes(solved: &Solved) -> Vec<(usize, Option<Weights>)> {
    let (context, mut row) = (solved.context(), Row::default());
    let (network, places) = (context.network, &context.places);
    let mut observed = Vec::from_iter(network.instruments.iter().map(|it| it.campaign));
    observed.dedup();
    let slope = |&[from, to]: &[_; 2]| {
        let stable = (0..network.stations.len()).filter(|&at| network.stations[at].stable);
        let both =
            stable.map(Id::new).filter_map(|at| places.find(at, from).zip(places.find(at, to)));
        let points = Vec::from_iter(both.map(|(a, b)| (a, b, solved.g_ugal(a, &mut row))));
        let mean = points.iter().map(|it| it.2).sum::<f64>() / points.len() as f64;
        let squares: f64 = points.iter().map(|it| (it.2 - mean).powi(2)).sum();
        let weights = points
            .iter()
            .flat_map(|&(a, b, g)| [(a, (mean - g) / squares), (b, (g - mean) / squares)]);
        (Id::index(to), (squares.sqrt() >= LEAST_SPREAD_UGAL).then(|| weights.collect()))
    };
    observed.array_windows().map(slope).collect()
}

/// Fails if the stable stations are to carry the scale, and cannot.
pub(crate) fn check(solved: &Solved) -> Result<()> {
    let all = if is_stable(solved) { slopes(solved) } else { Vec::new() };
    let Some((campaign, _)) = all.iter().find(|(_, weights)| weights.is_none()) else {
        return Ok(());
    };
    Err(Error::new(format!(
        "scale_from is \"stable\", but the stable stations{} and in the campaign before cannot fix \
         a scale; mark two or more that lie far apart in gravity, in the `stable` column of the \
         station list",
        solved.context().in_campaign(*campaign)
    )))
}
