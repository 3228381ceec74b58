//! The settings, resolved once against what the network holds.

use microgal_survey::settings::{Change, Datum, ModelSettings, Variances};
use microgal_survey::units::HOURS_PER_YEAR;
use microgal_survey::{
    Campaign, ControlValue, Diagnostic, Error, Id, Network, Origin, Result, Settings, Warning,
    listed,
};

use crate::places::Places;
use crate::terms::Estimated;
use crate::{islands, repeats};

/// Everything that stays the same from one solution of a network to the next.
#[derive(Debug)]
pub(crate) struct Plan<'a> {
    pub network: &'a Network,
    pub model: ModelSettings,
    pub significance: f64,
    pub places: Places,
    /// The control values that take part, each with its place.
    pub control: Vec<(&'a ControlValue, usize)>,
    /// Per station, whether a control value makes it one unknown in all campaigns.
    pub common: Vec<bool>,
    /// Per campaign, the years since the first; empty unless rates are estimated.
    pub years: Vec<f64>,
    pub estimated: Estimated,
    /// Per instrument that is read in set-ups, the variance of rounding its readings.
    pub set_ups: Vec<Option<f64>>,
    pub warnings: Vec<Warning>,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(network: &'a Network, settings: &Settings) -> Result<Self> {
        if network.occupations.is_empty() && network.ties.is_empty() {
            return Err(Error::new("there is nothing to adjust: no reading or tie is in use"));
        }
        let mut plan = Self {
            network,
            model: settings.model.clone(),
            significance: settings.significance,
            places: Places::new(network),
            control: Vec::new(),
            common: vec![false; network.stations.len()],
            years: Vec::new(),
            estimated: Estimated::default(),
            set_ups: repeats::rounding_variances(network),
            warnings: Vec::new(),
        };
        plan.resolve_change()?;
        plan.resolve_datum()?;
        plan.check_held_control()?;
        islands::check(&plan)?;
        let mut warnings = Vec::new();
        plan.estimated = Estimated::new(&plan, &mut warnings)?;
        plan.warnings.extend(warnings);
        Ok(plan)
    }

    pub(crate) fn estimates_variances(&self) -> bool {
        self.model.variance == Variances::Estimate
    }

    /// The first of the places that share their value of gravity with this one.
    pub(crate) fn value_owner(&self, place: usize, change: Change) -> usize {
        let station = self.places.station(place);
        match change == Change::Campaign && !self.common[station] {
            true => place,
            false => self.places.of_station(station).start,
        }
    }

    /// Each control value with every place that it speaks for.
    pub(crate) fn controlled_places(&self) -> impl Iterator<Item = (&ControlValue, usize)> {
        self.control.iter().flat_map(|&(value, place)| {
            let station = value.station.index();
            let places = if self.common[station] {
                self.places.of_station(station)
            } else {
                place..place + 1
            };
            places.map(move |place| (value, place))
        })
    }

    /// A fault of the input at `origin`.
    pub(crate) fn fault_at(&self, origin: Origin, message: String) -> Diagnostic {
        Diagnostic::new(message).in_file(&self.network.file_name(origin)).on_line(origin.line)
    }

    /// "A", or "A in 2016" where there are several campaigns.
    pub(crate) fn describe_place(&self, place: usize) -> String {
        let (station, campaign) = self.places.all[place];
        format!("{}{}", self.network.station_name(station), self.in_campaign(campaign.index()))
    }

    /// " in 2016", or nothing where there is one campaign.
    pub(crate) fn in_campaign(&self, campaign: usize) -> String {
        match &self.network.campaigns[campaign].name {
            Some(name) if self.network.campaigns.len() > 1 => format!(" in {name}"),
            _ => String::new(),
        }
    }

    fn resolve_change(&mut self) -> Result<()> {
        if self.model.change != Change::Rate {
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
        if self.model.datum == Datum::Stable && !network.stations.iter().any(|site| site.stable) {
            return Err(Error::new(
                "the datum is \"stable\", but no station of the network is; mark some in the \
                 `stable` column of the station list",
            ));
        }
        if self.model.datum != Datum::Control {
            if !network.control.is_empty() {
                self.warnings.push(Warning::new(
                    "control-unused",
                    "The control values take no part, since the datum is a mean of stations. Set \
                     datum = \"control\" for absolute values.",
                ));
            }
            return Ok(());
        }
        let mut unvisited = Vec::new();
        for value in &network.control {
            let first = self.places.of_station(value.station.index()).next();
            let place = match value.campaign {
                Some(campaign) if self.model.change != Change::None => {
                    self.places.find(value.station, campaign)
                }
                _ => first,
            };
            match place {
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
            self.model.datum = Datum::Free;
        }
        Ok(())
    }

    /// Drops a held value that repeats another, and refuses one that contradicts it.
    fn check_held_control(&mut self) -> Result<()> {
        let mut held: foldhash::HashMap<usize, Vec<(&ControlValue, usize)>> = Default::default();
        let (mut kept, mut faults) = (Vec::new(), Error::default());
        for &(value, place) in &self.control {
            if value.sd_ugal > 0.0 {
                kept.push((value, place));
                continue;
            }
            let earlier = held.entry(self.value_owner(place, self.model.change)).or_default();
            let has_rate = self.model.change == Change::Rate && !self.common[value.station.index()];
            let rival = earlier.iter().find(|other| !has_rate || other.1 == place);
            match rival.or(earlier.get(1)) {
                None => {
                    earlier.push((value, place));
                    kept.push((value, place));
                }
                Some(_)
                    if earlier.iter().all(|other| (other.0.g_mgal - value.g_mgal).abs() < 1e-7) => {
                }
                Some((other, _)) => faults.push(self.fault_at(
                    value.origin,
                    format!(
                        "{} is held at {} mGal here and at {} mGal in {}:{}, which cannot both be; \
                         remove one, or give them an `sd_ugal`",
                        self.network.station_name(value.station),
                        value.g_mgal,
                        other.g_mgal,
                        self.network.file_name(other.origin),
                        other.origin.line,
                    ),
                )),
            }
        }
        self.control = kept;
        faults.into_result()
    }
}

/// A campaign's epoch in years; without a dated reading, a name such as 2016 or 2016.3 serves.
fn year(campaign: &Campaign) -> Option<f64> {
    let dated = campaign.epoch.map(|time| 1970.0 + time.ms() as f64 / 3.6e6 / HOURS_PER_YEAR);
    let named = || campaign.name.as_ref()?.parse().ok();
    dated.or_else(|| named().filter(|year| (1800.0..2200.0).contains(year)))
}
