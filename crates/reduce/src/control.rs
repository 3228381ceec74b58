//! Control values: moved to the mark, each in its campaign.

use std::collections::{BTreeMap, BTreeSet};

use microgal_survey::units::{NORMAL_GRADIENT_UGAL_PER_CM, UGAL_PER_MGAL};
use microgal_survey::{
    CampaignId, Clock, Control, ControlValue, Id, Network, Result, StationId, Time, Warning,
    listed_in_full, record,
};

use crate::Job;
use crate::names::natural_order;

/// An absolute meter often comes some weeks before or after the relative ones.
const NEAR_DAYS: f64 = 60.0;

/// Where a control value belongs.
#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Everywhere,
    In(CampaignId),
    /// Its date is far from a campaign that has nothing nearer.
    Distant,
    /// It has a date, but there are several campaigns and none has.
    Undated,
    Nowhere,
}

/// Fills `network.control`, by station and campaign.
pub(crate) fn reduce(job: Job, network: &mut Network) -> Result<()> {
    let (mut placed, mut unvisited) = (Vec::new(), Vec::new());
    let labels: BTreeSet<_> = job.selection.control.iter().filter_map(|it| it.campaign).collect();
    for &control in &job.selection.control {
        match job.numbering.station(control.station) {
            Some(station) => {
                placed.push((control, station, place(job, control, labels.len(), network)))
            }
            None => unvisited.push(&job.survey.stations[control.station]),
        }
    }
    spread_lone_values(&mut placed, network);
    let timely =
        placed.iter().filter(|it| !matches!(it.2, Placement::Distant | Placement::Nowhere));
    let timely: BTreeSet<StationId> = timely.map(|it| it.1).collect();
    let meters = Vec::from_iter(BTreeSet::from_iter(placed.iter().map(|it| &it.0.meter)));
    let (mut distant, mut unplaced, mut undated) = (Vec::new(), Vec::new(), Vec::new());
    for (control, station, placement) in placed {
        let name = format!(
            "{} ({})",
            network.station_name(station),
            control.origin.describe(&network.files)
        );
        let campaign = match placement {
            Placement::Everywhere => None,
            Placement::In(campaign) => Some(campaign),
            Placement::Undated => {
                undated.push(name);
                None
            }
            Placement::Distant if !timely.contains(&station) => {
                distant.push(name);
                None
            }
            Placement::Distant | Placement::Nowhere => {
                unplaced.push(name);
                continue;
            }
        };
        let (site, (g_mgal, height_m)) = (&network.stations[station.index()], as_measured(control));
        let above_ugal = site.above_mark_ugal(
            height_m,
            control.gradient_ugal_per_cm.or(NORMAL_GRADIENT_UGAL_PER_CM),
        );
        // A value without a date is of its campaign or, without one, of the epoch already.
        let time = control.time.or_else(|| network.campaigns[campaign?.index()].epoch);
        let gain_ugal = job.epoch.gain_ugal(site, time).unwrap_or(0.0);
        let g_mgal = g_mgal - (above_ugal - gain_ugal) / UGAL_PER_MGAL;
        let Control { origin, sd_ugal, .. } = *control;
        let shared_sd_ugal = control
            .shared_sd_ugal
            .or(0.0)
            .min(job.settings.model.max_shared_sd_ugal.unwrap_or(sd_ugal));
        let absolute_meter = meters.partition_point(|meter| *meter < &control.meter);
        let value = record!(ControlValue {
            origin,
            station,
            campaign,
            g_mgal,
            sd_ugal,
            shared_sd_ugal,
            absolute_meter,
            height_m
        });
        network.control.push(value);
    }

    unvisited.sort_by(|a, b| natural_order(a, b));
    unvisited.dedup();
    let accounts = [
        (
            "unused-control",
            "no reading or tie visits these control stations",
            listed_in_full(unvisited),
        ),
        (
            "control-campaign",
            "control values of no surveyed campaign are left out",
            listed_in_full(unplaced),
        ),
        (
            "control-date",
            "control values are used over 60 days from when they were measured",
            listed_in_full(distant),
        ),
        (
            "undated-campaigns",
            "the campaigns have no dates, so these dated control values hold in all of them",
            listed_in_full(undated),
        ),
    ];
    for (code, what, which) in accounts.into_iter().filter(|account| !account.2.is_empty()) {
        network.warnings.push(Warning::new(code, format!("{what}: {which}")));
    }
    drop_copies(network)
}

