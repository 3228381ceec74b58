//! The settings of a simulated project.

use microgal_survey::Settings;
use microgal_survey::settings::{
    MeterSettings, Parameter, PressureFromElevation, StandardAtmosphere, TideModel,
};

use crate::{Calibration, Design, TrueMeter, Truth};

pub(crate) fn suited(design: &Design, truth: &Truth) -> Settings {
    let mut settings = Settings::default();
    let any = |has: fn(&TrueMeter) -> bool| truth.meters.iter().any(has);
    if !design.tide {
        settings.reduce.tide = TideModel::None;
    }
    if !design.barometer && any(|meter| meter.pressure_ugal_per_hpa != 0.0) {
        let standard = PressureFromElevation::Standard(StandardAtmosphere::Standard);
        settings.reduce.pressure_from_elevation = Some(standard);
    }
    if design.calibration == Calibration::Ignored {
        return settings;
    }

    let declared = design.calibration == Calibration::Declared;
    let periodic = any(|meter| !meter.periodic.is_empty());
    let needed = [
        (Parameter::Scale, !declared && any(|meter| meter.scale != 1.0)),
        (Parameter::Pressure, !declared && any(|meter| meter.pressure_ugal_per_hpa != 0.0)),
        (Parameter::Temperature, !declared && any(|meter| meter.scale_per_c != 0.0)),
        // No key gives a screw's errors, so they are always estimated.
        (Parameter::Periodic, periodic),
    ];
    settings.model.estimate.extend(needed.iter().filter(|(_, is)| *is).map(|(term, _)| term));

    for (index, meter) in truth.meters.iter().enumerate() {
        let keys = settings.meter.entry(meter.meter.to_string()).or_default();
        keys.periods = periodic.then(|| design.periods.clone());
        let given = |value: f64, usual: f64| (declared && value != usual).then_some(value);
        if index < design.meters {
            keys.scale = given(meter.scale, 1.0);
            keys.scale_per_c = given(meter.scale_per_c, 0.0);
            keys.pressure_ugal_per_hpa = given(meter.pressure_ugal_per_hpa, 0.0);
        } else if let Some(scale) = given(meter.scale, keys.scale()) {
            keys.campaign.entry(meter.campaign.to_string()).or_default().scale = Some(scale);
        }
    }
    settings.meter.retain(|_, keys| *keys != MeterSettings::default());
    settings
}
