//! The readings of one set-up against each other: a spike, or a station that was not advanced.
//!
//! Sorted by value, sound readings follow each other closely, even if they drift or settle. A wide
//! gap parts them into *levels*, of which only one can be the station's.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Clock, Network, Occupation, Origin, Reading, Time, Warning, listed_in_full};

use super::{line_entries, low_median, quoted, quoted_file};

/// No smaller gap parts two levels.
const GAP_UGAL: f64 = 60.0;
/// Nor does one under this many times the usual difference from one reading to the next.
const GAP_IN_STEPS: f64 = 10.0;
/// Readings that differ by more than this as a rule are no noise, but of two meters or in two units.
const NOISIEST_UGAL: f64 = 100.0;
/// The first readings of a meter that is still settling may be this far from the rest.
const SETTLING_UGAL: f64 = 200.0;
/// Strays that move the mean of their set-up by less than this do no harm.
const HARMLESS_UGAL: f64 = 3.0;
/// A pause this many times the usual one leaves time to move to another station.
const PAUSE_FACTOR: f64 = 2.0;
/// Another visit tells which level is right if it is this many times nearer to one than to the next.
const NEARER: f64 = 3.0;
/// A message gives so many set-ups, and lists so many lines of one before it gives their span.
const SHOWN: usize = 12;

/// A set-up whose readings range widely enough to be looked at.
pub(crate) struct Wide<'a> {
    /// Its index among its run's occupations.
    slot: usize,
    readings: &'a [&'a Reading],
    ugal: Vec<f64>,
}

impl<'a> Wide<'a> {
    #[inline]
    pub(crate) fn of(
        slot: usize,
        readings: &'a [&'a Reading],
        reduced_mgal: impl ExactSizeIterator<Item = f64> + Clone,
    ) -> Option<Self> {
        if reduced_mgal.len() < 2 {
            return None;
        }
        let ugal = reduced_mgal.map(|mgal| mgal * UGAL_PER_MGAL);
        let range = ugal.clone().fold(f64::MIN, f64::max) - ugal.clone().fold(f64::MAX, f64::min);
        (range > GAP_UGAL).then(|| Self { slot, readings, ugal: ugal.collect() })
    }

    /// The readings of each level by their indices. The largest is first, and of equals the earliest.
    fn levels(&self, usual_scatter_ugal: f64) -> Vec<Vec<usize>> {
        let mut steps = Vec::from_iter(self.ugal.array_windows().map(|[a, b]| (b - a).abs()));
        steps.sort_by(f64::total_cmp);
        // A spike makes two of the steps, and a move one.
        let is_alternating = steps.len() == 2 && (self.ugal[2] - self.ugal[0]).abs() < steps[0];
        let own = match steps.len() {
            1 => 0.0,
            2 if is_alternating => (self.ugal[2] - self.ugal[0]).abs(),
            count => steps[(count - 2) / 2],
        };
        let sds = self.readings.iter().filter_map(|reading| stated_sd_ugal(reading));
        let noise_ugal = own
            .max(usual_scatter_ugal)
            .min(NOISIEST_UGAL)
            .max(low_median(sds.collect()).unwrap_or(0.0));
        let gap_ugal = GAP_UGAL.max(GAP_IN_STEPS * noise_ugal);

        let mut order = Vec::from_iter(0..self.ugal.len());
        order.sort_by(|&a, &b| self.ugal[a].total_cmp(&self.ugal[b]));
        let levels = order.chunk_by(|&a, &b| self.ugal[b] - self.ugal[a] <= gap_ugal);
        let mut levels = Vec::from_iter(levels.map(<[usize]>::to_vec));
        levels.iter_mut().for_each(|level| level.sort_unstable());
        levels.sort_by_key(|level| (std::cmp::Reverse(level.len()), level[0]));
        levels
    }

    fn mean_ugal(&self, level: &[usize]) -> f64 {
        level.iter().map(|&at| self.ugal[at]).sum::<f64>() / level.len() as f64
    }

    /// Whether the meter rested before the reading with this index, for longer than it usually did.
    fn pauses_before(&self, index: usize) -> bool {
        let pause_h = |at: usize| self.readings[at].time.hours_since(self.readings[at - 1].time);
        let others = (1..self.readings.len()).filter(|&at| at != index).map(pause_h);
        low_median(others.collect()).is_some_and(|usual_h| pause_h(index) > PAUSE_FACTOR * usual_h)
    }

    /// The level that the nearest other visit of the station bears out, if it clearly does.
    fn borne_out(&self, levels: &[Vec<usize>], run: &[Occupation]) -> Option<usize> {
        let own = &run[self.slot];
        let is_witness = |it: &&Occupation| {
            it.station == own.station && it.scatter_ugal.or(0.0) < own.scatter_ugal.or(0.0) / NEARER
        };
        let before = run[..self.slot].iter().rev().find(is_witness);
        let after = run[self.slot + 1..].iter().find(is_witness);
        let witness = before
            .into_iter()
            .chain(after)
            .min_by_key(|it| it.time.ms().abs_diff(own.time.ms()))?;
        let miss = |level| (self.mean_ugal(level) - witness.reduced_mgal * UGAL_PER_MGAL).abs();
        let mut misses = Vec::from_iter(levels.iter().map(|level| miss(level)).zip(0..));
        misses.sort_by(|a, b| a.0.total_cmp(&b.0));
        (NEARER * misses[0].0 < misses[1].0).then_some(misses[0].1)
    }

    fn judge(&self, run: &[Occupation], usual_scatter_ugal: f64) -> Option<Strays> {
        let mut levels = self.levels(usual_scatter_ugal);
        if levels.len() < 2 {
            return None;
        }
        let first = levels.iter().position(|level| level[0] == 0)?;
        let lead = levels[first].len();
        let has_moved = levels[first][lead - 1] == lead - 1 && self.pauses_before(lead);
        let witnessed = self.borne_out(&levels, run);
        let is_sure = witnessed.is_some() || has_moved || levels[0].len() > levels[1].len();
        let kept = levels.swap_remove(witnessed.unwrap_or(if has_moved { first } else { 0 }));

        let kept_ugal = self.mean_ugal(&kept);
        let sizes = levels.iter().map(|level| self.mean_ugal(level) - kept_ugal);
        let size_ugal = sizes.max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let mut strays = levels.concat();
        strays.sort_unstable();
        let (from, to) = (strays[0], strays[strays.len() - 1]);
        let settles = to < kept[0] && strays.len() <= kept.len() && !self.pauses_before(kept[0]);
        let misses = strays.iter().map(|&at| self.ugal[at] - kept_ugal);
        let shift_ugal = misses.map(f64::abs).sum::<f64>() / self.ugal.len() as f64;
        if settles && size_ugal.abs() < SETTLING_UGAL || shift_ugal < HARMLESS_UGAL {
            return None;
        }
        let span = [from, to].map(|at| self.readings[at].time);
        let is_stretch = to - from + 1 == strays.len() && span[0].clock() != Clock::TimeOfDay;
        Some(Strays {
            occupation: run[self.slot],
            origins: strays.iter().map(|&at| self.readings[at].origin).collect(),
            span: (is_stretch && strays.len() > SHOWN).then_some(span),
            size_ugal,
            is_sure,
        })
    }
}

