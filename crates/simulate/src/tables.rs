//! The simulation as CSV files. Its names are ours and need no quoting.

use std::fmt::{self, Write};

use microgal_survey::units::UGAL_PER_MGAL;

use crate::random::rounded;
use crate::{FaultKind, Simulation};

/// The file with the control values, if there are any.
pub const CONTROL_FILE: &str = "control.csv";
/// The file with the readings.
pub const READINGS_FILE: &str = "readings.csv";
/// The file with the stations.
pub const STATIONS_FILE: &str = "stations.csv";

type Writer = fn(&Simulation, &mut String) -> fmt::Result;

impl Simulation {
    /// The name and text of each file with any rows: the data, `truth.csv` for the stations,
    /// `truth-meters.csv` and `truth-faults.csv`.
    pub fn tables(&self) -> Vec<(&'static str, String)> {
        let writers: [(&str, Writer); 6] = [
            (READINGS_FILE, readings),
            (STATIONS_FILE, stations),
            (CONTROL_FILE, control),
            ("truth.csv", true_stations),
            ("truth-meters.csv", true_meters),
            ("truth-faults.csv", true_faults),
        ];
        let table = |(name, write): (&'static str, Writer)| {
            let mut text = String::new();
            write(self, &mut text).ok()?;
            text.lines().nth(1).is_some().then_some((name, text))
        };
        writers.into_iter().filter_map(table).collect()
    }
}

fn readings(Simulation { survey, .. }: &Simulation, out: &mut String) -> fmt::Result {
    out.push_str("campaign,meter,run,station,time,reading");
    if let Some(first) = survey.readings.first() {
        out.extend(first.pressure_hpa.get().map(|_| ",pressure_hpa"));
        out.extend(first.temperature_c.get().map(|_| ",temperature_c"));
    }
    for row in &survey.readings {
        let campaign = &survey.campaigns[row.campaign.unwrap_or_default()];
        let (meter, run) = (&survey.meters[row.meter], &survey.labels[row.run.unwrap_or_default()]);
        let station = &survey.stations[row.station];
        write!(out, "\n{campaign},{meter},{run},{station},{},{}", row.time, row.reading)?;
        for value in [row.pressure_hpa, row.temperature_c].iter().filter_map(|value| value.get()) {
            write!(out, ",{value}")?;
        }
    }
    writeln!(out)
}

fn stations(Simulation { survey, .. }: &Simulation, out: &mut String) -> fmt::Result {
    writeln!(out, "station,lat_deg,lon_deg,elevation_m,stable")?;
    survey.sites.iter().try_for_each(|site| {
        let (station, at) = (&survey.stations[site.station], site.position.unwrap_or_default());
        let elevation_m = site.elevation_m.or(0.0);
        writeln!(out, "{station},{},{},{elevation_m},{}", at.lat_deg, at.lon_deg, site.stable)
    })
}

fn control(Simulation { survey, .. }: &Simulation, out: &mut String) -> fmt::Result {
    out.push_str("station,g_mgal,sd_ugal");
    out.extend(survey.control.first().and_then(|row| row.campaign).map(|_| ",campaign"));
    for row in &survey.control {
        write!(out, "\n{},{:.4},{}", survey.stations[row.station], row.g_mgal, row.sd_ugal)?;
        row.campaign.iter().try_for_each(|id| write!(out, ",{}", survey.campaigns[*id]))?;
    }
    writeln!(out)
}

fn true_stations(Simulation { truth, .. }: &Simulation, out: &mut String) -> fmt::Result {
    writeln!(out, "station,campaign,g_mgal,change_ugal,rate_ugal_per_year")?;
    for row in &truth.stations {
        let (station, rate) = (&row.station, row.rate_ugal_per_year);
        for (campaign, g_mgal) in truth.campaigns.iter().zip(&row.g_mgal) {
            let change_ugal = rounded((g_mgal - row.g_mgal[0]) * UGAL_PER_MGAL, 4);
            writeln!(out, "{station},{},{g_mgal},{change_ugal},{rate}", campaign.campaign)?;
        }
    }
    Ok(())
}

fn true_meters(Simulation { truth, .. }: &Simulation, out: &mut String) -> fmt::Result {
    out.push_str(
        "meter,campaign,sd_ugal,jolts_ugal_per_sqrt_h,wander_ugal_per_h_per_sqrt_h,\
         drift_ugal_per_h,scale,scale_per_c,pressure_ugal_per_hpa,periodic_ugal",
    );
    for row in &truth.meters {
        write!(out, "\n{},{}", row.meter, row.campaign)?;
        let values = [
            row.noise_ugal,
            row.jolts_ugal_per_sqrt_h,
            row.wander_ugal_per_h_per_sqrt_h,
            row.drift_ugal_per_h,
            row.scale,
            row.scale_per_c,
            row.pressure_ugal_per_hpa,
            row.periodic.first().map_or(0.0, |[_, amplitude_ugal, _]| *amplitude_ugal),
        ];
        values.iter().try_for_each(|value| write!(out, ",{value}"))?;
    }
    writeln!(out)
}

fn true_faults(Simulation { truth, .. }: &Simulation, out: &mut String) -> fmt::Result {
    writeln!(out, "kind,file,line,meter,station,size_ugal")?;
    truth.faults.iter().try_for_each(|row| {
        let kind = if row.kind == FaultKind::Tare { "tare" } else { "blunder" };
        let (line, size_ugal) = (row.line, row.size_ugal);
        writeln!(out, "{kind},{READINGS_FILE},{line},{},{},{size_ugal}", row.meter, row.station)
    })
}
