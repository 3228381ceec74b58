//! The kinds of table, and the columns that each needs.

use super::columns::Columns;
use super::fields::Field::{self, *};
use super::header::{Column, Unit};
use super::sample::{Sample, is_dated};
use crate::Role;
use crate::value::FULL_GRAVITY_MGAL;

const WHEN: &[Field] = &[Time, Date, Year, Month, Day, Hour, Minute, Second, Half];
const OF_SITE: &[Field] = &[
    Name,
    Latitude,
    Longitude,
    Elevation,
    Gradient,
    Curvature,
    GradientSd,
    CurvatureSd,
    Correlation,
    Rate,
    Stable,
];

fn has_clock(columns: &Columns) -> bool {
    columns.has_any(&[Time, Hour])
}

/// Whether values of gravity beside times are known ones, and not what a meter showed.
fn is_control(columns: &Columns, sample: &Sample) -> bool {
    let Some(value) = columns.get(Gravity) else { return false };
    let first = sample.numbers(value.index).first().map(|number| number * value.factor);
    let is_full = first.is_none_or(|mgal| FULL_GRAVITY_MGAL.contains(&mgal));
    // An absolute meter gives a station one value a day at most.
    let day = columns.get(Date).or(columns.get(Time)).map(|column| column.index);
    let visit = |row: &'_ Vec<String>| {
        let day = row.get(day?).filter(|cell| is_dated(cell))?.chars().take(10).collect::<String>();
        Some((row.get(columns.get(Station)?.index)?.clone(), day))
    };
    let visits: Option<foldhash::HashSet<_>> = sample.0.iter().map(visit).collect();
    value.rank <= Column::SYNONYM
        && value.unit == Unit::Named
        && visits.map_or(is_full, |distinct| distinct.len() == sample.0.len())
}

/// The kind of table that has such columns, whether or not all that it needs are there.
pub(super) fn likeliest<'s>(columns: &Columns, sample: impl Fn() -> &'s Sample) -> Option<Role> {
    let has_place = columns.has_any(&[Latitude, Longitude]);
    let is_named = columns.has_any(&[Station, Name, Id, Place]);
    Some(
        if columns.has(Difference) && !columns.has(Reading)
            || columns.has(From) && columns.has(To) && !columns.has_any(&[Station, Place])
        {
            Role::Ties
        } else if columns.has(Correction) && columns.has(Reading) && !has_clock(columns) {
            Role::ScaleCorrections
        } else if columns.has(Reading)
            || columns.has(Gravity) && has_clock(columns) && !is_control(columns, sample())
        {
            Role::Readings
        } else if columns.has(Gravity) {
            Role::Control
        } else if columns.has(Uplift) && columns.has(Campaign) && !has_place {
            Role::Heights
        } else if has_clock(columns) {
            Role::Readings
        } else if is_named
            && (has_place || columns.has_any(&[Station, Place]) && columns.has_any(OF_SITE))
        {
            Role::Stations
        } else {
            return None;
        },
    )
}

/// Leaves the columns that a table of `role` uses, with stand-ins in their places.
pub(super) fn fit(columns: &mut Columns, role: Role) {
    if role == Role::Legs {
        for (stand_in, hours) in [(Hour, 1.0), (Minute, 1.0 / 60.0), (Duration, 1.0 / 3600.0)] {
            columns.convert(TimeStep, stand_in, hours);
        }
    } else if role != Role::Ties {
        // A column that only counts the rows or describes them yields to a word for a station.
        let is_loose = |field| columns.get(field).is_some_and(|it| it.rank >= Column::LOOSE);
        let order =
            if is_loose(Id) || is_loose(Name) { [Place, Id, Name] } else { [Id, Name, Place] };
        order.into_iter().for_each(|stand_in| columns.fall_back(Station, stand_in));
    }
    // Hours or minutes alone are a time as a bare number.
    if matches!(role, Role::Readings | Role::Chamber | Role::Schedule)
        && columns.has(Hour) != columns.has(Minute)
        && !columns.has(Second)
    {
        columns.fall_back(Time, if columns.has(Hour) { Hour } else { Minute });
    }
    if role == Role::Control && ![Year, Month, Day].iter().all(|field| columns.has(*field)) {
        [Year, Month, Day].into_iter().for_each(|field| _ = columns.remove(field));
    }
    // Among coordinates, a height is above sea level. Beside a value of gravity, ours is not.
    let is_over_mark =
        columns.has(Gravity) && columns.get(Height).is_some_and(|c| c.unit == Unit::Named);
    match role {
        Role::Readings | Role::Chamber => columns.fall_back(Reading, Gravity),
        Role::TidePoints | Role::Heights => columns.fall_back(Elevation, Height),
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
        | Role::Outline
        | Role::Overlay
        | Role::Schedule
        | Role::Legs
        | Role::TideSeries => {}
    }
    // In a table of readings, half a position is just a column that we do not use.
    if role == Role::Readings && columns.has(Latitude) != columns.has(Longitude) {
        columns.remove(Latitude);
        columns.remove(Longitude);
    }
    for field in Field::ALL.iter().filter(|field| !uses(role, **field)) {
        columns.remove(*field);
    }
}

