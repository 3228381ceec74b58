//! The sites at which a new absolute value would lower the sds most.
//!
//! A value of variance `v` at station `j` takes `Qⱼ Qⱼᵀ / (v + Qⱼⱼ)` from the covariance `Q`. Here `Q`
//! includes the error of the overall scale, since that is much of what a second absolute site mends.

use microgal_model::internal::Options;
use microgal_results::plan::{AbsoluteSite, Plan};
use microgal_survey::settings::Datum;
use microgal_survey::{Result, Warning};

use super::PlanOptions;
use super::ground::Ground;
use super::predict::{fit, sizes};
use super::work::Work;
use crate::classical::median;

/// Of more stations, only so many are tried.
const MOST_SITES: usize = 1000;
const USUAL_SD_UGAL: f64 = 5.0;
/// The variance of the level of a network without control, in µGal².
const UNKNOWN_LEVEL: f64 = 1e8;

pub(super) fn rank(
    ground: &Ground,
    work: &Work,
    options: &PlanOptions,
    targets: &[usize],
    tables: &mut Plan,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let (mut network, stations) = ground.network(work);
    // A base is a zero by choice, and no value that a new one could be compared with.
    network.control.retain(|_| ground.settings.base.is_none());
    let mut settings = ground.settings.clone();
    settings.model.datum = Datum::Control;
    let fit =
        fit(ground, &network, &settings, Options { frees_scale: true, ..Options::default() })?;
    let given = median(ground.control().iter().map(|it| it.sd_ugal).filter(|sd| *sd > 0.0));
    let sd_ugal =
        options.absolute_sd_ugal.unwrap_or(if given.is_finite() { given } else { USUAL_SD_UGAL });
    let level = if network.control.is_empty() { UNKNOWN_LEVEL } else { 0.0 };

    let mut sites = Vec::from_iter(0..stations.len());
    if sites.len() > MOST_SITES {
        // Evenly through the order of gravity, so that both of its extremes are among them.
        sites.sort_by(|a, b| ground.g_mgal[stations[*a]].total_cmp(&ground.g_mgal[stations[*b]]));
        sites =
            (0..MOST_SITES).map(|at| sites[at * (stations.len() - 1) / (MOST_SITES - 1)]).collect();
        let message = format!(
            "Only {MOST_SITES} of the {} stations were tried as absolute sites.",
            stations.len()
        );
        warnings.push(Warning::new("sites-sampled", message));
    }
    let mut columns = fit.covariances_of(&sites);
    let is_beside = |a: usize, b: usize| fit.stations()[a].part == fit.stations()[b].part;
    for (column, &site) in columns.iter_mut().zip(&sites) {
        column
            .iter_mut()
            .enumerate()
            .for_each(|(at, it)| *it = if is_beside(at, site) { *it + level } else { 0.0 });
    }
    let mut variances = Vec::from_iter(fit.stations().iter().map(|it| it.sd_ugal.powi(2) + level));
    let targets = Vec::from_iter(targets.iter().filter_map(|at| stations.binary_search(at).ok()));
    let sds = |variances: &mut dyn Iterator<Item = f64>| {
        sizes(&Vec::from_iter(variances.map(|it| it.max(0.0).sqrt())), &targets)
    };
    let [rms, largest] = sds(&mut variances.iter().copied()).map(|it| (level == 0.0).then_some(it));
    let summary = std::mem::take(&mut tables.summary);
    tables.summary = summary
        .absolute_sd_ugal(sd_ugal)
        .rms_sd_with_scale_ugal(rms)
        .max_sd_with_scale_ugal(largest);

    let (count, mut open) =
        (options.absolute.unwrap_or(0) as usize, Vec::from_iter(0..sites.len()));
    for round in 0..count.min(sites.len()) {
        let weight =
            |column: &[f64], at: usize| 1.0 / (sd_ugal.powi(2) + column[sites[at]]).max(1e-6);
        let mut ranked = Vec::from_iter(open.iter().map(|&at| {
            let weight = weight(&columns[at], at);
            (
                at,
                sds(&mut variances
                    .iter()
                    .zip(&columns[at])
                    .map(|(own, shared)| own - weight * shared * shared)),
            )
        }));
        ranked.sort_by(|a, b| options.minimise.of(a.1).total_cmp(&options.minimise.of(b.1)));
        let row = |&(at, [rms, largest]): &(usize, [f64; 2])| {
            AbsoluteSite::default()
                .station(ground.name(stations[sites[at]]))
                .rms_sd_ugal(rms)
                .max_sd_ugal(largest)
        };
        tables
            .absolute_sites
            .extend(ranked.iter().take(if round == 0 { count } else { 0 }).map(row));
        tables.absolute_sequence.push(row(&ranked[0]));
        let (best, chosen) = (ranked[0].0, columns[ranked[0].0].clone());
        let weight = weight(&chosen, best);
        open.retain(|at| *at != best);
        variances
            .iter_mut()
            .zip(&chosen)
            .for_each(|(own, shared)| *own -= weight * shared * shared);
        for (column, &site) in columns.iter_mut().zip(&sites) {
            column
                .iter_mut()
                .zip(&chosen)
                .for_each(|(own, shared)| *own -= weight * chosen[site] * shared);
        }
    }
    Ok(())
}
