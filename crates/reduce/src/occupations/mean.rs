//! The weighted mean of the readings of one set-up.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Corrections, Maybe, Occupation, Reading, SetUpReading, record};

/// The error that no length of reading averages away. It keeps one quiet reading from deciding.
const FLOOR_UGAL: f64 = 5.0;

type Reduced = (Occupation, Corrections);

/// Averages the `reduced` forms of `readings`; none unless each has one.
#[inline]
pub(super) fn mean(reduced: &[Reduced], readings: &[&Reading]) -> Option<Reduced> {
    match reduced {
        _ if reduced.len() != readings.len() => None,
        [only] => Some(*only),
        _ => Some(weighted_mean(*reduced.first()?, reduced, readings)),
    }
}

/// The readings of the occupation at `slot`, each against their `mean`.
pub(super) fn members(
    slot: usize,
    mean: &Occupation,
    reduced: &[Reduced],
    readings: &[&Reading],
) -> impl Iterator<Item = SetUpReading> {
    reduced.iter().zip(readings).map(move |((own, _), reading)| {
        let logged = reading.logged.as_deref();
        record!(SetUpReading {
            origin: reading.origin,
            occupation: slot,
            time: reading.time,
            departure_ugal: UGAL_PER_MGAL * (own.reduced_mgal - mean.reduced_mgal),
            tilts_arcsec: logged
                .map_or([Maybe::NONE; 2], |it| [it.tilt_x_arcsec, it.tilt_y_arcsec]),
            scatter_ugal: logged.map_or(Maybe::NONE, |it| it.scatter_ugal),
        })
    })
}

/// The weights, and the standard deviation of the mean where the file gives each reading one.
fn weights(reduced: &[Reduced], readings: &[&Reading]) -> (Vec<f64>, Maybe) {
    let given = reduced.iter().map(|one| one.0.sd_ugal.get().map(|sd| sd.powi(-2)));
    if let Some(weights) = given.collect::<Option<Vec<f64>>>() {
        let sd_ugal = weights.iter().sum::<f64>().sqrt().recip();
        return (weights, sd_ugal.into());
    }
    let from_scatter = readings.iter().map(|reading| {
        let logged = reading.logged.as_deref()?;
        let variance = logged.scatter_ugal.get()?.powi(2) / logged.duration_s.get()?.max(1.0);
        Some((variance + FLOOR_UGAL * FLOOR_UGAL).recip())
    });
    (from_scatter.collect::<Option<_>>().unwrap_or_else(|| vec![1.0; readings.len()]), Maybe::NONE)
}

fn weighted_mean(first: Reduced, reduced: &[Reduced], readings: &[&Reading]) -> Reduced {
    let (weights, sd_ugal) = weights(reduced, readings);
    let total: f64 = weights.iter().sum();
    // Summing differences from the first keeps equal values exactly as they are.
    let of = |value: &dyn Fn(&Reduced) -> f64| {
        let start = value(&first);
        let terms = reduced.iter().zip(&weights).map(|(one, weight)| weight * (value(one) - start));
        start + terms.sum::<f64>() / total
    };
    let of_some = |value: fn(&Reduced) -> Maybe| Maybe::from(of(&|one| value(one).or(f64::NAN)));
    let (reduced_mgal, count) = (of(&|one| one.0.reduced_mgal), reduced.len() as f64);
    let squares = of(&|one| (one.0.reduced_mgal - reduced_mgal).powi(2)).max(0.0);
    let occupation = record!(Occupation {
        time: first.0.time.plus_hours(of(&|one| one.0.time.hours_since(first.0.time))),
        reading: of(&|one| one.0.reading),
        reduced_mgal,
        sd_ugal,
        scatter_ugal: Maybe::from(UGAL_PER_MGAL * (squares * count / (count - 1.0)).sqrt()),
        per_scale_mgal: of(&|one| one.0.per_scale_mgal),
        pressure_hpa: of_some(|one| one.0.pressure_hpa),
        temperature_c: of_some(|one| one.0.temperature_c),
        ..first.0
    });
    let corrections = record!(Corrections {
        readings: reduced.len() as u32,
        height_m: first.1.height_m,
        pressure_hpa: of_some(|one| one.1.pressure_hpa),
        scale: of(&|one| one.1.scale),
        scale_correction_ugal: of(&|one| one.1.scale_correction_ugal),
        scale_correction_sd_ugal: of_some(|one| one.1.scale_correction_sd_ugal),
        calibrated_mgal: of(&|one| one.1.calibrated_mgal),
        tide_ugal: of(&|one| one.1.tide_ugal),
        loading_ugal: of(&|one| one.1.loading_ugal),
        air_pressure_ugal: of(&|one| one.1.air_pressure_ugal),
        meter_pressure_ugal: of(&|one| one.1.meter_pressure_ugal),
        height_ugal: of(&|one| one.1.height_ugal),
        epoch_ugal: of(&|one| one.1.epoch_ugal),
    });
    (occupation, corrections)
}
