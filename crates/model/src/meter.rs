//! What one meter observed in one campaign.

use std::ops::Range;

use microgal_survey::settings::{Change, MeterSettings, ModelSettings, Parameter};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, Network, Occupation, ReducedTie};

/// Readings that are logged to the minute are never taken to be closer than one.
pub(crate) const MIN_INTERVAL_H: f64 = 1.0 / 60.0;

/// One instrument of the network, with its observations at hand.
#[derive(Debug)]
pub(crate) struct Meter<'a> {
    pub index: usize,
    /// "G-570", or "G-570 in 2016" where there are several campaigns.
    pub name: String,
    pub settings: &'a MeterSettings,
    /// What the settings ask to estimate for it.
    pub estimate: Vec<Parameter>,
    /// Meters of one scale group measure the same gravity, and so calibrate each other. The group
    /// is the campaign, unless gravity is taken not to change.
    pub scale_group: usize,
    pub runs: Range<usize>,
    pub occupations: &'a [Occupation],
    /// Its rows of ties tables, each with its index.
    pub ties: Vec<(usize, &'a ReducedTie)>,
    /// Whether any of its runs takes time, without which no drift can show.
    pub drifts: bool,
    /// The widest difference that it measured in one run or tie.
    pub range_ugal: f64,
    /// The median duration of its legs.
    pub usual_leg_h: f64,
    /// The median scatter of the readings within its set-ups, or zero if each has one reading.
    pub usual_scatter_ugal: f64,
}

impl<'a> Meter<'a> {
    pub(crate) fn all(network: &'a Network, model: &ModelSettings) -> Vec<Self> {
        let mut ties = vec![Vec::new(); network.instruments.len()];
        network.ties.iter().enumerate().for_each(|tie| ties[tie.1.instrument.index()].push(tie));
        let before = |limit| network.runs.partition_point(|run| run.instrument.index() < limit);
        let start = |run: usize| network.runs[..run].last().map_or(0, |it| it.occupations.end);
        let meter = |(index, ties): (usize, Vec<(usize, &'a ReducedTie)>)| {
            let (own, runs) = (&network.instruments[index], before(index)..before(index + 1));
            let each = || network.runs[runs.clone()].iter().map(|run| network.occupations_of(run));
            let read =
                each().flat_map(|run| run.iter().map(|it| it.reduced_mgal - run[0].reduced_mgal));
            let differences = read.chain(ties.iter().map(|(_, tie)| tie.reduced_mgal));
            let legs = each().flat_map(|run| run.windows(2).map(hours));
            let scatters = each().flatten().filter_map(|it| it.scatter_ugal.get());
            Self {
                usual_leg_h: median(legs.collect()).unwrap_or(0.0),
                usual_scatter_ugal: usual_scatter(scatters.collect()),
                index,
                name: network.describe_instrument(Id::new(index)),
                settings: &own.settings,
                estimate: own.settings.estimate.as_ref().unwrap_or(&model.estimate).clone(),
                scale_group: if model.change == Change::None { 0 } else { own.campaign.index() },
                occupations: &network.occupations[start(runs.start)..start(runs.end)],
                drifts: each().any(|run| hours(run) > 0.0),
                range_ugal: UGAL_PER_MGAL * differences.map(f64::abs).fold(0.0, f64::max),
                runs,
                ties,
            }
        };
        ties.into_iter().enumerate().map(meter).collect()
    }
}

/// The hours from the first of some occupations to the last.
pub(crate) fn hours(all: &[Occupation]) -> f64 {
    all.first().zip(all.last()).map_or(0.0, |(first, last)| last.time.hours_since(first.time))
}

/// The median of some set-ups' scatters. If they are too few to outvote a wild one, it is capped.
fn usual_scatter(scatters_ugal: Vec<f64>) -> f64 {
    const ENOUGH: usize = 5;
    const CAP_UGAL: f64 = 10.0;
    let cap = if scatters_ugal.len() < ENOUGH { CAP_UGAL } else { f64::INFINITY };
    median(scatters_ugal).unwrap_or(0.0).min(cap)
}

/// The middle value, or the upper of the two middle ones.
pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
