//! Each run's drift, by medians that one bad reading cannot move, and the ties without it.

use foldhash::HashMap;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Id, InstrumentId, Network, Occupation, Run};

use super::report::Report;
use super::ties::Measurement;
use crate::classical::{KnownGravity, describe_run, median, weighted_median};

/// A meter is taken not to drift until its returns span more than this.
const BENEFIT_OF_DOUBT_H: f64 = 0.5;
/// A meter's usual drift and its scatter are known from this many runs or ties.
const ENOUGH: usize = 3;
/// A run's rate is unusual this many median deviations from the meter's.
const UNUSUAL: f64 = 6.0;

/// A way that ends where gravity is known: its rate in µGal/h, and its hours.
type Closure = (f64, f64);

/// The loops of a run, each leg in one at most: 1, 2, 3, 2, 1 has 2-3-2 and then 1-2-1.
fn closures(occupations: &[&Occupation]) -> Vec<Closure> {
    // The way from the start without the loops so far, and the µGal and hours to each station.
    let mut way: Vec<(_, f64, f64)> = Vec::new();
    let (mut places, mut closures) = (HashMap::default(), Vec::new());
    for (index, at) in occupations.iter().enumerate() {
        let before = occupations[index.saturating_sub(1)];
        let (_, ugal, hours) = way.last().copied().unwrap_or_default();
        let ugal = ugal + (at.reduced_mgal - before.reduced_mgal) * UGAL_PER_MGAL;
        let hours = hours + at.time.hours_since(before.time);
        let place = *places.entry(at.station).or_insert(way.len());
        let Some(&(_, first_ugal, first_hours)) = way.get(place) else {
            way.push((at.station, ugal, hours));
            continue;
        };
        if hours > first_hours {
            closures.push(((ugal - first_ugal) / (hours - first_hours), hours - first_hours));
        }
        for (station, ..) in way.drain(place + 1..) {
            places.remove(&station);
        }
    }
    closures
}

/// A meter's usual rate, and how far a run's may be from it.
struct Habit {
    rate: f64,
    leeway: Option<f64>,
}

impl Habit {
    fn of(runs: &[Vec<Closure>]) -> Self {
        let rate =
            weighted_median(runs.iter().flatten().copied().chain([(0.0, BENEFIT_OF_DOUBT_H)]));
        let runs = runs.iter().filter(|closures| !closures.is_empty());
        let off: Vec<_> =
            runs.map(|run| (weighted_median(run.iter().copied()) - rate).abs()).collect();
        Self { rate, leeway: (off.len() >= ENOUGH).then(|| UNUSUAL * median(off)) }
    }

    /// A run's rate. The usual one stands for the part of it that no loop covers.
    fn rate_of(&self, closures: &[Closure], duration_h: f64) -> f64 {
        // A lone loop would hide any misclosure in its own rate.
        if let ([(rate, _)], Some(leeway)) = (closures, self.leeway)
            && (rate - self.rate).abs() > leeway
        {
            return self.rate + leeway.copysign(rate - self.rate);
        }
        let covered: f64 = closures.iter().map(|(_, hours)| hours).sum();
        let weight = (duration_h - covered).max(0.5 * covered / closures.len() as f64).max(1e-9);
        weighted_median(closures.iter().copied().chain([(self.rate, weight)]))
    }
}

/// Reports large drift, and gives every measurement of a tie with its drift removed.
pub(super) fn measurements(report: &mut Report, sound: &[Vec<&Occupation>]) -> Vec<Measurement> {
    let (network, known) = (report.network, KnownGravity::of(report.network));
    let runs: Vec<_> = network.runs.iter().zip(sound).collect();
    let mut measurements = tabled(network);
    for runs in runs.chunk_by(|a, b| a.0.instrument == b.0.instrument) {
        let instrument = runs[0].0.instrument;
        let campaign = network.instrument(instrument).campaign;
        let between_bases = |occupations: &[&Occupation]| {
            let (first, last) = (occupations.first()?, occupations.last()?);
            let off = |at: &Occupation| Some(at.reduced_mgal - known.mgal(at.station, campaign)?);
            let hours = last.time.hours_since(first.time);
            (hours > 0.0).then_some(((off(last)? - off(first)?) * UGAL_PER_MGAL / hours, hours))
        };
        let loops = runs.iter().map(|(_, occupations)| match closures(occupations) {
            none if none.is_empty() => Vec::from_iter(between_bases(occupations)),
            some => some,
        });
        let loops: Vec<_> = loops.collect();
        let habit = Habit::of(&loops);
        for (&(run, occupations), closures) in runs.iter().zip(&loops) {
            let (Some(&first), Some(&last)) = (occupations.first(), occupations.last()) else {
                continue;
            };
            let rate = habit.rate_of(closures, last.time.hours_since(first.time));
            let shown = if let [(own, _)] = closures[..] { own } else { rate };
            check_rate(report, run, [first, last], shown, closures);
            measurements.extend(occupations.array_windows().filter_map(|[from, to]| {
                let ugal = (to.reduced_mgal - from.reduced_mgal) * UGAL_PER_MGAL
                    - rate * to.time.hours_since(from.time);
                Measurement::new(network, instrument, [from.station, to.station], ugal, to.origin)
            }));
        }
    }
    measurements
}

fn check_rate(
    report: &mut Report,
    run: &Run,
    ends: [&Occupation; 2],
    rate: f64,
    loops: &[Closure],
) {
    let limit = report.limits.drift_ugal_per_h;
    let hours: f64 = loops.iter().map(|(_, hours)| hours).sum();
    // Over a few minutes, noise alone makes a large rate.
    let judged = hours >= BENEFIT_OF_DOUBT_H || rate.abs() * hours > limit * BENEFIT_OF_DOUBT_H;
    if judged && !report.keeps_limit("drift", rate, limit) {
        let name = describe_run(report.network, run);
        let finding = report.of_meter("drift", ends[0].origin, run.instrument);
        report.add(
            (report.between(finding, ends.map(|at| at.station)))
                .value_ugal(rate)
                .limit_ugal(limit)
                .message(format!("The drift in {name} is {rate:+.0} µGal/h.")),
        );
    }
}

/// The rows of ties tables. Those with a duration lose the rate that their returns show.
fn tabled(network: &Network) -> Vec<Measurement> {
    let mut closures = vec![Vec::new(); network.instruments.len()];
    let mut waiting: HashMap<(InstrumentId, _, _), (f64, f64)> = HashMap::default();
    for tie in &network.ties {
        let Some(hours) = tie.dt_h.get() else { continue };
        let ugal = tie.reduced_mgal * UGAL_PER_MGAL;
        match waiting.remove(&(tie.instrument, tie.to, tie.from)) {
            Some((out_ugal, out_hours)) => closures[tie.instrument.index()]
                .push(((out_ugal + ugal) / (out_hours + hours), out_hours + hours)),
            None => _ = waiting.insert((tie.instrument, tie.from, tie.to), (ugal, hours)),
        }
    }
    let rate =
        |loops: Vec<Closure>| if loops.len() < ENOUGH { 0.0 } else { Habit::of(&[loops]).rate };
    let rates: Vec<f64> = closures.into_iter().map(rate).collect();
    let measurements = network.ties.iter().filter_map(|tie| {
        let drift = rates[tie.instrument.index()] * tie.dt_h.or(0.0);
        let ugal = tie.reduced_mgal * UGAL_PER_MGAL - drift;
        Measurement::new(network, tie.instrument, [tie.from, tie.to], ugal, tie.origin)
    });
    measurements.collect()
}
