//! A rough model of precision, quick enough to try a hundred thousand days a second.
//!
//! The crew counts as one meter, and each day as independent of the others. Its legs, of durations
//! `dt`, have the covariance `C = s²DDᵀ + q²·diag(dt) + r²·dt·dtᵀ`, for the noise `s`, the jolts `q`
//! and the error `r` of the day's rate. With `A` for their differences of stations, a day takes
//! `QAᵀ(C + AQAᵀ)⁻¹AQ` from the stations' covariance `Q`.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::DenseSolveCore;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use microgal_model::MeterFit;
use microgal_survey::Id;
use microgal_survey::settings::{Datum, Drift, DriftPer, Errors, ModelSettings};

use super::ground::Ground;
use super::work::Work;

/// The variance of a station that nothing ties to the others, in µGal².
pub(super) const UNKNOWN: f64 = 1e8;
/// The variance of a held value, and of a rate that only its own day tells.
const HELD: f64 = 1e-2;
const FREE_RATE: f64 = 1e5;
/// The meters are weighted by their errors over a leg of so many hours.
const USUAL_LEG_H: f64 = 0.75;
/// A longer run of the past is taken in pieces.
const MOST_LEGS: usize = 64;

/// The variances of the weighted mean of some meters.
#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    /// Of a reading, which two legs share.
    reading: f64,
    /// Of a leg by itself, and what each of its hours adds.
    leg: f64,
    per_h: f64,
    rate: f64,
    /// Of the error at a station, which no return averages away.
    pub at_station: f64,
}

impl Noise {
    pub(super) fn of(crew: &[usize], meters: &[MeterFit], model: &ModelSettings) -> Self {
        let square = |sd: f64| sd.max(0.0).powi(2);
        let weight = |it: &MeterFit| {
            1.0 / (2.0 * square(it.noise_ugal) + USUAL_LEG_H * square(it.jolts_ugal_per_sqrt_h))
        };
        let own = || crew.iter().map(|at| &meters[*at]);
        let total: f64 = own().map(weight).sum();
        let mean = |variance: &dyn Fn(&MeterFit) -> f64| {
            own().map(|it| (weight(it) / total).powi(2) * variance(it)).sum::<f64>()
        };
        let (noise, is_smooth) = (mean(&|it| square(it.noise_ugal)), model.drift == Drift::Smooth);
        let by_legs = !is_smooth && model.errors == Errors::Ties;
        let has_own_rate =
            !is_smooth && model.drift != Drift::None && model.drift_per == DriftPer::Run;
        let shared = own().map(|it| square(it.shared_jolts_ugal_per_sqrt_h)).fold(0.0, f64::max);
        Self {
            reading: if by_legs { 0.0 } else { noise },
            leg: if by_legs { noise } else { 0.0 },
            per_h: mean(&|it| square(it.jolts_ugal_per_sqrt_h)) + shared,
            // A wandering rate that is seen through jolts is known to about the product of their sds.
            rate: if has_own_rate {
                FREE_RATE
            } else {
                mean(&|it| (it.jolts_ugal_per_sqrt_h * it.wander_ugal_per_h_per_sqrt_h).max(0.0))
            },
            at_station: mean(&|it| square(it.station_error_ugal)),
        }
    }
}

/// A leg of some days that are taken together.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub day: usize,
    pub ends: [usize; 2],
    pub hours: f64,
}

/// Writes the lower half of the legs' covariance, plus `more`, and makes it its Cholesky factor.
fn factor(
    legs: &[Leg],
    noise: &Noise,
    more: impl Fn(usize, usize) -> f64,
    lower: &mut Vec<f64>,
) -> Option<()> {
    let count = legs.len();
    lower.clear();
    lower.resize(count * count, 0.0);
    for (i, a) in legs.iter().enumerate() {
        for (j, b) in legs[..=i].iter().enumerate() {
            let own = match i - j {
                0 => 2.0 * noise.reading + noise.leg + noise.per_h * a.hours,
                1 => -noise.reading,
                _ => 0.0,
            };
            let own = if a.day == b.day { own + noise.rate * a.hours * b.hours } else { 0.0 };
            let known: f64 =
                lower[i * count..][..j].iter().zip(&lower[j * count..]).map(|(x, y)| x * y).sum();
            let rest = own + more(i, j) - known;
            lower[i * count + j] = if i == j {
                (rest > 0.0).then(|| rest.sqrt())?
            } else {
                rest / lower[j * count + j]
            };
        }
    }
    Some(())
}

/// Some legs with their noise.
pub(super) type Piece = (Vec<Leg>, Noise);

/// What is known of the stations whatever is planned.
pub(super) struct Given {
    count: usize,
    pieces: Vec<Piece>,
    /// Sums of stations that are known, each with its variance.
    datum: Vec<(Vec<usize>, f64)>,
}

