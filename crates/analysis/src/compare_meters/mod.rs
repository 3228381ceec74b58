//! `compare-meters`: each meter adjusted alone, against the others (Tang and Xu 1985).

mod alone;
mod pair;

use std::collections::BTreeMap;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::compare_meters::{Comparison, MeterAlone, Pair};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{
    Error, Id, Instrument, Network, PressureSource, Result, Settings, StationId, Survey, Warning,
    listed_in_full, record,
};
use rayon::prelude::*;

use crate::CheckOptions;
use crate::classical::{KnownGravity, extremes, median, split_at_tares, warning_about};
use alone::{MeterNetwork, Values};
use pair::Overlap;

/// A meter's values before the pressure correction and, if it has one, after.
struct Stages {
    before: Values,
    after: Option<Values>,
}

impl Stages {
    fn after(&self) -> &Values {
        self.after.as_ref().unwrap_or(&self.before)
    }
}

/// Compares the station values of every two meters of a campaign, before and after the correction
/// for their own response to pressure.
pub fn compare_meters(survey: &Survey, settings: &Settings) -> Result<Document> {
    let reduced = |meter_pressure: bool| {
        let mut network =
            reduce(survey, settings, record!(Steps { meter_pressure, ..Steps::ALL }))?;
        split_at_tares(&mut network);
        Ok::<_, Error>(network)
    };
    let network = reduced(true)?;
    let (parts, known) = (MeterNetwork::all(&network), KnownGravity::of(&network));
    let overlaps: Vec<_> = (common_stations(&network, &parts).into_iter())
        .filter_map(|(two, common)| {
            Some((two, Overlap::new(&network, &known, two.map(|at| &parts[at]), common)?))
        })
        .collect();
    if overlaps.is_empty() {
        return Err(nothing_to_compare(&network));
    }
    let mut compared = vec![false; parts.len()];
    overlaps.iter().flat_map(|(two, _)| two).for_each(|&part| compared[part] = true);

    let plain = network.instruments.iter().any(is_corrected).then(|| reduced(false)).transpose()?;
    let adjust = |part: &MeterNetwork| {
        let corrected = part.adjust(&network, settings)?;
        Ok(match plain.as_ref().filter(|_| is_corrected(network.instrument(part.instrument))) {
            Some(plain) => Stages { before: part.adjust(plain, settings)?, after: Some(corrected) },
            None => Stages { before: corrected, after: None },
        })
    };
    let results: Vec<Option<Result<Stages>>> = parts
        .par_iter()
        .zip(&compared)
        .map(|(part, compared)| compared.then(|| adjust(part)))
        .collect();

    let (mut tables, mut unlike) = (Comparison::default(), Vec::new());
    let level = settings.significance / overlaps.len() as f64;
    let compare = |(two, overlap): &([usize; 2], Overlap)| {
        let [Some(Ok(a)), Some(Ok(b))] = two.map(|part| &results[part]) else { return None };
        let mut own = Comparison::default();
        overlap.compare(&network, "before", [&a.before, &b.before], &mut own);
        overlap.compare(&network, "after", [a.after(), b.after()], &mut own);
        Some((own, overlap.unlike_scales(&network, [a.after(), b.after()], level)))
    };
    for (own, words) in overlaps.par_iter().filter_map(compare).collect::<Vec<_>>() {
        tables.pairs.extend(own.pairs);
        tables.differences.extend(own.differences);
        unlike.extend(words);
    }
    let (mut left_out, mut errors) = (Vec::new(), Error::default());
    let (mut removed, mut unsettled) = (Vec::new(), Vec::new());
    for (part, result) in parts.iter().zip(results) {
        let name = network.describe_instrument(part.instrument);
        match result {
            Some(Ok(stages)) => {
                tables.meters.push(meter_row(&network, part, &stages));
                removed.extend_from_slice(&stages.after().removed);
                unsettled.extend(
                    (!stages.before.converged || !stages.after().converged).then_some(name),
                );
            }
            Some(Err(mut error)) => {
                left_out.push(format!("{name} (alone it cannot be adjusted: {error})"));
                for cause in error.diagnostics_mut() {
                    cause.message = format!("with {name} alone: {}", cause.message);
                }
                errors.merge(error);
            }
            None => left_out.push(format!("{name} (it shares no two stations with another)")),
        }
    }
    if tables.pairs.is_empty() {
        return Err(errors);
    }
    let mut own = warnings(&network, &tables.pairs, unlike, left_out);
    own.extend(crate::faults::warnings(&removed, ""));
    own.extend(warning_about("not-converged", unsettled, |meters| {
        format!("The adjustment of {meters} alone had not settled. Look for gross errors.")
    }));
    Ok(Document::new(tables, network.warnings.iter().cloned().chain(own).collect()))
}

