//! One-day surveys, written without the simulator and without the model's laws.
//!
//! A jolt here comes with each ride however long it takes, drift follows a parabola and the warmth
//! of the day, a set-up creeps while it settles, and no error is quite normal.

use std::f64::consts::TAU;
use std::fmt::Write;

use microgal::Job;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StudentT;

pub(crate) const BASE_MGAL: f64 = 980_000.0;
const ROWS_PER_SET_UP: usize = 4;
const CG6_HEADER: &str = "/Station\tDate\tTime\tCorrGrav\tLine\tStdDev\tStdErr\tRawGrav\tX\tY\t\
    SensorTemp\tTideCorr\tTiltCorr\tTempCorr\tDriftCorr\tMeasurDur\tInstrHeight\tLatUser\tLonUser\t\
    ElevUser\tLatGPS\tLonGPS\tElevGPS\tCorrections[drift-temp-na-tide-tilt]";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Scheme {
    Star,
    OutAndBack,
    DoubleLoop,
    BaseAfterThree,
}

impl Scheme {
    pub(crate) const ALL: [Self; 4] =
        [Self::Star, Self::OutAndBack, Self::DoubleLoop, Self::BaseAfterThree];

    fn route(self, stations: usize) -> Vec<usize> {
        let others = Vec::from_iter(1..stations);
        let with_base = |count| others.chunks(count).flat_map(|it| [it, &[0]].concat()).collect();
        let rest: Vec<usize> = match self {
            Self::Star => with_base(1),
            Self::BaseAfterThree => with_base(3),
            Self::OutAndBack => (1..stations).chain((0..stations - 1).rev()).collect(),
            Self::DoubleLoop => [&others[..], &[0], &others, &[0]].concat(),
        };
        [&[0], &rest[..]].concat()
    }
}

/// The sizes of a meter's errors, in µGal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Errors {
    pub set_up: f64,
    pub ride: f64,
    /// The size of the rest: errors at stations, the car's jolts, and the bends of the drift.
    pub other: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub scheme: Scheme,
    pub stations: usize,
    pub meters: usize,
    pub campaigns: usize,
    pub errors: Errors,
}

#[derive(Clone)]
pub(crate) struct SetUp {
    pub campaign: usize,
    pub meter: usize,
    pub station: usize,
    minute: u32,
    pub mgal: [f64; ROWS_PER_SET_UP],
}

/// The set-ups of each campaign and meter in turn, and the true gravity, which never changes.
#[derive(Clone)]
pub(crate) struct Survey {
    pub set_ups: Vec<SetUp>,
    pub g_mgal: Vec<f64>,
    pub random: ChaCha8Rng,
}

