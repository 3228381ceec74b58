//! Station lists and absolute values of the China Earthquake Administration.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Control, Position, Site, record};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::meter::chinese::END_OF_DATA;
use crate::text::{Line, Text};
use crate::value::{ELEVATION, GRAVITY, LATITUDE, LONGITUDE, SD, is_digits, plain};

pub(crate) const STATIONS: Fixed = Fixed {
    name: "cea-stations",
    roles: &[Role::Stations],
    detect: is_station_list,
    read: read_stations,
};
pub(crate) const ABSOLUTE: Fixed = Fixed {
    name: "cea-absolute",
    roles: &[Role::Control],
    detect: is_absolute,
    read: read_absolute,
};

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['/', '#'])
}

fn rows<'a>(text: &'a Text) -> impl Iterator<Item = Line<'a>> {
    let lines = text.lines().filled().filter(|line| !is_comment(line.text));
    lines.take_while(|line| line.text.trim() != END_OF_DATA)
}

fn first_row<'a>(head: &[&'a str]) -> Vec<&'a str> {
    let line = head.iter().find(|line| !is_comment(line));
    line.map(|line| line.split_whitespace().take(8).collect()).unwrap_or_default()
}

fn is_station_number(field: &str) -> bool {
    field.len() == 8 && is_digits(field)
}

fn is_station_list(head: &[&str], _: Role) -> bool {
    matches!(first_row(head)[..], [number, _, ref place @ ..]
        if is_station_number(number) && place.len() == 3 && place.iter().all(|field| plain(field).is_some()))
}

fn read_stations(text: &Text, intake: &mut Intake) {
    intake.each_line(rows(text), |intake, line| {
        let fields: Vec<&str> = line.text.split_whitespace().collect();
        let [number, ref name @ .., latitude, longitude, elevation] = fields[..] else {
            return Err(Flaw::field_count(line, fields.len(), "5"));
        };
        let site = record!(Site {
            origin: intake.origin(line),
            name: (!name.is_empty()).then(|| name.join(" ").into()),
            position: Some(Position {
                lat_deg: LATITUDE.read(latitude)?,
                lon_deg: LONGITUDE.read(longitude)?,
            }),
            elevation_m: ELEVATION.read(elevation)?.into(),
            campaign: intake.campaign,
            station: intake.station(number)?,
        });
        intake.survey.sites.push(site);
        Ok(())
    });
}

fn is_absolute(head: &[&str], role: Role) -> bool {
    let [station, value, sd] = first_row(head)[..] else { return false };
    let (Some(value), Some(sd)) = (plain(value), plain(sd)) else { return false };
    // A list of serial numbers with scale factors and their errors has the same shape.
    let is_scale = (value - 1.0).abs() < 0.05 && sd < 5e-4;
    is_station_number(station) && (role == Role::Control || !is_scale)
}

fn read_absolute(text: &Text, intake: &mut Intake) {
    intake.each_line(rows(text), |intake, line| {
        let fields: Vec<&str> = line.text.split_whitespace().collect();
        let [station, value, sd] = fields[..] else {
            return Err(Flaw::field_count(line, fields.len(), "3"));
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
