//! The measurements of each tie, against each other.

use std::collections::BTreeMap;

use foldhash::HashMap;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, InstrumentId, Network, Origin, StationId, Warning, listed};

use super::report::{Report, TieKey};
use crate::classical::{extremes, median, scale_difference, warning_about};

/// One meter's one way along a tie.
pub(super) struct Measurement {
    tie: TieKey,
    instrument: InstrumentId,
    /// Whether it went from the second station of `tie` to the first.
    reversed: bool,
    /// The second station of `tie` minus the first.
    ugal: f64,
    origin: Origin,
}

impl Measurement {
    /// None if it ends where it starts.
    pub(super) fn new(
        network: &Network,
        instrument: InstrumentId,
        [from, to]: [StationId; 2],
        ugal: f64,
        origin: Origin,
    ) -> Option<Self> {
        let tie = TieKey::new(network.instrument(instrument).campaign, from, to);
        let ugal = if to < from { -ugal } else { ugal };
        (from != to).then_some(Self { tie, instrument, reversed: to < from, ugal, origin })
    }

    /// Where it starts and ends.
    fn way(&self) -> [StationId; 2] {
        let [a, b] = self.tie.ends;
        if self.reversed { [b, a] } else { [a, b] }
    }

    /// A value of the tie in this direction, in mGal.
    fn along(&self, ugal: f64) -> f64 {
        (if self.reversed { -ugal } else { ugal }) / UGAL_PER_MGAL
    }
}

/// A tie whose measurements agree.
pub(super) struct Agreed {
    pub tie: TieKey,
    pub ugal: f64,
    pub measurements: usize,
    /// Its meter, if only one measured it.
    pub instrument: Option<InstrumentId>,
    pub origin: Origin,
}

/// Measurements by tie and meter.
pub(super) struct Ties(Vec<Measurement>);

fn by_meter(tie: &[Measurement]) -> impl Iterator<Item = &[Measurement]> {
    tie.chunk_by(|a, b| a.instrument == b.instrument)
}

fn value(measurements: &[Measurement]) -> f64 {
    median(measurements.iter().map(|each| each.ugal))
}

impl Ties {
    pub(super) fn new(mut measurements: Vec<Measurement>) -> Self {
        measurements.sort_by_key(|each| (each.tie, each.instrument));
        Self(measurements)
    }

    fn each(&self) -> impl Iterator<Item = &[Measurement]> {
        self.0.chunk_by(|a, b| a.tie == b.tie)
    }

    /// Reports meters that differ from each other or from themselves, and gives the other ties.
    pub(super) fn check_agreement(&self, report: &mut Report) -> Vec<Agreed> {
        let mut agreed: Vec<bool> = self.each().map(|tie| check_spread(report, tie)).collect();
        for (tie, agreed) in self.each().zip(&mut agreed) {
            by_meter(tie).for_each(|own| *agreed &= check_repeats(report, own));
        }
        let agreed = self.each().zip(agreed).filter(|(_, agreed)| *agreed).map(|(tie, _)| Agreed {
            tie: tie[0].tie,
            ugal: median(by_meter(tie).map(value)),
            measurements: tie.len(),
            instrument: (by_meter(tie).count() == 1).then_some(tie[0].instrument),
            origin: tie[0].origin,
        });
        agreed.collect()
    }

    /// Reports the stations that were occupied too seldom for a mistake to show.
    pub(super) fn check_visits(&self, report: &mut Report) {
        let (network, wanted) = (report.network, report.limits.min_occupations);
        let mut visits: BTreeMap<(CampaignId, StationId), (u32, Origin, InstrumentId)> =
            BTreeMap::new();
        let read = network.runs.iter().flat_map(|run| {
            network.occupations_of(run).iter().map(|at| (run.instrument, at.station, at.origin))
        });
        let tabled = network
            .ties
            .iter()
            .flat_map(|t| [t.from, t.to].map(|end| (t.instrument, end, t.origin)));
        for (instrument, station, origin) in read.chain(tabled) {
            let key = (network.instrument(instrument).campaign, station);
            visits.entry(key).or_insert((0, origin, instrument)).0 += 1;
        }
        visits.retain(|_, (count, ..)| *count < wanted);
        // One more tie to such a station is enough, and it serves both of its ends.
        let mut remedies = BTreeMap::new();
        for tie in self.each().map(|tie| tie[0].tie) {
            for end in tie
                .ends
                .map(|end| (tie.campaign, end))
                .into_iter()
                .filter(|end| visits.contains_key(end))
            {
                remedies.entry(end).or_insert(tie);
            }
        }
        for (&(campaign, station), &(count, origin, instrument)) in &visits {
            let name = network.station_name(station);
            let message = match count {
                1 => format!("{name} was read only once, so nothing checks its value."),
                _ => format!("{name} was occupied {count} times, and {wanted} are asked for."),
            };
            let finding = report.of_meter("read-once", origin, instrument);
            let again = remedies.get(&(campaign, station)).copied();
            report.add_with(finding.from(name.clone()).message(message), again);
        }
    }

