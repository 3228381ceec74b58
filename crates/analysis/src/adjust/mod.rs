//! `adjust`: the least-squares adjustment of a network, over one campaign or many.

mod areas;
mod changes;
mod design;
mod false_changes;
mod faults;
mod field;
mod heights;
mod meters;
mod observations;
mod pairs;
mod pressure;
mod questions;
mod significance;
mod stable;
mod stations;
mod summary;
mod uplift;
mod verdict;

use microgal_model::{Fit, Summary};
use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::adjust::Adjustment;
use microgal_results::design::{Covariance, DesignFiles};
use microgal_survey::settings::{Change, Datum};
use microgal_survey::{Error, Network, Result, Settings, Survey, Warning};

use heights::Heights;
use significance::Significance;

/// What an adjustment is to keep beside its tables. Each that is given is filled.
#[derive(Clone, Debug, Default)]
pub struct Kept {
    /// The equations of the solution.
    pub design: Option<DesignFiles>,
    /// The covariance of the station values.
    pub covariance: Option<Covariance>,
}

/// Adjusts a survey, which is consumed to make room. `progress` is told of each long step.
pub fn adjust(
    survey: Survey,
    settings: &Settings,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Document> {
    adjust_keeping(survey, settings, &mut Kept::default(), progress)
}

/// Adjusts a survey, and fills what `kept` asks for.
pub fn adjust_keeping(
    survey: Survey,
    settings: &Settings,
    kept: &mut Kept,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Document> {
    progress("reducing");
    let mut steps = Steps::ALL;
    steps.list_readings = true;
    let network = reduce(&survey, settings, steps)?;
    let mut out = Output { tables: Adjustment::default(), warnings: network.warnings.clone() };
    let heights = Heights::of(&survey, settings, &network, &mut out.warnings)?;
    let finder = questions::Finder::new(&network, settings);
    let (areas, between) =
        (areas::of(&survey, settings, &network, &finder)?, questions::stations(&finder, settings)?);
    drop((survey, finder));
    progress("modelling");
    let (fit, proposed) = fit(&network, settings, heights.as_ref(), progress, &mut out)?;
    let adjusted = Adjusted::new(&network, settings, &fit, heights.as_ref(), proposed.as_deref());
    out.warnings.extend(fit.warnings());

    progress("tabulating");
    let small_tables = || {
        stations::fill(&adjusted, &mut out);
        meters::fill(&adjusted, &mut out);
        faults::fill(&adjusted, &mut out);
        pressure::fill(&adjusted, &mut out);
        questions::differences(&adjusted, &between, &mut out);
    };
    let ((), legs) = rayon::join(small_tables, || fit.legs());
    let (usual, chosen) = (pairs::usual(&adjusted), pairs::chosen(&adjusted)?);
    let shown = chosen.as_ref().unwrap_or(&usual);
    if network.campaigns.len() > 1 {
        progress("comparing campaigns");
        changes::fill(&adjusted, &usual, shown, &mut out);
        if proposed.is_none() {
            stable::fill(&adjusted, &usual, &mut out);
        }
        false_changes::warn(&adjusted, &usual, &mut out);
        uplift::warn(&adjusted, shown, &mut out);
        progress("smoothing the changes");
        field::fill(&adjusted, shown, &mut out);
    }
    areas::fill(&adjusted, &areas, shown, &mut out);
    drop((usual, chosen));
    summary::fill(&adjusted, &mut out);
    verdict::fill(&adjusted, &mut out);
    if let Some(design) = &mut kept.design {
        *design = design::of(&network, settings, &fit)?;
    }
    if let Some(covariance) = &mut kept.covariance {
        *covariance = questions::covariance(&adjusted)?;
    }

    // The largest tables are written once the factor is gone.
    progress("tabulating");
    let (flags, values) = (observations::Flags::of(&fit), fit.stations().to_vec());
    let observations = fit.observations();
    drop(fit);
    out.tables.ties = observations::ties(&network, &values, legs);
    out.tables.observations = observations::observations(&network, observations, &flags);
    out.tables.set_up_readings = observations::set_up_readings(&network);
    out.tables.exclusions = observations::exclusions(&network);
    Ok(Document::new(out.tables, out.warnings))
}

/// Solves the network. If its datum is to be the stable stations and none is declared, it is solved
/// free and then moved to those that seem stable, which are returned too.
fn fit<'a>(
    network: &'a Network,
    settings: &Settings,
    heights: Option<&Heights>,
    progress: &(dyn Fn(&str) + Sync),
    out: &mut Output,
) -> Result<(Fit<'a>, Option<Vec<bool>>)> {
    let must_propose = settings.model.datum == Datum::Stable
        && settings.model.change != Change::None
        && network.campaigns.len() > 1
        && !network.stations.iter().any(|station| station.stable);
    if !must_propose {
        return Ok((microgal_model::adjust(network, settings, progress)?, None));
    }
    let mut free = settings.clone();
    free.model.datum = Datum::Free;
    let mut fit = microgal_model::adjust(network, &free, progress)?;
    let adjusted = Adjusted::new(network, &free, &fit, heights, None);
    let proposed = stable::fill(&adjusted, &pairs::usual(&adjusted), out);
    let count = proposed.iter().filter(|is| **is).count();
    if count == 0 {
        return Err(Error::new(
            "the datum is \"stable\", but no station is declared stable and none can be proposed; \
             mark some in the `stable` column of the station list",
        ));
    }
    fit.rest_on(&|station| proposed[station])?;
    let message = format!(
        "No station is declared stable, so the datum is the {count} of {} that seem so. A change that \
         most stations share cannot be seen.",
        proposed.len()
    );
    out.warn("stable-proposed", message);
    Ok((fit, Some(proposed)))
}

/// What every table is made from.
struct Adjusted<'a> {
    network: &'a Network,
    settings: &'a Settings,
    fit: &'a Fit<'a>,
    summary: Summary,
    significance: Significance,
    heights: Option<&'a Heights>,
    /// Per station, whether it is in the datum, where we chose the stable stations.
    proposed: Option<&'a [bool]>,
}

impl<'a> Adjusted<'a> {
    fn new(
        network: &'a Network,
        settings: &'a Settings,
        fit: &'a Fit<'a>,
        heights: Option<&'a Heights>,
        proposed: Option<&'a [bool]>,
    ) -> Self {
        let summary = fit.summary();
        let significance = Significance::new(settings.significance, summary.test_dof);
        Self { network, settings, fit, summary, significance, heights, proposed }
    }

    fn is_stable(&self, station: usize) -> bool {
        self.proposed.map_or(self.network.stations[station].stable, |all| all[station])
    }
}

struct Output {
    tables: Adjustment,
    warnings: Vec<Warning>,
}

impl Output {
    fn warn(&mut self, code: &str, message: String) {
        self.warnings.push(Warning::new(code, message));
    }
}
