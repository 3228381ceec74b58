//! The field work: what each meter reads at each stop.

use std::f64::consts::TAU;

use microgal_reduce::{normal_pressure_hpa, precise_tide_ugal};
use microgal_survey::Time;
use microgal_survey::units::UGAL_PER_MGAL;

use crate::calendar::{BETWEEN_METERS_H, Campaign};
use crate::errors::Errors;
use crate::faults::Faults;
use crate::meter::Meter;
use crate::random::{Purpose, Random, rounded};
use crate::terrain::{Ground, Place};
use crate::{Design, FaultKind, Truth};

/// What gravity gains per hPa of air above the normal.
const ATMOSPHERE_UGAL_PER_HPA: f64 = -0.3;

/// A line of the field book.
pub(crate) struct Row {
    pub(crate) campaign: usize,
    pub(crate) meter: usize,
    pub(crate) run: usize,
    pub(crate) station: usize,
    pub(crate) time: Time,
    pub(crate) reading: f64,
    pub(crate) pressure_hpa: f64,
    pub(crate) temperature_c: f64,
    pub(crate) fault: Option<(FaultKind, f64)>,
}

/// Every reading, run after run.
pub(crate) fn observe(
    design: &Design,
    ground: &Ground,
    campaigns: &[Campaign],
    truth: &Truth,
    faults: &Faults,
) -> Vec<Row> {
    let mean_mgal = ground.places.iter().map(|p| p.g_mgal).sum::<f64>() / design.stations as f64;
    let decimals = if design.noise_free { 8 } else { 4 };
    let (mut rows, mut set_ups) = (Vec::new(), 0);
    for (number, campaign) in campaigns.iter().enumerate() {
        let (weather, mut errors) =
            (Weather::new(design, number), Errors::new(design, number, campaign));
        let streams = number * design.meters..(number + 1) * design.meters;
        let mut meters: Vec<Meter<'_>> = streams
            .map(|index| {
                let random = Random::new(design.seed, Purpose::Noise, index);
                Meter::new(&truth.meters[index], design.jolts_dof, random)
            })
            .collect();
        let trips = campaign.trips.iter().enumerate();
        let runs = trips.flat_map(|(run, trip)| trip.meters.clone().map(move |m| (run, trip, m)));
        for (run, trip, index) in runs {
            let meter = &mut meters[index];
            let zero_mgal = mean_mgal - 2500.0 - 317.0 * (index % 7) as f64;
            meter.start_run();
            for (leg, stop) in trip.stops.iter().enumerate() {
                let hours = stop.hours + (index - trip.meters.start) as f64 * BETWEEN_METERS_H;
                let (place, time) =
                    (&ground.places[stop.station], campaign.start.plus_hours(hours));
                let (pressure_hpa, attraction_ugal) = weather.air(place, hours);
                let temperature_c = weather.temperature_c(place, hours);
                let mut extra_ugal = attraction_ugal;
                if design.tide {
                    extra_ugal += precise_tide_ugal(time, place.position, place.elevation_m);
                }
                meter.drift_to(hours);
                meter.tare(errors.shared_jolt_ugal(run, leg));
                let fault = faults.get(&set_ups).copied();
                set_ups += 1;
                match fault {
                    Some((FaultKind::Tare, step_ugal)) => meter.tare(step_ugal),
                    Some((FaultKind::Blunder, size_ugal)) => extra_ugal += size_ugal,
                    None => {}
                }
                let g_mgal = truth.stations[stop.station].g_mgal[number];
                let felt_mgal = g_mgal - zero_mgal + extra_ugal / UGAL_PER_MGAL;
                let error_ugal = meter.set_up() + errors.at_station_ugal(index, stop.station);
                for (row, (seconds, own_ugal)) in errors.of_rows().into_iter().enumerate() {
                    let air = [pressure_hpa, temperature_c];
                    rows.push(Row {
                        campaign: number,
                        meter: index,
                        run,
                        station: stop.station,
                        time: time.plus_hours(seconds / 3600.0),
                        reading: rounded(
                            meter.read(felt_mgal, error_ugal + own_ugal, air),
                            decimals,
                        ),
                        pressure_hpa,
                        temperature_c,
                        fault: fault.filter(|_| row == 0),
                    });
                }
            }
        }
    }
    rows
}

/// Highs and lows that pass over the whole network, and the warmth of the day.
struct Weather {
    phases: [f64; 3],
    barometer: bool,
}

impl Weather {
    fn new(design: &Design, campaign: usize) -> Self {
        let mut random = Random::new(design.seed, Purpose::Weather, campaign);
        Self { phases: [(); 3].map(|()| random.between(0.0, TAU)), barometer: design.barometer }
    }

    fn wave(&self, index: usize, period_h: f64, hours: f64) -> f64 {
        (TAU * hours / period_h + self.phases[index]).sin()
    }

    /// The pressure in hPa, and the air's effect on gravity in µGal.
    fn air(&self, place: &Place, hours: f64) -> (f64, f64) {
        let normal_hpa = normal_pressure_hpa(place.elevation_m);
        if !self.barometer {
            return (normal_hpa, 0.0);
        }
        let excess_hpa = 6.0 * self.wave(0, 170.0, hours) + 2.5 * self.wave(1, 61.0, hours);
        let pressure_hpa = rounded(normal_hpa + excess_hpa, 1);
        (pressure_hpa, ATMOSPHERE_UGAL_PER_HPA * (pressure_hpa - normal_hpa))
    }

    fn temperature_c(&self, place: &Place, hours: f64) -> f64 {
        let day_c = 6.0 * (TAU * hours / 24.0).sin() + 4.0 * self.wave(2, 130.0, hours);
        rounded(24.0 - 0.0065 * place.elevation_m + day_c, 1)
    }
}
