//! What to simulate. Each field is also an option of the command.

use microgal_survey::units::HPA_PER_MMHG;
use microgal_survey::{Diagnostic, Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The order in which a run visits its stations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheme {
    /// A B C D: no station is repeated.
    Traverse,
    /// A B C D A.
    Loop,
    /// A B C D C B A.
    OutAndBack,
}

/// How the runs make up the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layout {
    /// Compact routes that cross each other.
    Mesh,
    /// The same routes, but each meter reads a whole campaign as one run.
    OneRun,
    /// Every run starts and ends at the first station.
    Base,
    /// The stations lie along one road.
    Chain,
}

/// How gravity changes near the middle of the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Source {
    /// It does not.
    None,
    /// Once, halfway through the campaigns.
    Step,
    /// Steadily.
    Rate,
}

/// What the project says about the meters' scale, pressure and temperature errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Calibration {
    /// It asks for those that are not zero to be estimated.
    Estimated,
    /// It gives their true values.
    Declared,
    /// Nothing.
    Ignored,
}

/// A network, its meters and their errors.
///
/// A list gives a value per meter, and starts again where there are more meters than values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Design {
    /// The number of stations.
    pub stations: usize,
    /// The number of meters.
    pub meters: usize,
    /// The number of campaigns, a year apart where they fit into one.
    pub campaigns: usize,
    /// The same seed gives the same survey.
    pub seed: u64,
    /// The distance between neighbouring stations.
    pub spacing_km: f64,
    /// From the lowest station to the highest.
    pub relief_m: f64,
    /// From the least gravity to the greatest; otherwise it follows from the terrain.
    pub gravity_range_mgal: Option<f64>,
    /// How the runs make up the network.
    pub layout: Layout,
    /// The order in which a run visits its stations.
    pub scheme: Scheme,
    /// The usual number of stations on a route.
    pub stations_per_run: usize,
    /// The mean number of set-ups at a station in a campaign; no station goes without.
    pub readings_per_station: f64,
    /// How many meters travel together; 1 sends each on its own routes.
    pub together: usize,
    /// Whether each campaign takes routes of its own.
    pub fresh_routes: bool,
    /// The share of stations that a campaign leaves out, up to 0.5.
    pub missed_share: f64,
    /// Whether the rows of readings are in random order.
    pub shuffle: bool,
    /// The number of control stations.
    pub control: usize,
    /// The error of a control value; zero makes it exact and holds it fixed.
    pub control_sd_ugal: f64,
    /// Whether control is measured anew in each campaign.
    pub control_per_campaign: bool,
    /// The share of the unchanging stations that is declared stable.
    pub stable_share: f64,
    /// How gravity changes near the middle of the network.
    pub source: Source,
    /// The source's peak: the size of its step, or its change in a year.
    pub source_ugal: f64,
    /// Whether the readings hold the tide.
    pub tide: bool,
    /// Whether the readings record the air pressure, and hold the weather's effect.
    pub barometer: bool,
    /// Switches off every random error, of the meters and of the control.
    pub noise_free: bool,
    /// Per meter: the standard deviation of a reading.
    pub noise_ugal: Vec<f64>,
    /// Per meter: the random walk of its zero point.
    pub jolts_ugal_per_sqrt_h: Vec<f64>,
    /// Draws jolts of the same variance from Student's t with these degrees of freedom.
    pub jolts_dof: Option<f64>,
    /// Per meter: the random walk of its drift rate.
    pub wander_ugal_per_h_per_sqrt_h: Vec<f64>,
    /// Per meter: the sd of its own error at each station, in each campaign.
    pub station_error_ugal: Vec<f64>,
    /// The random walk that the meters of a party have in common.
    pub shared_jolts_ugal_per_sqrt_h: f64,
    /// The rows of each set-up, which follow each other within a minute.
    pub rows_per_set_up: usize,
    /// The scatter of those rows about their set-up's reading.
    pub row_noise_ugal: f64,
    /// The share of the set-ups whose rows run away, as when a meter tilts.
    pub restless_share: f64,
    /// The sd of how far the last row of such a set-up has run.
    pub restless_ugal: f64,
    /// Per meter: its drift rate as a campaign starts.
    pub drift_ugal_per_h: Vec<f64>,
    /// Per meter: how far its true scale lies above 1.
    pub scale_error_ppm: Vec<f64>,
    /// Per meter: what its scale gains from each campaign to the next.
    pub scale_change_ppm: Vec<f64>,
    /// Per meter: what its scale gains per degree.
    pub scale_per_c: Vec<f64>,
    /// Per meter: what its reading gains per hPa.
    pub pressure_ugal_per_hpa: Vec<f64>,
    /// Per meter: the amplitude of its screw's error at each period.
    pub periodic_ugal: Vec<f64>,
    /// The periods of the screws' errors, in units of reading.
    pub periods: Vec<f64>,
    /// What the project says about the meters' errors.
    pub calibration: Calibration,
    /// The number of readings that are wrong.
    pub blunders: usize,
    /// A blunder is between this and twice this, of either sign.
    pub blunder_ugal: f64,
    /// The number of steps in the meters' zero points.
    pub tares: usize,
    /// A tare is between this and twice this, of either sign.
    pub tare_ugal: f64,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            stations: 60,
            meters: 2,
            campaigns: 1,
            seed: 1,
            spacing_km: 5.0,
            relief_m: 600.0,
            gravity_range_mgal: None,
            layout: Layout::Mesh,
            scheme: Scheme::OutAndBack,
            stations_per_run: 8,
            readings_per_station: 10.0,
            together: 2,
            fresh_routes: false,
            missed_share: 0.0,
            shuffle: false,
            control: 2,
            control_sd_ugal: 3.0,
            control_per_campaign: false,
            stable_share: 0.3,
            source: Source::Step,
            source_ugal: 40.0,
            tide: true,
            barometer: true,
            noise_free: false,
            noise_ugal: vec![5.0],
            jolts_ugal_per_sqrt_h: vec![5.0],
            jolts_dof: None,
            wander_ugal_per_h_per_sqrt_h: vec![0.3],
            station_error_ugal: Vec::new(),
            shared_jolts_ugal_per_sqrt_h: 0.0,
            rows_per_set_up: 1,
            row_noise_ugal: 2.0,
            restless_share: 0.0,
            restless_ugal: 60.0,
            drift_ugal_per_h: vec![15.0, -8.0, 24.0],
            scale_error_ppm: Vec::new(),
            scale_change_ppm: Vec::new(),
            scale_per_c: Vec::new(),
            pressure_ugal_per_hpa: Vec::new(),
            periodic_ugal: Vec::new(),
            periods: vec![7.8824, 70.9412],
            calibration: Calibration::Estimated,
            blunders: 0,
            blunder_ugal: 60.0,
            tares: 0,
            tare_ugal: 60.0,
        }
    }
}

