//! Fits with steady drift: the simultaneous method, and the tests of whether drift is steady.

use std::collections::BTreeMap;

use microgal_solver::Column;
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{InstrumentId, Time};

use super::site::{Sample, Site};
use crate::classical::{Estimate, Fitted, Regression, mean};

/// `value = dg·share + bend·share·(share − 1) + offset + drift·t`, the last two per zero point.
pub(super) struct SteadyRow {
    pub time: Time,
    /// Rows of one zero point are neighbours.
    zero_point: (usize, usize),
    share: f64,
    bend: f64,
    ugal: f64,
    weight: f64,
}

/// A fit to rows.
pub(super) struct Steady {
    pub fit: Fitted,
    gravity: Vec<Column>,
    quadratic: Option<Column>,
    /// Each row's offset and drift.
    zero_points: Vec<[Column; 2]>,
}

impl Steady {
    pub(super) fn fit(rows: &[SteadyRow], quadratic: bool) -> Option<Self> {
        let mut regression = Regression::default();
        let bent = rows.iter().any(|row| row.bend != 0.0);
        let gravity: Vec<_> = (0..=usize::from(bent)).map(|_| regression.unknown()).collect();
        let quadratic = quadratic.then(|| regression.unknown());
        let mut zero_points = Vec::with_capacity(rows.len());
        let usual = mean(rows.iter().map(|row| row.weight));
        for rows in rows.chunk_by(|a, b| a.zero_point == b.zero_point) {
            let [offset, drift] = [(); 2].map(|()| regression.unknown());
            for row in rows {
                let hours = row.time.hours_since(rows[0].time);
                let mut terms = vec![(offset, 1.0), (drift, hours)];
                terms.extend(gravity.iter().copied().zip([row.share, row.bend]));
                terms.extend(quadratic.map(|column| (column, hours * hours)));
                regression.observe_weighted(&terms, row.ugal, row.weight / usual);
                zero_points.push([offset, drift]);
            }
        }
        Some(Self { fit: regression.fit()?, gravity, quadratic, zero_points })
    }

    pub(super) fn dg_ugal(&self) -> Estimate {
        self.fit.estimate(&[(self.gravity[0], 1.0)])
    }

    /// The offset in µGal and the drift per hour that hold for a row.
    pub(super) fn zero_point(&self, row: usize) -> [f64; 2] {
        self.zero_points[row].map(|column| self.fit.solution.value(column))
    }

    /// Student's t of the quadratic term, and its p-value.
    pub(super) fn curvature_test(&self) -> Option<(f64, f64)> {
        Some(self.fit.t_test(&[(self.quadratic?, 1.0)])).filter(|(_, p_value)| p_value.is_finite())
    }

    /// What is left of a row without gravity and the offset: drift and noise.
    pub(super) fn drift_and_noise(&self, index: usize, row: &SteadyRow) -> f64 {
        let gravity = self.gravity.iter().zip([row.share, row.bend]);
        let gravity: f64 = gravity.map(|(&column, x)| x * self.fit.solution.value(column)).sum();
        row.ugal - gravity - self.zero_point(index)[0]
    }
}

/// One meter's samples as rows, from the series that tell drift from gravity.
pub(super) fn rows_of_meter(site: &Site, samples: &[Sample]) -> Vec<SteadyRow> {
    let series = samples.chunk_by(|a, b| a.series == b.series);
    let usable: Vec<_> =
        series.filter(|run| site.controls_drift(run[0].series)).flatten().collect();
    let mut levels: Vec<usize> = usable.iter().map(|sample| sample.level).collect();
    levels.sort_unstable();
    levels.dedup();
    let bent = levels.len() > 2 && usable.iter().any(|sample| site.end(sample).is_none());
    let row = |sample: &Sample| {
        let share = site.share(sample.height_m);
        SteadyRow {
            time: sample.time,
            zero_point: (sample.series, 0),
            share,
            bend: if bent { share * (share - 1.0) } else { 0.0 },
            ugal: sample.ugal,
            weight: sample.sd_ugal.powi(-2),
        }
    };
    usable.into_iter().map(row).collect()
}

/// Two meters' differences when they were read at once, one up and one down.
pub(super) struct MeterPair {
    pub meters: [InstrumentId; 2],
    pub rows: Vec<SteadyRow>,
    /// What the values of the first zero point are counted from.
    zero_mgal: f64,
}

impl MeterPair {
    /// The two meters that were most often read that way. The first is the first in the files.
    pub(super) fn of(site: &Site) -> Option<Self> {
        let first_line = |samples: &[Sample]| samples.iter().map(|sample| sample.origin).min();
        let rank: BTreeMap<_, _> =
            site.by_meter().map(|s| (s[0].instrument, first_line(s))).collect();
        let mut pairs: BTreeMap<_, Vec<[&Sample; 2]>> = BTreeMap::new();
        for epoch in &site.epochs {
            let samples = || epoch.iter().map(|&at| &site.samples[at]);
            let at_ends = || samples().filter_map(|sample| Some((sample, site.end(sample)?)));
            for ((a, end_a), (b, end_b)) in at_ends().flat_map(|a| at_ends().map(move |b| (a, b))) {
                let key = [a, b].map(|sample| rank[&sample.instrument]);
                if end_a != end_b && key[0] < key[1] {
                    pairs.entry(key).or_default().push([a, b]);
                }
            }
        }
        let both = pairs.into_values().rev().max_by_key(Vec::len)?;
        let zero_point = |two: &[&Sample; 2]| (two[0].series, two[1].series);
        // Two pairs or fewer are used up by an offset and a drift of their own.
        let stretches = both.chunk_by(|a, b| zero_point(a) == zero_point(b));
        let used: Vec<_> = stretches.filter(|stretch| stretch.len() > 2).flatten().collect();
        let [a, b] = used.first().copied().unwrap_or(&both[0]);
        let zero = |sample: &Sample| sample.reduced_mgal - sample.ugal / UGAL_PER_MGAL;
        let row = |two @ [a, b]: &[&Sample; 2]| SteadyRow {
            time: a.time.plus_hours(b.time.hours_since(a.time) / 2.0),
            zero_point: zero_point(two),
            share: site.share(a.height_m) - site.share(b.height_m),
            bend: 0.0,
            ugal: a.ugal - b.ugal,
            weight: 1.0 / (a.sd_ugal.powi(2) + b.sd_ugal.powi(2)),
        };
        Some(Self {
            meters: [a.instrument, b.instrument],
            zero_mgal: zero(a) - zero(b),
            rows: used.into_iter().map(row).collect(),
        })
    }

    /// The first meter less the second, when the first pair was read.
    pub(super) fn offset_mgal(&self, fit: &Steady) -> f64 {
        self.zero_mgal + fit.zero_point(0)[0] / UGAL_PER_MGAL
    }
}
