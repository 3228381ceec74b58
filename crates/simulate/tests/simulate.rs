//! The simulated readings against the formulas that they must obey.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;

use microgal_reduce::{normal_pressure_hpa, precise_tide_ugal};
use microgal_simulate::{Design, FaultKind, Layout, Scheme, Simulation, Source, simulate};
use microgal_survey::{Id, Reading};

fn made(change: impl FnOnce(&mut Design)) -> Simulation {
    let mut design = Design::default();
    change(&mut design);
    simulate(&design).unwrap()
}

/// Each run's readings, as they lie in a file that is not shuffled.
fn runs(simulation: &Simulation) -> impl Iterator<Item = &[Reading]> {
    let run = |row: &Reading| (row.campaign, row.meter, row.run);
    simulation.survey.readings.chunk_by(move |a, b| run(a) == run(b))
}

/// The reduced reading less true gravity, in µGal: the meter's zero point and noise.
fn zero_ugal(simulation: &Simulation, row: &Reading) -> f64 {
    let Simulation { survey, truth, .. } = simulation;
    let (name, campaign) = (&survey.meters[row.meter], &survey.campaigns[row.campaign.unwrap()]);
    let meter = truth.meters.iter().find(|m| m.meter == *name && m.campaign == *campaign).unwrap();
    let site = survey.sites.iter().find(|site| site.station == row.station).unwrap();
    let (elevation_m, pressure_hpa) = (site.elevation_m.or(0.0), row.pressure_hpa.or(0.0));
    let screw = meter.periodic.iter().map(|[period, amplitude, phase]| {
        amplitude * (360.0 * row.reading / period + phase).to_radians().sin()
    });
    let calibrated = (meter.scale + meter.scale_per_c * row.temperature_c.or(0.0)) * row.reading;
    1000.0 * (calibrated - truth.g_mgal(&survey.stations[row.station], campaign).unwrap())
        - precise_tide_ugal(row.time, site.position.unwrap(), elevation_m)
        - meter.pressure_ugal_per_hpa * pressure_hpa
        + 0.3 * (pressure_hpa - normal_pressure_hpa(elevation_m))
        - screw.sum::<f64>()
}

