//! `pressure-test`: a meter's pressure coefficient from a chamber (Tang and Xu 1985).

mod legs;

use std::borrow::Cow;

use foldhash::HashMap;
use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::pressure_test::{ChamberMeter, ChamberPoint, ChamberRun, PressureTest};
use microgal_solver::distribution::t_p_value;
use microgal_survey::units::{HPA_PER_MMHG, UGAL_PER_MGAL};
use microgal_survey::{
    Error, Network, Origin, Reading, Result, Run, Settings, Survey, Warning, record,
};
use rayon::iter::Either;
use rayon::prelude::*;

use crate::classical::{Estimate, describe_run, require_readings, split_at_tares, warning_about};
use legs::{Leg, Point, Slopes};

/// What a chamber's altimeter stands for: 20 mmHg to 240 m.
const HPA_PER_M: f64 = -HPA_PER_MMHG / 12.0;
const SEA_LEVEL_HPA: f64 = 1013.25;

/// A run whose pressure changes.
struct Tested<'a> {
    run: &'a Run,
    points: Vec<Point>,
    slopes: Slopes,
    by_altitude: bool,
}

/// Regresses each run's readings on pressure, and takes each meter's mean over its runs.
pub fn pressure_test(survey: &Survey, settings: &Settings) -> Result<Document> {
    let altitudes: HashMap<Origin, f64> =
        survey.readings.iter().filter_map(|row| Some((row.origin, altitude_m(row)?))).collect();
    let mut survey = Cow::Borrowed(survey);
    if !altitudes.is_empty() {
        for reading in &mut survey.to_mut().readings {
            if let Some(altitude_m) = altitude_m(reading) {
                reading.pressure_hpa = (SEA_LEVEL_HPA + HPA_PER_M * altitude_m).into();
            }
        }
    }
    // A chamber changes neither the mass of the atmosphere nor the height of the sensor.
    let steps = record!(Steps {
        air_pressure: false,
        meter_pressure: false,
        height: false,
        itemise: true,
        merge_rows: false,
        ..Steps::ALL
    });
    let mut network = reduce(&survey, settings, steps)?;
    require_readings(&network, "pressure-test")?;
    split_at_tares(&mut network);

    let (tested, flat): (Vec<Tested>, Vec<&Run>) = network.runs.par_iter().partition_map(|run| {
        let points = points(&network, run);
        let by_altitude =
            network.occupations_of(run).iter().all(|at| altitudes.contains_key(&at.origin));
        match legs::slopes(&points, settings.significance) {
            Some(slopes) => Either::Left(Tested { run, points, slopes, by_altitude }),
            None => Either::Right(run),
        }
    });
    if tested.is_empty() {
        let message = "the pressure changes in no run: a pressure test needs a column \
                       pressure_hpa, pressure_mmhg or altitude_m with several values in a run";
        return Err(Error::from(network.occupations[0].origin.flaw(&network.files, message)));
    }

    let mut tables = PressureTest::default();
    tested.iter().for_each(|tested| add_run(&mut tables, &network, tested));
    let by_meter = tested.chunk_by(|a, b| a.run.instrument == b.run.instrument);
    tables.meters = by_meter.map(|runs| meter(&network, runs, settings.significance)).collect();
    let own = warnings(&network, &tested, &flat, &tables.meters);
    Ok(Document::new(tables, network.warnings.iter().cloned().chain(own).collect()))
}

/// The altimeter's reading, where it stands for the pressure.
fn altitude_m(reading: &Reading) -> Option<f64> {
    reading.logged.as_ref().filter(|_| !reading.pressure_hpa.is_some())?.elevation_m.get()
}

fn points(network: &Network, run: &Run) -> Vec<Point> {
    let start = &network.occupations[run.occupations.start];
    let point = |index: usize| {
        let at = &network.occupations[index];
        Some(Point {
            hours: at.time.hours_since(start.time),
            hpa: network.corrections[index].pressure_hpa.get()?,
            ugal: (at.reduced_mgal - start.reduced_mgal) * UGAL_PER_MGAL,
        })
    };
    run.occupations.clone().filter_map(point).collect()
}

