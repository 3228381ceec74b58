//! The precision that the model of `adjust` gives to work without readings.

use microgal_model::internal::{self, Options};
use microgal_model::{Fit, MeterFit, Record};
use microgal_results::plan::Observation;
use microgal_survey::settings::Datum;
use microgal_survey::{Clock, Network, Result, Settings, Time, Warning};

use super::Objective;
use super::ground::Ground;
use super::work::Work;

pub(super) struct Prediction {
    /// Per station of the ground; NaN where the work does not go.
    pub sd_ugal: Vec<f64>,
    pub observations: Vec<Observation>,
    pub warnings: Vec<Warning>,
}

/// The RMS and the largest of some stations' sds, as far as they have one.
pub(super) fn sizes(sd_ugal: &[f64], stations: &[usize]) -> [f64; 2] {
    let known = || stations.iter().map(|at| sd_ugal[*at]).filter(|sd| sd.is_finite());
    let mean_square = known().map(|sd| sd * sd).sum::<f64>() / known().count() as f64;
    [mean_square.sqrt(), known().fold(f64::NAN, f64::max)]
}

impl Objective {
    pub(super) fn of(self, [rms, largest]: [f64; 2]) -> f64 {
        match self {
            Self::Rms => rms,
            Self::Worst => largest,
        }
    }
}

pub(super) fn fit<'a>(
    ground: &Ground,
    network: &'a Network,
    settings: &Settings,
    options: Options,
) -> Result<Fit<'a>> {
    internal::predict(network, settings, options, ground.learnt.as_ref())
}

/// With `in_full`, each observation's test too.
pub(super) fn predict(ground: &Ground, work: &Work, in_full: bool) -> Result<Prediction> {
    let mut all = Prediction {
        sd_ugal: vec![f64::NAN; ground.stations().len()],
        observations: Vec::new(),
        warnings: Vec::new(),
    };
    if work.is_empty() {
        return Ok(all);
    }
    let (network, stations) = ground.network(work);
    let fit = fit(ground, &network, &ground.settings, Options::default())?;
    fit.stations().iter().zip(stations).for_each(|(value, at)| all.sd_ugal[at] = value.sd_ugal);
    if in_full {
        // Nothing else that the model says holds without readings.
        all.warnings.extend(fit.warnings().into_iter().filter(|it| it.code == "unconnected-parts"));
        for test in fit.observations() {
            let (Record::Occupation(at) | Record::Leg(at)) = test.record else { continue };
            let (stop, run) =
                (&network.occupations[at as usize], &network.runs[network.run_of(at as usize)]);
            let row = Observation::default()
                .run(&run.name)
                .meter(&network.instrument(run.instrument).meter);
            let row = row.station(network.station_name(stop.station)).time(stop.time);
            all.observations.push(row.redundancy(test.redundancy).mdb_ugal(test.mdb_ugal));
        }
    }
    Ok(all)
}

/// The errors that the model gives each meter of the ground, as a day of all of them shows.
pub(super) fn meter_errors(ground: &Ground) -> Result<Vec<MeterFit>> {
    const STOPS: usize = 12;
    const LEG_H: f64 = 0.75;
    let stops = Vec::from_iter(
        (0..STOPS).map(|at| (at % 2, Time::new(0, Clock::Utc).plus_hours(LEG_H * at as f64))),
    );
    let trips = (0..ground.meters().len()).map(|meter| ground.trip("".into(), meter, &stops));
    let (mut network, _) = ground.network(&Work::default().with(trips.collect()));
    let mut settings = ground.settings.clone();
    settings.model.datum = Datum::Free;
    network.control.clear();
    Ok(fit(ground, &network, &settings, Options { hold_calibration: true, ..Options::default() })?
        .meters())
}
