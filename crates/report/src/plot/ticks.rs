//! Round numbers, angles and times along an axis.

use jiff::civil::{Date, DateTime};
use microgal_survey::units::HOURS_PER_YEAR;
use microgal_survey::{Clock, Time};

use super::axis::{MS_PER_HOUR, hours};
use crate::view::words::fixed;

/// The formats of a time's label and of its context.
type Formats = [&'static str; 2];

const WITHOUT_DATE: Formats = ["%H:%M", ""];
const BY_MINUTE: Formats = ["%H:%M", "%-d %b %Y"];
const BY_DAY: Formats = ["%-d %b", "%Y"];

pub(super) struct Tick {
    pub(super) at: f64,
    pub(super) label: String,
    /// The date under a time or the year under a date, where it changes.
    pub(super) context: String,
}

impl Tick {
    pub(super) fn new(at: f64, label: String) -> Self {
        Self { at, label, context: String::new() }
    }
}

/// The first of 1, 2, 5, 10, 20, … (or 0.5, 0.2, …) that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
    steps.find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

/// A multiple of a round step, with the decimals that the step needs and a true minus sign.
pub(super) fn label(value: f64, step: f64) -> String {
    let decimals = (-(step.log10() + 1e-9).floor()).clamp(0.0, 12.0) as usize;
    fixed(value, decimals).replace('-', "−")
}

fn multiples([low, high]: [f64; 2], step: f64) -> impl Iterator<Item = f64> {
    ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |n| n as f64 * step)
}

pub(super) fn numbers(range: [f64; 2], least_step: f64) -> Vec<Tick> {
    let step = round_step(least_step);
    multiples(range, step).map(|at| Tick::new(at, label(at, step))).collect()
}

pub(super) fn degrees(range: [f64; 2], least_step: f64, sides: [char; 2]) -> Vec<Tick> {
    let step = round_step(least_step);
    let tick = |at: f64| {
        let angle = if at > 180.0 { at - 360.0 } else { at };
        Tick::new(at, format!("{}°{}", label(angle.abs(), step), sides[usize::from(angle < 0.0)]))
    };
    multiples(range, step).map(tick).collect()
}

pub(super) fn times(range: [f64; 2], least_step_h: f64, clock: Clock) -> Vec<Tick> {
    const STEPS_MIN: [f64; 14] =
        [1., 2., 5., 10., 15., 30., 60., 120., 180., 360., 720., 1440., 2880., 5760.];
    const WEEKS_H: [f64; 2] = [168.0, 336.0];
    let time = |at: f64| Time::new((at * MS_PER_HOUR).round() as i64, clock).civil();
    let mut steps = STEPS_MIN.iter().map(|minutes| minutes / 60.0).chain(WEEKS_H);
    let (positions, formats) = match steps.find(|step| *step >= least_step_h) {
        Some(step) if clock == Clock::TimeOfDay => (multiples(range, step).collect(), WITHOUT_DATE),
        Some(step) if step < 24.0 => (multiples(range, step).collect(), BY_MINUTE),
        Some(step) => (multiples(range, step).collect(), BY_DAY),
        None => months(range.map(|at| time(at).year()), least_step_h),
    };
    let inside = positions.into_iter().filter(|at| (range[0]..=range[1]).contains(at));
    dated(inside.map(|at| (at, time(at))), formats)
}

/// The starts of stretches of time, less those that follow another too closely.
pub(super) fn starts(starts: &[(f64, Time)], least_step: f64) -> Vec<Tick> {
    let mut shown = starts.to_vec();
    shown.dedup_by(|next, kept| next.0 - kept.0 < least_step);
    let share_a_day = shown.windows(2).any(|w| w[0].1.civil().date() == w[1].1.civil().date());
    let formats = match shown.first() {
        Some((_, time)) if time.clock() == Clock::TimeOfDay => WITHOUT_DATE,
        _ if share_a_day => BY_MINUTE,
        _ => BY_DAY,
    };
    dated(shown.into_iter().map(|(at, time)| (at, time.civil())), formats)
}

fn dated(times: impl Iterator<Item = (f64, DateTime)>, formats: Formats) -> Vec<Tick> {
    let mut last = String::new();
    let tick = |(at, time): (f64, DateTime)| {
        let [label, context] = formats.map(|format| time.strftime(format).to_string());
        let is_new = std::mem::replace(&mut last, context.clone()) != context;
        Tick { at, label, context: if is_new { context } else { String::new() } }
    };
    times.map(tick).collect()
}

/// The starts of round months in these years.
fn months(years: [i16; 2], least_step_h: f64) -> (Vec<f64>, Formats) {
    let least = least_step_h / HOURS_PER_YEAR * 12.0;
    let within_year = [1.0, 2.0, 3.0, 6.0].into_iter().find(|step| *step >= least);
    let step = within_year.unwrap_or_else(|| 12.0 * round_step((least / 12.0).max(1.0)));
    let range = [f64::from(years[0]) * 12.0, f64::from(years[1]) * 12.0 + 11.0];
    let starts = multiples(range, step).filter_map(|month| {
        let date = Date::new((month / 12.0).floor() as i16, month.rem_euclid(12.0) as i8 + 1, 1);
        Some(hours(Time::from_civil(date.ok()?.into(), Clock::Utc)))
    });
    (starts.collect(), if within_year.is_some() { ["%b", "%Y"] } else { ["%Y", ""] })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(ticks: &[Tick]) -> String {
        let each = ticks.iter().map(|tick| format!("{} {}", tick.label, tick.context));
        each.map(|text| text.trim().to_owned()).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn numbers_are_round_and_have_the_decimals_of_their_step() {
        assert_eq!(words(&numbers([-0.25, 0.31], 0.15)), "−0.2|0.0|0.2");
        assert_eq!(words(&numbers([979_000.004, 979_000.021], 0.01)), "979000.01|979000.02");
    }

    #[test]
    fn longitudes_pass_the_date_line() {
        assert_eq!(words(&degrees([178.5, 181.5], 1.0, ['E', 'W'])), "179°E|180°E|179°W");
    }

    #[test]
    fn times_name_their_date_where_it_changes() {
        let between = |from: &str, to: &str, step| {
            words(&times([from, to].map(|text| hours(text.parse().unwrap())), step, Clock::Utc))
        };
        assert_eq!(
            between("2015-08-21T17:00Z", "2015-08-22T07:00Z", 5.0),
            "18:00 21 Aug 2015|00:00 22 Aug 2015|06:00"
        );
        assert_eq!(
            between("2015-08-21T00:00Z", "2016-04-02T00:00Z", 2000.0),
            "Oct 2015|Jan 2016|Apr"
        );
        assert_eq!(between("1966-03-01T00:00Z", "1981-01-01T00:00Z", 4e4), "1970|1975|1980");
    }
}
