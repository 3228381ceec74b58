//! Which properties of which meters get a column.

use microgal_survey::settings::{Change, MeterSettings, Parameter};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Error, Id, InstrumentId, Result, Warning, listed};

use super::{PPM, Property};
use crate::plan::Plan;

/// The held mean scale may move the widest tie by this much.
const MEAN_SCALE_SLACK_UGAL: f64 = 0.003;

/// A property with its prior's sd, if it has one.
pub(crate) type Wanted = (Property, Option<f64>);

#[derive(Debug, Default)]
pub(crate) struct Estimated {
    /// Per instrument.
    pub properties: Vec<Vec<Wanted>>,
    /// Sets of instruments whose mean scale is held.
    pub mean_scales: Vec<Vec<usize>>,
    /// How firmly.
    pub mean_scale_sd_ppm: f64,
    /// Per instrument, the widest difference that it measured.
    pub range_ugal: Vec<f64>,
}

/// What an instrument's observations have to offer.
#[derive(Clone, Copy, Default)]
struct Offer {
    pressure: bool,
    temperature: bool,
    readings: bool,
    range_mgal: f64,
}

impl Estimated {
    pub(crate) fn new(plan: &Plan, warnings: &mut Vec<Warning>) -> Result<Self> {
        let (network, offers) = (plan.network, offers(plan));
        let mut properties = vec![Vec::new(); offers.len()];
        for parameter in
            [Parameter::Scale, Parameter::Pressure, Parameter::Temperature, Parameter::Periodic]
        {
            let (mut any, mut lacking) = (false, Vec::new());
            for (index, instrument) in network.instruments.iter().enumerate() {
                let settings = &instrument.settings;
                let estimate = settings.estimate.as_ref().unwrap_or(&plan.model.estimate);
                let wanted = wanted(parameter, settings, &offers[index]);
                let prior = wanted.first().and_then(|(_, prior)| *prior);
                if prior.map_or(estimate.contains(&parameter), |sd| sd > 0.0) {
                    if wanted.is_empty() {
                        lacking.push(network.describe_instrument(InstrumentId::new(index)));
                    }
                    any |= !wanted.is_empty();
                    properties[index].extend(wanted);
                }
            }
            if !lacking.is_empty() {
                let (what, why) = lack(parameter);
                let message = format!("{what} of {} cannot be estimated: {why}", listed(lacking));
                match any {
                    true => {
                        warnings.push(Warning::new("parameter-held", format!("The {message}.")))
                    }
                    false => return Err(Error::new(format!("the {message}"))),
                }
            }
        }
        let range_ugal: Vec<f64> =
            offers.iter().map(|offer| offer.range_mgal * UGAL_PER_MGAL).collect();
        let widest = range_ugal.iter().fold(1.0, |widest, &range| range.max(widest));
        let mean_scale_sd_ppm = MEAN_SCALE_SLACK_UGAL / widest / PPM;
        let mut estimated =
            Self { properties, mean_scales: Vec::new(), mean_scale_sd_ppm, range_ugal };
        estimated.hold_mean_scales(plan, warnings);
        Ok(estimated)
    }

    /// Holds the mean scale wherever neither control, a prior nor a held meter fixes it.
    fn hold_mean_scales(&mut self, plan: &Plan, warnings: &mut Vec<Warning>) {
        let network = plan.network;
        let together = plan.model.change == Change::None;
        let group = |campaign: usize| if together { 0 } else { campaign };
        let mut members = vec![Vec::new(); network.campaigns.len()];
        for (index, instrument) in network.instruments.iter().enumerate() {
            members[group(instrument.campaign.index())].push(index);
        }
        let mut first_control = vec![None; members.len()];
        let mut controlled = vec![false; members.len()];
        for &(value, place) in &plan.control {
            let station = value.station.index();
            let own = plan.places.of_station(station);
            for place in if plan.common[station] { own } else { place..place + 1 } {
                let group = group(plan.places.campaign(place));
                let (other, g_mgal) = *first_control[group].get_or_insert((station, value.g_mgal));
                controlled[group] |= other != station && g_mgal != value.g_mgal;
            }
        }

        let mut held = Vec::new();
        for (campaign, members) in members.into_iter().enumerate() {
            let free = |&index: &usize| self.properties[index].contains(&(Property::Scale, None));
            if controlled[campaign] || members.is_empty() || !members.iter().all(free) {
                continue;
            }
            held.push(if together { String::new() } else { plan.in_campaign(campaign) });
            match members[..] {
                [only] => self.properties[only].retain(|wanted| wanted.0 != Property::Scale),
                _ => self.mean_scales.push(members),
            }
        }
        if !held.is_empty() {
            let when = listed(held.iter().map(|text| text.trim_start()));
            let message = format!(
                "Nothing fixes the scale of the network{}{when}, so the meters' mean scale is held \
                 and only their ratios are estimated. Two control values far apart, or a \
                 `scale_sd`, would fix it.",
                if when.is_empty() { "" } else { " " }
            );
            warnings.push(Warning::new("mean-scale-held", message));
        }
    }
}

fn wanted(parameter: Parameter, settings: &MeterSettings, offer: &Offer) -> Vec<Wanted> {
    let one = |property, prior: Option<f64>, offered: bool| {
        (offered || prior.is_some()).then_some((property, prior)).into_iter().collect()
    };
    match parameter {
        Parameter::Scale => one(Property::Scale, settings.scale_sd, offer.range_mgal > 0.0),
        Parameter::Pressure => {
            one(Property::Pressure, settings.pressure_coefficient_sd(), offer.pressure)
        }
        Parameter::Temperature => {
            one(Property::Temperature, settings.scale_per_c_sd, offer.temperature)
        }
        _ => {
            let periods = settings.periods.iter().flatten().filter(|_| offer.readings);
            let waves = periods.flat_map(|&period| [Property::Cos(period), Property::Sin(period)]);
            waves.map(|property| (property, None)).collect()
        }
    }
}

fn lack(parameter: Parameter) -> (&'static str, &'static str) {
    match parameter {
        Parameter::Scale => ("scale", "no difference in gravity was measured"),
        Parameter::Pressure => (
            "pressure coefficient",
            "the pressure is missing or never differs; give `pressure_hpa`, or set \
             `pressure_from_elevation`",
        ),
        Parameter::Temperature => ("temperature term", "`temperature_c` is missing or constant"),
        _ => ("periodic terms", "they need readings, and `periods` in the meter's section"),
    }
}

fn offers(plan: &Plan) -> Vec<Offer> {
    let network = plan.network;
    let mut offers = vec![Offer::default(); network.instruments.len()];
    let mut first_temperature = vec![None; offers.len()];
    for run in &network.runs {
        let (index, occupations) = (run.instrument.index(), network.occupations_of(run));
        let (offer, first) = (&mut offers[index], occupations[0]);
        offer.readings = true;
        for occupation in occupations {
            offer.pressure |= occupation.pressure_hpa != first.pressure_hpa;
            if let Some(temperature) = occupation.temperature_c.get() {
                offer.temperature |=
                    *first_temperature[index].get_or_insert(temperature) != temperature;
            }
            let difference = (occupation.reduced_mgal - first.reduced_mgal).abs();
            offer.range_mgal = offer.range_mgal.max(difference);
        }
    }
    for tie in &network.ties {
        let offer = &mut offers[tie.instrument.index()];
        offer.pressure |= tie.pressure_hpa.or(0.0) != 0.0;
        offer.range_mgal = offer.range_mgal.max(tie.reduced_mgal.abs());
    }
    offers
}
