//! `OESGN.tab`, the base network of Austria, in fixed widths.

use microgal_survey::{Control, Maybe, Position, Site, record};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::text::{Line, Text};
use crate::value::{ELEVATION, GRADIENT, GRAVITY, LATITUDE, LONGITUDE, SD, is_digits, plain};

pub(crate) const FORMAT: Fixed =
    Fixed { name: "oesgn", roles: &[Role::Control, Role::Stations], detect, read };

/// Name, description, latitude, longitude, height, gravity, its error and the gradient.
const WIDTHS: [usize; 8] = [10, 24, 8, 8, 8, 7, 3, 4];
/// What the file leaves off each value.
const BASE_MGAL: f64 = 980_000.0;

fn fields(mut line: &str) -> [&str; 8] {
    WIDTHS.map(|width| {
        let end = line.char_indices().nth(width).map_or(line.len(), |(at, _)| at);
        let field;
        (field, line) = line.split_at(end);
        field.trim()
    })
}

fn detect(head: &[&str], _: Role) -> bool {
    head.first().is_some_and(|line| {
        let [_, _, latitude, longitude, height, gravity, ..] = fields(line);
        let is_angle = |text: &str| {
            plain(text).is_some() && text.find('.').is_some_and(|at| text.len() - at == 5)
        };
        is_angle(latitude) && is_angle(longitude) && is_digits(height) && is_digits(gravity)
    })
}

fn read(text: &Text, intake: &mut Intake) {
    // A value without an error is not exact: it gets the largest error of the file.
    let errors = text.lines().filter_map(|line| plain(fields(line.text)[6]));
    let largest_sd_ugal = errors.fold(0.0, f64::max);
    let rows = text.lines().filled().filter(|line| !line.text.starts_with('#'));
    intake.each_line(rows, |intake, line| row(line, largest_sd_ugal, intake));
}

fn row(line: Line, largest_sd_ugal: f64, intake: &mut Intake) -> Result<(), Flaw> {
    if !line.ended && line.text.chars().count() < WIDTHS.iter().sum() {
        return Err("the file seems to be cut off in this line".into());
    }
    let [name, description, latitude, longitude, height, gravity, sd, gradient] = fields(line.text);
    let site = record!(Site {
        origin: intake.origin(line),
        name: (!description.is_empty()).then(|| description.into()),
        position: Some(Position {
            lat_deg: LATITUDE.read(latitude)?,
            lon_deg: LONGITUDE.read(longitude)?,
        }),
        elevation_m: ELEVATION.read_optional(height, 1e-3)?,
        // The file counts the fall of gravity with height as positive, in µGal/m.
        gradient_ugal_per_cm: GRADIENT
            .read_optional(gradient, 0.01)?
            .get()
            .map(|fall| -fall)
            .into(),
        stable: false,
        incidental: intake.input.role == Role::Control,
        station: intake.station(name)?,
    });
    let above_base_mgal = GRAVITY.read_optional(gravity, 1e-3)?.get();
    if let Some(above_base_mgal) = above_base_mgal.filter(|_| intake.input.role != Role::Stations) {
        intake.survey.control.push(record!(Control {
            origin: site.origin,
            station: site.station,
            campaign: intake.campaign,
            g_mgal: BASE_MGAL + above_base_mgal,
            sd_ugal: SD.read_optional(sd, 1.0)?.or(largest_sd_ugal),
            height_m: Maybe::NONE,
            gradient_ugal_per_cm: site.gradient_ugal_per_cm,
        }));
    }
    intake.survey.sites.push(site);
    Ok(())
}
