//! The errors of a campaign that are not one meter's noise or drift.

use std::collections::HashMap;

use crate::Design;
use crate::calendar::{Campaign, Trip};
use crate::design::of_meter;
use crate::random::{Purpose, Random};

pub(crate) struct Errors<'a> {
    design: &'a Design,
    /// Per trip and stop, the jolt that the whole party took on the way there.
    shared_jolts: Vec<Vec<f64>>,
    /// Each meter's error at the stations that it has been to.
    at_stations: HashMap<(usize, usize), f64>,
    of_stations: Random,
    of_rows: Random,
}

impl<'a> Errors<'a> {
    pub(crate) fn new(design: &'a Design, number: usize, campaign: &Campaign) -> Self {
        let [mut random, of_stations, of_rows] =
            [Purpose::SharedJolts, Purpose::StationErrors, Purpose::Rows]
                .map(|purpose| Random::new(design.seed, purpose, number));
        let size = design.shared_jolts_ugal_per_sqrt_h;
        let jolts = |trip: &Trip| {
            let hours = trip.stops.array_windows().map(|[from, to]| to.hours - from.hours);
            [0.0].into_iter().chain(hours.map(|it| size * it.sqrt() * random.normal())).collect()
        };
        let trips = campaign.trips.iter().filter(|_| size > 0.0 && !design.noise_free);
        let shared_jolts = trips.map(jolts).collect();
        Self { design, shared_jolts, at_stations: HashMap::new(), of_stations, of_rows }
    }

    pub(crate) fn shared_jolt_ugal(&self, trip: usize, stop: usize) -> f64 {
        self.shared_jolts.get(trip).map_or(0.0, |jolts| jolts[stop])
    }

    pub(crate) fn at_station_ugal(&mut self, meter: usize, station: usize) -> f64 {
        let size = of_meter(&self.design.station_error_ugal, meter);
        if size == 0.0 || self.design.noise_free {
            return 0.0;
        }
        *self
            .at_stations
            .entry((meter, station))
            .or_insert_with(|| size * self.of_stations.normal())
    }

    /// Each row of a new set-up: its seconds from the set-up's middle, and its own error.
    pub(crate) fn of_rows(&mut self) -> Vec<(f64, f64)> {
        let Design { rows_per_set_up: rows, row_noise_ugal, restless_ugal, .. } = *self.design;
        if rows == 1 {
            return vec![(0.0, 0.0)];
        }
        let (random, on) = (&mut self.of_rows, f64::from(!self.design.noise_free));
        let run_ugal =
            f64::from(random.chance(self.design.restless_share)) * restless_ugal * random.normal();
        let row = |row: usize| {
            let share = row as f64 / (rows - 1) as f64;
            let error_ugal = share * run_ugal + row_noise_ugal * random.normal();
            ((60.0 * (share - 0.5)).round(), on * error_ugal)
        };
        (0..rows).map(row).collect()
    }
}
