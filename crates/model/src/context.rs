//! A network with its settings resolved: which stations, campaigns and control values take part.

use microgal_survey::settings::{Change, Datum, Drift, DriftForm, DriftPer, Errors, ModelSettings};
use microgal_survey::settings::{ScaleFrom, Variances};
use microgal_survey::units::{HOURS_PER_YEAR, UGAL_PER_MGAL};
use microgal_survey::{
    Campaign, ControlValue, Error, Id, Network, Result, Settings, Warning, listed,
};

use crate::error_model::ErrorModel;
use crate::meter::Meter;
use crate::places::Places;
use crate::specification::{DriftModel, Options, SmoothDrift};

/// Control fixes the network's scale if it gives it with a smaller sd than this.
const FIXING_PPM: f64 = 150.0;
/// The error with which a network is taken to tie a control station, for that judgement.
const TIE_SD_UGAL: f64 = 5.0;

/// What every term may look up.
#[derive(Debug)]
pub(crate) struct Context<'a> {
    pub network: &'a Network,
    /// The user's settings, with the datum that is in effect.
    pub settings: ModelSettings,
    pub significance: f64,
    pub options: Options,
    /// Whether there are observed values. Without them, only the precision is sought.
    pub has_readings: bool,
    /// The drift that the settings ask for.
    pub drift: DriftModel,
    /// Whether a large network gets a cheaper form of it.
    pub has_form_by_size: bool,
    pub errors: ErrorModel,
    pub places: Places,
    pub meters: Vec<Meter<'a>>,
    /// The control values that take part, each with its place.
    pub control: Vec<(&'a ControlValue, usize)>,
    /// Per station, whether a control value makes it one unknown in all campaigns.
    pub common: Vec<bool>,
    /// Per scale group, the control values that differ in both station and value, up to three.
    pub distinct_control: Vec<usize>,
    /// Per scale group, the sd with which its control values give the network's scale.
    control_ppm: Vec<f64>,
    /// Per campaign, the years since the first; empty unless rates are estimated.
    pub years: Vec<f64>,
    pub warnings: Vec<Warning>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(network: &'a Network, settings: &Settings, options: Options) -> Result<Self> {
        if network.occupations.is_empty() && network.ties.is_empty() {
            return Err(Error::new("there is nothing to adjust: no reading or tie is in use"));
        }
        let mut model = settings.model.clone();
        (model.drift, model.drift_form) =
            (settings.drift(), model.in_edition(settings.edition).drift_form);
        let has_form_by_size = model.drift == Drift::Smooth
            && options.smooth_drift.is_none()
            && model.drift_form == Some(DriftForm::BySize);
        let mut context = Self {
            network,
            significance: settings.significance,
            drift: drift_model(&model, &options)?,
            has_form_by_size,
            settings: model,
            errors: ErrorModel::new(network, settings, options.site.is_some()),
            options,
            has_readings: true,
            places: Places::new(network),
            meters: Meter::all(network, &settings.model),
            control: Vec::new(),
            common: vec![false; network.stations.len()],
            distinct_control: Vec::new(),
            control_ppm: Vec::new(),
            years: Vec::new(),
            warnings: Vec::new(),
        };
        context.resolve_change()?;
        context.resolve_datum()?;
        context.check_held_control()?;
        context.count_distinct_control();
        context.weigh_control();
        Ok(context)
    }

    /// The first of the places that share their value of gravity with this one.
    pub(crate) fn value_owner(&self, place: usize, change: Change) -> usize {
        let station = self.places.station(place);
        let is_own = change == Change::Campaign && !self.common[station];
        if is_own { place } else { self.places.of_station(station).start }
    }

    /// Each control value with every place that it speaks for.
    pub(crate) fn controlled_places(&self) -> impl Iterator<Item = (&ControlValue, usize)> {
        self.control.iter().flat_map(|&(value, place)| {
            let station = value.station.index();
            let all = self.common[station].then(|| self.places.of_station(station));
            all.unwrap_or(place..place + 1).map(move |place| (value, place))
        })
    }

    /// The absolute meters whose values share an error.
    pub(crate) fn absolute_meters(&self) -> impl Iterator<Item = usize> + use<> {
        let sharing = self.control.iter().filter(|(value, _)| value.shared_sd_ugal > 0.0);
        std::collections::BTreeSet::from_iter(sharing.map(|(value, _)| value.absolute_meter))
            .into_iter()
    }

    /// Per campaign, the value of gravity that a change of the network's scale leaves as it is: the
    /// mean of its control values, or zero where the datum is a mean of stations.
    pub(crate) fn pivots_mgal(&self) -> Vec<f64> {
        let mut means = vec![(0.0, 0.0); self.network.campaigns.len()];
        for (value, place) in self.controlled_places() {
            let (weight, (mean, total)) =
                (value.sd_ugal.max(1e-3).powi(-2), &mut means[self.places.campaign(place)]);
            *total += weight;
            *mean += (value.g_mgal - *mean) * (weight / *total);
        }
        let other = self.control.first().map_or(0.0, |(value, _)| value.g_mgal);
        means.into_iter().map(|(mean, total)| if total > 0.0 { mean } else { other }).collect()
    }

    /// Whether control gives the scale of a scale group better than an uncalibrated meter does.
    pub(crate) fn control_fixes_scale(&self, group: usize) -> bool {
        self.control_ppm[group] < FIXING_PPM
    }

    /// The scale group of the meters that visit a place.
    pub(crate) fn scale_group(&self, place: usize) -> usize {
        if self.settings.change == Change::None { 0 } else { self.places.campaign(place) }
    }

    /// "A", or "A in 2016" where there are several campaigns.
    pub(crate) fn describe_place(&self, place: usize) -> String {
        let (station, campaign) = self.places.all[place];
        format!("{}{}", self.network.station_name(station), self.in_campaign(campaign.index()))
    }

    /// " in 2016", or nothing where there is one campaign.
    pub(crate) fn in_campaign(&self, campaign: usize) -> String {
        let name = self.network.campaigns[campaign].name.as_ref();
        let name = name.filter(|_| self.network.campaigns.len() > 1);
        name.map_or(String::new(), |name| format!(" in {name}"))
    }

    fn resolve_change(&mut self) -> Result<()> {
        if self.settings.change != Change::Rate {
            return Ok(());
        }
        let campaigns = &self.network.campaigns;
        if campaigns.len() < 2 {
            return Err(Error::new(
                "rates need two campaigns or more; name them in a `campaign` column, or by their \
                 dates under [campaigns] in the project file",
            ));
        }
        let undated = campaigns.iter().filter(|campaign| year(campaign).is_none());
        let undated = listed(undated.map(|campaign| campaign.name.clone().unwrap_or_default()));
        if !undated.is_empty() {
            return Err(Error::new(format!(
                "rates need the date of every campaign, and there is none for {undated}; give it \
                 under [campaigns] in the project file"
            )));
        }
        let years: Vec<f64> = campaigns.iter().filter_map(year).collect();
        self.years = years.iter().map(|year| year - years[0]).collect();
        Ok(())
    }

    fn resolve_datum(&mut self) -> Result<()> {
        let network = self.network;
        if self.settings.datum == Datum::Stable && !network.stations.iter().any(|it| it.stable) {
            return Err(Error::new(
                "the datum is \"stable\", but no station of the network is; mark some in the \
                 `stable` column of the station list",
            ));
        }
        if self.settings.datum != Datum::Control {
            let message = "The control values take no part, since the datum is a mean of stations. \
                           Set datum = \"control\" for absolute values.";
            self.warnings
                .extend(network.control.first().map(|_| Warning::new("control-unused", message)));
            return Ok(());
        }
        let mut unvisited = Vec::new();
        for value in &network.control {
            let first = self.places.of_station(value.station.index()).next();
            let campaign = value.campaign.filter(|_| self.settings.change != Change::None);
            match campaign.map_or(first, |campaign| self.places.find(value.station, campaign)) {
                Some(place) => self.control.push((value, place)),
                None => unvisited.push(value),
            }
            self.common[value.station.index()] |= value.campaign.is_none();
        }
        if !unvisited.is_empty() {
            let names = listed(unvisited.iter().map(|value| {
                let campaign = value.campaign.map(|campaign| self.in_campaign(campaign.index()));
                format!("{}{}", network.station_name(value.station), campaign.unwrap_or_default())
            }));
            let message = format!(
                "The control at {names} takes no part, since that campaign did not visit the \
                 station."
            );
            self.warnings.push(Warning::new("control-unused", message));
        }
        if self.control.is_empty() {
            self.settings.datum = Datum::Free;
        }
        Ok(())
    }

    /// Drops a held value that repeats another, and refuses one that contradicts it.
    fn check_held_control(&mut self) -> Result<()> {
        let mut held: foldhash::HashMap<usize, Vec<(&ControlValue, usize)>> = Default::default();
        let (network, change) = (self.network, self.settings.change);
        let (mut kept, mut errors) = (Vec::new(), Error::default());
        for &(value, place) in &self.control {
            if value.sd_ugal > 0.0 {
                kept.push((value, place));
                continue;
            }
            let earlier = held.entry(self.value_owner(place, change)).or_default();
            let has_rate = change == Change::Rate && !self.common[value.station.index()];
            let rival = earlier.iter().find(|other| !has_rate || other.1 == place);
            let Some((other, _)) = rival.or(earlier.get(1)) else {
                earlier.push((value, place));
                kept.push((value, place));
                continue;
            };
            if earlier.iter().any(|other| (other.0.g_mgal - value.g_mgal).abs() >= 1e-7) {
                let (station, there) =
                    (network.station_name(value.station), other.origin.describe(&network.files));
                let message = format!(
                    "{station} is held at {} mGal here and at {} mGal in {there}, which cannot both \
                     be; remove one, or give them an `sd_ugal`",
                    value.g_mgal, other.g_mgal,
                );
                errors.push(value.origin.flaw(&network.files, message));
            }
        }
        self.control = kept;
        errors.into_result()
    }

    fn count_distinct_control(&mut self) {
        let mut distinct = vec![Vec::<&ControlValue>::new(); self.network.campaigns.len()];
        for (new, place) in self.controlled_places() {
            let known = &mut distinct[self.scale_group(place)];
            let is_old =
                known.iter().any(|it| it.station == new.station || it.g_mgal == new.g_mgal);
            known.extend((!is_old && known.len() < 3).then_some(new));
        }
        self.distinct_control = distinct.iter().map(Vec::len).collect();
    }

    fn weigh_control(&mut self) {
        let mut sums = vec![[0.0; 3]; self.network.campaigns.len()];
        let base_mgal = self.control.first().map_or(0.0, |(value, _)| value.g_mgal);
        for (value, place) in self.controlled_places() {
            // A bias that the values share moves none against another.
            let own = value.sd_ugal.powi(2) - value.shared_sd_ugal.powi(2);
            let weight = 1.0 / (own.max(0.0) + TIE_SD_UGAL.powi(2));
            let g = UGAL_PER_MGAL * (value.g_mgal - base_mgal);
            let own = sums[self.scale_group(place)].iter_mut().zip([1.0, g, g * g]);
            own.for_each(|(sum, power)| *sum += weight * power);
        }
        let sd_ppm = |[weights, sum, squares]: [f64; 3]| {
            1e6 / (squares - sum * sum / weights).max(0.0).sqrt()
        };
        self.control_ppm = sums.into_iter().map(sd_ppm).collect();
    }
}

