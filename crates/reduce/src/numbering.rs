//! Numbers the campaigns, instruments and stations of a network.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use microgal_survey::settings::{MeterSettings, Span, TideModel};
use microgal_survey::{
    Campaign, CampaignId, Clock, Id, Instrument, InstrumentId, MeterId, Name, Network, Settings,
    StationId, Survey, Time, Warning, listed_in_full, record,
};

use crate::names::{alike, natural_order};
use crate::select::{Selection, Sequence};
use crate::stations;

/// The name of the campaign of rows that name none, where other rows do.
const UNNAMED_CAMPAIGN: &str = "unnamed";

/// From the ids of a survey to those of its network.
pub(crate) struct Numbering {
    stations: Vec<Option<StationId>>,
    campaigns: BTreeMap<CampaignId, CampaignId>,
    instruments: HashMap<(MeterId, CampaignId), InstrumentId>,
    /// The dates of each of the network's campaigns: as declared, or else those of its readings.
    pub(crate) spans: Vec<Option<Span>>,
}

impl Numbering {
    /// Fills those three lists of `network`, and puts the runs into its order.
    pub(crate) fn new(
        survey: &Survey,
        settings: &Settings,
        selection: &mut Selection,
        network: &mut Network,
    ) -> Self {
        let visited = selection.outline(survey);
        let of_runs = selection.runs.iter().map(|run| (run.meter, run.campaign));
        let of_ties = selection.ties.iter().map(|(tie, campaign)| (tie.meter, *campaign));
        let mut served = BTreeSet::new();
        served.extend(of_runs.chain(of_ties));

        let mut numbering = Self {
            stations: stations::describe(survey, selection, &visited, network),
            campaigns: BTreeMap::new(),
            instruments: HashMap::default(),
            spans: Vec::new(),
        };
        numbering.add_campaigns(served.iter().map(|pair| pair.1).collect(), selection, network);

        let mut served = Vec::from_iter(served);
        served.sort_by(|a, b| {
            let by_name = || natural_order(&survey.meters[a.0], &survey.meters[b.0]);
            numbering.campaign(a.1).cmp(&numbering.campaign(b.1)).then_with(by_name)
        });
        for (meter, campaign) in served {
            let id = InstrumentId::new(network.instruments.len());
            numbering.instruments.insert((meter, campaign), id);
            let campaign = numbering.campaign(campaign).unwrap_or_default();
            let section = meter_section(meter, survey, settings).map(|(_, section)| section);
            let name = network.campaign_name(campaign);
            network.instruments.push(record!(Instrument {
                meter: survey.meters[meter].clone(),
                campaign,
                settings: section.map(|it| it.in_campaign(name.as_deref())).unwrap_or_default(),
                calibration: "none".into(),
                tide: TideModel::None,
            }));
        }
        selection.runs.sort_by_cached_key(|run| numbering.instrument(run.meter, run.campaign));
        network.warnings.extend(idle_sections(survey, settings, selection));
        numbering
    }

    fn add_campaigns(
        &mut self,
        used: BTreeSet<CampaignId>,
        selection: &Selection,
        network: &mut Network,
    ) {
        let calendar = &selection.calendar;
        let mut dates: BTreeMap<_, _> = used.iter().map(|id| (*id, Dates::default())).collect();
        for run in &selection.runs {
            dates.entry(run.campaign).or_default().add(run);
        }
        let mut campaigns = Vec::new();
        for (id, dates) in dates {
            let span = calendar.span(id).or(dates.span);
            let middle =
                span.map(|span| span.from.plus_hours(span.to.hours_since(span.from) / 2.0));
            let name = match id == calendar.unnamed {
                true => (used.len() > 1).then(|| UNNAMED_CAMPAIGN.into()),
                false => Some(calendar.names[id].clone()),
            };
            campaigns.push((id, span, record!(Campaign { name, epoch: dates.mean().or(middle) })));
        }
        let name = |campaign: &Campaign| campaign.name.clone().unwrap_or_default();
        campaigns.sort_by(|a, b| natural_order(&name(&a.2), &name(&b.2)));
        if campaigns.iter().all(|(_, _, campaign)| campaign.epoch.is_some()) {
            campaigns.sort_by_key(|(_, _, campaign)| campaign.epoch);
        }
        for (id, span, campaign) in campaigns {
            self.campaigns.insert(id, CampaignId::new(network.campaigns.len()));
            self.spans.push(span);
            network.campaigns.push(campaign);
        }
        if used.len() > 1 && used.contains(&calendar.unnamed) {
            let message = format!(
                "some rows name a campaign and others do not; the others form the campaign \
                 \"{UNNAMED_CAMPAIGN}\""
            );
            network.warnings.push(Warning::new("unnamed-campaign", message));
        }
    }

