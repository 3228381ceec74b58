//! The occupations of each site, with their levels and the moments at which they were read.

use std::ops::Range;

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, InstrumentId, Name, Network, Origin, Time};

use super::GradientOptions;
use crate::classical::mean;

/// A height within this share of the span from an end counts as that end.
const END_SHARE: f64 = 0.08;

/// One occupation at a site.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// Its index among the network's occupations.
    pub occupation: usize,
    pub origin: Origin,
    pub instrument: InstrumentId,
    pub time: Time,
    pub height_m: f64,
    /// Its place among the site's levels.
    pub level: usize,
    /// The reduced reading, less the first of its series.
    pub ugal: f64,
    pub reduced_mgal: f64,
    /// The sd that the file gives, or the meter's.
    pub sd_ugal: f64,
    /// Its place among the site's series.
    pub series: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Bottom,
    Top,
}

/// A site in one campaign.
pub(super) struct Site {
    pub name: Name,
    pub campaign: Option<Name>,
    /// Series by series, each in order of time.
    pub samples: Vec<Sample>,
    /// The samples of each run. A meter's series are neighbours.
    pub series: Vec<Range<usize>>,
    /// The mean height of each level, from the lowest up.
    pub levels_m: Vec<f64>,
    /// The samples of different meters that were read at once; a lone one is an epoch too.
    pub epochs: Vec<Vec<usize>>,
}

/// The sites by campaign and name, and the occupations that have no height.
pub(super) fn sites(network: &Network, options: &GradientOptions) -> (Vec<Site>, Vec<Origin>) {
    let one_site = options.site.as_deref().map(Name::from);
    let (mut placed, mut heightless) = (Vec::new(), Vec::new());
    for (series, run) in network.runs.iter().enumerate() {
        let instrument = network.instrument(run.instrument);
        for index in run.occupations.clone() {
            let at = &network.occupations[index];
            let station = network.station_name(at.station);
            let given = options.levels_m.get(&**station).copied();
            let Some(height_m) = given.or(network.corrections[index].height_m.get()) else {
                heightless.push(at.origin);
                continue;
            };
            let sample = Sample {
                occupation: index,
                origin: at.origin,
                instrument: run.instrument,
                time: at.time,
                height_m,
                level: 0,
                ugal: 0.0,
                reduced_mgal: at.reduced_mgal,
                sd_ugal: at.sd_ugal.or(instrument.settings.sd_ugal()),
                series,
            };
            placed.push((instrument.campaign, one_site.as_ref().unwrap_or(station), sample));
        }
    }
    placed.sort_by_key(|&(campaign, name, _)| (campaign, name));
    let sites = placed.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    (sites.map(|site| Site::new(site, network, options)).collect(), heightless)
}

impl Site {
    fn new(all: &[(CampaignId, &Name, Sample)], of: &Network, options: &GradientOptions) -> Self {
        let (name, campaign) = (all[0].1.clone(), of.campaign_name(all[0].0));
        let mut samples: Vec<_> = all.iter().map(|&(_, _, sample)| sample).collect();
        let mut series: Vec<Range<usize>> = Vec::new();
        for run in samples.chunk_by_mut(|a, b| a.series == b.series) {
            let (start, zero) = (series.last().map_or(0, |last| last.end), run[0].reduced_mgal);
            for sample in run.iter_mut() {
                sample.ugal = (sample.reduced_mgal - zero) * UGAL_PER_MGAL;
                sample.series = series.len();
            }
            series.push(start..start + run.len());
        }

        let (levels_m, own) =
            levels(&Vec::from_iter(samples.iter().map(|it| it.height_m)), options);
        samples.iter_mut().zip(own).for_each(|(sample, level)| sample.level = level);

        let mut order: Vec<usize> = (0..samples.len()).collect();
        order.sort_by_key(|&index| (samples[index].time, index));
        let apart_s =
            |a: usize, b: usize| (samples[b].time.ms() - samples[a].time.ms()) as f64 / 1e3;
        let epochs = groups(&order, |epoch, next| {
            apart_s(epoch[0], next) <= options.simultaneous_s
                && epoch.iter().all(|&at| samples[at].instrument != samples[next].instrument)
        });
        Self { name, campaign, samples, series, levels_m, epochs }
    }

    pub(super) fn bottom_m(&self) -> f64 {
        self.levels_m[0]
    }

    pub(super) fn top_m(&self) -> f64 {
        self.levels_m[self.levels_m.len() - 1]
    }

    pub(super) fn span_m(&self) -> f64 {
        self.top_m() - self.bottom_m()
    }

    /// A height as a share of the way from the bottom to the top.
    pub(super) fn share(&self, height_m: f64) -> f64 {
        (height_m - self.bottom_m()) / self.span_m()
    }

    /// The end that a sample is at. Meters whose sensors sit a little apart share their ends.
    pub(super) fn end(&self, sample: &Sample) -> Option<End> {
        match self.share(self.levels_m[sample.level]) {
            share if share < END_SHARE => Some(End::Bottom),
            share if share > 1.0 - END_SHARE => Some(End::Top),
            _ => None,
        }
    }

    pub(super) fn samples_of(&self, series: usize) -> &[Sample] {
        &self.samples[self.series[series].clone()]
    }

    /// Whether a series comes back to a level, which is what tells drift from gravity.
    pub(super) fn controls_drift(&self, series: usize) -> bool {
        let mut visits: Vec<_> =
            self.samples_of(series).iter().map(|s| (s.level, s.time)).collect();
        visits.sort_unstable();
        visits.windows(2).any(|two| two[0].0 == two[1].0 && two[0].1 < two[1].1)
    }

    /// Each meter's samples.
    pub(super) fn by_meter(&self) -> impl Iterator<Item = &[Sample]> {
        self.samples.chunk_by(|a, b| a.instrument == b.instrument)
    }
}

/// The mean height of each level from the lowest up, and the level of each height.
pub(super) fn levels(heights_m: &[f64], options: &GradientOptions) -> (Vec<f64>, Vec<usize>) {
    let mut order: Vec<usize> = (0..heights_m.len()).collect();
    order.sort_by(|&a, &b| heights_m[a].total_cmp(&heights_m[b]));
    let (mut levels_m, mut own) = (Vec::new(), vec![0; heights_m.len()]);
    for level in groups(&order, |level, next| {
        heights_m[next] - heights_m[level[0]] <= options.same_level_m + 1e-9
    }) {
        level.iter().for_each(|&index| own[index] = levels_m.len());
        let lowest = heights_m[level[0]];
        levels_m.push(lowest + mean(level.iter().map(|&at| heights_m[at] - lowest)));
    }
    (levels_m, own)
}

/// Whether a level between the ends shows how the gradient changes with height.
pub(super) fn has_middle(levels_m: &[f64]) -> bool {
    let share =
        |height_m: &f64| (height_m - levels_m[0]) / (levels_m[levels_m.len() - 1] - levels_m[0]);
    levels_m.iter().map(share).any(|it| (END_SHARE..=1.0 - END_SHARE).contains(&it))
}

/// Cuts `order` into groups, each of which takes the next index for as long as `joins` allows.
fn groups(order: &[usize], joins: impl Fn(&[usize], usize) -> bool) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for &next in order {
        match groups.last_mut() {
            Some(group) if joins(group, next) => group.push(next),
            _ => groups.push(vec![next]),
        }
    }
    groups
}
