//! Results to present. Their numbers are plausible, but no adjustment made them.

use microgal_results::Document;
use microgal_results::adjust::*;
use microgal_survey::{Name, Time};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// Names that must stay text everywhere.
pub(crate) const AWKWARD: [&str; 8] = [
    "白家疃",
    "Пулково",
    "<script>alert(1)</script>",
    "\"><img src=x onerror=alert(1)>",
    "=1+1",
    "A & B, \"C\"",
    "../up/\u{1b}[31m\u{0}",
    "two\nlines",
];

pub(crate) fn document(adjustment: Adjustment) -> Document {
    Document::new(adjustment, Vec::new())
}

/// Stations `S0`, `S1`, … on a jittered grid, which two meters visit in turn in each campaign.
/// Gravity rises around one spot, and every 997th observation is suspect.
pub(crate) fn network(stations: usize, campaigns: usize) -> Adjustment {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut noise = |sd: f64| sd * rng.sample::<f64, _>(StandardNormal);
    let side = (stations as f64).sqrt().ceil() as usize;
    let sites: Vec<(Name, f64, f64)> = (0..stations)
        .map(|n| {
            let (row, along) = (n / side, n % side);
            let column = if row % 2 == 0 { along } else { side - 1 - along };
            let [x, y] = [column, row].map(|n| (n as f64 + noise(0.25)) / side as f64);
            (format!("S{n}").into(), x, y)
        })
        .collect();
    let mut tables = Adjustment::default();
    tables.summary = Summary::default().stations(stations).campaigns(campaigns).median_sd_ugal(6.0);
    let file = Name::from("readings.csv");
    for index in 0..campaigns {
        let [earlier, name] = [2014, 2015].map(|year| Name::from((year + index).to_string()));
        let (campaign, start) = (Some(name.clone()), format!("{name}-05-01T06:00Z"));
        let start: Time = start.parse().unwrap();
        tables.campaigns.push(Campaign::default().campaign(campaign.clone()).time(start));
        for (n, (station, x, y)) in sites.iter().enumerate() {
            let step = 45.0 * (-((x - 0.6).powi(2) + (y - 0.4).powi(2)) / 0.05).exp();
            let g_mgal = 979_000.0 + 200.0 * x + step * index as f64 / 1000.0;
            let row =
                Station::default().station(station).campaign(campaign.clone()).control(n == 0);
            let row = row.lon_deg(103.0 + 3.0 * x).lat_deg(34.0 + 1.6 * y);
            tables.stations.push(row.g_mgal(g_mgal).sd_ugal(3.0 + 5.0 * y + x));
            if n > 0 {
                let tie =
                    Tie::default().from(&sites[n - 1].0).to(station).campaign(campaign.clone());
                tables.ties.push(tie.count(2_usize).dg_mgal(noise(20.0)).sd_ugal(4.0));
            }
            if index > 0 {
                let change = step + noise(5.0);
                let row = Change::default().station(station).from(&earlier).to(&name).sd_ugal(5.0);
                let row = row.significant(change.abs() > 9.8).significant_fdr(change.abs() > 14.0);
                tables.changes.push(row.change_ugal(change));
            }
        }
        for meter in ["G-570", "C098"].map(Name::from) {
            let row = Meter::default().meter(&meter).campaign(campaign.clone()).sd_ugal(5.0);
            tables.meters.push(row.scale_test_ppm(noise(50.0)).scale_test_sd_ppm(40.0));
            let mut drift = 0.0;
            for (n, (station, ..)) in sites.iter().enumerate() {
                let (run, visit, line) = (n / 20, n % 20, tables.observations.len() + 2);
                drift = if visit == 0 { 0.0 } else { drift + 3.0 + noise(3.0) };
                let w = if line % 997 == 0 { 6.0 } else { noise(1.0) };
                let row = Observation::default().file(&file).line(line as u32).meter(&meter);
                let row = row.run(Name::from(run.to_string())).campaign(campaign.clone());
                let row = row.time(start.plus_hours(24.0 * run as f64 + 0.5 * visit as f64));
                let row = row.station(station).residual_ugal(4.0 * w).w(w).suspect(line % 997 == 0);
                tables.observations.push(row.drift_ugal(drift).drift_sd_ugal(3.0));
            }
        }
    }
    tables
}

/// A small network whose first stations have the [`AWKWARD`] names.
pub(crate) fn awkward() -> Document {
    let mut tables = network(12, 1);
    for (row, name) in tables.stations.iter_mut().zip(AWKWARD) {
        row.station = name.into();
    }
    document(tables)
}