/// The drift that the settings ask for. This is also where the model refuses a word of any setting
/// that it does not know, so a new word must be listed here once the model obeys it.
fn drift_model(settings: &ModelSettings, options: &Options) -> Result<DriftModel> {
    let ModelSettings {
        datum: Datum::Control | Datum::Free | Datum::Stable,
        change: Change::Campaign | Change::Rate | Change::None,
        errors: Errors::Readings | Errors::Ties,
        variance: Variances::Estimate | Variances::Given,
        drift_per: DriftPer::Run | DriftPer::Meter,
        scale_from: ScaleFrom::Meters | ScaleFrom::Stable,
        ..
    } = settings
    else {
        return Err(unsupported(settings));
    };
    let (per_meter, by_legs) =
        (settings.drift_per == DriftPer::Meter, settings.errors == Errors::Ties);
    match degree(settings.drift) {
        Some(degree) => Ok(DriftModel::Polynomial { degree, per_meter, by_legs }),
        None if settings.drift == Drift::Smooth => {
            let is_cut = settings.drift_form == Some(DriftForm::Cut);
            let form = if is_cut { SmoothDrift::Cut } else { SmoothDrift::Carried };
            Ok(DriftModel::Smooth(options.smooth_drift.unwrap_or(form)))
        }
        None => Err(unsupported(settings.drift)),
    }
}

/// The degree of a classical drift.
pub(crate) fn degree(drift: Drift) -> Option<usize> {
    [Drift::None, Drift::Linear, Drift::Quadratic, Drift::Cubic].iter().position(|it| *it == drift)
}

pub(crate) fn unsupported(setting: impl std::fmt::Debug) -> Error {
    Error::new(format!("the model does not support the setting {setting:?}"))
}

/// A campaign's epoch in years; without a dated reading, a name such as 2016 or 2016.3 serves.
pub(crate) fn year(campaign: &Campaign) -> Option<f64> {
    let dated = campaign.epoch.map(|time| 1970.0 + time.ms() as f64 / 3.6e6 / HOURS_PER_YEAR);
    let named = || campaign.name.as_ref()?.parse().ok();
    dated.or_else(|| named().filter(|year| (1800.0..2200.0).contains(year)))
}
