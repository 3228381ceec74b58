//! A meter's own columns, pasted into a table. They keep the meaning that they have in its files.

use microgal_survey::Stamp;

use super::columns::Columns;
use super::fields::Field;
use super::header::{Column, split_note, squash};

/// The headers of one kind of meter.
#[derive(Debug)]
pub(super) struct Dialect {
    pub(super) meter: &'static str,
    /// The header of the value, which has the meter's corrections in it.
    value: &'static str,
    /// If there are any, one of these must stand beside a value whose header is an everyday word.
    marks: &'static [&'static str],
    /// The other headers that are not everyday words, each with our name, or "" if we have no use.
    others: &'static [(&'static str, &'static str)],
    pub(super) stamp: Stamp,
    pub(super) is_utc: bool,
}

#[rustfmt::skip]
const ALL: [Dialect; 4] = [
    Dialect {
        meter: "CG-5", value: "grav", stamp: Stamp::Start, is_utc: false,
        marks: &["tiltx", "tilty", "dur", "rej", "dectimedate", "terrain", "etc"],
        others: &[
            ("sd", "scatter_mgal"), ("temp", ""), ("tide", "applied_tide_mgal"),
            ("etc", "applied_tide_mgal"), ("dur", "duration_s"), ("dectimedate", ""),
        ],
    },
    Dialect {
        meter: "CG-6", value: "corrgrav", stamp: Stamp::End, is_utc: true, marks: &[],
        others: &[
            ("stddev", "scatter_mgal"), ("stderr", ""), ("rawgrav", ""), ("x", "tilt_x_arcsec"),
            ("y", "tilt_y_arcsec"), ("sensortemp", ""), ("tidecorr", "applied_tide_mgal"),
            ("tiltcorr", ""), ("tempcorr", ""), ("driftcorr", "meter_drift_correction_mgal"),
            ("measurdur", "duration_s"), ("instrheight", "height_m"), ("latuser", "lat_deg"),
            ("lonuser", "lon_deg"), ("elevuser", "elevation_m"), ("latgps", "gps_lat_deg"),
            ("longps", "gps_lon_deg"), ("elevgps", ""), ("corrections", "meter_flags"),
        ],
    },
    Dialect {
        meter: "CG-6's tablet", value: "corrgravity", stamp: Stamp::Middle, is_utc: true, marks: &[],
        others: &[
            ("rawgravity", ""), ("xlevel", "tilt_x_arcsec"), ("ylevel", "tilt_y_arcsec"),
            ("sensortemp", ""), ("tidalcorr", "applied_tide_mgal"),
            ("loadcorr", "applied_loading_mgal"), ("driftcorr", "meter_drift_correction_mgal"),
            ("gpslong", "gps_lon_deg"), ("gradient", ""), ("occupation", ""), ("meterstatus", ""),
        ],
    },
    Dialect {
        meter: "Burris", value: "obsg", stamp: Stamp::Middle, is_utc: true,
        marks: &["dial", "feedbackcorrection", "earthtidecorrection", "beamerror"],
        others: &[
            ("earthtidecorrection", "applied_tide_mgal"), ("beamerror", ""), ("height", "height_m"),
            ("elapsedtime", ""), ("standarddeviation", "scatter_mgal"), ("temperaturefrequency", ""),
        ],
    },
];

impl Dialect {
    /// Settles the columns of a meter, if `headers` has them and no other column is the reading.
    pub(super) fn apply(headers: &[String], named: &[Option<(Field, Column)>], to: &mut Columns) {
        let is_named = |wanted: &[Field]| named.iter().flatten().any(|it| wanted.contains(&it.0));
        if !is_named(&[Field::Time, Field::DateTime, Field::Hour]) && !to.has(Field::Time) {
            return;
        }
        let stems: Vec<String> = headers.iter().map(|it| stem(it)).collect();
        let at = |stem: &str| stems.iter().position(|it| it == stem);
        let found = ALL.iter().find_map(|dialect| {
            let value = at(dialect.value)?;
            // Only Scintrex ends this header with a point.
            let is_marked = dialect.marks.is_empty()
                || dialect.marks.iter().any(|mark| at(mark).is_some())
                || split_note(&headers[value]).0.trim_end().ends_with('.');
            let is_the_reading = match to.get(Field::Reading) {
                Some(chosen) => chosen.index == value,
                None => !is_named(&[Field::Reading]) && !to.settled.contains(&value),
            };
            (is_marked && is_the_reading).then_some((dialect, value))
        });
        let Some((dialect, value)) = found else { return };
        to.dialect = Some(dialect);
        let others = dialect.others.iter().filter_map(|&(stem, ours)| Some((at(stem)?, ours)));
        for (index, ours) in others.chain([(value, "reading")]) {
            if !to.settled.contains(&index) {
                to.settle(index, ours, Some(&squash(split_note(&headers[index]).1)));
            }
        }
    }
}

/// A header without the unit that someone added to it.
fn stem(header: &str) -> String {
    let squashed = squash(split_note(header).0);
    squashed.strip_suffix("mgal").map_or(squashed.clone(), str::to_owned)
}