impl Design {
    const MOST_READINGS: f64 = 10e6;

    /// A mountain network like that of Tang and Xu (1985): 136 stations over 370 mGal and 1,700 m,
    /// read by three quartz meters with the pressure coefficients that they found.
    pub fn mountain() -> Self {
        Self {
            stations: 136,
            meters: 3,
            together: 3,
            spacing_km: 20.0,
            relief_m: 1700.0,
            gravity_range_mgal: Some(370.0),
            stations_per_run: 6,
            noise_ugal: vec![8.0],
            pressure_ugal_per_hpa: [0.816, 1.013, 3.434]
                .map(|per_mmhg| crate::random::rounded(per_mmhg / HPA_PER_MMHG, 4))
                .into(),
            calibration: Calibration::Declared,
            ..Self::default()
        }
    }

    /// The meters of each party. Those left over join the last one.
    pub(crate) fn crews(&self) -> Vec<std::ops::Range<usize>> {
        let count = (self.meters / self.together).max(1);
        let end = |crew| if crew + 1 == count { self.meters } else { (crew + 1) * self.together };
        (0..count).map(|crew| crew * self.together..end(crew)).collect()
    }

    pub(crate) fn check(&self) -> Result<()> {
        let count = |count: usize| [count as f64];
        let limits: [(&str, &[f64], f64, f64); 33] = [
            ("stations", &count(self.stations), 2.0, 1e6),
            ("meters", &count(self.meters), 1.0, 1000.0),
            ("campaigns", &count(self.campaigns), 1.0, 100.0),
            ("spacing_km", &[self.spacing_km], 0.01, 100.0),
            ("relief_m", &[self.relief_m], 0.0, 5000.0),
            ("gravity_range_mgal", self.gravity_range_mgal.as_slice(), 0.0, 3000.0),
            ("stations_per_run", &count(self.stations_per_run), 2.0, 1e6),
            ("readings_per_station", &[self.readings_per_station], 0.0, 1e5),
            ("together", &count(self.together), 1.0, 1000.0),
            ("missed_share", &[self.missed_share], 0.0, 0.5),
            ("control", &count(self.control), 0.0, self.stations.max(2) as f64),
            ("control_sd_ugal", &[self.control_sd_ugal], 0.0, 1000.0),
            ("stable_share", &[self.stable_share], 0.0, 1.0),
            ("source_ugal", &[self.source_ugal], -1e4, 1e4),
            ("noise_ugal", &self.noise_ugal, 0.0, 1000.0),
            ("jolts_ugal_per_sqrt_h", &self.jolts_ugal_per_sqrt_h, 0.0, 1000.0),
            ("jolts_dof", self.jolts_dof.as_slice(), 2.1, 1000.0),
            ("wander_ugal_per_h_per_sqrt_h", &self.wander_ugal_per_h_per_sqrt_h, 0.0, 100.0),
            ("station_error_ugal", &self.station_error_ugal, 0.0, 1000.0),
            ("shared_jolts_ugal_per_sqrt_h", &[self.shared_jolts_ugal_per_sqrt_h], 0.0, 1000.0),
            ("rows_per_set_up", &count(self.rows_per_set_up), 1.0, 60.0),
            ("row_noise_ugal", &[self.row_noise_ugal], 0.0, 1000.0),
            ("restless_share", &[self.restless_share], 0.0, 1.0),
            ("restless_ugal", &[self.restless_ugal], 0.0, 1e4),
            ("drift_ugal_per_h", &self.drift_ugal_per_h, -1e4, 1e4),
            ("scale_error_ppm", &self.scale_error_ppm, -1e5, 1e5),
            ("scale_change_ppm", &self.scale_change_ppm, -2000.0, 2000.0),
            ("scale_per_c", &self.scale_per_c, -1e-3, 1e-3),
            ("pressure_ugal_per_hpa", &self.pressure_ugal_per_hpa, -100.0, 100.0),
            ("periodic_ugal", &self.periodic_ugal, 0.0, 100.0),
            ("periods", &self.periods, 1.0, 1e4),
            ("blunder_ugal", &[self.blunder_ugal], 0.0, 1e6),
            ("tare_ugal", &[self.tare_ugal], 0.0, 1e6),
        ];
        let mut faults = Error::default();
        for (key, values, least, most) in limits {
            if let Some(value) = values.iter().find(|value| !(least..=most).contains(*value)) {
                let message = format!("{key}: expected {least} to {most}, found {value}");
                faults.push(Diagnostic::new(message));
            }
        }
        faults.into_result()?;

        let largest_crew = self.crews().last().map_or(1, ExactSizeIterator::len);
        let route = self.stations_per_run.min(self.stations);
        let in_a_campaign = (self.stations as f64 * self.readings_per_station)
            .max(2.0 * (self.stations * largest_crew).max(self.meters * route) as f64);
        if in_a_campaign * (self.campaigns * self.rows_per_set_up) as f64 > Self::MOST_READINGS {
            return Err(Error::new(
                "this would be over the limit of 10 million readings; ask for fewer stations, \
                 campaigns or readings per station",
            ));
        }
        Ok(())
    }
}

/// The value of a list for one meter; zero if the list is empty.
pub(crate) fn of_meter(values: &[f64], meter: usize) -> f64 {
    meter.checked_rem(values.len()).map_or(0.0, |index| values[index])
}