fn add_run(tables: &mut PressureTest, network: &Network, tested: &Tested) {
    let Tested { run, points, slopes, by_altitude } = tested;
    let instrument = network.instrument(run.instrument);
    let campaign = network.campaign_name(instrument.campaign);
    let per_m = |slope: Estimate| by_altitude.then_some(slope.value * HPA_PER_M);
    tables.runs.push(
        ChamberRun::default()
            .meter(&instrument.meter)
            .run(&run.name)
            .falling_ugal_per_hpa(slopes.falling.value)
            .rising_ugal_per_hpa(slopes.rising.value)
            .both_ugal_per_hpa(slopes.both.value)
            .falling_sd_ugal_per_hpa(slopes.falling.sd)
            .rising_sd_ugal_per_hpa(slopes.rising.sd)
            .both_sd_ugal_per_hpa(slopes.both.sd)
            .hysteresis_ugal_per_hpa(slopes.hysteresis.value)
            .hysteresis_sd_ugal_per_hpa(slopes.hysteresis.sd)
            .drift_ugal_per_h(slopes.drift_ugal_per_h)
            .m0_ugal(slopes.m0_ugal)
            .falling_ugal_per_m(per_m(slopes.falling))
            .rising_ugal_per_m(per_m(slopes.rising))
            .both_ugal_per_m(per_m(slopes.both))
            .campaign(campaign.clone()),
    );
    let blank = ChamberPoint::default().meter(&instrument.meter).run(&run.name).campaign(campaign);
    let [falling, rising, turning] = ["falling", "rising", "turning"].map(|l| blank.clone().leg(l));
    tables.points.extend(points.iter().zip(&slopes.fitted).map(|(point, &(leg, value, fit))| {
        let row = match leg {
            Leg::Falling => &falling,
            Leg::Rising => &rising,
            Leg::Turning => &turning,
        };
        row.clone().pressure_hpa(point.hpa).value_ugal(value).fit_ugal(fit)
    }));
}

/// The mean over runs with its standard error; a lone run keeps the error of its own fit.
fn over_runs(estimates: impl Iterator<Item = Estimate>) -> (Estimate, usize) {
    let estimates: Vec<_> = estimates.filter(|estimate| estimate.value.is_finite()).collect();
    let values: Vec<_> = estimates.iter().map(|estimate| estimate.value).collect();
    (if let [only] = estimates[..] { only } else { Estimate::mean_of(&values) }, values.len())
}

fn meter(network: &Network, runs: &[Tested], significance: f64) -> ChamberMeter {
    let instrument = network.instrument(runs[0].run.instrument);
    // A run with its drift still in it counts only where there is no better one.
    let any_clean = runs.iter().any(|run| run.slopes.drift_ugal_per_h.is_some());
    let slopes = runs.iter().map(|run| &run.slopes);
    let slopes = slopes.filter(|slopes| slopes.drift_ugal_per_h.is_some() == any_clean);
    let (coefficient, count) = over_runs(slopes.clone().map(|slopes| slopes.both));
    let (hysteresis, loops) = over_runs(slopes.clone().map(|slopes| slopes.hysteresis));
    let p_value = match loops {
        0 | 1 => slopes.map(|slopes| slopes.hysteresis_p_value).fold(f64::NAN, f64::min),
        _ => t_p_value(hysteresis.value / hysteresis.sd.max(1e-4), (loops - 1) as f64),
    };
    let per_mmhg = coefficient.times(HPA_PER_MMHG);
    ChamberMeter::default()
        .meter(&instrument.meter)
        .pressure_ugal_per_hpa(coefficient.value)
        .pressure_sd_ugal_per_hpa(coefficient.sd)
        .pressure_ugal_per_mmhg(per_mmhg.value)
        .pressure_sd_ugal_per_mmhg(per_mmhg.sd)
        .runs(count)
        .hysteresis_ugal_per_hpa(hysteresis.value)
        .hysteresis_sd_ugal_per_hpa(hysteresis.sd)
        .hysteresis(p_value.is_finite().then_some(p_value < significance))
        .campaign(network.campaign_name(instrument.campaign))
}

fn warnings(
    network: &Network,
    tested: &[Tested],
    flat: &[&Run],
    meters: &[ChamberMeter],
) -> impl Iterator<Item = Warning> + use<> {
    let name = |run: &Run| describe_run(network, run);
    let drifting = tested.iter().filter(|tested| tested.slopes.drift_ugal_per_h.is_none());
    let lagging = meters
        .iter()
        .filter(|row| row.hysteresis == Some(true))
        .map(|row| format!("{} ({:+.3} µGal/hPa)", row.meter, row.hysteresis_ugal_per_hpa.or(0.0)));
    [
        warning_about("chamber-run", flat.iter().map(|run| name(run)), |runs| {
            format!("The pressure does not change in {runs}, so there is no slope.")
        }),
        warning_about("chamber-drift", drifting.map(|tested| name(tested.run)), |runs| {
            format!(
                "Drift cannot be told from pressure in {runs}, and is still in the slope. Such a \
                 run counts only for a meter that has no other: lower and raise the pressure in \
                 one run."
            )
        }),
        warning_about("hysteresis", lagging, |meters| {
            format!(
                "The rising slope differs from the falling one for {meters}. One coefficient \
                 corrects such a meter only on average."
            )
        }),
    ]
    .into_iter()
    .flatten()
}