    /// Warns of meters whose ties differ in proportion, which no new measurement would mend.
    pub(super) fn scale_warning(&self, network: &Network, significance: f64) -> Option<Warning> {
        let mut pairs: HashMap<[InstrumentId; 2], Vec<[f64; 2]>> = HashMap::default();
        for tie in self.each() {
            let mut meters = by_meter(tie).map(|own| (own[0].instrument, value(own)));
            let (first, first_ugal) = meters.next()?;
            meters.for_each(|(id, ugal)| {
                pairs.entry([id, first]).or_default().push([ugal, first_ugal])
            });
        }
        let level = significance / pairs.len() as f64;
        let unlike = BTreeMap::from_iter(pairs).into_iter().filter_map(|(meters, ties)| {
            let (ppm, largest) = scale_difference(&ties, level)?;
            let [a, b] = meters.map(|id| network.describe_instrument(id));
            Some(format!("{a} against {b} ({ppm:+.0} ppm, {largest:.0} µGal on the largest tie)"))
        });
        warning_about("meter-scale", unlike, |meters| {
            format!(
                "The meters' ties differ in proportion: {meters}. Measuring again will not mend \
                 that; correct the scales or pressure coefficients, as `adjust --estimate scale` \
                 finds them."
            )
        })
    }
}

/// Whether the meters agree on a tie.
fn check_spread(report: &mut Report, tie: &[Measurement]) -> bool {
    let (network, limit, first) = (report.network, report.limits.meter_spread_ugal, &tie[0]);
    let meters: Vec<_> = by_meter(tie).map(|own| (&own[0], value(own))).collect();
    let (low, high) = extremes(meters.iter().map(|(_, ugal)| *ugal));
    if meters.len() < 2 || report.keeps_limit("meter-spread", high - low, limit) {
        return true;
    }
    let middle = median(meters.iter().map(|(_, ugal)| *ugal));
    let farthest = if high - middle > middle - low { high } else { low };
    // Of two meters, either may be the wrong one.
    let finding = match meters.iter().find(|(_, ugal)| meters.len() > 2 && *ugal == farthest) {
        Some((odd, _)) => report.of_meter("meter-spread", odd.origin, odd.instrument),
        None => report
            .at("meter-spread", first.origin)
            .campaign(network.campaign_name(first.tie.campaign)),
    };
    let values = meters.iter().map(|(own, ugal)| {
        format!("{} has {:.3}", network.instrument(own.instrument).meter, first.along(*ugal))
    });
    let message = format!(
        "The meters are {:.0} µGal apart from {}: {} mGal.",
        high - low,
        report.describe(first.way()),
        listed(values),
    );
    let finding = report.between(finding, first.way()).value_ugal(high - low).limit_ugal(limit);
    report.add_with(finding.message(message), [first.tie]);
    false
}

/// Whether one meter agrees with itself on a tie.
fn check_repeats(report: &mut Report, own: &[Measurement]) -> bool {
    let (network, limit, first) = (report.network, report.limits.out_back_ugal, &own[0]);
    let (low, high) = extremes(own.iter().map(|each| each.ugal));
    if own.len() < 2 || report.keeps_limit("out-back", high - low, limit) {
        return true;
    }
    let ends: Vec<_> =
        [low, high].iter().filter_map(|&end| own.iter().find(|m| m.ugal == end)).collect();
    let middle = value(own);
    let odd = match own {
        [_, later] => later,
        _ => ends[usize::from(high - middle > middle - low)],
    };
    let values = ends.iter().map(|each| {
        let way = if each.reversed == first.reversed { "out" } else { "back" };
        format!(
            "{:.3} mGal {way} ({})",
            first.along(each.ugal),
            each.origin.describe(&network.files)
        )
    });
    let message = format!(
        "{} differs from itself by {:.0} µGal from {}, after drift: {}.",
        network.describe_instrument(first.instrument),
        high - low,
        report.describe(first.way()),
        listed(values),
    );
    let finding =
        report.between(report.of_meter("out-back", odd.origin, odd.instrument), first.way());
    report.add_with(finding.value_ugal(high - low).limit_ugal(limit).message(message), [first.tie]);
    false
}