    /// None for a station that no selected row visits.
    #[inline]
    pub(crate) fn station(&self, station: StationId) -> Option<StationId> {
        self.stations[station.index()]
    }

    /// The station of a selected reading or tie.
    #[inline]
    pub(crate) fn visited(&self, station: StationId) -> StationId {
        self.station(station).unwrap_or_default()
    }

    /// None for a campaign without a selected row.
    pub(crate) fn campaign(&self, campaign: CampaignId) -> Option<CampaignId> {
        self.campaigns.get(&campaign).copied()
    }

    /// The instrument of a selected run or tie.
    pub(crate) fn instrument(&self, meter: MeterId, campaign: CampaignId) -> InstrumentId {
        self.instruments.get(&(meter, campaign)).copied().unwrap_or_default()
    }
}

#[derive(Default)]
struct Dates {
    span: Option<Span>,
    sum_ms: i128,
    count: i128,
}

impl Dates {
    fn add(&mut self, run: &Sequence) {
        let (from, to) = (run.readings[0].time, run.readings[run.readings.len() - 1].time);
        if from.clock() != Clock::TimeOfDay {
            let span = self.span.get_or_insert(Span { from, to });
            *span = Span { from: span.from.min(from), to: span.to.max(to) };
            self.sum_ms += run.outline.sum_ms;
            self.count += run.readings.len() as i128;
        }
    }

    fn mean(&self) -> Option<Time> {
        self.span.map(|span| Time::new((self.sum_ms / self.count) as i64, span.from.clock()))
    }
}

/// The `[meter]` section of that name or, failing that, of another spelling that is no meter's.
pub(crate) fn meter_section<'a>(
    meter: MeterId,
    survey: &Survey,
    settings: &'a Settings,
) -> Option<(&'a String, &'a MeterSettings)> {
    let name: &str = &survey.meters[meter];
    settings.meter.get_key_value(name).or_else(|| {
        settings.meter.iter().find(|(key, _)| survey.meters.find(key).is_none() && alike(key, name))
    })
}

/// A section whose name is mistyped would otherwise lose a calibration in silence.
fn idle_sections(survey: &Survey, settings: &Settings, selection: &Selection) -> Option<Warning> {
    let meters = (0..survey.meters.all().len()).map(MeterId::new);
    let taken: BTreeMap<_, _> =
        meters.filter_map(|id| meter_section(id, survey, settings)).collect();
    let mut idle = Vec::new();
    for (name, section) in &settings.meter {
        if !taken.contains_key(name) {
            idle.push(format!("[meter.\"{name}\"]"));
            continue;
        }
        let unknown =
            section.campaign.keys().filter(|it| selection.calendar.names.find(it).is_none());
        idle.extend(unknown.map(|campaign| format!("[meter.\"{name}\".campaign.\"{campaign}\"]")));
    }
    let mut meters: Vec<&Name> = survey.meters.all().iter().collect();
    meters.sort_by(|a, b| natural_order(a, b));
    (!idle.is_empty()).then(|| {
        let message = format!(
            "no row matches {}; the files' meters are {}",
            listed_in_full(idle),
            listed_in_full(meters)
        );
        Warning::new("unused-meter", message)
    })
}
