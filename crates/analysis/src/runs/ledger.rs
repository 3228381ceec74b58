//! One run's rows in the tables of `runs`.

use microgal_results::runs::{Entry, Increment, LedgerRun, LedgerTie, RunStation};
use microgal_solver::distribution::chi_squared_p_value;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Corrections, Instrument, Name, Network, Occupation, Run};

use super::scheme::{Course, Rate};
use super::{Scheme, calibration_errors};
use crate::classical::{KnownGravity, extremes, mean};

/// A run with its drift.
pub(super) struct Ledger<'a> {
    pub network: &'a Network,
    pub run: &'a Run,
    pub course: Course<'a>,
    pub drift: Option<(Scheme, Rate)>,
    /// Why the scheme that was asked for could not be used.
    pub refusal: Option<&'static str>,
    /// The first occupation of a control station, and its gravity.
    base: Option<(usize, f64)>,
}

/// How well the repeats of a run agree after drift.
pub(super) struct Repeats {
    squares: f64,
    pub dof: usize,
    pub max_spread_ugal: f64,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(
        network: &'a Network,
        run: &'a Run,
        known: &KnownGravity,
        wanted: Option<Scheme>,
    ) -> Self {
        let campaign = network.instrument(run.instrument).campaign;
        let known = |station| known.mgal(station, campaign);
        let course = Course::new(network.occupations_of(run), known);
        let by = |scheme: Scheme| course.rate(scheme).map(|rate| (scheme, rate));
        let (drift, refusal) = match wanted.map(by).transpose() {
            Ok(Some(drift)) => (Some(drift), None),
            other => (course.recognise().and_then(|scheme| by(scheme).ok()), other.err()),
        };
        let mut occupations = course.occupations.iter().enumerate();
        let base = occupations.find_map(|(index, at)| Some((index, known(at.station)?)));
        Self { network, run, course, drift, refusal, base }
    }

    pub(super) fn instrument(&self) -> &Instrument {
        self.network.instrument(self.run.instrument)
    }

    pub(super) fn scheme(&self) -> Option<Scheme> {
        self.drift.as_ref().map(|(scheme, _)| *scheme)
    }

    pub(super) fn duration_h(&self) -> f64 {
        self.course.hours(self.course.last())
    }

    /// How many times the error of a reading the rate puts into the drift of the whole run.
    pub(super) fn leverage(&self) -> f64 {
        let weights = self.drift.iter().flat_map(|(_, rate)| &rate.weights);
        weights.map(|weight| weight * weight).sum::<f64>().sqrt() * self.duration_h()
    }

    fn rate(&self) -> Option<f64> {
        self.drift.as_ref().map(|(_, rate)| rate.ugal_per_h)
    }

    fn campaign(&self) -> Option<Name> {
        self.network.campaign_name(self.instrument().campaign)
    }

    fn station(&self, index: usize) -> &Name {
        self.network.station_name(self.course.occupations[index].station)
    }

    fn dg_ugal(&self, index: usize) -> f64 {
        self.course.ugal(index) - self.rate().unwrap_or(0.0) * self.course.hours(index)
    }

    fn g_mgal(&self, dg_ugal: f64) -> Option<f64> {
        self.base.map(|(base, g_mgal)| g_mgal + (dg_ugal - self.dg_ugal(base)) / UGAL_PER_MGAL)
    }

    fn spread_ugal(&self, visits: &[usize]) -> Option<f64> {
        let (low, high) = extremes(visits.iter().map(|&index| self.dg_ugal(index)));
        (visits.len() > 1).then_some(high - low)
    }

    pub(super) fn repeats(&self) -> Repeats {
        let Course { visits, occupations, .. } = &self.course;
        let squares = visits.iter().map(|visits| {
            let middle = mean(visits.iter().map(|&index| self.dg_ugal(index)));
            visits.iter().map(|&index| (self.dg_ugal(index) - middle).powi(2)).sum::<f64>()
        });
        let on_drift = self.scheme().is_some_and(|scheme| {
            scheme != Scheme::TwoBases || self.station(0) == self.station(self.course.last())
        });
        Repeats {
            squares: squares.sum(),
            dof: (occupations.len() - visits.len()).saturating_sub(on_drift.into()),
            max_spread_ugal: extremes(visits.iter().filter_map(|at| self.spread_ugal(at))).1,
        }
    }

    /// Whether the repeats agree as well as the meter's noise and its jolts in transport allow.
    pub(super) fn is_linear(&self, repeats: &Repeats, significance: f64) -> Option<bool> {
        let meter = &self.instrument().settings;
        let noise = self.course.occupations.iter().map(|at| at.sd_ugal.or(meter.sd_ugal()).powi(2));
        // A random walk that is pinned at both ends has a sixth of its variance on average.
        let jolts = meter.jolts().powi(2) * self.duration_h() / 6.0;
        let variance = mean(noise) + jolts + meter.correction_sd_ugal.unwrap_or(0.0).powi(2);
        let p = chi_squared_p_value(repeats.squares / variance, repeats.dof as f64);
        (self.drift.is_some() && p.is_finite()).then_some(p >= significance)
    }

