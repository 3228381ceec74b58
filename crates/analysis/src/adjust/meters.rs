//! The tables of meters, their runs and their estimated properties.

use std::collections::BTreeMap;

use microgal_model::{MeterFit, ParameterFit, Property, ScaleTest};
use microgal_results::adjust::{Meter, MeterChange, Parameter, Run, Screw};
use microgal_survey::{Id, Instrument, InstrumentId, Maybe, Name, listed_in_full};

use super::summary::keyword;
use super::{Adjusted, Output};

/// A disagreement in scale that changes no measured difference by this much needs no warning.
const NEGLIGIBLE_UGAL: f64 = 3.0;
/// An estimated scale is weak if its relative sd is over this.
const WEAK_SCALE: f64 = 3e-3;

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let Adjusted { network, fit, .. } = *adjusted;
    let fits = fit.meters();
    let meters = network.instruments.iter().zip(&fits);
    out.tables.meters = meters.clone().map(|(meter, fit)| row(adjusted, meter, fit)).collect();
    network.ties.iter().for_each(|tie| out.tables.meters[tie.instrument.index()].observations += 1);
    runs(adjusted, out);
    for (meter, fit) in meters {
        out.tables
            .parameters
            .extend(fit.parameters.iter().map(|at| parameter(adjusted, meter, at)));
    }
    fits.iter().enumerate().for_each(|(index, fit)| screws(adjusted, Id::new(index), fit, out));
    warn_of_weak_scales(adjusted, out);
    let tests = fit.scale_tests();
    tests.iter().for_each(|test| scale_test(adjusted, test, tests.len(), out));
    moves(adjusted, &fits, out);
}

fn row(adjusted: &Adjusted, instrument: &Instrument, fit: &MeterFit) -> Meter {
    let estimated = |property| fit.parameters.iter().find(|at| at.property == property);
    let whole = |property| estimated(property).map(|at| at.given + at.correction.value);
    let sd = |property| estimated(property).map(|at| at.correction.sd);
    let settings = &instrument.settings;
    Meter::default()
        .meter(&instrument.meter)
        .campaign(adjusted.network.campaign_name(instrument.campaign))
        .sd_ugal(Maybe::from(fit.noise_ugal).or(fit.tie_noise_ugal))
        .scale(whole(Property::Scale).unwrap_or(settings.scale()))
        .scale_sd(sd(Property::Scale))
        .pressure_ugal_per_hpa(whole(Property::Pressure).or(settings.pressure_coefficient()))
        .pressure_sd_ugal_per_hpa(sd(Property::Pressure))
        .drift_ugal_per_h(fit.tie_drift_ugal_per_h)
        .jolts_ugal_per_sqrt_h(fit.jolts_ugal_per_sqrt_h)
        .wander_ugal_per_h_per_sqrt_h(fit.wander_ugal_per_h_per_sqrt_h)
        .station_sd_ugal(fit.station_error_ugal)
        .shared_jolts_ugal_per_sqrt_h(fit.shared_jolts_ugal_per_sqrt_h)
        .tie_sd_ugal(fit.tie_noise_ugal)
        .redundancy(fit.redundancy)
        .variance(fit.variances.name())
        .calibration(instrument.calibration_in_words())
        .tide(keyword(&instrument.tide))
}

/// Fills `runs`, and gives each meter the mean drift of its runs, weighted by their duration.
fn runs(adjusted: &Adjusted, out: &mut Output) {
    let network = adjusted.network;
    let mut drifts = vec![(0.0, 0.0); network.instruments.len()];
    for (run, fit) in network.runs.iter().zip(adjusted.fit.runs()) {
        let (index, occupations) = (run.instrument.index(), network.occupations_of(run));
        let (instrument, drift) = (&network.instruments[index], fit.drift_ugal_per_h);
        if drift.value.is_finite() {
            drifts[index].0 += drift.value * fit.duration_h;
            drifts[index].1 += fit.duration_h;
        }
        out.tables.meters[index].observations += occupations.len();
        out.tables.runs.push(
            Run::default()
                .run(&run.name)
                .meter(&instrument.meter)
                .campaign(network.campaign_name(instrument.campaign))
                .offset_mgal(fit.offset_mgal)
                .drift_ugal_per_h(drift.value)
                .drift_sd_ugal_per_h(drift.sd)
                .start(occupations[0].time)
                .end(occupations[occupations.len() - 1].time)
                .occupations(occupations.len()),
        );
    }
    for (meter, (ugal, hours)) in out.tables.meters.iter_mut().zip(drifts) {
        if hours > 0.0 {
            meter.drift_ugal_per_h = (ugal / hours).into();
        }
    }
}

fn parameter(adjusted: &Adjusted, instrument: &Instrument, fit: &ParameterFit) -> Parameter {
    let ((name, period), p_value) =
        (fit.property.name(), adjusted.significance.p_value(fit.correction));
    Parameter::default()
        .meter(&instrument.meter)
        .campaign(adjusted.network.campaign_name(instrument.campaign))
        .parameter(name)
        .period(period)
        .value(fit.given + fit.correction.value)
        .sd(fit.correction.sd)
        .t(fit.correction.t())
        .p_value(p_value)
        .significant(p_value.map(|p| p < adjusted.significance.level))
}

