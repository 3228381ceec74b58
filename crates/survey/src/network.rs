//! A survey after its reductions: what the observation model consumes.

use std::ops::Range;

use crate::settings::{Drift, MeterSettings, TideModel};
use crate::{
    CampaignId, Id, InstrumentId, Maybe, Name, Origin, Position, Profile, SourceFile, StationId,
    Time, Warning,
};

/// Reduced observations, in an order that does not depend on the order of files or rows.
///
/// Its station and campaign ids index its own lists, not those of the survey.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// The input files, by [`FileId`](crate::FileId).
    pub files: Vec<SourceFile>,
    /// The stations of the occupations and ties, in the natural order of their names (P2, P10).
    pub stations: Vec<Station>,
    /// The campaigns in order of time; one without a name if the survey names none.
    pub campaigns: Vec<Campaign>,
    /// Each meter in each campaign that it served in, by campaign and then by name.
    pub instruments: Vec<Instrument>,
    /// The runs, by instrument and then by time. None is empty.
    pub runs: Vec<Run>,
    /// The occupations, run by run, each run in order of time.
    pub occupations: Vec<Occupation>,
    /// The corrections of each occupation; empty unless they were asked for.
    pub corrections: Vec<Corrections>,
    /// The readings of the set-ups that have several or whose meter logs its tilt, in the order of
    /// the occupations; empty unless they were asked for.
    pub set_up_readings: Vec<SetUpReading>,
    /// The rows of ties tables, by instrument and station.
    pub ties: Vec<ReducedTie>,
    /// The control values of stations in the network.
    pub control: Vec<ControlValue>,
    /// The number of readings behind the occupations.
    pub readings: usize,
    /// The readings and ties that were left out.
    pub exclusions: Vec<Exclusion>,
    /// Declared tares: the index of the first occupation after each, and the reason given.
    pub tares: Vec<(usize, Name)>,
    /// What the readers and the reductions have to say.
    pub warnings: Vec<Warning>,
}

impl Network {
    /// The occupations of `run`.
    pub fn occupations_of(&self, run: &Run) -> &[Occupation] {
        &self.occupations[run.occupations.clone()]
    }

    /// The index of the run that holds the occupation with this index.
    pub fn run_of(&self, occupation: usize) -> usize {
        self.runs.partition_point(|run| run.occupations.end <= occupation)
    }

    /// The instrument with this id.
    pub fn instrument(&self, id: InstrumentId) -> &Instrument {
        &self.instruments[id.index()]
    }

    /// The name of a station.
    pub fn station_name(&self, id: StationId) -> &Name {
        &self.stations[id.index()].name
    }

    /// The name of a campaign, if it has one.
    pub fn campaign_name(&self, id: CampaignId) -> Option<Name> {
        self.campaigns[id.index()].name.clone()
    }

    /// The name of the file that a record came from.
    pub fn file_name(&self, origin: Origin) -> Name {
        self.files.get(origin.file.index()).map(|source| source.file.clone()).unwrap_or_default()
    }

    /// "G-570", or "G-570 in 2016a" where there are several campaigns.
    pub fn describe_instrument(&self, id: InstrumentId) -> String {
        let Instrument { meter, campaign, .. } = self.instrument(id);
        match self.campaign_name(*campaign) {
            Some(campaign) if self.campaigns.len() > 1 => format!("{meter} in {campaign}"),
            _ => meter.to_string(),
        }
    }
}

/// A station and what is known about it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// Its identifier.
    pub name: Name,
    /// Its descriptive name in the station list.
    pub description: Option<Name>,
    /// Where it is.
    pub position: Option<Position>,
    /// Height above sea level.
    pub elevation_m: Maybe,
    /// The vertical gradient, where one was given.
    pub gradient_ugal_per_cm: Maybe,
    /// Whether gravity there is taken not to change.
    pub stable: bool,
    /// What is known of gravity above the mark, besides the gradient.
    pub profile: Option<Box<Profile>>,
    /// The known rate at which gravity changes.
    pub rate_ugal_per_year: Maybe,
}

impl Station {
    /// Gravity at a height less that at the mark. `otherwise` is the gradient if it has none, in µGal/cm.
    #[inline]
    pub fn above_mark_ugal(&self, height_m: f64, otherwise: f64) -> f64 {
        let curved =
            self.profile.as_ref().map_or(0.0, |it| it.curvature_ugal_per_m2 * height_m * height_m);
        self.gradient_ugal_per_cm.or(otherwise) * 100.0 * height_m + curved
    }
}

/// One survey of the network.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Campaign {
    /// Its name.
    pub name: Option<Name>,
    /// The mean time of its readings or, without dated ones, the middle of its declared span.
    pub epoch: Option<Time>,
}

/// Where the pressure of an instrument's observations came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PressureSource {
    /// There is none.
    #[default]
    None,
    /// The file has one value everywhere, which was not applied.
    Placeholder,
    /// A barometer.
    Measured,
    /// The stations' elevations.
    Elevation,
}

/// One meter in one campaign, with the calibration that the reductions applied.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Instrument {
    /// The meter's name.
    pub meter: Name,
    /// The campaign.
    pub campaign: CampaignId,
    /// The meter's settings for this campaign.
    pub settings: MeterSettings,
    /// How readings became mGal before `scale`: `none`, `table`, `sections` or `mean`.
    pub calibration: Name,
    /// The tide that was removed; never `Auto`.
    pub tide: TideModel,
    /// Whether ocean loading was removed.
    pub ocean_loading: bool,
    /// Where its pressures came from.
    pub pressure: PressureSource,
}

