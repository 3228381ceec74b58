//! The tables that have a row per observation or leg.

use foldhash::HashSet;
use microgal_model::{Fault, Leg, ObservationFit, Record, StationValue, Suspect};
use microgal_results::adjust::{Exclusion, Observation, Tie};
use microgal_survey::Network;
use microgal_survey::units::UGAL_PER_MGAL;

pub(super) fn observations(
    network: &Network,
    fits: Vec<ObservationFit>,
    suspects: &[Suspect],
) -> Vec<Observation> {
    let suspects: HashSet<Fault> = suspects.iter().map(|suspect| suspect.fault).collect();
    let mut runs = network.runs.iter().peekable();
    let rows = fits.into_iter().filter_map(|fit| {
        let row = Observation::default;
        let (row, origin, instrument, faults) = match fit.record {
            Record::Occupation(index) | Record::Leg(index) => {
                let index = index as usize;
                while runs.next_if(|run| run.occupations.end <= index).is_some() {}
                let (run, occupation) = (runs.peek()?, &network.occupations[index]);
                let from = matches!(fit.record, Record::Leg(_))
                    .then(|| network.station_name(network.occupations[index - 1].station).clone());
                let row = row()
                    .run(run.name.clone())
                    .station(network.station_name(occupation.station))
                    .time(occupation.time)
                    .from(from);
                (
                    row,
                    occupation.origin,
                    run.instrument,
                    [Fault::Blunder(index), Fault::Tare(index)],
                )
            }
            Record::Tie(index) => {
                let tie = &network.ties[index as usize];
                let row = row()
                    .station(network.station_name(tie.to))
                    .from(network.station_name(tie.from).clone());
                (row, tie.origin, tie.instrument, [Fault::Tie(index as usize); 2])
            }
        };
        let instrument = network.instrument(instrument);
        let row = row
            .file(network.file_name(origin))
            .line(origin.line)
            .meter(&instrument.meter)
            .campaign(network.campaign_name(instrument.campaign))
            .residual_ugal(fit.residual_ugal)
            .redundancy(fit.redundancy)
            .w(fit.w)
            .mdb_ugal(fit.mdb_ugal)
            .outlier(fit.outlier)
            .suspect(faults.iter().any(|fault| suspects.contains(fault)))
            .drift_ugal(fit.drift_ugal.value)
            .drift_sd_ugal(fit.drift_ugal.sd);
        Some(row)
    });
    let mut all = Vec::with_capacity(network.occupations.len() + network.ties.len());
    all.extend(rows);
    all
}

pub(super) fn ties(network: &Network, values: &[StationValue], legs: Vec<Leg>) -> Vec<Tie> {
    let rows = legs.into_iter().map(|leg| {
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