fn has_coefficient(instrument: &Instrument) -> bool {
    instrument.settings.pressure_coefficient().is_some_and(|coefficient| coefficient != 0.0)
}

fn is_corrected(instrument: &Instrument) -> bool {
    has_coefficient(instrument)
        && matches!(instrument.pressure, PressureSource::Measured | PressureSource::Elevation)
}

/// The stations of each two parts that have any in common within a campaign.
fn common_stations(
    network: &Network,
    parts: &[MeterNetwork],
) -> BTreeMap<[usize; 2], Vec<StationId>> {
    let visits = parts.iter().flat_map(|part| {
        let campaign = network.instrument(part.instrument).campaign;
        part.stations.iter().map(move |&station| (campaign, station, part.instrument.index()))
    });
    let mut visits: Vec<_> = visits.collect();
    visits.sort_unstable();
    let mut common: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for visitors in visits.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        for (index, &(_, station, b)) in visitors.iter().enumerate() {
            visitors[..index]
                .iter()
                .for_each(|&(.., a)| common.entry([a, b]).or_default().push(station));
        }
    }
    common
}

fn nothing_to_compare(network: &Network) -> Error {
    let meters = network.instruments.iter().enumerate();
    let meters =
        listed_in_full(meters.map(|(index, _)| network.describe_instrument(Id::new(index))));
    Error::new(match network.instruments.len() {
        0 => "compare-meters needs readings or ties, and none is in use".to_owned(),
        1 => format!(
            "compare-meters needs two meters, and there is only {meters:?}; name each row's meter \
             in a column `meter`, or each file's in the project"
        ),
        _ => format!("no two of {meters} measured between the same stations in one campaign"),
    })
}

fn meter_row(network: &Network, part: &MeterNetwork, stages: &Stages) -> MeterAlone {
    let instrument = network.instrument(part.instrument);
    let (starts, others): (Vec<_>, Vec<_>) =
        (0..part.stations.len()).partition(|&at| part.starts_island(at));
    let moved = stages.after.as_ref().map(|after| {
        let shifts = after.g_mgal.iter().zip(&stages.before.g_mgal).map(|(a, b)| (a - b).abs());
        extremes(shifts).1 * UGAL_PER_MGAL
    });
    MeterAlone::default()
        .campaign(network.campaign_name(instrument.campaign))
        .meter(&instrument.meter)
        .stations(part.stations.len())
        .islands(starts.len())
        .median_sd_ugal(median(others.iter().map(|&place| stages.after().sd_ugal[place])))
        .pressure_ugal_per_hpa(moved.and(instrument.settings.pressure_coefficient()))
        .max_correction_ugal(moved)
}

fn warnings(
    network: &Network,
    pairs: &[Pair],
    unlike: Vec<String>,
    left_out: Vec<String>,
) -> Vec<Warning> {
    let uncorrected =
        network.instruments.iter().enumerate().filter(|(_, meter)| !is_corrected(meter));
    let uncorrected = uncorrected.map(|(index, meter)| {
        let lacks = if has_coefficient(meter) { "no pressures" } else { "no coefficient" };
        format!("{} ({lacks})", network.describe_instrument(Id::new(index)))
    });
    let apart = pairs.iter().filter(|pair| &*pair.stage == "after" && pair.ties_over_limit > 0);
    let apart = apart.map(|Pair { meter_a, meter_b, ties_over_limit, ties, .. }| {
        format!("{meter_a} and {meter_b} (on {ties_over_limit} of {ties})")
    });
    [
        warning_about("meter-spread", apart, |pairs| {
            let limit = CheckOptions::default().meter_spread_ugal;
            format!(
                "Scaled alike and corrected, meters still differ by over {limit} µGal on some \
                 ties: {pairs}. `check` finds such ties, and a failed sensor."
            )
        }),
        warning_about("meter-scale", unlike, |pairs| {
            format!(
                "Meters differ in scale: {pairs}. This comparison takes that out, but an \
                 adjustment needs `--estimate scale` or better factors."
            )
        }),
        warning_about("no-pressure-correction", uncorrected, |meters| {
            format!(
                "Before and after are the same for {meters}. The correction needs a meter's \
                 pressure_ugal_per_hpa, and pressures or pressure_from_elevation."
            )
        }),
        warning_about("meter-not-compared", left_out, |meters| {
            format!("Left out of the comparison: {meters}.")
        }),
    ]
    .into_iter()
    .flatten()
    .collect()
}
