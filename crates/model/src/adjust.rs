//! The method of the adjustment, from a network to its fit.

use microgal_solver::next_variances;
use microgal_survey::settings::Variances;
use microgal_survey::{Network, Result, Settings};

use crate::context::Context;
use crate::datum::connectivity;
use crate::draft::Draft;
use crate::fit::adjusted::Fit;
use crate::linearisation::{self, farthest_scale_ppm};
use crate::model::Model;
use crate::snooping::{dials::DialSearch, scan::Scan, search::Search};
use crate::solved::Solved;
use crate::specification::{Options, Specification};
use crate::variances::start::Start;
use crate::variances::{akaike, groups::VarianceGroups, learnt::Learnt, prior, scale_widths};

/// Each round but the last ends with scales to linearise again, or with new variance groups.
const MAX_ROUNDS: usize = 10;
/// A scale that moves by less than this from its linearisation changes no station by 0.01 µGal.
const SETTLED_PPM: f64 = 30.0;
/// A scale that moves by more than this may have hidden faults from the search.
const FAR_PPM: f64 = 3000.0;

/// From this many occupations on, each solution that can be spared counts.
const LARGE: usize = 2000;

type Progress<'a> = &'a (dyn Fn(&str) + Sync);

/// Adjusts a network, and calls `tell` with a few words as each long step begins.
pub fn adjust<'a>(network: &'a Network, settings: &Settings, tell: Progress) -> Result<Fit<'a>> {
    adjust_with(network, settings, Options::default(), tell)
}

/// The precision of a network whose readings are not yet made, at the variances that were `learnt`
/// or else at the given ones. Its sds and redundancy numbers hold, and its values mean nothing.
pub fn predict<'a>(
    network: &'a Network,
    settings: &Settings,
    options: Options,
    learnt: Option<&Learnt>,
) -> Result<Fit<'a>> {
    let smooth_drift = options.smooth_drift.or(learnt.and_then(|it| it.smooth_drift));
    let mut context = Context::new(network, settings, Options { smooth_drift, ..options })?;
    context.has_readings = false;
    connectivity::check(&mut context)?;
    let mut solved = Solved::first(Model::new(context)?)?;
    if let Some(learnt) = learnt {
        solved = learnt.apply(solved)?;
    }
    let groups = VarianceGroups::held(&solved);
    Fit::new(solved, groups, None)
}

/// Adjusts a network with the terms that `options` add or leave out.
pub fn adjust_with<'a>(
    network: &'a Network,
    settings: &Settings,
    options: Options,
    progress: Progress,
) -> Result<Fit<'a>> {
    let (robust, is_site) = (settings.model.robust, options.site.is_some());
    let wants_suspects = !options.values_only;
    let mut context = Context::new(network, settings, options)?;
    let has_prior = context.errors.variance_prior;
    connectivity::check(&mut context)?;
    progress("solving");
    let mut dials = DialSearch::default();
    let mut solved = begin(Model::new(context)?, settings, &mut dials)?;
    let mut groups = VarianceGroups::held(&solved);
    (solved, _) = scale_widths::choose(solved)?;
    if has_prior {
        groups = prior::groups(&solved);
    } else if settings.model.variance == Variances::Estimate && solved.dof() > 0 {
        groups = if is_site { akaike::choose(&mut solved)? } else { groups.by_redundancy(&solved) };
    }
    let (mut searching, mut may_choose_again) = (robust, is_site && !has_prior && groups.count > 0);
    for round in 1..=MAX_ROUNDS {
        solved.reweigh(&groups.components, progress)?;
        if searching {
            solved = Search { groups: &groups, progress }.run(solved)?;
        }
        let (widened, stepped);
        (solved, stepped) = dials.revise(solved)?;
        (solved, widened) = scale_widths::choose(solved)?;
        let moved =
            widened || stepped || solved.scales_moved(SETTLED_PPM) || solved.stations_moved();
        let mut regrouped = None;
        if !moved && !is_site {
            regrouped = groups.revised(&solved, || Scan::of_suspects(&solved, &groups).candidates);
        } else if !moved && may_choose_again && solved.found().count() > 0 {
            // The faults swayed the first choice of the site's groups.
            (regrouped, may_choose_again) = (Some(akaike::choose(&mut solved)?), false);
        }
        if round == MAX_ROUNDS {
            solved.status.out_of_rounds = moved || regrouped.is_some();
        } else if moved {
            searching = robust && (widened || stepped || solved.scales_moved(FAR_PPM));
            solved = solved.linearise_scales(false, None)?;
        } else {
            let Some(regrouped) = regrouped else { break };
            (groups, searching) = (regrouped, robust);
        }
    }
    progress("testing");
    if !robust && wants_suspects && groups.tests_by_trial(&solved) {
        let (solved, findings) = Search { groups: &groups, progress }.trial(solved)?;
        return Fit::new(solved, groups, Some(findings));
    }
    Fit::new(solved, groups, None)
}

/// The solution from which the variances are estimated.
fn begin<'a>(model: Model<'a>, settings: &Settings, dials: &mut DialSearch) -> Result<Solved<'a>> {
    let context = &model.context;
    let is_large = context.network.occupations.len() >= LARGE
        && context.options.site.is_none()
        && context.errors.variance_prior
        && !model.dial_steps.0.iter().any(|it| it.is_tested);
    if is_large {
        return begin_large(model, settings);
    }
    // A step of a dial can be huge, so it is found before it can sway any scale or variance.
    let (solved, _) = dials.revise(Solved::first(model)?)?;
    match farthest_scale_ppm(solved.context(), (&solved.equations, &solved.solution)) {
        Some(ppm) if solved.scales_moved(SETTLED_PPM) => {
            let about_given = starts_about_given(&solved.model, ppm);
            solved.linearise_scales(about_given, None)
        }
        Some(_) | None => Ok(solved),
    }
}

/// The same with as few covariances on the way as can be.
fn begin_large<'a>(model: Model<'a>, settings: &Settings) -> Result<Solved<'a>> {
    let context = &model.context;
    let (draft, start) =
        rayon::join(|| Draft::first(&model), || Start::of_sample(context, settings));
    let (mut draft, mut about_given) = (draft?, false);
    let start = start.unwrap_or_default().components(context, &draft);
    let found = (&draft.equations, &draft.solution);
    if let Some(ppm) = farthest_scale_ppm(context, found) {
        about_given = starts_about_given(&model, ppm);
        let about = Some(linearisation::next(context, &draft.spec, found, about_given));
        let spec = Specification { about, ..draft.spec.clone() };
        draft = draft.change_to(&model, spec, true)?;
    }
    let solved = Solved::started(model, draft, &start)?;
    if about_given || !(solved.scales_moved(SETTLED_PPM) || solved.stations_moved()) {
        return Ok(solved);
    }
    // The scales need another solution, which can also serve the first step of the variances.
    let components = prior::groups(&solved).components;
    let variances = next_variances(&solved.solution, &solved.covariance, &components).ok();
    solved.linearise_scales(false, variances)
}

/// One huge blunder can drag a scale to nothing, so a search starts from the given scales. So does
/// a network in which a failed sensor may have done that.
fn starts_about_given(model: &Model, farthest_ppm: f64) -> bool {
    let has_priors = !model.calibration.scale_priors.rows.is_empty();
    model.context.settings.robust || has_priors && farthest_ppm > scale_widths::WIDEST_PPM
}
