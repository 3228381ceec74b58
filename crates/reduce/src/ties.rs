//! The rows of ties tables: scale, pressure, heights and the epoch.

use microgal_survey::units::{NORMAL_GRADIENT_UGAL_PER_CM, UGAL_PER_MGAL};
use microgal_survey::{
    Error, Id, InstrumentId, Maybe, Network, PressureSource, ReducedTie, Result, Tie, record,
};

use crate::Job;
use crate::notes::{self, Note};
use crate::pressure::{
    NO_ELEVATION, Response, WEATHER_HPA, better_source, normal_pressure_hpa, over_climb_hpa,
};

/// Why a standard deviation of zero is refused for a reading or a tie.
pub(crate) const NO_WEIGHT: &str =
    "`sd_ugal` must be above zero; leave it empty to take the meter's `sd_ugal`";

/// Fills `network.ties`, by instrument and then by station.
pub(crate) fn reduce(job: Job, network: &mut Network) -> Result<()> {
    let (mut notes, mut flaws) = (Vec::new(), Error::default());
    network.ties.reserve_exact(job.selection.ties.len());
    for &(tie, campaign) in &job.selection.ties {
        let instrument = job.numbering.instrument(tie.meter, campaign);
        match reduce_one(job, tie, instrument, network, &mut notes) {
            Ok((reduced, source)) => {
                let recorded = &mut network.instruments[instrument.index()].pressure;
                *recorded = better_source(*recorded, source);
                network.ties.push(reduced);
            }
            Err(message) => flaws.push(tie.origin.flaw(&network.files, message)),
        }
    }
    flaws.into_result()?;
    network.ties.sort_unstable_by_key(|tie| {
        let values = [tie.reduced_mgal, tie.dt_h.or(0.0), tie.sd_ugal.or(0.0), tie.per_scale_mgal];
        (tie.instrument, tie.from, tie.to, values.map(f64::to_bits), tie.origin)
    });
    notes::report(notes, network);
    Ok(())
}

fn reduce_one(
    job: Job,
    tie: &Tie,
    instrument: InstrumentId,
    network: &Network,
    notes: &mut Vec<Note>,
) -> Result<(ReducedTie, PressureSource), String> {
    if tie.sd_ugal.get().is_some_and(|sd| sd <= 0.0) {
        return Err(NO_WEIGHT.to_owned());
    }
    let settings = &network.instrument(instrument).settings;
    let ends = [tie.from, tie.to].map(|station| job.numbering.visited(station));
    let [from_m, to_m] = ends.map(|id| network.stations[id.index()].elevation_m.get().ok_or(id));
    let elevations = from_m.and_then(|from_m| Ok([from_m, to_m?]));

    let (dp_hpa, source) = match (tie.dp_hpa.get(), job.settings.reduce.pressure_from_elevation) {
        (Some(measured), _) => (Some(measured), PressureSource::Measured),
        (None, Some(law)) => {
            let lacking = |id| format!("{NO_ELEVATION} {}", network.station_name(id));
            let hpa = Maybe::from(over_climb_hpa(law, elevations.map_err(lacking)?));
            (Some(hpa.get().ok_or_else(|| lacking(ends[1]))?), PressureSource::Elevation)
        }
        (None, None) => (None, PressureSource::None),
    };
    let mut air_ugal = 0.0;
    if let Some(hpa) = tie.dp_hpa.get().filter(|_| job.corrects_air_pressure()) {
        match elevations.map(|ends| ends.map(normal_pressure_hpa)) {
            Ok([from_hpa, to_hpa]) => {
                let excess_hpa = Maybe::from(hpa - (to_hpa - from_hpa)).or(0.0);
                notes.extend(
                    (excess_hpa.abs() > WEATHER_HPA).then_some(Note::FarFromNormal(tie.origin)),
                );
                air_ugal = job.settings.reduce.air_ugal_per_hpa * excess_hpa;
            }
            Err(station) => notes.push(Note::NoElevation(station)),
        }
    }

    let calibrated_mgal = settings.scale() * tie.dg_mgal;
    let response = Response::of(settings, job.steps.meter_pressure);
    let felt_hpa = dp_hpa.map(|hpa| response.felt_hpa(hpa, calibrated_mgal));
    if felt_hpa.is_none() && response.ugal_per_hpa != 0.0 {
        notes.push(Note::NoPressure(instrument));
    }
    let meter_ugal = -response.ugal_per_hpa * felt_hpa.unwrap_or(0.0);
    if tie.heights_m[0].is_some() != tie.heights_m[1].is_some() {
        return Err("this tie has a height at only one end; give both, or neither".to_owned());
    }
    let time = network.campaigns[network.instrument(instrument).campaign.index()].epoch;
    let [from_ugal, to_ugal] = [0, 1].map(|end| {
        let (site, height_m) = (&network.stations[ends[end].index()], tie.heights_m[end].or(0.0));
        let lowered = site.above_mark_ugal(
            if job.steps.height { height_m } else { 0.0 },
            NORMAL_GRADIENT_UGAL_PER_CM,
        );
        // At one station, the same gain is at both ends, and needs no date.
        Ok::<_, String>(
            if ends[0] == ends[1] { 0.0 } else { job.epoch.gain_ugal(site, time)? } - lowered,
        )
    });
    let sum_ugal = air_ugal + meter_ugal + (to_ugal? - from_ugal?);
    let reduced = record!(ReducedTie {
        heights_m: tie.heights_m,
        origin: tie.origin,
        instrument,
        from: ends[0],
        to: ends[1],
        reduced_mgal: calibrated_mgal + sum_ugal / UGAL_PER_MGAL,
        sd_ugal: job.selection.weights.of_tie(job.survey, tie),
        dt_h: tie.dt_h,
        per_scale_mgal: tie.dg_mgal,
        pressure_hpa: felt_hpa.into(),
    });
    Ok((reduced, source))
}
