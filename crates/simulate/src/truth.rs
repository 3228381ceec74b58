//! What an adjustment of the simulated survey should find.

use microgal_survey::units::{HOURS_PER_YEAR, UGAL_PER_MGAL};
use microgal_survey::{Name, Time};

use crate::calendar::Campaign;
use crate::design::of_meter;
use crate::random::{Purpose, Random, rounded};
use crate::terrain::Ground;
use crate::{Design, Source};

/// The true values behind a simulated survey.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Truth {
    /// In the order of time.
    pub campaigns: Vec<TrueCampaign>,
    /// In the order of their names.
    pub stations: Vec<TrueStation>,
    /// Campaign by campaign, each with every meter.
    pub meters: Vec<TrueMeter>,
    /// The blunders and tares, in the order of their lines.
    pub faults: Vec<Fault>,
}

/// A campaign, during which gravity keeps the value that it has at its epoch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrueCampaign {
    /// The year in which it starts.
    pub campaign: Name,
    /// The mean time of its visits.
    pub epoch: Time,
}

/// A station.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrueStation {
    /// Its name.
    pub station: Name,
    /// Gravity in each campaign, whether or not that visited the station.
    pub g_mgal: Vec<f64>,
    /// Zero unless the source is steady.
    pub rate_ugal_per_year: f64,
}

/// A meter in one campaign.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrueMeter {
    /// Its name.
    pub meter: Name,
    /// The campaign.
    pub campaign: Name,
    /// The standard deviation of a reading.
    pub noise_ugal: f64,
    /// The random walk of its zero point.
    pub jolts_ugal_per_sqrt_h: f64,
    /// The random walk of its drift rate.
    pub wander_ugal_per_h_per_sqrt_h: f64,
    /// Its drift rate as the campaign starts.
    pub drift_ugal_per_h: f64,
    /// What multiplies its readings at 0 °C.
    pub scale: f64,
    /// What the scale gains per degree.
    pub scale_per_c: f64,
    /// What the calibrated reading gains per hPa.
    pub pressure_ugal_per_hpa: f64,
    /// `[period, amplitude_ugal, phase_deg]` of each error that the calibrated reading holds:
    /// `amplitude·sin(360°·reading/period + phase)`.
    pub periodic: Vec<[f64; 3]>,
}

/// What went wrong at a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// This reading alone is off.
    Blunder,
    /// This reading and all later ones are off.
    Tare,
}

/// A blunder or a tare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// Which of the two.
    pub kind: FaultKind,
    /// The line of the wrong reading, or of the first after the tare.
    pub line: u32,
    /// The meter.
    pub meter: Name,
    /// The station.
    pub station: Name,
    /// What it added to the reading.
    pub size_ugal: f64,
}

impl Truth {
    /// A station by its name.
    pub fn station(&self, name: &str) -> Option<&TrueStation> {
        let found = self.stations.binary_search_by(|row| (*row.station).cmp(name));
        found.ok().map(|index| &self.stations[index])
    }

    /// Gravity at a station in a campaign.
    pub fn g_mgal(&self, station: &str, campaign: &str) -> Option<f64> {
        let index = self.campaigns.iter().position(|row| &*row.campaign == campaign)?;
        Some(self.station(station)?.g_mgal[index])
    }

    pub(crate) fn new(design: &Design, ground: &Ground, campaigns: &[Campaign]) -> Self {
        let campaign = |c: &Campaign| TrueCampaign { campaign: (*c.name).into(), epoch: c.epoch() };
        let campaigns: Vec<TrueCampaign> = campaigns.iter().map(campaign).collect();
        let growth = |(index, campaign): (usize, &TrueCampaign)| match design.source {
            Source::Step if index >= (design.campaigns / 2).max(1) => 1.0,
            Source::Rate => campaign.epoch.hours_since(campaigns[0].epoch) / HOURS_PER_YEAR,
            Source::None | Source::Step => 0.0,
        };
        let growth: Vec<f64> = campaigns.iter().enumerate().map(growth).collect();
        let stations = ground.places.iter().enumerate().map(|(index, place)| {
            let peak_ugal = rounded(design.source_ugal * place.exposure, 1);
            let g_mgal =
                |growth: &f64| rounded(place.g_mgal + growth * peak_ugal / UGAL_PER_MGAL, 7);
            TrueStation {
                station: numbered('S', index, design.stations),
                g_mgal: growth.iter().map(g_mgal).collect(),
                rate_ugal_per_year: if design.source == Source::Rate { peak_ugal } else { 0.0 },
            }
        });
        let meters = campaigns.iter().enumerate().flat_map(|(number, campaign)| {
            (0..design.meters).map(move |index| meter(design, index, number, &campaign.campaign))
        });
        let (stations, meters) = (stations.collect(), meters.collect());
        Self { campaigns, stations, meters, faults: Vec::new() }
    }
}

/// Padded with zeros, so that names sort as their numbers do.
fn numbered(letter: char, index: usize, count: usize) -> Name {
    format!("{letter}{:0digits$}", index + 1, digits = count.ilog10() as usize + 1).into()
}

fn meter(design: &Design, index: usize, campaign_number: usize, campaign: &Name) -> TrueMeter {
    let own = |values: &[f64]| of_meter(values, index);
    let random_size = |values: &[f64]| if design.noise_free { 0.0 } else { own(values) };
    let mut random = Random::new(design.seed, Purpose::Meter, index);
    let amplitude_ugal = own(&design.periodic_ugal);
    let periods = design.periods.iter().filter(|_| amplitude_ugal > 0.0);
    let scale_ppm =
        own(&design.scale_error_ppm) + campaign_number as f64 * own(&design.scale_change_ppm);
    TrueMeter {
        meter: numbered('M', index, design.meters),
        campaign: campaign.clone(),
        noise_ugal: random_size(&design.noise_ugal),
        jolts_ugal_per_sqrt_h: random_size(&design.jolts_ugal_per_sqrt_h),
        wander_ugal_per_h_per_sqrt_h: random_size(&design.wander_ugal_per_h_per_sqrt_h),
        drift_ugal_per_h: own(&design.drift_ugal_per_h),
        scale: rounded(1.0 + scale_ppm * 1e-6, 12),
        scale_per_c: own(&design.scale_per_c),
        pressure_ugal_per_hpa: own(&design.pressure_ugal_per_hpa),
        periodic: periods.map(|p| [*p, amplitude_ugal, random.below(360) as f64]).collect(),
    }
}
