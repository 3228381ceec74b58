//! The tables that have a row per observation or leg.

use foldhash::HashSet;
use microgal_model::{Fault, Fit, Leg, ObservationFit, Record, StationValue, Suspect};
use microgal_results::adjust::{Exclusion, Observation, SetUpReading, Tie};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{FileId, InstrumentId, Name, Network, Origin, Run};
use rayon::prelude::*;

/// Rows per task.
const TASK_ROWS: usize = 4096;

pub(super) fn observations(
    network: &Network,
    fits: Vec<ObservationFit>,
    flags: &Flags,
) -> Vec<Observation> {
    let fits = fits.into_par_iter().with_min_len(TASK_ROWS);
    fits.map_init(|| Rows { network, flags, run: None, common: None }, Rows::next).collect()
}

/// The faults that mark a row.
pub(super) struct Flags {
    allowed_for: HashSet<Fault>,
    suspects: HashSet<Fault>,
}

impl Flags {
    pub(super) fn of(fit: &Fit) -> Self {
        let set = |faults: &[Suspect]| faults.iter().map(|it| it.fault).collect();
        Self { allowed_for: set(&fit.faults()), suspects: set(fit.suspects()) }
    }
}

/// Makes consecutive rows of `observations`.
struct Rows<'a> {
    network: &'a Network,
    flags: &'a Flags,
    run: Option<&'a Run>,
    /// What the rows of one instrument and file have in common.
    common: Option<((InstrumentId, FileId), Observation)>,
}

impl Rows<'_> {
    fn next(&mut self, fit: ObservationFit) -> Observation {
        let network = self.network;
        let name = |station| network.station_name(station).clone();
        let (row, faults) = match fit.record {
            Record::Occupation(index) | Record::Leg(index) => {
                let (index, is_leg) = (index as usize, matches!(fit.record, Record::Leg(_)));
                let same = self.run.filter(|run| run.occupations.contains(&index));
                let run =
                    *self.run.insert(same.unwrap_or_else(|| &network.runs[network.run_of(index)]));
                let occupation = &network.occupations[index];
                let row = self
                    .start(run.instrument, occupation.origin)
                    .run(run.name.clone())
                    .station(name(occupation.station))
                    .time(occupation.time)
                    .from(is_leg.then(|| name(network.occupations[index - 1].station)));
                (row, [Fault::Blunder(index), Fault::Tare(index)])
            }
            Record::Tie(index) => {
                let tie = &network.ties[index as usize];
                let row = self
                    .start(tie.instrument, tie.origin)
                    .station(name(tie.to))
                    .from(name(tie.from));
                (row, [Fault::Tie(index as usize); 2])
            }
            other => return Observation::default().station(format!("{other:?}").as_str()),
        };
        row.residual_ugal(fit.residual_ugal)
            .redundancy(fit.redundancy)
            .w(fit.w)
            .mdb_ugal(fit.mdb_ugal)
            .outlier(self.flags.allowed_for.contains(&faults[0]))
            .suspect(faults.iter().any(|fault| self.flags.suspects.contains(fault)))
            .drift_ugal(fit.drift_ugal.value)
            .drift_sd_ugal(fit.drift_ugal.sd)
    }

    fn start(&mut self, instrument: InstrumentId, origin: Origin) -> Observation {
        let (network, key) = (self.network, (instrument, origin.file));
        self.common.take_if(|common| common.0 != key);
        let (_, common) = self.common.get_or_insert_with(|| {
            // Copies, so that threads do not contend for the count of one name's users.
            let copy = |name: &str| Name::from(name);
            let instrument = network.instrument(instrument);
            let row = Observation::default()
                .file(copy(&network.file_name(origin)))
                .meter(copy(&instrument.meter))
                .station(copy(""))
                .campaign(network.campaign_name(instrument.campaign).as_deref().map(copy));
            (key, row)
        });
        common.clone().line(origin.line)
    }
}

pub(super) fn ties(network: &Network, values: &[StationValue], legs: Vec<Leg>) -> Vec<Tie> {
    let rows = legs.into_par_iter().with_min_len(TASK_ROWS).map(|leg| {
        let [from, to] = leg.places.map(|place| &values[place]);
        Tie::default()
            .from(network.station_name(from.station))
            .to(network.station_name(to.station))
            .campaign(network.campaign_name(from.campaign))
            .count(leg.count)
            .observed_mgal((leg.dg_ugal.value + leg.residual_ugal) / UGAL_PER_MGAL)
            .dg_mgal(leg.dg_ugal.value / UGAL_PER_MGAL)
            .sd_ugal(leg.dg_ugal.sd)
            .residual_ugal(leg.residual_ugal)
    });
    rows.collect()
}

pub(super) fn set_up_readings(network: &Network) -> Vec<SetUpReading> {
    let rows = network.set_up_readings.iter().map(|reading| {
        let set_up = &network.occupations[reading.occupation];
        let run = &network.runs[network.run_of(reading.occupation)];
        SetUpReading::default()
            .file(network.file_name(reading.origin))
            .line(reading.origin.line)
            .meter(&network.instrument(run.instrument).meter)
            .station(network.station_name(set_up.station))
            .time(reading.time)
            .departure_ugal(reading.departure_ugal)
            .tilt_x_arcsec(reading.tilts_arcsec[0])
            .tilt_y_arcsec(reading.tilts_arcsec[1])
            .scatter_ugal(reading.scatter_ugal)
            .set_up_line(set_up.origin.line)
    });
    rows.collect()
}

pub(super) fn exclusions(network: &Network) -> Vec<Exclusion> {
    let rows = network.exclusions.iter().map(|left_out| {
        Exclusion::default()
            .file(network.file_name(left_out.origin))
            .line(left_out.origin.line)
            .meter(&left_out.meter)
            .station(&left_out.station)
            .rule(&left_out.rule)
            .reason(&left_out.reason)
    });
    rows.collect()
}