/// For each leg: the line of its end, its hours, and what the zero point gained.
fn legs(simulation: &Simulation) -> Vec<(u32, f64, f64)> {
    let leg = |pair: &[Reading]| {
        let gain = zero_ugal(simulation, &pair[1]) - zero_ugal(simulation, &pair[0]);
        (pair[1].origin.line, pair[1].time.hours_since(pair[0].time), gain)
    };
    runs(simulation).flat_map(|run| run.windows(2).map(leg)).collect()
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.map(|value| value * value).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

#[test]
fn without_noise_the_reduced_readings_hold_only_drift_and_the_listed_faults() {
    let simulation = made(|design| {
        (design.noise_free, design.meters, design.campaigns) = (true, 3, 3);
        (design.blunders, design.tares, design.source) = (5, 4, Source::Rate);
        design.drift_ugal_per_h = vec![12.0];
        (design.scale_error_ppm, design.scale_change_ppm) = (vec![300.0, -900.0], vec![40.0]);
        (design.pressure_ugal_per_hpa, design.scale_per_c) = (vec![0.6, 2.5], vec![2e-6]);
        design.periodic_ugal = vec![0.0, 12.0];
    });
    let faults = &simulation.truth.faults;
    assert_eq!(faults.iter().filter(|fault| fault.kind == FaultKind::Tare).count(), 4);
    assert_eq!(faults.len(), 9);
    for (line, hours, gain) in legs(&simulation) {
        let faulty = faults.iter().map(|fault| match fault.kind {
            _ if fault.line == line => fault.size_ugal,
            FaultKind::Blunder if fault.line + 1 == line => -fault.size_ugal,
            FaultKind::Blunder | FaultKind::Tare => 0.0,
            unknown => panic!("{unknown:?}"),
        });
        assert!((gain - 12.0 * hours - faulty.sum::<f64>()).abs() < 1e-3, "line {line}");
    }
}

#[test]
fn noise_jolts_and_wander_have_the_sizes_asked_for() {
    let legs_with = |noise: f64, jolts: f64, wander: f64, dof: Option<f64>| {
        legs(&made(|design| {
            (design.stations, design.meters, design.layout) = (500, 1, Layout::OneRun);
            (design.drift_ugal_per_h, design.jolts_dof) = (Vec::new(), dof);
            (design.noise_ugal, design.jolts_ugal_per_sqrt_h) = (vec![noise], vec![jolts]);
            design.wander_ugal_per_h_per_sqrt_h = vec![wander];
        }))
    };
    let near = |found: f64, wanted: f64| assert!((found / wanted - 1.0).abs() < 0.06, "{found}");
    near(rms(legs_with(8.0, 0.0, 0.0, None).iter().map(|leg| leg.2)), 8.0 * 2f64.sqrt());
    for (dof, beyond_three_sd) in [(None, 0.0..0.006), (Some(5.0), 0.007..0.02)] {
        let legs = legs_with(0.0, 10.0, 0.0, dof);
        let jolts = || legs.iter().map(|(_, hours, gain)| gain / hours.sqrt());
        near(rms(jolts()), 10.0);
        let large = jolts().filter(|jolt| jolt.abs() > 30.0).count();
        assert!(beyond_three_sd.contains(&(large as f64 / legs.len() as f64)), "{large}");
    }
    // The mean rates of two legs in a row differ with a variance of q·(Δt₁ + Δt₂)/3.
    let legs = legs_with(0.0, 0.0, 4.0, None);
    let bend = |[a, b]: &[(u32, f64, f64); 2]| (b.2 / b.1 - a.2 / a.1) / ((a.1 + b.1) / 3.0).sqrt();
    near(rms(legs.array_windows().map(bend)), 4.0);
}

fn is_connected(simulation: &Simulation) -> bool {
    let mut reached = BTreeSet::from([simulation.survey.readings[0].station]);
    for _ in runs(simulation) {
        for run in runs(simulation) {
            if run.iter().any(|row| reached.contains(&row.station)) {
                reached.extend(run.iter().map(|row| row.station));
            }
        }
    }
    reached.len() == simulation.truth.stations.len()
}

#[test]
fn every_shape_is_connected_and_uses_every_meter() {
    for layout in [Layout::Mesh, Layout::OneRun, Layout::Base, Layout::Chain] {
        for scheme in [Scheme::Traverse, Scheme::Loop, Scheme::OutAndBack] {
            for (stations, meters, together) in [(2, 1, 2), (3, 5, 1), (17, 3, 2), (90, 20, 2)] {
                let simulation = made(|design| {
                    (design.layout, design.scheme, design.tide) = (layout, scheme, false);
                    (design.stations, design.meters, design.together) =
                        (stations, meters, together);
                });
                assert!(is_connected(&simulation), "{layout:?} {scheme:?} {stations}");
                assert_eq!(simulation.survey.meters.all().len(), meters);
                let mut last = vec![None; meters];
                for row in &simulation.survey.readings {
                    assert!(last[row.meter.index()].replace(row.time) < Some(row.time));
                }
            }
        }
    }
}

#[test]
fn a_station_is_read_as_often_as_asked() {
    for meters in [1, 2, 3, 20] {
        let simulation = made(|design| (design.stations, design.meters) = (400, meters));
        assert!(simulation.survey.readings.len().abs_diff(4000) < 100, "{meters}");
    }
}

#[test]
fn the_source_peaks_at_its_size_and_spares_control_and_stable_stations() {
    let Simulation { survey, truth, .. } = made(|design| design.campaigns = 2);
    let change_ugal = |name: &str| {
        let g_mgal = &truth.station(name).unwrap().g_mgal;
        (g_mgal[1] - g_mgal[0]) * 1000.0
    };
    let peak = truth.stations.iter().map(|row| change_ugal(&row.station)).fold(0.0, f64::max);
    assert!((peak - 40.0).abs() < 1e-5);
    let stable = survey.sites.iter().filter(|site| site.stable).map(|site| site.station);
    let fixed: Vec<_> = stable.chain(survey.control.iter().map(|row| row.station)).collect();
    assert!(fixed.len() > 10 && fixed.iter().all(|id| change_ugal(&survey.stations[*id]) == 0.0));
}

#[test]
fn the_mountain_network_has_the_published_extent() {
    let Simulation { survey, truth, .. } = simulate(&Design::mountain()).unwrap();
    let range = |values: Vec<f64>| {
        values.iter().fold(f64::MIN, |a, b| a.max(*b))
            - values.iter().fold(f64::MAX, |a, b| a.min(*b))
    };
    assert_eq!(survey.sites.len(), 136);
    assert_eq!(range(survey.sites.iter().map(|site| site.elevation_m.or(0.0)).collect()), 1700.0);
    assert!((range(truth.stations.iter().map(|row| row.g_mgal[0]).collect()) - 370.0).abs() < 1e-3);
}

#[test]
fn shuffling_keeps_the_rows_and_the_faults_follow_their_lines() {
    let text = |shuffle| {
        let simulation = made(|design| (design.shuffle, design.blunders) = (shuffle, 3));
        let lines: Vec<String> = simulation.tables()[0].1.lines().map(str::to_owned).collect();
        let faulty = simulation.truth.faults.iter().map(|f| lines[f.line as usize - 1].clone());
        (faulty.collect::<BTreeSet<_>>(), lines)
    };
    let (sorted, shuffled) = (text(false), text(true));
    assert_ne!(sorted.1, shuffled.1);
    assert_eq!(sorted.0, shuffled.0);
    assert_eq!(BTreeSet::from_iter(sorted.1), BTreeSet::from_iter(shuffled.1));
}
