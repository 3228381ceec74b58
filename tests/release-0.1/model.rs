//! Every public item of `microgal::model`. Its fields are in `fields`.

use microgal::model::{
    self, ControlFit, Estimate, Fault, Figures, Fit, Frame, Leg, MeterFit, ObservationFit,
    Property, Record, RunFit, ScaleTest, StationValue, Suspect, VarianceSource,
};
use microgal::reduce::{Steps, reduce};
use microgal::survey::settings::{Datum, Drift, DriftPer};
use microgal::survey::{Id, InstrumentId, Network, Origin, Settings, StationId, Time};
use microgal::{Job, Result, Warning};

use crate::{frozen, near};

fn reduced(job: Job) -> Result<(Network, Settings)> {
    let (survey, settings) = job.option("drift", "linear").option("variance", "given").load()?;
    Ok((reduce(&survey, &settings, Steps::ALL)?, settings))
}

#[test]
fn a_fit_answers_for_a_loop() -> Result<()> {
    let job = Job::new().input(frozen("data/loop.csv")).input(frozen("data/control.csv"));
    let (network, settings) = reduced(job.option("meter.M1.scale", 1.0))?;
    let fit: Fit<'_> = model::adjust(&network, &settings, &|_: &str| {})?;

    let figures: Figures = fit.figures();
    assert_eq!((figures.observations, figures.dof), (8, 4));
    assert_eq!((figures.drift, figures.drift_per), (Drift::Linear, DriftPer::Run));
    assert_eq!(figures.datum, Datum::Control);
    let stations: &[StationValue] = fit.stations();
    near(stations[2].g_mgal, 979_025.0, 1e-6);
    let contrast: Estimate = fit.contrast(&[(2, 1.0), (1, -1.0)]);
    near(contrast.times(2.0).value, 30_000.0, 1e-3);
    near(contrast.t() * contrast.sd, 15_000.0, 1e-3);
    let runs: Vec<RunFit> = fit.runs();
    near(runs[0].drift_ugal_per_h.value, 10.0, 1e-3);
    let legs: Vec<Leg> = fit.legs();
    let first = legs.iter().find(|leg| leg.places == [0, 1]).unwrap();
    near(first.dg_ugal.value, 10_000.0, 1e-3);
    let observations: Vec<ObservationFit> = fit.observations();
    assert_eq!(observations[0].record, Record::Occupation(0));
    let control: Vec<ControlFit> = fit.control();
    assert_eq!(control[0].given.g_mgal, 979_000.0);
    let meters: Vec<MeterFit> = fit.meters();
    assert_eq!(meters[0].variances, VarianceSource::Given);
    let suspects: &[Suspect] = fit.suspects();
    assert!(suspects.is_empty());
    let _: Vec<ScaleTest> = fit.scale_tests();
    let _: Vec<Warning> = fit.warnings();
    Ok(())
}

/// Gravity at C rose by 40 µGal in a year, and line 6 of the readings is wrong by 500 µGal.
#[test]
fn a_fit_answers_for_two_campaigns() -> Result<()> {
    let job = Job::new().input(frozen("data/project.toml")).option("robust", true);
    let (network, settings) = reduced(job.option("change", "rate").option("estimate", "scale"))?;
    let fit = model::adjust(&network, &settings, &|_| {})?;

    let frame: Frame = fit.frame(&|station: usize| network.stations[station].stable);
    near(fit.change(4, 5, Some(&frame)).value, 40.0, 15.0);
    near(fit.change(4, 5, None).value, 40.0, 15.0);
    near(fit.years_between(4, 5).unwrap(), 1.0, 0.01);
    let _: Option<f64> = fit.change_test_p_value();
    assert!(fit.meters()[0].parameters.iter().any(|it| it.property == Property::Scale));
    let [from, to] = [0, 2].map(InstrumentId::new);
    let moved: Option<Estimate> = fit.parameter_change(Property::Scale, from, to);
    assert!(moved.is_some());

    let faults: Vec<Suspect> = fit.faults();
    let blunder = faults.iter().find(|found| found.fault == Fault::Blunder(4)).unwrap();
    near(blunder.size.value, 500.0, 30.0);
    let origin: Origin = blunder.fault.origin(&network);
    let (_, station, _): (InstrumentId, StationId, Option<Time>) = blunder.fault.site(&network);
    assert_eq!((origin.line, &**network.station_name(station)), (6, "C"));
    Ok(())
}

#[test]
fn every_variant_can_be_named() {
    let _ = [Fault::Blunder(0_usize), Fault::Tare(1_usize), Fault::Tie(0_usize)];
    let _ = [Record::Occupation(0_u32), Record::Leg(1_u32), Record::Tie(0_u32)];
    let _ = [Property::Scale, Property::Pressure, Property::Temperature];
    let _ = [Property::Cos(1.0_f64), Property::Sin(1.0_f64)];
    let _ = [VarianceSource::Estimated, VarianceSource::Shared, VarianceSource::Given];
}