impl Instrument {
    /// How readings became mGal: as `calibration`, or `scale` where a given scale alone did it.
    pub fn calibration_in_words(&self) -> Name {
        let MeterSettings { scale, scale_per_c, scale_corrections, .. } = &self.settings;
        let is_scaled = scale.is_some_and(|scale| scale != 1.0)
            || scale_per_c.is_some_and(|slope| slope != 0.0)
            || scale_corrections.is_some();
        if is_scaled && &*self.calibration == "none" {
            "scale".into()
        } else {
            self.calibration.clone()
        }
    }
}

/// One meter's occupations with one zero point.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The file's label, or its number among the instrument's runs.
    pub name: Name,
    /// Its meter and campaign.
    pub instrument: InstrumentId,
    /// Its part of [`Network::occupations`].
    pub occupations: Range<usize>,
    /// The drift that `drifts` gives it.
    pub drift: Option<Drift>,
}

/// One set-up of a meter: the weighted mean of its readings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Occupation {
    /// The file and line of its first reading.
    pub origin: Origin,
    /// The station.
    pub station: StationId,
    /// The mean time of the middles of its readings.
    pub time: Time,
    /// The mean reading, in the meter's units.
    pub reading: f64,
    /// The reading after every reduction.
    pub reduced_mgal: f64,
    /// The standard deviation that the file gives.
    pub sd_ugal: Maybe,
    /// The standard deviation of its reduced readings about their mean, if it has several.
    pub scatter_ugal: Maybe,
    /// What `reduced_mgal` gains per unit of `scale`: the reading after any table or sections.
    pub per_scale_mgal: f64,
    /// What the reduced value loses in µGal per µGal/hPa of the meter's pressure coefficient:
    /// the pressure, less its share in the calibration line.
    pub pressure_hpa: Maybe,
    /// Air temperature, interpolated where it was not read.
    pub temperature_c: Maybe,
    /// The dial setting of a feedback meter.
    pub dial: Maybe,
    /// The height from which it was moved down to the mark.
    pub height_m: f64,
}

/// One of the readings that an occupation is the mean of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetUpReading {
    /// Its file and line.
    pub origin: Origin,
    /// The index of its occupation.
    pub occupation: usize,
    /// Its time stamp.
    pub time: Time,
    /// Its reduced value less that of the occupation.
    pub departure_ugal: f64,
    /// The tilts that the meter logged.
    pub tilts_arcsec: [Maybe; 2],
    /// The scatter of its samples.
    pub scatter_ugal: Maybe,
}

/// The steps from an occupation's reading to its reduced value:
/// `reduced = calibrated − tide − loading + air_pressure + meter_pressure + height + epoch`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Corrections {
    /// The number of readings in the occupation.
    pub readings: u32,
    /// The sensor's height above the mark.
    pub height_m: Maybe,
    /// The air pressure itself, measured or from elevation.
    pub pressure_hpa: Maybe,
    /// The scale at the reading's temperature.
    pub scale: f64,
    /// The scale correction, which is part of `calibrated_mgal`.
    pub scale_correction_ugal: f64,
    /// Its standard deviation.
    pub scale_correction_sd_ugal: Maybe,
    /// The reading in mGal, free of any tide that the meter applied.
    pub calibrated_mgal: f64,
    /// The body tide's effect.
    pub tide_ugal: f64,
    /// The effect of ocean loading.
    pub loading_ugal: f64,
    /// The correction for the atmosphere's attraction.
    pub air_pressure_ugal: f64,
    /// The correction for the meter's own response to pressure.
    pub meter_pressure_ugal: f64,
    /// The correction from the sensor down to the mark.
    pub height_ugal: f64,
    /// The correction to the epoch.
    pub epoch_ugal: f64,
}

/// A row of a ties table after calibration and the pressure corrections.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReducedTie {
    /// Its file and line.
    pub origin: Origin,
    /// Its meter and campaign.
    pub instrument: InstrumentId,
    /// Where it starts.
    pub from: StationId,
    /// Where it ends.
    pub to: StationId,
    /// The reduced difference.
    pub reduced_mgal: f64,
    /// The standard deviation that the file gives.
    pub sd_ugal: Maybe,
    /// The time that it took.
    pub dt_h: Maybe,
    /// What `reduced_mgal` gains per unit of `scale`.
    pub per_scale_mgal: f64,
    /// The pressure difference, less its share in the calibration line.
    pub pressure_hpa: Maybe,
    /// The heights above the marks at which it was measured.
    pub heights_m: [Maybe; 2],
}

/// A known value of gravity, moved to the station's mark.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ControlValue {
    /// Its file and line.
    pub origin: Origin,
    /// The station.
    pub station: StationId,
    /// Its campaign, or none if it holds in all.
    pub campaign: Option<CampaignId>,
    /// Gravity at the mark.
    pub g_mgal: f64,
    /// Its standard deviation; zero holds the value fixed.
    pub sd_ugal: f64,
    /// The part of that which all values of its absolute meter share.
    pub shared_sd_ugal: f64,
    /// The number of that meter, from 0.
    pub absolute_meter: usize,
    /// The height from which it was moved down to the mark.
    pub height_m: f64,
}

/// A reading or tie that was left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Exclusion {
    /// Its file and line.
    pub origin: Origin,
    /// Its meter.
    pub meter: Name,
    /// Its station; for a tie, where it ends.
    pub station: Name,
    /// What left it out: `disabled`, `repeated`, `declared`, `tilt`, `scatter` and the like.
    pub rule: Name,
    /// Why, in the user's words where they gave some.
    pub reason: Name,
}
