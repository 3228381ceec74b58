//! The findings so far, and the ties that they call for.

use std::collections::{BTreeMap, BTreeSet};

use microgal_results::check::{Check, Finding, Findings, Remeasure};
use microgal_survey::{CampaignId, Id, InstrumentId, Name, Network, Origin, Station, StationId};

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
    /// The findings behind each, by their places in `findings`.
    remeasure: BTreeMap<TieKey, BTreeSet<usize>>,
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

    /// Records a finding, and the ties that it calls for.
    pub(super) fn add_with(&mut self, finding: Finding, again: impl IntoIterator<Item = TieKey>) {
        for tie in again.into_iter().filter(|tie| tie.ends[0] != tie.ends[1]) {
            self.remeasure.entry(tie).or_default().insert(self.findings.len());
        }
        self.findings.push(finding);
    }

    pub(super) fn add(&mut self, finding: Finding) {
        self.add_with(finding, []);
    }

    fn row(&self, tie: TieKey, findings: &BTreeSet<usize>) -> Remeasure {
        /// A tie in many open loops is told of the first few.
        const TOLD: usize = 3;
        let (network, findings) = (self.network, findings.iter().map(|at| &self.findings[*at]));
        let joined =
            |texts: Vec<&str>, gap| (!texts.is_empty()).then(|| Name::from(texts.join(gap)));
        let codes = BTreeSet::from_iter(findings.clone().map(|it| &*it.code));
        let meters = BTreeSet::from_iter(findings.clone().filter_map(|it| it.meter.as_deref()));
        let places = tie.ends.map(|end| place(&network.stations[end.index()]));
        Remeasure::default()
            .from(network.station_name(tie.ends[0]))
            .to(network.station_name(tie.ends[1]))
            .campaign(network.campaign_name(tie.campaign))
            .reason(Vec::from_iter(codes).join(", "))
            .meters(joined(Vec::from_iter(meters), ", "))
            .message(Vec::from_iter(findings.take(TOLD).map(|it| &*it.message)).join(" "))
            .place(joined(places.iter().flatten().map(String::as_str).collect(), "; "))
    }

    pub(super) fn finish(self) -> Findings {
        let mut tables = Findings::default();
        tables
            .remeasure
            .extend(self.remeasure.iter().map(|(tie, findings)| self.row(*tie, findings)));
        tables.findings = self.findings;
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

/// "S12: church steps, 36.1234, 104.5678", as far as that is known.
fn place(station: &Station) -> Option<String> {
    let position = station.position.map(|at| format!("{:.4}, {:.4}", at.lat_deg, at.lon_deg));
    let known =
        Vec::from_iter(station.description.as_deref().into_iter().chain(position.as_deref()));
    (!known.is_empty()).then(|| format!("{}: {}", station.name, known.join(", ")))
}
