//! Rows of control values, stations, legs, scale corrections and places for the tide.

use microgal_survey::{
    Clock, Control, Maybe, Name, Position, Profile, ScaleCorrection, Site, TidePoint, Tie, Time,
    record,
};

use super::fields::Field;
use super::row::Row;
use crate::Role;
use crate::intake::{Flaw, Intake};
use crate::value::{MS_PER_DAY, clean_name};

pub(super) fn control(row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
    let mut site = site_of(row, intake)?;
    let height_m = row.number(Field::Height)?;
    if let Some(gradient) = mean_gradient(row, height_m)? {
        site.gradient_ugal_per_cm = gradient.into();
    }
    let is_described = site.position.is_some()
        || site.elevation_m.is_some()
        || site.gradient_ugal_per_cm.is_some()
        || site.profile.is_some()
        || site.rate_ugal_per_year.is_some()
        || site.stable;
    if is_described && row.text(Field::Gravity).is_empty() {
        intake.note(row.line, "skipped-line", "a station without a value, and so no control");
    } else if row.is_disabled()? {
        intake.note(row.line, "skipped-line", "control switched off by `use`");
    } else {
        let control = record!(Control {
            origin: site.origin,
            station: site.station,
            campaign: intake.campaign_or(row.label(Field::Campaign))?,
            g_mgal: row.needed(Field::Gravity)?,
            time: noon(row, intake)?,
            meter: name(row, Field::Meter)?,
            shared_sd_ugal: row.number(Field::SharedSd)?,
            sd_ugal: row.number(Field::Sd)?.or(0.0),
            height_m,
            gradient_ugal_per_cm: site.gradient_ugal_per_cm,
        });
        if control.shared_sd_ugal.or(0.0) > control.sd_ugal {
            let message = "this is a part of `sd_ugal`, and so cannot be larger";
            return Err(row.blame(Field::SharedSd, message.into()));
        }
        intake.survey.control.push(control);
    }
    intake.survey.sites.extend(is_described.then_some(site));
    Ok(())
}

/// The middle of the day on which a control value was measured, since only its day matters.
fn noon(row: &Row, intake: &mut Intake) -> Result<Option<Time>, Flaw> {
    let has_campaign = intake.campaign.is_some() || !row.label(Field::Campaign).is_empty();
    match row.date() {
        Ok(day) => Ok(day.map(|day| Time::new(day * MS_PER_DAY + MS_PER_DAY / 2, Clock::Utc))),
        // Dates decide between several values of a station, and so must not be guessed.
        Err(flaw) if flaw.is_final && !has_campaign && row.table.layout.repeats_a_station() => {
            Err(flaw)
        }
        // The date then moves the value, and may be a year as the epoch may.
        Err(flaw) if intake.input.settings.reduce.epoch.is_some() => {
            let years = [Field::Date, Field::DateTime, Field::Time, Field::Year]
                .map(|it| Time::of_epoch(row.label(it)));
            years.into_iter().flatten().next().map(Some).ok_or(flaw)
        }
        Err(_) => {
            let message = "the date cannot be read, so the value is taken to have none";
            intake.note(row.line, "ignored-column", message);
            Ok(None)
        }
    }
}

/// With g(h) = a·h + b·h², the mean gradient between the mark and `height_m`.
fn mean_gradient(row: &Row, height_m: Maybe) -> Result<Option<f64>, Flaw> {
    let b_per_cm = row.number(Field::GradientB)?.or(0.0) / 100.0;
    Ok(row.number(Field::GradientA)?.get().map(|a| a + b_per_cm * height_m.or(0.0)))
}

pub(super) fn site(row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
    let mut site = site_of(row, intake)?;
    site.campaign = intake.campaign_or(row.label(Field::Campaign))?;
    site.elevation_sd_m = row.number(Field::UpliftSd)?;
    intake.survey.sites.push(site);
    Ok(())
}

fn site_of(row: &Row, intake: &mut Intake) -> Result<Site, Flaw> {
    let profile = record!(Profile {
        curvature_ugal_per_m2: row.number(Field::Curvature)?.or(0.0),
        gradient_sd_ugal_per_cm: row.number(Field::GradientSd)?.or(0.0),
        curvature_sd_ugal_per_m2: row.number(Field::CurvatureSd)?.or(0.0),
        correlation: row.number(Field::Correlation)?.or(0.0),
    });
    Ok(record!(Site {
        profile: (profile != Profile::default()).then(|| Box::new(profile)),
        rate_ugal_per_year: row.number(Field::Rate)?,
        origin: intake.origin(row.line),
        // A description is only shown, so that it need not pass as a name.
        name: name(row, Field::Name).unwrap_or_default(),
        position: row.position(Field::Latitude, Field::Longitude)?,
        elevation_m: row.number(Field::Elevation)?,
        gradient_ugal_per_cm: row.number(Field::Gradient)?,
        stable: row.flag(Field::Stable)? == Some(true),
        incidental: intake.input.role == Role::Control,
        station: row.station(Field::Station, intake)?,
    }))
}

fn name(row: &Row, field: Field) -> Result<Option<Name>, Flaw> {
    let name = clean_name(row.name(field))?;
    Ok((!name.is_empty()).then(|| Name::from(&*name)))
}

pub(super) fn leg(row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
    let leg = record!(Tie {
        origin: intake.origin(row.line),
        dt_h: row.needed(Field::TimeStep)?.into(),
        disabled: row.is_disabled()?,
        from: row.station(Field::From, intake).map_err(|flaw| row.blame(Field::From, flaw))?,
        to: row.station(Field::To, intake).map_err(|flaw| row.blame(Field::To, flaw))?,
    });
    intake.survey.legs.push(leg);
    Ok(())
}

pub(super) fn scale_correction(row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
    let correction = record!(ScaleCorrection {
        origin: intake.origin(row.line),
        meter: name(row, Field::Meter)?,
        reading: row.needed(Field::Reading)?,
        correction_ugal: row.needed(Field::Correction)?,
        sd_ugal: row.number(Field::Sd)?,
    });
    intake.survey.scale_corrections.push(correction);
    Ok(())
}

pub(super) fn tide_point(row: &Row, intake: &mut Intake) -> Result<(), Flaw> {
    let (lat_deg, lon_deg) = (row.angle(Field::Latitude)?, row.angle(Field::Longitude)?);
    let point = record!(TidePoint {
        origin: intake.origin(row.line),
        time: row.time(intake)?,
        position: Position { lat_deg, lon_deg },
        height_m: row.number(Field::Elevation)?.or(0.0),
        station: match row.name(Field::Station) {
            "" => None,
            name => Some(intake.station(name)?),
        },
    });
    intake.survey.tide_points.push(point);
    Ok(())
}
