//! The model by itself, on small networks that are built in code.
#![allow(clippy::unwrap_used)]

mod dense;
mod drift;
mod rounds;
mod terms;
mod variances;

use microgal_model::Fit;
use microgal_model::internal::{Options, SmoothDrift, adjust_with};
use microgal_survey::settings::{Drift, DriftPer, Errors, Variances};
use microgal_survey::{
    Clock, ControlValue, Id, Instrument, Network, Occupation, ReducedTie, Run, Settings, Station,
    Time, record,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Gravity at the stations, in µGal. The first is held.
const G_UGAL: [f64; 6] = [0.0, 1500.0, -3200.0, 800.0, 4100.0, -700.0];
/// Each meter's drift.
const RATES_UGAL_PER_H: [f64; 2] = [14.0, -9.0];
/// Each meter drives each of these on a day of its own.
const ROUTES: [&[usize]; 3] =
    [&[0, 1, 2, 3, 2, 1, 0, 3], &[3, 4, 5, 0, 5, 4, 3], &[1, 4, 2, 5, 1, 2, 4, 5, 1]];

/// One form of drift.
#[derive(Clone, Copy, Debug)]
enum Form {
    Smooth(SmoothDrift),
    Polynomial(usize, DriftPer, Errors),
}

impl Form {
    fn all() -> Vec<Self> {
        let smooth = [SmoothDrift::Carried, SmoothDrift::Cut, SmoothDrift::Knots];
        let mut all = Vec::from(smooth.map(Self::Smooth));
        for (degree, per) in (0..=3).flat_map(|it| [(it, DriftPer::Run), (it, DriftPer::Meter)]) {
            all.extend(
                [Errors::Readings, Errors::Ties].map(|it| Self::Polynomial(degree, per, it)),
            );
        }
        all
    }

    /// Adjusts with this drift and the given variances.
    fn adjust(self, network: &Network, options: Options) -> Fit<'_> {
        let (settings, options) = self.chosen(options);
        adjust_with(network, &settings, options, &|_| {}).unwrap()
    }

    fn chosen(self, mut options: Options) -> (Settings, Options) {
        // The further errors of edition 2 have their dense test with the simulator.
        let mut settings = record!(Settings { edition: 1 });
        let model = &mut settings.model;
        model.variance = Variances::Given;
        match self {
            Self::Smooth(form) => options.smooth_drift = Some(form),
            Self::Polynomial(degree, per, errors) => {
                model.drift = [Drift::None, Drift::Linear, Drift::Quadratic, Drift::Cubic][degree];
                (model.drift_per, model.errors) = (per, errors);
            }
        }
        (settings, options)
    }
}

/// Two meters that have observed nothing yet.
fn empty() -> Network {
    let mut network = Network::default();
    let station = |index: usize| record!(Station { name: format!("S{index}").into() });
    network.stations = (0..G_UGAL.len()).map(station).collect();
    network.campaigns.resize(1, Default::default());
    network.instruments = ["A", "B"].map(|name| record!(Instrument { meter: name.into() })).into();
    network.control.push(ControlValue::default());
    network
}

/// The routes, read at uneven times with steady drift and errors of up to `noise_ugal`.
fn with_runs(seed: u64, noise_ugal: f64) -> Network {
    let (mut network, mut random) = (empty(), ChaCha8Rng::seed_from_u64(seed));
    for (meter, rate) in RATES_UGAL_PER_H.into_iter().enumerate() {
        for (day, route) in ROUTES.into_iter().enumerate() {
            let (start, mut hours) = (network.occupations.len(), 24.0 * day as f64);
            for &station in route {
                hours += f64::from(random.random_range(1..6)) / 4.0;
                let ugal =
                    G_UGAL[station] + rate * hours + noise_ugal * random.random_range(-1.0..1.0);
                let mgal = 3000.0 + day as f64 + ugal / 1e3;
                network.occupations.push(record!(Occupation {
                    station: Id::new(station),
                    time: Time::new(0, Clock::Utc).plus_hours(hours),
                    reduced_mgal: mgal,
                    per_scale_mgal: mgal,
                }));
            }
            let occupations = start..network.occupations.len();
            network.runs.push(record!(Run { instrument: Id::new(meter), occupations }));
        }
    }
    network
}

/// Adds the legs of the routes as rows of a ties table, each with the time that it took.
fn add_ties(network: &mut Network, seed: u64, noise_ugal: f64) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    for (meter, rate) in RATES_UGAL_PER_H.into_iter().enumerate() {
        for &[from, to] in ROUTES.iter().flat_map(|route| route.array_windows()) {
            let hours: f64 = random.random_range(0.2..2.0);
            let error = noise_ugal * random.random_range(-1.0..1.0);
            network.ties.push(record!(ReducedTie {
                instrument: Id::new(meter),
                from: Id::new(from),
                to: Id::new(to),
                reduced_mgal: (G_UGAL[to] - G_UGAL[from] + rate * hours + error) / 1e3,
                dt_h: hours.into(),
            }));
        }
    }
}
