//! `plan`: the precision of a survey that is not yet made, and the days that would improve it most.
//!
//! Precision depends on the schedule and the variances, and not on the readings. Days are sought with
//! the quick model of `rough`, and every figure that is reported comes from the model of `adjust`.

mod absolute;
mod anneal;
mod cover;
mod ground;
mod options;
mod predict;
mod propose;
mod roads;
mod rough;
mod rules;
mod schedule;
mod search;
mod tables;
mod wall;
mod work;

use std::collections::BTreeSet;

use microgal_reduce::{Steps, reduce};
use microgal_results::Document;
use microgal_results::plan::{CurvePoint, Plan, Summary};
use microgal_survey::settings::Datum;
use microgal_survey::{
    Error, Id, Level, Network, Result, Settings, Survey, Warning, listed_in_full,
};
use rayon::prelude::*;

use ground::Ground;
pub use options::{Objective, PlanOptions};
use predict::{predict, sizes};
use propose::{Planner, Proposal};
use roads::Roads;
use work::Work;

/// The curve of precision against days has at most so many points, times the stations.
const CURVE_WORK: usize = 20_000;

type Progress<'a> = &'a (dyn Fn(&str) + Sync);

/// Evaluates a schedule or a past campaign, and proposes days and absolute sites for it.
pub fn plan(
    survey: &Survey,
    settings: &Settings,
    options: &PlanOptions,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Document> {
    options.check()?;
    let is_new = survey.readings.is_empty() && survey.ties.is_empty();
    let network = if is_new { Network::default() } else { reduce(survey, settings, Steps::ALL)? };
    let mut warnings = if is_new { survey.warnings.clone() } else { network.warnings.clone() };
    let campaign = ground::chosen_campaign(&network, options)?;
    let (mut ground, mut past) =
        Ground::new(survey, settings, options, (&network, campaign), &mut warnings)?;
    if !is_new {
        learn(&mut ground, &mut past, progress, &mut warnings)?;
    }
    let crew = crew(survey, options, &past, &mut ground);
    let scheduled = schedule::work(survey, &crew, &mut ground)?;
    let base = if scheduled.is_empty() { &past } else { &scheduled };
    if base.is_empty() && !options.searches() {
        return Err(Error::new(
            "there is no campaign to evaluate; give a `schedule`, or plan one with `extra_days` or `replan`",
        ));
    }
    let crew = scheduled.usual_crew().filter(|_| options.meters.is_empty()).unwrap_or(crew);
    let (everyone, roads) = (
        Vec::from_iter(0..ground.stations().len()),
        Roads::new(survey, &network, &scheduled, &ground, options)?,
    );
    let named: Result<BTreeSet<usize>> =
        options.targets.iter().map(|name| ground.station(name, "`targets`")).collect();
    let targets =
        if options.targets.is_empty() { everyone.clone() } else { Vec::from_iter(named?) };
    let planner = Planner {
        ground: &ground,
        roads: &roads,
        options,
        base,
        crew: &crew,
        targets: &targets,
        wall: wall::Wall::of(survey, settings),
        progress,
    };

    let proposal = options.searches().then(|| planner.propose(&mut warnings)).transpose()?;
    let days = proposal.as_ref().map(|it| &it.days[..it.planned]);
    let (before, after) = days.map_or((&past, base.clone()), |days| (base, planner.work(days)));
    progress("predicting");
    let (old, new) =
        rayon::join(|| predict(&ground, before, false), || predict(&ground, &after, true));
    let new = new.map_err(|cause| match days {
        Some(_) => Error::new(format!("the days are too few or too short for a plan that can be adjusted, so give more hours: {cause}")),
        None => cause,
    });
    let (old, mut new, mut tables) = (old?, new?, Plan::default());
    let visits = [before, &after].map(|work| work.visits(everyone.len()));
    tables.stations =
        tables::stations(&ground, [&old.sd_ugal, &new.sd_ugal], [&visits[0], &visits[1]], &targets);
    let shown = days.map(|days| Work::default().with(planner.trips(days)));
    tables::days(&ground, &roads, shown.as_ref().unwrap_or(&after), &planner.wall, &mut tables);
    tables.observations = std::mem::take(&mut new.observations);
    tables.summary = summary(
        &planner,
        [before, &after],
        [&old.sd_ugal, &new.sd_ugal].map(|it| sizes(it, &everyone)),
    );
    if let Some(proposal) = &proposal {
        tables.curve = curve(&planner, proposal);
        let [old, new] = [&old, &new].map(|it| options.minimise.of(sizes(&it.sd_ugal, &targets)));
        if options.replan && options.days.is_none() && new >= old {
            warnings.push(Warning::new(
                "no-better-plan",
                "No plan was found that keeps these rules and is more precise than the old one.",
            ));
        }
    }
    warnings.append(&mut new.warnings);
    let control = || {
        ground
            .control()
            .iter()
            .map(|it| it.station.index())
            .filter(|_| settings.model.datum == Datum::Control)
    };
    if control().next().is_some() && control().all(|at| visits[1][at] == 0) {
        let message =
            "No day visits a control station, so the sds are relative to the mean of the stations.";
        warnings.push(
            Warning::new("control-unused", message)
                .with_level(Level::Doubtful)
                .with_action("Add a visit to a control station."),
        );
    }
    let missed = listed_in_full(
        everyone.iter().filter(|at| visits[1][**at] == 0).map(|at| ground.name(*at)),
    );
    if !missed.is_empty() {
        warnings.push(Warning::new(
            "not-in-plan",
            format!("No day visits {missed}, so the figures leave them out."),
        ));
    }
    if options.absolute > Some(0) {
        progress("ranking absolute sites");
        absolute::rank(&ground, &after, options, &targets, &mut tables, &mut warnings)?;
    }
    Ok(Document::new(tables, warnings))
}

/// Adjusts the past campaign for its variances.
fn learn(
    ground: &mut Ground,
    past: &mut Work,
    progress: Progress,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    // Faults come by their places in the network, which then has the order of the trips.
    past.trips.sort_by_key(|trip| (trip.meter, trip.stops[0].time));
    let (network, stations) = ground.network(past);
    let fit = microgal_model::adjust(&network, &ground.settings, progress)?;
    let grave = fit.warnings().into_iter().filter(|it| it.level > Level::Note);
    let mut doubts = Vec::from_iter(grave.map(|it| it.code));
    doubts.extend((!fit.suspects().is_empty()).then(|| "suspects".to_owned()));
    if !doubts.is_empty() {
        let message = format!(
            "The variances come from a campaign whose adjustment is in doubt ({}), so the predicted sds may be off.",
            listed_in_full(doubts)
        );
        warnings.push(Warning::new("past-in-doubt", message));
    }
    ground.learn(&fit, &stations, past);
    Ok(())
}

/// The meters that are named, or that travelled together, or that have a section, or else a single one.
fn crew(survey: &Survey, options: &PlanOptions, past: &Work, ground: &mut Ground) -> Vec<usize> {
    let mut names = options.meters.clone();
    if let Some(usual) = past.usual_crew().filter(|_| names.is_empty()) {
        return usual;
    } else if names.is_empty() {
        names.extend(ground.meters().iter().map(|it| it.meter.to_string()));
        names.extend(
            ground
                .settings
                .meter
                .keys()
                .filter(|_| past.is_empty() && survey.readings.is_empty())
                .cloned(),
        );
    }
    names.extend(names.is_empty().then(|| Survey::UNNAMED_METER.to_owned()));
    Vec::from_iter(BTreeSet::from_iter(names.iter().map(|name| ground.meter(name))))
}

fn summary(planner: &Planner, works: [&Work; 2], [old, new]: [[f64; 2]; 2]) -> Summary {
    let Planner { ground, options, roads, .. } = *planner;
    let hours = works.map(|work| work.hours(ground.settings.run_gap_h));
    let count = |work: &Work, wanted: &dyn Fn(u32) -> bool| {
        work.visits(ground.stations().len()).into_iter().filter(|it| wanted(*it)).count()
    };
    let unchecked = works.map(|work| count(work, &|visits| visits == 1));
    let task = match (options.searches(), planner.is_whole()) {
        (false, _) => "evaluate",
        (true, false) => "extra-days",
        (true, true) => "replan",
    };
    let in_use = BTreeSet::from_iter(works[1].trips.iter().map(|trip| trip.meter))
        .into_iter()
        .map(|at| &ground.meters()[at].meter);
    let (learnt, given): (Vec<_>, Vec<_>) =
        in_use.partition(|name| ground.learnt.as_ref().is_some_and(|it| it.knows(name)));
    let campaign =
        ground.campaign().map_or("the past campaign".to_owned(), |name| format!("campaign {name}"));
    let of_past = (!learnt.is_empty())
        .then(|| format!("The errors of {} are those of {campaign}.", listed_in_full(learnt)));
    let of_keys = given.first().and_then(|name| ground.meters().iter().find(|it| it.meter == **name)).map(|first| {
        let (noise, jolts, names) = (first.settings.sd_ugal(), first.settings.jolts(), listed_in_full(&given));
        let names = if names == Survey::UNNAMED_METER { "the meter".to_owned() } else { names };
        format!("The errors of {names} are assumed: a noise of {noise} µGal and jolts of {jolts} µGal/√h, unless `sd_ugal` and `jolts_ugal_per_sqrt_h` of a meter say otherwise.")
    });
    let pace = roads.has_guessed_times().then(|| {
        format!(
            " A leg that nobody timed takes {:.2} h, and {:.3} h for each km in a straight line.",
            roads.pace[0], roads.pace[1]
        )
    });
    let between = if options.transfers || !options.searches() { ", between days," } else { "" };
    Summary::default()
        .rms_sd_before_ugal(old[0])
        .rms_sd_ugal(new[0])
        .max_sd_before_ugal(old[1])
        .max_sd_ugal(new[1])
        .hours_before(hours[0])
        .hours(hours[1])
        .days_before(works[0].outings().len())
        .days(works[1].outings().len())
        .unchecked_before(unchecked[0])
        .unchecked(unchecked[1])
        .stations_before(count(works[0], &|visits| visits > 0))
        .stations(count(works[1], &|visits| visits > 0))
        .task(task)
        .campaign(ground.campaign())
        .errors(Vec::from_iter(of_past.into_iter().chain(of_keys)).join(" "))
        .travel(format!(
            "Hours run from a day's first reading to its last. Travel to the first station{between} and home from the last is not counted.{}",
            pace.unwrap_or_default()
        ))
}

/// The targets' sds after more and more of the days. A whole plan has them only once it is complete.
fn curve(planner: &Planner, Proposal { days, planned }: &Proposal) -> Vec<CurvePoint> {
    let (ground, first) = (planner.ground, if planner.is_whole() { *planned } else { 0 });
    let (steps, most) = (days.len() - first, (CURVE_WORK / ground.stations().len()).clamp(2, 24));
    let counts = BTreeSet::from_iter((0..=most).map(|at| first + at * steps / most));
    let point = |&count: &usize| {
        let work = planner.work(&days[..count]);
        let [rms, largest] = sizes(&predict(ground, &work, false).ok()?.sd_ugal, planner.targets);
        let row = CurvePoint::default().days(count).hours(work.hours(ground.settings.run_gap_h));
        Some(row.rms_sd_ugal(rms).max_sd_ugal(largest).planned(count == *planned))
    };
    Vec::from_iter(counts).par_iter().filter_map(point).collect()
}