    pub(super) fn summary(&self, repeats: &Repeats, linear: Option<bool>) -> LedgerRun {
        let instrument = self.instrument();
        let tide = serde_json::to_value(instrument.tide).unwrap_or_default();
        LedgerRun::default()
            .run(&self.run.name)
            .meter(&instrument.meter)
            .scheme(self.scheme().map(|scheme| scheme.name().into()))
            .drift_ugal_per_h(self.rate())
            .misclosure_ugal(self.course.misclosure_ugal())
            .precision_ugal(self.rate().map(|_| (repeats.squares / repeats.dof as f64).sqrt()))
            .campaign(self.campaign())
            .max_spread_ugal(repeats.max_spread_ugal)
            .dof(repeats.dof)
            .linear(linear)
            .occupations(self.course.occupations.len())
            .duration_h(self.duration_h())
            .calibration(instrument.calibration_in_words())
            .tide(tide.as_str().unwrap_or_default())
    }

    /// A row for each of the run's readings, which `readings` yields next.
    pub(super) fn entries<'r>(
        &self,
        readings: &mut impl Iterator<Item = (&'r Occupation, &'r Corrections)>,
        rows: &mut Vec<Entry>,
    ) {
        let (network, start) = (self.network, &self.course.occupations[0]);
        let corrections = &network.corrections[self.run.occupations.clone()];
        let no_drift = vec![0.0; corrections.len()];
        let sds = calibration_errors::sd_ugal(
            &self.course,
            corrections,
            &self.instrument().settings,
            self.drift.as_ref().map_or(&no_drift, |(_, rate)| &rate.weights),
            self.base.map_or(0, |(base, _)| base),
        );
        let blank = Entry::default()
            .run(&self.run.name)
            .meter(&self.instrument().meter)
            .campaign(self.campaign());
        for (set_up, sd_ugal) in corrections.iter().zip(sds) {
            for (reading, steps) in readings.by_ref().take(set_up.readings as usize) {
                let hours = reading.time.hours_since(start.time);
                // Adding zero turns −0 into 0.
                let drift_ugal = self.rate().map(|rate| rate * hours + 0.0);
                let dg_ugal = (reading.reduced_mgal - start.reduced_mgal) * UGAL_PER_MGAL
                    - drift_ugal.unwrap_or(0.0);
                rows.push(
                    (blank.clone())
                        .station(network.station_name(reading.station))
                        .time(reading.time)
                        .reading(reading.reading)
                        .calibrated_mgal(steps.calibrated_mgal)
                        .tide_ugal(steps.tide_ugal + steps.loading_ugal)
                        .drift_ugal(drift_ugal)
                        .dg_mgal(dg_ugal / UGAL_PER_MGAL)
                        .g_mgal(self.g_mgal(dg_ugal))
                        .sd_ugal(sd_ugal)
                        .scale_correction_ugal(steps.scale_correction_ugal)
                        .reduced_mgal(reading.reduced_mgal)
                        .file(network.file_name(reading.origin))
                        .line(reading.origin.line)
                        .elapsed_h(hours)
                        .temperature_c(reading.temperature_c)
                        .scale(steps.scale)
                        .pressure_correction_ugal(
                            steps.air_pressure_ugal + steps.meter_pressure_ugal,
                        )
                        .height_correction_ugal(steps.height_ugal)
                        .epoch_correction_ugal(steps.epoch_ugal),
                );
            }
        }
    }

    pub(super) fn stations(&self) -> impl Iterator<Item = RunStation> {
        let blank = RunStation::default()
            .run(&self.run.name)
            .meter(&self.instrument().meter)
            .campaign(self.campaign());
        self.course.visits.iter().map(move |visits| {
            let dg_ugal = mean(visits.iter().map(|&index| self.dg_ugal(index)));
            (blank.clone())
                .station(self.station(visits[0]))
                .visits(visits.len())
                .dg_mgal(dg_ugal / UGAL_PER_MGAL)
                .g_mgal(self.g_mgal(dg_ugal))
                .spread_ugal(self.spread_ugal(visits))
        })
    }

    /// The independent increments, if this is a triple run.
    pub(super) fn increments(&self) -> Vec<Increment> {
        if self.scheme() != Some(Scheme::Triple) {
            return Vec::new();
        }
        let block = |at: usize| {
            let [first, second] = [at, at + 1].map(|at| self.course.increment_ugal(at));
            Increment::default()
                .meter(&self.instrument().meter)
                .from(self.station(at))
                .to(self.station(at + 1))
                .first_ugal(first)
                .second_ugal(second)
                .dg_ugal((first - second) / 2.0)
                .run(&self.run.name)
                .campaign(self.campaign())
        };
        self.course.triples().into_iter().map(block).collect()
    }

    /// The run as ties: its `increments` if it has any, or else each move between two stations.
    pub(super) fn ties(&self, increments: &[Increment], rows: &mut Vec<LedgerTie>) {
        let blank = LedgerTie::default()
            .meter(&self.instrument().meter)
            .campaign(self.campaign())
            .run(&self.run.name);
        let tie = |from: &Name, to: &Name, dg_ugal: f64| {
            blank.clone().from(from).to(to).dg_mgal(dg_ugal / UGAL_PER_MGAL)
        };
        rows.extend(increments.iter().map(|row| tie(&row.from, &row.to, row.dg_ugal.or(f64::NAN))));
        let legs = if increments.is_empty() { self.course.last() } else { 0 };
        for at in (0..legs).filter(|&at| self.station(at) != self.station(at + 1)) {
            let hours = self.course.hours(at + 1) - self.course.hours(at);
            let dg_ugal = self.dg_ugal(at + 1) - self.dg_ugal(at);
            let leg = tie(self.station(at), self.station(at + 1), dg_ugal);
            rows.push(leg.dt_h(self.drift.is_none().then_some(hours)));
        }
    }
}
