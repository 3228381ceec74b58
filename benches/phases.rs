//! Times the phases of `adjust` in one process, for `run.py`.
//!
//! `phases PROJECT REPEATS [EQUATIONS]` prints the least seconds of each phase as JSON. With
//! `EQUATIONS` it adjusts with linear drift and given weights, and writes that model's observation
//! equations to this file for `cholmod.c`.

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::Instant;
use std::{env, fs, io};

use microgal::{Job, Outcome};
use microgal_reduce::{Steps, reduce};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{CampaignId, Network, StationId};
use serde_json::{Map, Value};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [project, repeats, rest @ ..] = &arguments[..] else {
        println!("The benchmarks are started by `python3 benches/run.py`.");
        return Ok(());
    };
    let job = || match rest {
        [] => Job::new().input(project),
        _ => Job::new().input(project).option("drift", "linear").option("variance", "given"),
    };
    let (mut least, mut outcome) = (Map::new(), None);
    for _ in 0..repeats.parse()? {
        drop(outcome.take());
        for (phase, seconds) in time_phases(job(), &mut outcome)? {
            let before = least.get(&phase).and_then(Value::as_f64).unwrap_or(seconds);
            least.insert(phase, seconds.min(before).into());
        }
    }
    if let ([path], Some(outcome)) = (rest, outcome) {
        let (survey, settings) = job().load()?;
        let numbers = equations(&reduce(&survey, &settings, Steps::ALL)?, &outcome)?;
        fs::write(path, numbers.into_iter().flat_map(f64::to_ne_bytes).collect::<Vec<u8>>())?;
    }
    println!("{}", Value::Object(least));
    Ok(())
}

/// The stages that the job announces, and the writing of its JSON. Stages of one name are added.
fn time_phases(job: Job, outcome: &mut Option<Outcome>) -> Result<Vec<(String, f64)>> {
    let marks = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&marks);
    let mark = move |stage: &str| {
        let name = stage.split([',', ':', '(']).next().unwrap_or(stage).trim();
        log.lock().expect("no stage panics").push((name.to_owned(), Instant::now()));
    };
    let result = outcome.insert(job.on_progress(mark.clone()).adjust()?);
    mark("writing");
    result.write_json(&mut io::sink())?;
    mark("");
    let mut phases: Vec<(String, f64)> = Vec::new();
    for [(name, start), (_, end)] in marks.lock().expect("no stage panics").array_windows() {
        let seconds = end.duration_since(*start).as_secs_f64();
        match phases.iter_mut().find(|(known, _)| known == name) {
            Some((_, sum)) => *sum += seconds,
            None => phases.push((name.clone(), seconds)),
        }
    }
    Ok(phases)
}

/// `reduced = station + offset[run] + rate[run]·hours` and the control, each divided by its sd.
///
/// The numbers are: the counts of rows, columns, entries and stations; for each row its observed
/// value, its count of terms, and each term's column and coefficient; and our value of each station.
fn equations(network: &Network, outcome: &Outcome) -> Result<Vec<f64>> {
    let level_mgal = network.control.first().ok_or("the project has no control")?.g_mgal;
    // A control station without a campaign is one unknown in all of them.
    let common =
        |station| network.control.iter().any(|it| (it.station, it.campaign) == (station, None));
    let key =
        |station, campaign: CampaignId| (station, Some(campaign).filter(|_| !common(station)));
    let mut columns: BTreeMap<(StationId, Option<CampaignId>), usize> = BTreeMap::new();
    for run in &network.runs {
        let campaign = network.instrument(run.instrument).campaign;
        columns.extend(network.occupations_of(run).iter().map(|it| (key(it.station, campaign), 0)));
    }
    columns.values_mut().enumerate().for_each(|(index, column)| *column = index);

    let (readings, control) = (network.occupations.len(), network.control.len());
    let width = columns.len() + 2 * network.runs.len();
    let counts = [readings + control, width, 3 * readings + control, columns.len()];
    let mut numbers = counts.map(|count| count as f64).to_vec();
    let mut add_row = |observed_mgal: f64, terms: &[(usize, f64)], sd_ugal: f64| {
        numbers.extend([observed_mgal * UGAL_PER_MGAL / sd_ugal, terms.len() as f64]);
        numbers.extend(terms.iter().flat_map(|(column, it)| [*column as f64, it / sd_ugal]));
    };
    for (index, run) in network.runs.iter().enumerate() {
        let (instrument, occupations) =
            (network.instrument(run.instrument), network.occupations_of(run));
        let (offset, middle) = (columns.len() + 2 * index, occupations[occupations.len() / 2]);
        for it in occupations {
            let station = columns[&key(it.station, instrument.campaign)];
            let terms =
                [(station, 1.0), (offset, 1.0), (offset + 1, it.time.hours_since(middle.time))];
            let sd_ugal = it.sd_ugal.or(instrument.settings.sd_ugal());
            add_row(it.reduced_mgal - middle.reduced_mgal, &terms, sd_ugal);
        }
    }
    for it in &network.control {
        add_row(it.g_mgal - level_mgal, &[(columns[&(it.station, it.campaign)], 1.0)], it.sd_ugal);
    }

    let stations = &outcome.adjustment().ok_or("the result is no adjustment")?.stations;
    let ours: BTreeMap<_, _> =
        stations.iter().map(|it| ((&it.station, it.campaign.clone()), it.g_mgal)).collect();
    for &(station, campaign) in columns.keys() {
        let (name, campaign) =
            (network.station_name(station), campaign.and_then(|id| network.campaign_name(id)));
        let found = ours.range((name, campaign)..).next().and_then(|(_, g_mgal)| g_mgal.get());
        numbers.push((found.ok_or("a station has no value")? - level_mgal) * UGAL_PER_MGAL);
    }
    Ok(numbers)
}
