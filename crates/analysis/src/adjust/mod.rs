//! `adjust`: the least-squares adjustment of a network, over one campaign or many.

mod changes;
mod design;
mod false_changes;
mod faults;
mod meters;
mod observations;
mod pairs;
mod pressure;
mod significance;
mod stable;
mod stations;
mod summary;
mod verdict;

use microgal_model::{Fit, Summary};
use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::adjust::Adjustment;
use microgal_results::design::DesignFiles;
use microgal_survey::{Network, Result, Settings, Survey, Warning};

use significance::Significance;

/// Adjusts a survey, which is consumed to make room. `progress` is told of each long step.
pub fn adjust(
    survey: Survey,
    settings: &Settings,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Document> {
    adjust_keeping(survey, settings, None, progress)
}

/// Adjusts a survey, and fills `design` with the equations of the solution if it is given.
pub fn adjust_keeping(
    survey: Survey,
    settings: &Settings,
    design: Option<&mut DesignFiles>,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Document> {
    progress("reducing");
    let network = reduce(&survey, settings, Steps::ALL)?;
    drop(survey);
    progress("modelling");
    let fit = microgal_model::adjust(&network, settings, progress)?;
    let summary = fit.summary();
    let significance = Significance::new(settings.significance, summary.test_dof);
    let adjusted = Adjusted { network: &network, settings, fit: &fit, summary, significance };
    let mut out = Output { tables: Adjustment::default(), warnings: network.warnings.clone() };
    out.warnings.extend(fit.warnings());

    progress("tabulating");
    let small_tables = || {
        stations::fill(&adjusted, &mut out);
        meters::fill(&adjusted, &mut out);
        faults::fill(&adjusted, &mut out);
        pressure::fill(&adjusted, &mut out);
    };
    let ((), legs) = rayon::join(small_tables, || fit.legs());
    if network.campaigns.len() > 1 {
        progress("comparing campaigns");
        let pairs = pairs::pairs(&adjusted);
        changes::fill(&adjusted, &pairs, &mut out);
        stable::fill(&adjusted, &pairs, &mut out);
        false_changes::warn(&adjusted, &pairs, &mut out);
    }
    summary::fill(&adjusted, &mut out);
    verdict::fill(&adjusted, &mut out);
    if let Some(design) = design {
        *design = design::of(&network, settings, &fit)?;
    }

    // The largest tables are written once the factor is gone.
    progress("tabulating");
    let (flags, values) = (observations::Flags::of(&fit), fit.stations().to_vec());
    let observations = fit.observations();
    drop(fit);
    out.tables.ties = observations::ties(&network, &values, legs);
    out.tables.observations = observations::observations(&network, observations, &flags);
    out.tables.exclusions = observations::exclusions(&network);
    Ok(Document::new(out.tables, out.warnings))
}

/// What every table is made from.
struct Adjusted<'a> {
    network: &'a Network,
    settings: &'a Settings,
    fit: &'a Fit<'a>,
    summary: Summary,
    significance: Significance,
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