/// Each cosine with its sine, as an amplitude and a phase.
fn screws(adjusted: &Adjusted, id: InstrumentId, fit: &MeterFit, out: &mut Output) {
    let instrument = adjusted.network.instrument(id);
    for [cos, sin] in fit.parameters.array_windows() {
        let (Property::Cos(period), Property::Sin(_)) = (cos.property, sin.property) else {
            continue;
        };
        let [x, y] = [cos, sin].map(|it| it.given + it.correction.value);
        let (amplitude, xy) =
            (x.hypot(y), adjusted.fit.parameter_covariance(id, [cos.property, sin.property]));
        // The sd along a direction, which is radial for the amplitude and tangential for the phase.
        let along = |a: f64, b: f64| {
            let variance = (a * cos.correction.sd).powi(2)
                + (b * sin.correction.sd).powi(2)
                + 2.0 * a * b * xy.unwrap_or(f64::NAN);
            variance.sqrt() / amplitude
        };
        let row = Screw::default()
            .meter(&instrument.meter)
            .campaign(adjusted.network.campaign_name(instrument.campaign));
        let row = row.period(period).amplitude_ugal(amplitude).amplitude_sd_ugal(along(x, y));
        let phase_deg = x.atan2(y).to_degrees().rem_euclid(360.0);
        out.tables
            .screws
            .push(row.phase_deg(phase_deg).phase_sd_deg((along(y, -x) / amplitude).to_degrees()));
    }
}

fn warn_of_weak_scales(adjusted: &Adjusted, out: &mut Output) {
    let weak = listed_in_full(out.tables.meters.iter().enumerate().filter_map(|(index, meter)| {
        let relative = (meter.scale_sd.get()? / meter.scale.get()?).abs();
        let name = adjusted.network.describe_instrument(InstrumentId::new(index));
        (relative > WEAK_SCALE).then(|| format!("{name} (± {:.0} ppm)", relative * 1e6))
    }));
    if !weak.is_empty() {
        let message = format!(
            "The data barely determine the scale of {weak}, which is worse than any calibration. \
             Give a `scale_sd`, or do not estimate it."
        );
        out.warn("weak-scale", message);
    }
}

fn scale_test(adjusted: &Adjusted, test: &ScaleTest, tests: usize, out: &mut Output) {
    for (instrument, ppm) in &test.corrections_ppm {
        let meter = &mut out.tables.meters[instrument.index()];
        (meter.scale_test_ppm, meter.scale_test_sd_ppm) = (ppm.value.into(), ppm.sd.into());
    }
    if test.p_value < adjusted.significance.level / tests as f64
        && test.effect_ugal > NEGLIGIBLE_UGAL
    {
        let mut ranked = test.corrections_ppm.clone();
        ranked.sort_by(|a, b| b.1.value.abs().total_cmp(&a.1.value.abs()));
        let values = ranked.iter().map(|(_, ppm)| ppm.value);
        let apart = values.clone().fold(0.0, f64::max) - values.fold(0.0, f64::min);
        let meters = listed_in_full(ranked.iter().map(|(instrument, ppm)| {
            let meter = adjusted.network.describe_instrument(*instrument);
            format!("{:+.0} ± {:.0} ppm for {meter}", ppm.value, ppm.sd)
        }));
        let message = format!(
            "The meters' scales are {apart:.0} ppm apart, which the sds do not allow for. Against \
             their mean the data ask for {meters}: up to {:.0} µGal on a measured difference. \
             Check each `scale`, or use --estimate scale.",
            test.effect_ugal
        );
        out.warn("meter-scale", message);
    }
}

/// Tests each estimated property against that of the meter's previous campaign.
fn moves(adjusted: &Adjusted, fits: &[MeterFit], out: &mut Output) {
    let Adjusted { network, fit, significance, .. } = *adjusted;
    let campaign = |id| network.campaign_name(network.instrument(id).campaign).unwrap_or_default();
    let mut previous: BTreeMap<&Name, InstrumentId> = BTreeMap::new();
    for (index, (instrument, own)) in network.instruments.iter().zip(fits).enumerate() {
        let to = InstrumentId::new(index);
        let Some(from) = previous.insert(&instrument.meter, to) else { continue };
        for property in own.parameters.iter().map(|parameter| parameter.property) {
            if let (Some(change), (name, None)) =
                (fit.parameter_change(property, from, to), property.name())
            {
                out.tables.meter_changes.push(
                    MeterChange::default()
                        .meter(&instrument.meter)
                        .parameter(name)
                        .from(campaign(from))
                        .to(campaign(to))
                        .change(change.value)
                        .sd(change.sd)
                        .p_value(significance.p_value(change))
                        .significant(significance.is_significant(change)),
                );
            }
        }
    }
    let all = &out.tables.meter_changes;
    let moved =
        all.iter().filter(|row| row.p_value.or(1.0) < significance.level / all.len() as f64);
    let moved = listed_in_full(moved.map(|MeterChange { meter, parameter, from, to, .. }| {
        format!("`{parameter}` of {meter} from {from} to {to}")
    }));
    if !moved.is_empty() {
        let message = format!(
            "A meter moved between campaigns: {moved}. The adjustment allows for it; do not give \
             that meter one value for all campaigns."
        );
        out.warn("meter-moved", message);
    }
}
