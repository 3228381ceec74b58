//! The kinds of table, and the columns that each needs.

use super::fields::Field::{self, *};
use super::header::{Column, Columns, Unit};
use crate::Role;

const WHEN: &[Field] = &[Time, Date, Year, Month, Day, Hour, Minute, Second];
const OF_SITE: &[Field] = &[Name, Latitude, Longitude, Elevation, Gradient, Stable];

fn has_clock(columns: &Columns) -> bool {
    columns.has_any(&[Time, Hour])
}

/// The kind of table that has such columns, whether or not all that it needs are there.
pub(super) fn likeliest(columns: &Columns) -> Option<Role> {
    let is_ours = |field| {
        columns.get(field).is_some_and(|c| c.rank <= Column::SYNONYM && c.unit == Unit::Named)
    };
    let has_place = columns.has_any(&[Latitude, Longitude]);
    let is_named = columns.has_any(&[Station, Name, Id]);
    Some(
        if columns.has(Difference) && !columns.has(Reading)
            || columns.has(From) && columns.has(To) && !columns.has(Station)
        {
            Role::Ties
        } else if columns.has(Correction) && columns.has(Reading) && !has_clock(columns) {
            Role::ScaleCorrections
        } else if columns.has(Reading)
            || columns.has(Gravity) && has_clock(columns) && !is_ours(Gravity)
        {
            Role::Readings
        } else if columns.has(Gravity) {
            Role::Control
        } else if has_clock(columns) && has_place && !columns.has_any(&[Meter, Run]) {
            Role::TidePoints
        } else if has_clock(columns) {
            Role::Readings
        } else if is_named && (has_place || columns.has(Station) && columns.has_any(OF_SITE)) {
            Role::Stations
        } else {
            return None;
        },
    )
}

/// Leaves the columns that a table of `role` uses, with stand-ins in their places.
pub(super) fn fit(columns: &mut Columns, role: Role) {
    if role != Role::Ties {
        columns.fall_back(Station, Id);
        columns.fall_back(Station, Name);
    }
    // Among coordinates, a height is above sea level. Beside a value of gravity, ours is not.
    let is_over_mark =
        columns.has(Gravity) && columns.get(Height).is_some_and(|c| c.unit == Unit::Named);
    match role {
        Role::Readings | Role::Chamber => columns.fall_back(Reading, Gravity),
        Role::TidePoints => columns.fall_back(Elevation, Height),
        Role::Stations if !is_over_mark && !columns.has(Reading) => {
            columns.fall_back(Elevation, Height)
        }
        Role::Control if !is_over_mark && columns.has(Latitude) => {
            columns.fall_back(Elevation, Height)
        }
        Role::Any
        | Role::Ties
        | Role::Control
        | Role::Stations
        | Role::ScaleCorrections
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::TideSeries => {}
    }
    // In a table of readings, half a position is just a column that we do not use.
    if role == Role::Readings && columns.has(Latitude) != columns.has(Longitude) {
        columns.remove(Latitude);
        columns.remove(Longitude);
    }
    let used: &[&[Field]] = match role {
        Role::Readings | Role::Chamber => &[
            &[Station, Meter, Run, Campaign, Occupation, Use, Reading, Sd, Height],
            &[Tide, TideCorrection, AppliedTide, Pressure, Temperature],
            WHEN,
            Field::LOGGED,
        ],
        Role::Ties => &[&[From, To, Difference, Meter, Campaign, Sd, TimeStep, PressureStep, Use]],
        Role::Control => {
            &[&[Station, Gravity, Sd, Campaign, Height, Use, GradientA, GradientB], OF_SITE]
        }
        Role::Stations => &[&[Station], OF_SITE],
        Role::ScaleCorrections => &[&[Reading, Correction, Meter, Sd]],
        Role::TidePoints => &[&[Station, Latitude, Longitude, Elevation], WHEN],
        Role::Any | Role::CalibrationTable | Role::OceanLoading | Role::TideSeries => &[],
    };
    for field in Field::ALL.iter().filter(|field| !used.iter().any(|some| some.contains(field))) {
        columns.remove(*field);
    }
}

/// The columns that a table of `role` needs and lacks.
pub(super) fn lacking(columns: &Columns, role: Role) -> Vec<Field> {
    let needed: &[Field] = match role {
        Role::Readings => &[Station, Time, Reading],
        Role::Chamber => &[Time, Reading, Pressure],
        Role::Ties => &[From, To, Difference],
        Role::Control => &[Station, Gravity],
        Role::ScaleCorrections => &[Reading, Correction],
        Role::TidePoints => &[Time, Latitude, Longitude],
        Role::Any
        | Role::Stations
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::TideSeries => &[Station],
    };
    let is_there = |field: Field| {
        if field == Time {
            has_clock(columns) || columns.has(Date)
        } else if field == Pressure {
            columns.has_any(&[Pressure, Elevation])
        } else {
            columns.get(field).is_some_and(|column| column.has_unit_for(field))
        }
    };
    let mut lacking: Vec<Field> =
        needed.iter().copied().filter(|&field| !is_there(field)).collect();
    // To ignore the error of a control value would hold it fixed.
    lacking.extend(Some(Sd).filter(|_| role == Role::Control && columns.has(Sd) && !is_there(Sd)));
    let is_split = !columns.has(Date) && columns.has(Month) && columns.has_any(&[Year, Day]);
    let together: [&[Field]; 2] =
        [&[Latitude, Longitude], if is_split { &[Year, Month, Day] } else { &[] }];
    for fields in together.into_iter().filter(|fields| columns.has_any(fields)) {
        lacking
            .extend(fields.iter().filter(|field| !columns.has(**field) && !needed.contains(field)));
    }
    lacking
}
