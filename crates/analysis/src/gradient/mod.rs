//! `gradient`: the vertical gradient by three methods (Ren, Li, Kang and Sun 2013).

mod concerns;
mod conventional;
mod joint;
mod options;
mod site;
mod steady;
mod tables;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::gradient::Gradients;
use microgal_survey::{Error, Network, Origin, Result, Settings, Survey, Warning, listed, record};
use rayon::prelude::*;

use crate::classical::{copied_readings, require_readings, split_at_tares, warning_about};
pub use options::GradientOptions;
use site::Site;
use tables::SiteTables;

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
    require_readings(&network, "gradient")?;
    split_at_tares(&mut network);
    refuse_unknown_levels(&network, options)?;
    let (sites, heightless) = site::sites(&network, options);
    let results: Vec<_> =
        sites.par_iter().map(|site| SiteTables::of(site, &network, settings, options)).collect();

    let (mut all, mut concerns) = (Gradients::default(), Vec::new());
    for SiteTables { tables, concerns: own, .. } in results {
        all.gradients.extend(tables.gradients);
        all.agreement.extend(tables.agreement);
        all.linearity.extend(tables.linearity);
        all.series.extend(tables.series);
        all.profile.extend(tables.profile);
        all.transfers.extend(tables.transfers);
        all.suspects.extend(tables.suspects);
        concerns.extend(own);
    }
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
    let read = listed(names());
    Err(Error::new(format!("levels_m names the station {level:?}, but the readings have {read}")))
}

fn nothing_to_compute(network: &Network, sites: &[Site]) -> Error {
    let message = if sites.is_empty() {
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
    network.occupations[0].origin.flaw(&network.files, message).into()
}

fn row_warnings(network: &Network, heightless: &[Origin]) -> [Option<Warning>; 2] {
    let place = |origin: &Origin| origin.describe(&network.files);
    let meters = network.runs.chunk_by(|a, b| a.instrument == b.instrument);
    let copies = meters.filter_map(|runs| {
        let lines: Vec<_> = runs.iter().flat_map(|run| copied_readings(network, run)).collect();
        let meter = network.describe_instrument(runs[0].instrument);
        let places = listed(lines.iter().map(place));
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
            format!("Readings without a height were left out: {lines}.")
        }),
    ]
}
