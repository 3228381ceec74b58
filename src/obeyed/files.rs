//! The keys of the reductions that act only on what some files log.

use microgal_survey::{Level, Logged, Settings, Survey, Warning};

use super::obeys;
use crate::Command;

/// A warning for each such key that `command` obeys and the readings give nothing to act on.
pub(crate) fn idle_on_files(
    command: Command,
    survey: &Survey,
    settings: &Settings,
) -> Vec<Warning> {
    let logs = |has: fn(&Logged) -> bool| {
        survey.readings.iter().any(|it| it.logged.as_deref().is_some_and(has))
    };
    let idle = |key: &str, cause: &str| {
        Warning::new("unused-key", format!("`{key}` has no effect, as {cause}"))
    };
    let (reduce, mut warnings) = (&settings.reduce, Vec::new());
    if survey.readings.is_empty() {
        return warnings;
    }
    if obeys(command, "reduce", "max_tilt_arcsec") {
        if reduce.max_tilt_arcsec.is_some()
            && !logs(|it| it.tilt_x_arcsec.is_some() || it.tilt_y_arcsec.is_some())
        {
            warnings.push(idle("max_tilt_arcsec", "no reading has a tilt"));
        }
        if reduce.max_scatter_ugal.is_some() && !logs(|it| it.scatter_ugal.is_some()) {
            warnings.push(idle("max_scatter_ugal", "no reading has a scatter"));
        }
    }
    let sections = settings.meter.iter().filter(|_| obeys(command, "meter", "sensor_below_top_m"));
    for (name, section) in sections {
        let has_depth = [section]
            .into_iter()
            .chain(section.campaign.values())
            .any(|it| it.sensor_below_top_m.is_some());
        let Some(meter) = survey.meters.find(name).filter(|_| has_depth) else { continue };
        let own = || survey.readings.iter().filter(|reading| reading.meter == meter);
        if own().any(|it| it.logged.as_ref().is_some_and(|log| log.top_height_m.is_some())) {
            continue;
        }
        warnings.push(if own().any(|reading| reading.height_m.is_some()) {
            let cause = format!(
                "the heights of {name} are those of its sensor; if they are of its case, set columns = {{ top_height_m = \"height_m\" }} with the file's header and unit"
            );
            idle("sensor_below_top_m", &cause).with_level(Level::Doubtful)
        } else {
            idle("sensor_below_top_m", &format!("no reading of {name} has a height"))
        });
    }
    warnings
}
