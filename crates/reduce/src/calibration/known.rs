//! The errors of a meter that the project gives: a polynomial, the screw, and a scale by date.

use std::f64::consts::TAU;

use microgal_survey::settings::MeterSettings;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Clock, Error, Id, Network, Result, Time};

use super::curve::Curve;

/// A polynomial that changes the scale by more than this share is in another unit.
const MOST_SLOPE: f64 = 0.05;
const MS_PER_DAY: f64 = 86_400_000.0;

/// What a reading is too large by, or why that cannot be.
#[inline]
pub(super) fn error_ugal(settings: &MeterSettings, reading: f64) -> Result<f64, String> {
    let polynomial_mgal =
        settings.polynomial_mgal.iter().flatten().rev().fold(0.0, |sum, it| (sum + it) * reading);
    if polynomial_mgal.abs() > MOST_SLOPE * reading.abs() {
        return Err("`polynomial_mgal` is over 5% of this reading; give it in mGal, for the powers 1, 2, … of the reading".to_owned());
    }
    let wave = |it: &microgal_survey::settings::Screw| {
        it.amplitude_ugal * (TAU * reading / it.period + it.phase_deg.to_radians()).sin()
    };
    Ok(settings
        .screw
        .iter()
        .flatten()
        .map(wave)
        .fold(UGAL_PER_MGAL * polynomial_mgal, |sum, it| sum + it))
}

/// A meter's scale against time.
pub(super) struct DatedScale(Curve);

impl DatedScale {
    pub(super) fn of(settings: &MeterSettings) -> Result<Option<Self>> {
        let Some(given) = settings.scale_by_date.as_ref().filter(|it| !it.is_empty()) else {
            return Ok(None);
        };
        let flaw = |cause: String| Error::new(format!("`scale_by_date`: {cause}"));
        let points = given
            .iter()
            .map(|(date, scale)| Ok((Time::of_epoch(date).map_err(flaw)?.ms() as f64, *scale)));
        let mut points: Vec<(f64, f64)> = points.collect::<Result<_>>()?;
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if points.array_windows().any(|[a, b]| b.0 - a.0 < MS_PER_DAY) {
            return Err(flaw("one date is given twice".to_owned()));
        } else if points
            .iter()
            .any(|it| it.1.abs() > 20.0 || !(0.9..1.1).contains(&(it.1 / points[0].1)))
        {
            return Err(flaw(
                "the scales are over 20, or differ by over 10%; give factors such as 1.0001853, and not ppm"
                    .to_owned(),
            ));
        }
        Ok(Some(Self(Curve::through(points.into_iter()))))
    }

    /// None for a time without a date.
    pub(super) fn at(&self, time: Time) -> Option<f64> {
        let [first, last] = self.0.range();
        self.0
            .at((time.ms() as f64).clamp(first, last))
            .filter(|_| time.clock() != Clock::TimeOfDay)
    }
}

/// Gives each instrument that has a scale by date the `scale` of its campaign's epoch.
pub(crate) fn date_scales(network: &mut Network) -> Result<()> {
    for instrument in &mut network.instruments {
        let Some(dated) = DatedScale::of(&instrument.settings)? else { continue };
        let scale =
            network.campaigns[instrument.campaign.index()].epoch.and_then(|time| dated.at(time));
        let undated = || {
            Error::new(format!(
                "meter {} has `scale_by_date`, but its observations have no dates",
                instrument.meter
            ))
        };
        instrument.settings.scale = Some(scale.ok_or_else(undated)?);
    }
    Ok(())
}
