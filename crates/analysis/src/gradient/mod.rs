//! `gradient`: the vertical gradient from readings by three methods (Ren, Li, Kang and Sun 2013),
//! or from measured differences.

mod bodies;
mod comparison;
mod concerns;
mod conventional;
mod curve;
mod differences;
mod joint;
mod options;
mod profiles;
mod site;
mod steady;
mod tables;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::gradient::{Gradients, StationProfile};
use microgal_survey::{
    Error, Network, Origin, Result, Settings, Survey, Warning, listed_in_full, record,
};
use rayon::prelude::*;

use crate::classical::{copied_readings, split_at_tares, warning_about};
pub use bodies::Body;
pub use options::GradientOptions;
use profiles::SiteRows;
use site::Site;

/// Finds each site's vertical gradient by every method that its readings allow.
pub fn gradient(
    survey: &Survey,
    settings: &Settings,
    options: &GradientOptions,
) -> Result<Document> {
    options.check()?;
    let mut network = reduce(
        survey,
        settings,
        record!(Steps { height: false, itemise: true, merge_rows: false, ..Steps::ALL }),
    )?;
    split_at_tares(&mut network);
    refuse_unknown_levels(&network, options)?;
    let ((sites, mut heightless), (measured, others)) =
        (site::sites(&network, options), differences::sites(&network, options));
    heightless.extend(others);
    refuse_stray_bodies(
        sites.iter().map(|it| &*it.name).chain(measured.iter().map(|it| &*it.name)).collect(),
        options,
    )?;
    let read = sites.par_iter().map(|site| tables::of_readings(site, &network, settings, options));
    let results: Vec<_> = read
        .chain(measured.par_iter().map(|site| SiteRows::of_differences(site, settings, options)))
        .collect();

    let (mut all, mut concerns) = (Gradients::default(), Vec::new());
    for SiteRows { tables, concerns: own, .. } in results {
        all.gradients.extend(tables.gradients);
        all.agreement.extend(tables.agreement);
        all.linearity.extend(tables.linearity);
        all.series.extend(tables.series);
        all.profile.extend(tables.profile);
        all.transfers.extend(tables.transfers);
        all.suspects.extend(tables.suspects);
        all.meters.extend(tables.meters);
        all.coefficients.extend(tables.coefficients);
        all.degrees.extend(tables.degrees);
        all.stations.extend(tables.stations);
        concerns.extend(own);
    }
    all.comparison = comparison::of(&all.agreement);
    // Of a site's several profiles, the station list takes the most curved and then the most precise.
    let rank = |it: &StationProfile| {
        (!it.curvature_sd_ugal_per_m2.is_some(), it.gradient_sd_ugal_per_cm.or(f64::MAX).to_bits())
    };
    all.stations.sort_by(|a, b| a.station.cmp(&b.station).then(rank(a).cmp(&rank(b))));
    for own in all.stations.chunk_by(|a, b| a.station == b.station).filter(|own| own.len() > 1) {
        let gradients = own.iter().map(|it| {
            format!(
                "{:.3} ± {:.3}",
                it.gradient_ugal_per_cm.or(0.0),
                it.gradient_sd_ugal_per_cm.or(0.0)
            )
        });
        let site =
            format!("{} ({} µGal/cm at the mark)", own[0].station, listed_in_full(gradients));
        concerns.push((concerns::Concern::SeveralProfiles, site));
    }
    all.stations.dedup_by(|a, b| a.station == b.station);
    if all.gradients.is_empty() {
        return Err(nothing_to_compute(&network, &sites));
    }
    let mut warnings = std::mem::take(&mut network.warnings);
    warnings.extend(concerns::warnings(concerns, options));
    warnings.extend(crate::faults::warnings(
        &all.suspects,
        crate::faults::remedy(settings.model.robust),
    ));
    warnings.extend(row_warnings(&network, &heightless).into_iter().flatten());
    Ok(Document::new(all, warnings))
}

fn refuse_unknown_levels(network: &Network, options: &GradientOptions) -> Result<()> {
    let names = || network.stations.iter().map(|station| &*station.name);
    let unknown = options.levels_m.keys().find(|level| !names().any(|name| name == *level));
    let Some(level) = unknown else { return Ok(()) };
    let read = listed_in_full(names());
    Err(Error::new(format!("levels_m names the station {level:?}, but the readings have {read}")))
}

fn refuse_stray_bodies(
    sites: std::collections::BTreeSet<&str>,
    options: &GradientOptions,
) -> Result<()> {
    let is_placed =
        |body: &Body| body.station.as_deref().map_or(sites.len() <= 1, |name| sites.contains(name));
    let Some(index) = options.bodies.iter().position(|body| !is_placed(body)) else {
        return Ok(());
    };
    Err(Error::new(format!(
        "body {} of `bodies` needs as its `station` one of the sites: {}",
        index + 1,
        listed_in_full(sites)
    )))
}

fn nothing_to_compute(network: &Network, sites: &[Site]) -> Error {
    let message = if network.occupations.is_empty() {
        "a gradient from ties needs different heights in from_height_m and to_height_m, at one \
         station or under --site NAME"
    } else if sites.is_empty() {
        "a gradient needs the height of each reading: give a column height_m, or each station's \
         height as in --levels-m low=0.2,high=1.2"
    } else if sites.iter().any(|site| site.levels_m.len() > 1) {
        "no run has readings at two heights of one site, so gravity cannot be told from the \
         meters' zero points"
    } else if sites.len() > 1 {
        "every station was read at one height only; if the stations are levels of one site, name \
         it with --site NAME, or give them one name with `rename`"
    } else {
        "all readings are at one height; where the file's heights are wrong, give each station's \
         as in --levels-m low=0.2,high=1.2"
    };
    let origins = network
        .occupations
        .iter()
        .map(|it| it.origin)
        .chain(network.ties.iter().map(|it| it.origin));
    origins.into_iter().next().unwrap_or_default().flaw(&network.files, message).into()
}

fn row_warnings(network: &Network, heightless: &[Origin]) -> [Option<Warning>; 2] {
    let place = |origin: &Origin| origin.describe(&network.files);
    let meters = network.runs.chunk_by(|a, b| a.instrument == b.instrument);
    let copies = meters.filter_map(|runs| {
        let lines: Vec<_> = runs.iter().flat_map(|run| copied_readings(network, run)).collect();
        let meter = network.describe_instrument(runs[0].instrument);
        let places = listed_in_full(lines.iter().map(place));
        (!lines.is_empty()).then(|| format!("{} of meter {meter} ({places})", lines.len()))
    });
    [
        warning_about("repeated-reading", copies, |readings| {
            format!(
                "Some readings repeat the one before to the last digit: {readings}. If they were \
                 copied and not measured, every sd is too small; leave them out with `exclude`."
            )
        }),
        warning_about("gradient-height", heightless.iter().map(place), |lines| {
            format!(
                "Readings without a height, and ties that are not between two heights of one site, were left out: {lines}."
            )
        }),
    ]
}
