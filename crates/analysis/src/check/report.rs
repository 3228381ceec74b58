//! The findings so far, and the ties that they call for.

use std::collections::{BTreeMap, BTreeSet};

use microgal_results::check::{Check, Finding, Findings, Remeasure};
use microgal_survey::{CampaignId, InstrumentId, Network, Origin, StationId};

use super::CheckOptions;
use crate::classical::median;

/// Two stations in one campaign, the first before the second in the order of names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TieKey {
    pub campaign: CampaignId,
    pub ends: [StationId; 2],
}

impl TieKey {
    pub(super) fn new(campaign: CampaignId, a: StationId, b: StationId) -> Self {
        Self { campaign, ends: [a.min(b), a.max(b)] }
    }
}

pub(super) struct Report<'a> {
    pub network: &'a Network,
    pub limits: &'a CheckOptions,
    findings: Vec<Finding>,
    /// Each check's sizes, with their limits.
    judged: BTreeMap<&'static str, Vec<[f64; 2]>>,
    remeasure: BTreeMap<TieKey, BTreeSet<&'static str>>,
}

impl<'a> Report<'a> {
    pub(super) fn new(network: &'a Network, limits: &'a CheckOptions) -> Self {
        Self {
            network,
            limits,
            findings: Vec::new(),
            judged: BTreeMap::new(),
            remeasure: BTreeMap::new(),
        }
    }

    /// A finding that points at a line.
    pub(super) fn at(&self, code: &str, origin: Origin) -> Finding {
        Finding::default().code(code).file(self.network.file_name(origin)).line(origin.line)
    }

    /// A finding about one meter.
    pub(super) fn of_meter(&self, code: &str, origin: Origin, id: InstrumentId) -> Finding {
        let instrument = self.network.instrument(id);
        let campaign = self.network.campaign_name(instrument.campaign);
        self.at(code, origin).meter(instrument.meter.clone()).campaign(campaign)
    }

    /// Names the two stations of a finding.
    pub(super) fn between(&self, finding: Finding, ends: [StationId; 2]) -> Finding {
        let [from, to] = ends.map(|station| self.network.station_name(station).clone());
        finding.from(from).to(to)
    }

    /// "A to B".
    pub(super) fn describe(&self, ends: [StationId; 2]) -> String {
        let [from, to] = ends.map(|station| self.network.station_name(station));
        format!("{from} to {to}")
    }

    /// Records a value of the check `code`. One that is on its limit but for rounding keeps to it.
    pub(super) fn keeps_limit(&mut self, code: &'static str, ugal: f64, limit_ugal: f64) -> bool {
        self.judged.entry(code).or_default().push([ugal.abs(), limit_ugal]);
        ugal.abs() <= limit_ugal + 1e-4
    }

    pub(super) fn add(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    pub(super) fn measure_again(&mut self, tie: TieKey, code: &'static str) {
        if tie.ends[0] != tie.ends[1] {
            self.remeasure.entry(tie).or_default().insert(code);
        }
    }

    pub(super) fn finish(self) -> Findings {
        let (network, mut tables) = (self.network, Findings::default());
        tables.findings = self.findings;
        tables.remeasure.extend(self.remeasure.into_iter().map(|(tie, codes)| {
            Remeasure::default()
                .from(network.station_name(tie.ends[0]))
                .to(network.station_name(tie.ends[1]))
                .campaign(network.campaign_name(tie.campaign))
                .reason(Vec::from_iter(codes).join(", "))
        }));
        tables.checks.extend(self.judged.into_iter().map(|(code, values)| {
            let largest = values.iter().max_by(|a, b| a[0].total_cmp(&b[0]));
            Check::default()
                .code(code)
                .checked(values.len())
                .median_ugal(median(values.iter().map(|[ugal, _]| *ugal)))
                .max_ugal(largest.map(|[ugal, _]| *ugal))
                .limit_ugal(largest.map(|[_, limit]| *limit))
        }));
        tables
    }
}
