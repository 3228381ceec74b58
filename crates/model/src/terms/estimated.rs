//! Which properties of which meters get a column.

use microgal_survey::settings::{MeterSettings, Parameter};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Error, Id, InstrumentId, Result, Warning, listed};

use super::{PPM, Property, mean_scale};
use crate::plan::Plan;

/// The held mean scale may move the widest tie by this much.
const MEAN_SCALE_SLACK_UGAL: f64 = 0.003;

/// A property with its prior's sd, if it has one.
pub(crate) type Wanted = (Property, Option<f64>);

#[derive(Debug, Default)]
pub(crate) struct Estimated {
    /// Per instrument.
    pub properties: Vec<Vec<Wanted>>,
    /// Weighted sums of instruments' scale corrections that are held at zero.
    pub mean_scales: Vec<Vec<(usize, f64)>>,
    /// The instruments whose scales those sums link across campaigns.
    pub linked_scales: Vec<usize>,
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
        let mut estimated = Self { properties, mean_scale_sd_ppm, range_ugal, ..Self::default() };
        mean_scale::hold(plan, &mut estimated, warnings);
        Ok(estimated)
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