impl Given {
    pub(super) fn new(ground: &Ground, work: &Work, meters: &[MeterFit], crew: &Noise) -> Self {
        let (model, count, mut pieces) =
            (&ground.settings.model, ground.stations().len(), Vec::new());
        for outing in work.outings() {
            let (noise, lead) = (Noise::of(&outing.meters, meters, model), outing.lead);
            let legs = (1..).zip(lead.legs()).filter(|(to, _)| !lead.tares.contains(to));
            let legs = Vec::from_iter(legs.map(|(to, (ends, hours))| Leg {
                day: lead.tares.partition_point(|at| *at < to),
                ends,
                hours,
            }));
            pieces.extend(legs.chunks(MOST_LEGS).map(|legs| (legs.to_vec(), noise)));
        }
        for tie in &work.ties {
            let sd = tie
                .sd_ugal
                .get()
                .filter(|sd| *sd > 0.0)
                .unwrap_or(meters[tie.instrument.index()].noise_ugal);
            let leg = Leg { day: 0, ends: [tie.from.index(), tie.to.index()], hours: 0.0 };
            pieces.push((vec![leg], Noise { leg: sd * sd, ..Noise::default() }));
        }
        let control = ground.control().iter().filter(|_| model.datum == Datum::Control);
        let mut datum = Vec::from_iter(
            control
                .map(|it| (vec![it.station.index()], it.sd_ugal.powi(2) + crew.at_station + HELD)),
        );
        if datum.is_empty() {
            let visits = work.visits(count);
            let is_member = |at: &usize| {
                (work.is_empty() || visits[*at] > 0)
                    && (model.datum != Datum::Stable || ground.stations()[*at].stable)
            };
            let members = Vec::from_iter((0..count).filter(is_member));
            let variance = HELD * members.len().max(1).pow(2) as f64;
            datum.push((members, variance));
        }
        Self { count, pieces, datum }
    }

    /// The covariance with some more days, from the inverse of all information.
    pub(super) fn with(&self, more: &[Piece]) -> Option<Rough> {
        let mut normal = Mat::from_fn(self.count, self.count, |i, j| f64::from(i == j) / UNKNOWN);
        for (members, variance) in &self.datum {
            members
                .iter()
                .for_each(|&a| members.iter().for_each(|&b| normal[(b, a)] += 1.0 / variance));
        }
        let mut lower = Vec::new();
        for (legs, noise) in self.pieces.iter().chain(more) {
            factor(legs, noise, |_, _| 0.0, &mut lower)?;
            let mut root = Mat::<f64>::identity(legs.len(), legs.len());
            solve_lower_triangular_in_place(
                MatRef::from_row_major_slice(&lower, legs.len(), legs.len()),
                root.as_mut(),
                Par::Seq,
            );
            let weights = root.transpose() * &root;
            for (i, j) in (0..legs.len()).flat_map(|i| (0..legs.len()).map(move |j| (i, j))) {
                for (x, y) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    normal[(legs[i].ends[x], legs[j].ends[y])] +=
                        if x == y { weights[(i, j)] } else { -weights[(i, j)] };
                }
            }
        }
        let factor = normal.llt(Side::Lower).ok()?;
        drop(normal);
        let covariance = factor.inverse();
        Some(Rough {
            variances: (0..self.count).map(|at| covariance[(at, at)]).collect(),
            covariance,
        })
    }
}

/// The covariance of all stations.
pub(super) struct Rough {
    covariance: Mat<f64>,
    variances: Vec<f64>,
}

/// Working space for trials.
#[derive(Default)]
pub(super) struct Scratch {
    /// `L⁻¹AQ`, row by row, where `L` is the factor in `lower`.
    gains: Vec<f64>,
    lower: Vec<f64>,
    pub variances: Vec<f64>,
}

impl Rough {
    /// `sign` is 1 for legs that come, and −1 for legs that go.
    fn gains(&self, legs: &[Leg], noise: &Noise, sign: f64, scratch: &mut Scratch) -> Option<()> {
        let (Scratch { gains, lower, .. }, count) = (scratch, self.variances.len());
        gains.clear();
        for leg in legs {
            let [from, to] = leg.ends.map(|at| self.covariance.col_as_slice(at));
            gains.extend(to.iter().zip(from).map(|(to, from)| to - from));
        }
        let known = |i: usize, j: usize| {
            sign * (gains[i * count + legs[j].ends[1]] - gains[i * count + legs[j].ends[0]])
        };
        factor(legs, noise, known, lower)?;
        let lower = MatRef::from_row_major_slice(lower, legs.len(), legs.len());
        solve_lower_triangular_in_place(
            lower,
            MatMut::from_row_major_slice_mut(gains, legs.len(), count),
            Par::Seq,
        );
        Some(())
    }

    /// Leaves in `scratch` the variances that the stations would have with these legs.
    pub(super) fn try_out(&self, legs: &[Leg], noise: &Noise, scratch: &mut Scratch) -> Option<()> {
        self.gains(legs, noise, 1.0, scratch)?;
        scratch.variances.clone_from(&self.variances);
        for row in scratch.gains.chunks_exact(self.variances.len()) {
            scratch
                .variances
                .iter_mut()
                .zip(row)
                .for_each(|(variance, gain)| *variance -= gain * gain);
        }
        Some(())
    }

    /// Adds legs, or with a `sign` of −1 takes them out. Rounding may make that fail, which changes nothing.
    pub(super) fn update(&mut self, legs: &[Leg], noise: &Noise, sign: f64) -> Option<()> {
        let mut scratch = Scratch::default();
        self.gains(legs, noise, sign, &mut scratch)?;
        let gains = MatRef::from_row_major_slice(&scratch.gains, legs.len(), self.variances.len());
        matmul(self.covariance.as_mut(), Accum::Add, gains.transpose(), gains, -sign, Par::Seq);
        self.variances.iter_mut().enumerate().for_each(|(at, it)| *it = self.covariance[(at, at)]);
        Some(())
    }
}
