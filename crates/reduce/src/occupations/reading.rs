//! The reduction of one run, reading by reading.

use microgal_survey::settings::MeterSettings;
use microgal_survey::units::{NORMAL_GRADIENT_UGAL_PER_CM, UGAL_PER_MGAL};
use microgal_survey::{
    Corrections, Error, Id, InstrumentId, Maybe, Occupation, PressureSource, Reading, Result,
    Stamp, Time, record,
};

use super::mean::{mean, members};
use super::weather::interpolated;
use super::{Account, Reducer, set_ups};
use crate::Job;
use crate::calibration::Calibration;
use crate::doubts::set_ups::{Wide, strays};
use crate::notes::Note;
use crate::pressure::{NO_ELEVATION, Response, WEATHER_HPA};
use crate::select::Sequence;
use crate::tide::RunTide;

/// That of the CG-5, whose users log the height of its case.
const SENSOR_BELOW_TOP_M: f64 = 0.211;

/// The middle of a reading, which is the time of its tide.
#[inline]
pub fn middle_time(reading: &Reading) -> Time {
    let Some(logged) = &reading.logged else { return reading.time };
    let half_h = logged.duration_s.or(0.0) / 7200.0;
    match logged.stamp {
        Stamp::Start => reading.time.plus_hours(half_h),
        Stamp::Middle => reading.time,
        Stamp::End => reading.time.plus_hours(-half_h),
    }
}

/// The height of a reading's sensor above the mark, given the meter's `sensor_below_top_m`.
#[inline]
pub fn sensor_height_m(reading: &Reading, sensor_below_top_m: Option<f64>) -> Maybe {
    let top_m = reading.logged.as_ref().and_then(|logged| logged.top_height_m.get());
    match (top_m, sensor_below_top_m) {
        (Some(top_m), Some(depth_m)) => (top_m - depth_m).into(),
        (Some(top_m), None) => reading.height_m.or(top_m - SENSOR_BELOW_TOP_M).into(),
        (None, _) => reading.height_m,
    }
}

/// An instrument, ready to reduce readings.
pub(super) struct Meter<'a> {
    settings: &'a MeterSettings,
    pub(super) calibration: Calibration<'a>,
    response: Response,
}

impl<'a> Meter<'a> {
    pub(super) fn new(job: Job, settings: &'a MeterSettings, calibration: Calibration<'a>) -> Self {
        Self { settings, calibration, response: Response::of(settings, job.steps.meter_pressure) }
    }
}

/// What the readings of a run share. The lists are by reading, or empty.
struct Conditions<'a> {
    meter: &'a Meter<'a>,
    tide: RunTide,
    pressures_hpa: Vec<f64>,
    temperatures_c: Vec<f64>,
    corrects_air: bool,
    has_heights: bool,
}