/// Whether a table of `role` has a use for `field`.
pub(super) fn uses(role: Role, field: Field) -> bool {
    let used: &[&[Field]] = match role {
        Role::Readings | Role::Chamber => &[
            &[Station, Meter, Run, Campaign, Occupation, Use, Reading, Sd, Height],
            &[Tide, TideCorrection, AppliedTide, Pressure, Temperature],
            WHEN,
            Field::LOGGED,
        ],
        Role::Schedule => &[&[Station, Meter, Run, Occupation, Use], WHEN],
        Role::Legs => &[&[From, To, TimeStep, Use]],
        Role::Ties => &[
            &[From, To, Difference, Meter, Campaign, Sd, TimeStep, PressureStep, Use],
            &[FromHeight, ToHeight],
        ],
        Role::Control => &[
            &[Station, SurveyLine, Gravity, Sd, Campaign, Height, Use, GradientA, GradientB],
            &[Meter, SharedSd, Time, Date, Year, Month, Day],
            OF_SITE,
        ],
        Role::Stations => &[&[Station, SurveyLine, Campaign, UpliftSd], OF_SITE],
        Role::Heights => &[&[Station, SurveyLine, Campaign, Uplift, Elevation, UpliftSd]],
        Role::ScaleCorrections => &[&[Reading, Correction, Meter, Sd]],
        Role::TidePoints => &[&[Station, Latitude, Longitude, Elevation], WHEN],
        Role::Any
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::Outline
        | Role::Overlay
        | Role::TideSeries => &[],
    };
    let field = if matches!(field, NorthSouth | EastWest) { Latitude } else { field };
    used.iter().any(|some| some.contains(&field))
}

/// The columns that a table of `role` needs and lacks.
pub(super) fn lacking(columns: &Columns, role: Role) -> Vec<Field> {
    let needed: &[Field] = match role {
        Role::Readings => &[Station, Time, Reading],
        Role::Chamber => &[Time, Reading, Pressure],
        Role::Ties => &[From, To, Difference],
        Role::Schedule => &[Station, Time],
        Role::Legs => &[From, To, TimeStep],
        Role::Control => &[Station, Gravity],
        Role::ScaleCorrections => &[Reading, Correction],
        Role::Heights if columns.has(Uplift) => &[Station, Uplift],
        Role::Heights => &[Station],
        Role::TidePoints => &[Time, Latitude, Longitude],
        Role::Any
        | Role::Stations
        | Role::CalibrationTable
        | Role::OceanLoading
        | Role::Outline
        | Role::Overlay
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
    let is_sd = columns.get(Sd).is_some_and(|column| column.rank < Column::LOOSE);
    lacking.extend(Some(Sd).filter(|_| role == Role::Control && is_sd && !is_there(Sd)));
    let is_split = !columns.has(Date) && columns.has(Month) && columns.has_any(&[Year, Day]);
    let together: [&[Field]; 3] = [
        &[Latitude, Longitude],
        &[FromHeight, ToHeight],
        if is_split { &[Year, Month, Day] } else { &[] },
    ];
    for fields in together.into_iter().filter(|fields| columns.has_any(fields)) {
        lacking
            .extend(fields.iter().filter(|field| !columns.has(**field) && !needed.contains(field)));
    }
    lacking
}