impl Survey {
    pub(crate) fn new(
        Plan { scheme, stations, meters, campaigns, errors }: Plan,
        seed: u64,
    ) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut g_mgal = Vec::from_iter((0..stations).map(|_| random.random_range(-25.0..25.0)));
        g_mgal[0] = 0.0;
        // The meters' scales differ, but their mean is right.
        let scales = Vec::from_iter((0..meters).map(|_| random.random_range(-3e-4..3e-4)));
        let mean_scale = scales.iter().sum::<f64>() / meters as f64;
        let (route, mut set_ups) = (scheme.route(stations), Vec::new());
        for campaign in 0..campaigns {
            let mut minutes = vec![7 * 60];
            (1..route.len())
                .for_each(|at| minutes.push(minutes[at - 1] + random.random_range(14..32)));
            let law = StudentT::new(10.0).unwrap();
            let mut draw = |sd: f64| sd * 0.8_f64.sqrt() * random.sample::<f64, _>(law);
            let of_car = Vec::from_iter(route.iter().map(|_| draw(errors.other)));
            for (meter, scale) in scales.iter().enumerate() {
                let at_stations = Vec::from_iter((0..stations).map(|_| draw(errors.other)));
                let (rate, bend) = (draw(20.0), draw(0.1 * errors.other));
                let (warmth, phase, creep) = (draw(2.0 * errors.other), draw(9.0), draw(1.0));
                let mut level = 1e3 * (3000.0 + 400.0 * meter as f64);
                for ((&station, &minute), of_car) in route.iter().zip(&minutes).zip(&of_car) {
                    let hours = f64::from(minute - minutes[0]) / 60.0;
                    level += of_car + draw(errors.ride);
                    let drift = rate * hours + bend * hours * hours;
                    let drift = drift + warmth * (TAU * hours / 24.0 + phase).sin();
                    let ugal = level + drift + at_stations[station] + draw(errors.set_up);
                    let mgal = g_mgal[station] * (1.0 + scale - mean_scale) + ugal / 1e3;
                    let row = |row: usize| {
                        let settling = errors.set_up * creep * 0.5_f64.powi(row as i32);
                        mgal + (settling + rate * row as f64 / 60.0 + draw(0.5 * errors.set_up))
                            / 1e3
                    };
                    let (minute, mgal) = (minute + meter as u32, std::array::from_fn(row));
                    set_ups.push(SetUp { campaign, meter, station, minute, mgal });
                }
            }
        }
        Self { set_ups, g_mgal, random }
    }

    /// Adds an error to one set-up or, as a tare, to it and all later ones of its run.
    pub(crate) fn spoil(&mut self, at: usize, ugal: f64, is_tare: bool) {
        let run = (self.set_ups[at].campaign, self.set_ups[at].meter);
        let later = self.set_ups[at..].iter_mut().take_while(|it| (it.campaign, it.meter) == run);
        let spoilt = later.take(if is_tare { usize::MAX } else { 1 });
        spoilt.for_each(|it| it.mgal.iter_mut().for_each(|mgal| *mgal += ugal / 1e3));
    }

    /// The line of the table on which a set-up starts.
    pub(crate) fn line(at: usize) -> u32 {
        (2 + at * ROWS_PER_SET_UP) as u32
    }

    pub(crate) fn as_table(&self) -> Job {
        let mut table = "campaign,meter,station,time,reading\n".to_owned();
        for (set_up, date, time, mgal) in self.rows() {
            let SetUp { campaign, meter, station, .. } = set_up;
            writeln!(table, "c{campaign},{},S{station:02},{date}T{time}Z,{mgal:.4}", meter + 1)
                .unwrap();
        }
        Self::job().table("readings.csv", table)
    }

    pub(crate) fn as_meter_files(&self) -> Job {
        let mut files = std::collections::BTreeMap::new();
        for (SetUp { meter, station, .. }, date, time, mgal) in self.rows() {
            let head = || {
                format!(
                    "/\t\tCG-6 Survey\n/\t\tInstrument Serial Number:\t{}\n{CG6_HEADER}\n",
                    meter + 1
                )
            };
            let rest = "0\t0\t0\t0\t0\t0\t0\t60\t0\t34.8\t104.3\t0\t34.8\t104.3\t0\t11001";
            let file = files.entry(meter).or_insert_with(head);
            writeln!(
                file,
                "S{station:02}\t{date}\t{time}\t{mgal:.4}\t1\t0.02\t0.0026\t{mgal:.4}\t{rest}"
            )
            .unwrap();
        }
        let years = serde_json::json!({
            "c0": ["2021-01-01", "2021-12-31"],
            "c1": ["2022-01-01", "2022-12-31"],
        });
        let job = Self::job().option("campaigns", years);
        files.into_iter().fold(job, |job, (meter, file)| job.table(&format!("{meter}.dat"), file))
    }

    fn job() -> Job {
        let control = format!("station,g_mgal\nS00,{BASE_MGAL}\n");
        Job::new().table("control.csv", control).option("tide", "none")
    }

    /// Each row's set-up, date, time and reading.
    fn rows(&self) -> impl Iterator<Item = (&SetUp, String, String, f64)> {
        self.set_ups.iter().flat_map(|it| {
            it.mgal.into_iter().zip(it.minute..).map(move |(mgal, minute)| {
                let time = format!("{:02}:{:02}:00", minute / 60, minute % 60);
                (it, format!("{}-05-10", 2021 + it.campaign), time, mgal)
            })
        })
    }
}
