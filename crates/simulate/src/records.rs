//! The simulation as the records that reading its files gives.

use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Control, FileId, Id, Origin, Reading, Site, SourceFile, Survey, record};

use crate::field::Row;
use crate::random::{Purpose, Random, rounded};
use crate::terrain::Ground;
use crate::{CONTROL_FILE, Design, Fault, READINGS_FILE, STATIONS_FILE, Truth};

/// Adds the faults to the truth, now that they have lines.
pub(crate) fn survey(
    design: &Design,
    ground: &Ground,
    rows: Vec<Row>,
    truth: &mut Truth,
) -> Survey {
    let mut survey = Survey::default();
    if design.control > 0 {
        add_control(&mut survey, design, ground, truth);
    }
    add_readings(&mut survey, design, rows, truth);
    add_sites(&mut survey, ground, truth);
    survey
}

/// Adds a file, and gives the origin of each row below its header.
fn open(survey: &mut Survey, name: &str) -> impl Fn(usize) -> Origin + use<> {
    let file = FileId::new(survey.files.len());
    survey.files.push(SourceFile::new(name, "csv", ""));
    move |row| Origin { file, line: row as u32 + 2 }
}

fn add_control(survey: &mut Survey, design: &Design, ground: &Ground, truth: &Truth) {
    let origin = open(survey, CONTROL_FILE);
    let mut random = Random::new(design.seed, Purpose::Control, 0);
    let error_ugal = if design.noise_free { 0.0 } else { design.control_sd_ugal };
    let measured = if design.control_per_campaign { design.campaigns } else { 1 };
    for campaign in &truth.campaigns[..measured] {
        let stations = ground.places.iter().zip(&truth.stations);
        for (place, station) in stations.filter(|(place, _)| place.control) {
            survey.control.push(record!(Control {
                origin: origin(survey.control.len()),
                station: survey.stations.intern(&station.station),
                campaign: design
                    .control_per_campaign
                    .then(|| survey.campaigns.intern(&campaign.campaign)),
                g_mgal: rounded(place.g_mgal + error_ugal * random.normal() / UGAL_PER_MGAL, 4),
                sd_ugal: design.control_sd_ugal,
            }));
        }
    }
}

fn add_readings(survey: &mut Survey, design: &Design, mut rows: Vec<Row>, truth: &mut Truth) {
    let origin = open(survey, READINGS_FILE);
    if design.shuffle {
        Random::new(design.seed, Purpose::Shuffle, 0).shuffle(&mut rows);
    }
    let thermometer = design.scale_per_c.iter().any(|per_c| *per_c != 0.0);
    survey.readings.reserve_exact(rows.len());
    for (index, row) in rows.into_iter().enumerate() {
        let meter = &truth.meters[row.meter].meter;
        let station = &truth.stations[row.station].station;
        survey.readings.push(record!(Reading {
            origin: origin(index),
            meter: survey.meters.intern(meter),
            station: survey.stations.intern(station),
            campaign: Some(survey.campaigns.intern(&truth.campaigns[row.campaign].campaign)),
            run: Some(survey.labels.intern(&(row.run + 1).to_string())),
            time: row.time,
            reading: row.reading,
            pressure_hpa: design.barometer.then_some(row.pressure_hpa).into(),
            temperature_c: thermometer.then_some(row.temperature_c).into(),
        }));
        truth.faults.extend(row.fault.map(|(kind, size_ugal)| Fault {
            kind,
            line: origin(index).line,
            meter: meter.clone(),
            station: station.clone(),
            size_ugal,
        }));
    }
}

fn add_sites(survey: &mut Survey, ground: &Ground, truth: &Truth) {
    let origin = open(survey, STATIONS_FILE);
    for (index, (place, station)) in ground.places.iter().zip(&truth.stations).enumerate() {
        survey.sites.push(record!(Site {
            origin: origin(index),
            station: survey.stations.intern(&station.station),
            position: Some(place.position),
            elevation_m: place.elevation_m.into(),
            stable: place.stable,
        }));
    }
}