/// The error that the file gives a reading. Waves under ice or a shore mostly cancel within a
/// reading, so only half of what the samples' scatter implies is counted.
fn stated_sd_ugal(reading: &Reading) -> Option<f64> {
    reading.sd_ugal.get().or_else(|| {
        let logged = reading.logged.as_deref()?;
        Some(logged.scatter_ugal.get()? / logged.duration_s.or(60.0).max(1.0).sqrt() / 2.0)
    })
}

/// The readings that do not belong with the rest of their set-up.
pub(crate) struct Strays {
    occupation: Occupation,
    origins: Vec<Origin>,
    /// Their first and last time, if they are many and in a row.
    span: Option<[Time; 2]>,
    /// How far the furthest level is from the rest.
    size_ugal: f64,
    /// Whether anything says that they are the wrong ones, and not the rest.
    is_sure: bool,
}

/// Judges the `wide` set-ups of a run.
pub(crate) fn strays(wide: &[Wide], run: &[Occupation]) -> Vec<Strays> {
    if wide.is_empty() {
        return Vec::new();
    }
    // With two set-ups or fewer, the wide ones could not be outvoted.
    let scatters = Vec::from_iter(run.iter().filter_map(|it| it.scatter_ugal.get()));
    let usual_ugal = (scatters.len() > 2).then(|| low_median(scatters)).flatten().unwrap_or(0.0);
    wide.iter().filter_map(|set_up| set_up.judge(run, usual_ugal)).collect()
}

/// The warning about the worst, with the `exclude` that leaves them out.
pub(crate) fn warning(mut all: Vec<Strays>, network: &Network) -> Option<Warning> {
    if all.is_empty() {
        return None;
    }
    all.sort_by(|a, b| b.size_ugal.abs().total_cmp(&a.size_ugal.abs()));
    let files = &network.files;
    let places = listed_in_full(all.iter().map(|it| {
        let readings = match it.origins.len() {
            1 => format!("{} is", it.origins[0].describe(files)),
            count => format!("{count} readings from {} on are", it.origins[0].describe(files)),
        };
        let doubt = if it.is_sure { "" } else { ", and either may be wrong" };
        let station = network.station_name(it.occupation.station);
        format!("{station} ({readings} {:+.0} µGal from the rest{doubt})", it.size_ugal)
    }));
    let shown = || all.iter().take(SHOWN);
    let by_line = shown().filter(|it| it.span.is_none()).flat_map(|it| it.origins.iter().copied());
    let mut entries = line_entries(by_line, files);
    entries.extend(shown().filter_map(|it| {
        let ([from, to], file) = (it.span?, quoted_file(it.origins[0].file, files));
        let station = quoted(network.station_name(it.occupation.station));
        let span = format!("{{ from = \"{from}\", to = \"{to}\" }}");
        Some(format!("{{ file = {file}, station = {station}, span = {span} }}"))
    }));
    let message = format!(
        "The readings of one set-up disagree at {places}, as after a spike or when the station's \
         number was not advanced."
    );
    let action = format!("Correct them, or write exclude = [{}]", entries.join(", "));
    Some(Warning::new("split-set-up", message).with_action(&action))
}
