//! The coordinates and the fixed stations of GRAVS2.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Control, Position, Site, record};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::Text;
use crate::value::*;

pub(crate) const STATIONS: Fixed = Fixed {
    name: "gravs2-coordinates",
    roles: &[Role::Stations],
    detect: is_station_list,
    read: read_stations,
};
pub(crate) const CONTROL: Fixed =
    Fixed { name: "gravs2-fixed", roles: &[Role::Control], detect: is_control, read: read_control };

/// Stands in for a gradient that another file gives.
const ELSEWHERE: f64 = -9999.0;

fn fields(line: &str) -> Vec<&str> {
    let row = line.split(['#', '!']).next().unwrap_or_default();
    row.split_whitespace().take(10).collect()
}

fn first_row<'a>(head: &[&'a str]) -> Vec<&'a str> {
    head.iter().map(|line| fields(line)).find(|row| !row.is_empty()).unwrap_or_default()
}

fn is_station_list(head: &[&str], _: Role) -> bool {
    matches!(first_row(head)[..], [number, name, latitude, longitude, height, rate, gradient, _]
        if is_digits(number)
            && plain(name).is_none()
            && logged_position(latitude, longitude).is_ok()
            && [height, rate].iter().all(|field| plain(field).is_some())
            && plain(gradient).is_some_and(|it| it == ELSEWHERE || (1e3..6e3).contains(&it)))
}

fn read_stations(text: &Text, intake: &mut Intake) {
    intake.each_line(text.lines(), |intake, line| {
        let fields = fields(line.text);
        let [number, name, latitude, longitude, height, rate, gradient, ref rest @ ..] = fields[..]
        else {
            let miscounted = Flaw::field_count(line, fields.len(), "8");
            return if fields.is_empty() { Ok(()) } else { Err(miscounted) };
        };
        let is_elsewhere = plain(gradient) == Some(ELSEWHERE);
        let is_set = |field: &&str| plain(field) != Some(0.0);
        if is_elsewhere || rest.first().is_some_and(is_set) {
            let message = "a gradient's second term or its own file is not used; give the profile in a station list";
            intake.note(line, "ignored-column", message);
        }
        let site = record!(Site {
            origin: intake.origin(line),
            name: Some(name.into()),
            position: Some(Position {
                lat_deg: LATITUDE.read(latitude)?,
                lon_deg: LONGITUDE.read(longitude)?,
            }),
            elevation_m: ELEVATION.read(height)?.into(),
            // The file has -10 times the gradient in µGal/m.
            gradient_ugal_per_cm: (!is_elsewhere)
                .then(|| GRADIENT.read_times(gradient, 1e-3).map(|fall| -fall))
                .transpose()?
                .into(),
            rate_ugal_per_year: RATE.read(rate)?.into(),
            campaign: intake.campaign,
            station: intake.station(number)?,
        });
        intake.survey.sites.push(site);
        Ok(())
    });
}

fn is_control(head: &[&str], _: Role) -> bool {
    matches!(first_row(head)[..], [number, value, sd, name]
        if is_digits(number)
            && plain(value).is_some_and(|mgal| FULL_GRAVITY_MGAL.contains(&mgal))
            && plain(sd).is_some_and(|mgal| (0.0..1.0).contains(&mgal))
            && plain(name).is_none())
}

fn read_control(text: &Text, intake: &mut Intake) {
    intake.each_line(text.lines(), |intake, line| {
        let fields = fields(line.text);
        let [station, value, sd, ..] = fields[..] else {
            let miscounted = Flaw::field_count(line, fields.len(), "4");
            return if fields.is_empty() { Ok(()) } else { Err(miscounted) };
        };
        let control = record!(Control {
            origin: intake.origin(line),
            campaign: intake.campaign,
            g_mgal: GRAVITY.read(value)?,
            sd_ugal: SD.read_times(sd, UGAL_PER_MGAL)?,
            station: intake.station(station)?,
        });
        intake.survey.control.push(control);
        Ok(())
    });
}
