//! How large each meter's pressure correction was.

use std::collections::VecDeque;

use foldhash::HashMap;
use microgal_results::adjust::PressureCorrection;
use microgal_survey::{Id, StationId};

use super::{Adjusted, Output};

/// A measured difference of pressure, in hPa.
type Step = (StationId, StationId, f64);

pub(super) fn fill(adjusted: &Adjusted, out: &mut Output) {
    let network = adjusted.network;
    let meters = &out.tables.meters;
    let corrected = |index: usize| meters[index].pressure_ugal_per_hpa.or(0.0) != 0.0;
    let mut steps: Vec<Vec<Step>> = vec![Vec::new(); meters.len()];
    for run in network.runs.iter().filter(|run| corrected(run.instrument.index())) {
        let legs = network.occupations_of(run).windows(2).filter_map(|leg| {
            Some((
                leg[0].station,
                leg[1].station,
                leg[1].pressure_hpa.get()? - leg[0].pressure_hpa.get()?,
            ))
        });
        steps[run.instrument.index()].extend(legs.filter(|(from, to, _)| from != to));
    }
    for tie in network.ties.iter().filter(|tie| corrected(tie.instrument.index())) {
        steps[tie.instrument.index()]
            .extend(tie.pressure_hpa.get().map(|hpa| (tie.from, tie.to, hpa)));
    }
    for (meter, steps) in meters.iter().zip(&steps).filter(|(_, steps)| !steps.is_empty()) {
        let ties = steps.iter().map(|step| step.2).collect();
        for (over, pressures) in [("ties", ties), ("stations", accumulated(steps))] {
            let coefficient = meter.pressure_ugal_per_hpa.or(0.0);
            let sizes = || pressures.iter().map(|hpa| (coefficient * hpa).abs());
            let within =
                |low: f64, high: f64| sizes().filter(|size| (low..high).contains(size)).count();
            out.tables.pressure_corrections.push(
                PressureCorrection::default()
                    .meter(&meter.meter)
                    .campaign(meter.campaign.clone())
                    .over(over)
                    .count(pressures.len())
                    .largest_ugal(sizes().fold(0.0, f64::max))
                    .under_10_ugal(within(0.0, 10.0))
                    .from_10_to_50_ugal(within(10.0, 50.0))
                    .from_50_to_100_ugal(within(50.0, 100.0))
                    .over_100_ugal(within(100.0, f64::INFINITY)),
            );
        }
    }
}

/// Each station's pressure above that of the first, summed along the shortest way there.
fn accumulated(steps: &[Step]) -> Vec<f64> {
    let mut neighbours: HashMap<StationId, Vec<(StationId, f64)>> = HashMap::default();
    for &(from, to, hpa) in steps {
        neighbours.entry(from).or_default().push((to, hpa));
        neighbours.entry(to).or_default().push((from, -hpa));
    }
    let mut pressures = Vec::new();
    for &(start, ..) in steps {
        let mut queue = VecDeque::from([(start, 0.0)]);
        while let Some((station, hpa)) = queue.pop_front() {
            if let Some(next) = neighbours.remove(&station) {
                pressures.push(hpa);
                queue.extend(next.into_iter().map(|(other, step)| (other, hpa + step)));
            }
        }
    }
    pressures
}