/// Where dates would leave a campaign without control, a station's only value holds in every
/// campaign, as it would without its date.
fn spread_lone_values(placed: &mut [(&Control, StationId, Placement)], network: &Network) {
    let (mut served, mut counts) = (BTreeSet::new(), BTreeMap::<StationId, usize>::new());
    for (_, station, placement) in placed.iter() {
        *counts.entry(*station).or_default() += 1;
        match placement {
            Placement::In(campaign) => _ = served.insert(*campaign),
            Placement::Everywhere | Placement::Undated => return,
            Placement::Distant | Placement::Nowhere => {}
        }
    }
    if served.len() < network.campaigns.len() {
        let lone = placed.iter_mut().filter(|it| it.0.campaign.is_none() && counts[&it.1] == 1);
        lone.for_each(|(.., placement)| *placement = Placement::Distant);
    }
}

/// The value and its height, with the transfer that its source made undone.
fn as_measured(control: &Control) -> (f64, f64) {
    let height_m = control.height_m.or(0.0);
    match control.measured_height_m.get().zip(control.gradient_ugal_per_cm.get()) {
        Some((measured_m, gradient)) => {
            let transfer_ugal = gradient * 100.0 * (height_m - measured_m);
            (control.g_mgal - transfer_ugal / UGAL_PER_MGAL, measured_m)
        }
        None => (control.g_mgal, height_m),
    }
}

/// `labels` is the number of campaigns that the control values name.
fn place(job: Job, control: &Control, labels: usize, network: &Network) -> Placement {
    let only_campaign = network.campaigns.len() == 1;
    if let Some(campaign) = control.campaign {
        let has_no_choice = only_campaign && network.campaigns[0].name.is_none() && labels == 1;
        let otherwise = if has_no_choice { Placement::Everywhere } else { Placement::Nowhere };
        return job.numbering.campaign(campaign).map_or(otherwise, Placement::In);
    }
    let dated = control.time.filter(|time| time.clock() != Clock::TimeOfDay);
    match dated.and_then(|time| nearest_campaign(job, time)) {
        None if dated.is_some() && !only_campaign => Placement::Undated,
        None => Placement::Everywhere,
        Some((days, _)) if days > NEAR_DAYS && job.epoch.is_set() => Placement::Everywhere,
        Some((days, _)) if only_campaign && days > NEAR_DAYS => Placement::Distant,
        Some(_) if only_campaign => Placement::Everywhere,
        Some((days, _)) if days > NEAR_DAYS => Placement::Nowhere,
        Some((_, campaign)) => Placement::In(campaign),
    }
}

/// The campaign nearest to `time`, after the days between them.
fn nearest_campaign(job: Job, time: Time) -> Option<(f64, CampaignId)> {
    let spans = job.numbering.spans.iter().enumerate();
    let distances = spans.filter_map(|(index, span)| {
        let hours = span.map(|span| span.from.hours_since(time).max(time.hours_since(span.to)))?;
        Some((hours / 24.0, CampaignId::new(index)))
    });
    distances.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// A value that is given twice counts once, and a station cannot be held at two values.
fn drop_copies(network: &mut Network) -> Result<()> {
    let key =
        |it: &ControlValue| (it.station, it.campaign, it.sd_ugal.to_bits(), it.g_mgal.to_bits());
    network.control.sort_by_key(key);
    network.control.dedup_by_key(|value| key(value));
    let held: Vec<_> = network.control.iter().filter(|value| value.sd_ugal == 0.0).collect();
    let clash = |[a, b]: &&[&ControlValue; 2]| {
        (a.station, a.campaign) == (b.station, b.campaign) && (a.g_mgal - b.g_mgal).abs() > 1e-7
    };
    let Some([first, second]) = held.array_windows().find(clash) else { return Ok(()) };
    let message = format!(
        "{} is held at {:.4} mGal here and at {:.4} by {}; remove one, or give each an `sd_ugal`",
        network.station_name(first.station),
        second.g_mgal,
        first.g_mgal,
        first.origin.describe(&network.files)
    );
    Err(second.origin.flaw(&network.files, message).into())
}