impl Reducer<'_> {
    /// Fills a run's occupations and, unless that list is empty, its corrections.
    pub(super) fn run(
        &self,
        sequence: &Sequence,
        instrument: InstrumentId,
        (occupations, corrections): (&mut [Occupation], &mut [Corrections]),
    ) -> Result<Account> {
        let (job, run) = (self.job, &sequence.readings[..]);
        let flaw = |at: &Reading, message: String| at.origin.flaw(&job.survey.files, message);
        let Some(meter) = &self.meters[instrument.index()] else {
            return Err(flaw(run[0], "this meter has no calibration".into()).into());
        };
        let mut notes = Vec::new();
        let (pressures_hpa, pressure) =
            self.weather.pressures(run, sequence.campaign).map_err(|at| {
                flaw(at, format!("{NO_ELEVATION} {}", job.survey.stations[at.station]))
            })?;
        if pressures_hpa.is_empty() && meter.response.ugal_per_hpa != 0.0 {
            notes.push(Note::NoPressure(instrument));
        }
        let temperatures_c = interpolated(run, |reading| reading.temperature_c.get());
        if temperatures_c.is_empty() && meter.settings.scale_per_c.is_some_and(|it| it != 0.0) {
            let message = "the meter has `scale_per_c`, but this run has no `temperature_c`";
            return Err(flaw(run[0], message.into()).into());
        }
        let conditions = Conditions {
            meter,
            tide: self.tides.for_run(run, instrument, &mut notes),
            pressures_hpa,
            temperatures_c,
            corrects_air: pressure == PressureSource::Measured && job.corrects_air_pressure(),
            has_heights: job.steps.height
                && run.iter().any(|it| sensor_height_m(it, None).is_some()),
        };

        let (mut flaws, mut index, mut reduced) = (Error::default(), 0, Vec::new());
        let (mut wide, mut readings) = (Vec::new(), Vec::new());
        for (slot, set_up) in set_ups(job, run).enumerate() {
            reduced.clear();
            for reading in set_up {
                match self.reading(reading, index, &conditions, &mut notes) {
                    Ok(one) => reduced.push(one),
                    Err(cause) if flaws.diagnostics().iter().any(|it| it.message == cause) => {}
                    Err(cause) => flaws.push(flaw(reading, cause)),
                }
                index += 1;
            }
            let Some((occupation, steps)) = mean(&reduced, set_up) else { continue };
            occupations[slot] = occupation;
            if job.is_in_the_field() {
                wide.extend(Wide::of(slot, set_up, reduced.iter().map(|it| it.0.reduced_mgal)));
            }
            if job.steps.list_readings && (set_up.len() > 1 || set_up[0].logged.is_some()) {
                readings.extend(members(slot, &occupation, &reduced, set_up));
            }
            if let Some(itemised) = corrections.get_mut(slot) {
                *itemised = steps;
            }
        }
        notes.dedup();
        flaws.into_result()?;
        let strays = strays(&wide, occupations);
        Ok(Account { tide: conditions.tide.model, pressure, notes, strays, readings })
    }

    /// The reading at `index` of its run, as an occupation of its own.
    #[inline]
    fn reading(
        &self,
        reading: &Reading,
        index: usize,
        run: &Conditions,
        notes: &mut Vec<Note>,
    ) -> Result<(Occupation, Corrections), String> {
        let Meter { settings, calibration, response } = run.meter;
        if reading.sd_ugal.get().is_some_and(|sd| sd <= 0.0) {
            return Err(crate::ties::NO_WEIGHT.to_owned());
        }
        let station = self.job.numbering.visited(reading.station);
        let temperature_c = Maybe::from(run.temperatures_c.get(index).copied());
        let pressure_hpa = run.pressures_hpa.get(index).copied();

        let converted = calibration.convert(reading)?;
        let per_scale_mgal = converted.mgal - reading.applied_tide_ugal.or(0.0) / UGAL_PER_MGAL;
        let scale = settings.scale() + settings.scale_per_c.unwrap_or(0.0) * temperature_c.or(0.0);
        let calibrated_mgal = scale * per_scale_mgal + converted.correction_ugal / UGAL_PER_MGAL;
        let [tide_ugal, loading_ugal] = self.tides.effects_ugal(&run.tide, index, reading)?;

        let felt_hpa = pressure_hpa.map(|hpa| response.felt_hpa(hpa, calibrated_mgal));
        let meter_pressure_ugal = 0.0 - response.ugal_per_hpa * felt_hpa.unwrap_or(0.0);
        let mut air_pressure_ugal = 0.0;
        if let Some(hpa) = pressure_hpa.filter(|_| run.corrects_air) {
            let excess_hpa = self.weather.normal_hpa[station.index()].get().map(|it| hpa - it);
            match excess_hpa {
                None => notes.push(Note::NoElevation(station)),
                Some(hpa) if hpa.abs() > WEATHER_HPA => {
                    notes.push(Note::FarFromNormal(reading.origin))
                }
                Some(_) => {}
            }
            air_pressure_ugal =
                self.job.settings.reduce.air_ugal_per_hpa * excess_hpa.unwrap_or(0.0);
        }

        let height_m = sensor_height_m(reading, settings.sensor_below_top_m);
        let (site, mut lowered_m) = (&self.stations[station.index()], 0.0);
        if run.has_heights {
            lowered_m = height_m.or(0.0);
            notes.extend((!height_m.is_some()).then_some(Note::NoHeight(reading.origin)));
        }
        let height_ugal = 0.0 - site.above_mark_ugal(lowered_m, NORMAL_GRADIENT_UGAL_PER_CM);
        let epoch_ugal = self.job.epoch.gain_ugal(site, Some(reading.time))?;

        let sum_ugal =
            air_pressure_ugal + meter_pressure_ugal + height_ugal - tide_ugal - loading_ugal
                + epoch_ugal;
        let occupation = record!(Occupation {
            origin: reading.origin,
            station,
            time: middle_time(reading),
            reading: reading.reading,
            reduced_mgal: calibrated_mgal + sum_ugal / UGAL_PER_MGAL,
            sd_ugal: self.job.selection.weights.of_reading(
                self.job.survey,
                reading,
                settings.sd_ugal()
            ),
            height_m: lowered_m,
            per_scale_mgal,
            pressure_hpa: felt_hpa.into(),
            temperature_c,
            dial: reading.logged.as_ref().map_or(Maybe::NONE, |logged| logged.dial),
        });
        let corrections = record!(Corrections {
            readings: 1,
            height_m,
            pressure_hpa: pressure_hpa.into(),
            scale,
            scale_correction_ugal: converted.correction_ugal,
            scale_correction_sd_ugal: converted.correction_sd_ugal,
            calibrated_mgal,
            tide_ugal,
            loading_ugal,
            air_pressure_ugal,
            meter_pressure_ugal,
            height_ugal,
            epoch_ugal,
        });
        Ok((occupation, corrections))
    }
}
