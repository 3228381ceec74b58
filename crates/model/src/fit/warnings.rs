//! Warnings about where the model could not be what was asked for.

use microgal_survey::settings::Drift;
use microgal_survey::settings::DriftForm;
use microgal_survey::{Level, Warning, listed_in_full};

use crate::fit::adjusted::Fit;
use crate::specification::{DriftModel, SmoothDrift};
use crate::system::{Context, Meter, RowKind, Source};
use crate::terms::property::{Estimated, Property};
use crate::variances::groups::VarianceSource;

/// With fewer degrees of freedom, an estimated sd is itself uncertain by over a third.
const FEW_DOF: usize = 5;
/// With a prior the sds hold even then, but with fewer than this the tests have next to no power.
const FEW_DOF_WITH_PRIOR: usize = 4;
/// An estimated sd is large if it is over this, and its variance over `GROSS_FACTOR` times the given.
const LARGE_UGAL: f64 = 50.0;
/// A set-up is named if its readings scatter by this much, and by `RESTLESS_FACTOR` times the usual.
const RESTLESS_UGAL: f64 = 30.0;
const RESTLESS_FACTOR: f64 = 5.0;
/// An estimated sd is gross if it is over this.
const GROSS_UGAL: f64 = 200.0;
/// Its variance must also be over this many times the given one.
const GROSS_FACTOR: f64 = 25.0;

/// The sources that make up most of a meter's error.
const MAIN_SOURCES: [Source; 3] = [Source::Noise, Source::Jolts, Source::TieNoise];

impl Fit<'_> {
    /// What the user should know about the model that was fitted.
    pub fn warnings(&self) -> Vec<Warning> {
        let (solved, context) = (&self.solved, self.solved.context());
        let (dof, drift, sources) = (solved.dof(), solved.spec.drift, self.groups.sources());
        let mut all = context.warnings.clone();
        let mut warn =
            |code, due: bool, text: &str| all.extend(due.then(|| Warning::new(code, text)));

        let has_prior = self.groups.has_prior();
        let fell_back = context.settings.drift == Drift::Smooth && !context.network.runs.is_empty();
        let linear = if fell_back && !has_prior { ", drift is linear" } else { "" };
        let text = format!(
            "No observation is redundant, so nothing can be tested{linear} and every sd is a \
             priori. Repeat stations or close loops to find the real errors."
        );
        warn("no-redundancy", dof == 0, &text);
        let text = match has_prior {
            true => format!(
                "With a redundancy of only {dof}, even a large blunder can pass unseen, and the sds \
                 rest mostly on what is usual for such meters. Repeat more stations."
            ),
            false => format!(
                "The sds rest on a redundancy of only {dof}, and may be far off. Repeat more \
                 stations, or set variance = \"given\" with each meter's known `sd_ugal`."
            ),
        };
        let few = if has_prior { FEW_DOF_WITH_PRIOR } else { FEW_DOF };
        warn("little-redundancy", (1..few).contains(&dof) && self.groups.count > 0, &text);
        let what = solved.status.unsettled().unwrap_or_default();
        let text = format!(
            "{what} had not settled when the rounds ran out, so the result is approximate. Look \
             for gross errors, and declare those that are known."
        );
        warn("not-converged", !what.is_empty(), &text);
        let text = "Very long runs link too much of this network for a drift value at every reading, \
                    so drift is straight over stretches of readings, and the sds may be too small. \
                    Divide the runs, with a `run` column or `run_gap_h`.";
        warn("drift-coarse", drift == DriftModel::Smooth(SmoothDrift::Knots), text);
        let text = "Carrying each meter's drift rate from run to run would link too much of this \
                    network, so each run starts at its meter's mean rate plus a deviation of \
                    estimated size. Nothing needs doing.";
        let is_asked = self.solved.context().settings.drift_form == Some(DriftForm::Cut);
        warn("drift-chain-cut", drift == DriftModel::Smooth(SmoothDrift::Cut) && !is_asked, text);

        let shared = context.meters.iter().filter(|it| sources[it.index] == VarianceSource::Shared);
        let shared = listed_in_full(shared.map(|meter| &meter.name));
        let text = format!(
            "{shared} share their estimated variances, since some have too few redundant readings \
             for their own. Their `sd_ugal` settings give the ratios."
        );
        warn("variance-shared", !shared.is_empty(), &text);
        // Per series, whether it has variances and the data would put them all at zero.
        let mut at_floor = vec![None; 2 * sources.len()];
        let all_sources = solved.equations.components.all.iter().zip(&solved.status.at_floor);
        for (it, &is) in all_sources.filter(|(it, _)| MAIN_SOURCES.contains(&it.source)) {
            it.series.inspect(|&series| *at_floor[series].get_or_insert(true) &= is);
        }
        let silent = context.meters.iter().zip(at_floor.chunks(2));
        let silent =
            listed_in_full(silent.filter(|it| it.1.contains(&Some(true))).map(|it| &it.0.name));
        let text = format!(
            "The observations of {silent} fit without any error, so the variance is at its lower \
             bound of (0.1 µGal)². Real readings do not: see whether they were adjusted already, \
             or given twice."
        );
        warn("variance-at-bound", !silent.is_empty(), &text);
        let in_ties = |it: &Estimated| matches!(it.property, Property::Scale | Property::Pressure);
        let meters = context.meters.iter().zip(&solved.model.calibration.estimated);
        let tied = meters.filter(|(meter, own)| !meter.ties.is_empty() && !own.iter().all(in_ties));
        let tied = listed_in_full(tied.map(|(meter, _)| &meter.name));
        let text = format!(
            "The ties of {tied} have no readings, and so no periodic, nonlinear or temperature \
             term. That can bias those terms and the stations: give readings in their place."
        );
        warn("terms-not-in-ties", !tied.is_empty(), &text);
        let erring = context.meters.iter().filter_map(|meter| self.large_errors(meter));
        let (gross, large): (Vec<_>, Vec<_>) = erring.partition(|(sd, _)| *sd > GROSS_UGAL);
        let [gross, large] =
            [gross, large].map(|meters| listed_in_full(meters.iter().map(|it| &it.1)));
        let text = format!(
            "The errors of {gross} are far beyond those of a working meter. Look for a failed \
             sensor, a wrong unit or calibration, or stations that were mixed up."
        );
        warn("gross-errors", !gross.is_empty(), &text);
        let text = format!(
            "The errors of {large} are several times those of a good meter. Look for blunders, \
             tares, a wrong scale or a wrong clock; if the meter is that noisy, give its `sd_ugal`."
        );
        warn("large-errors", !large.is_empty(), &text);
        all.extend(self.restless_set_ups().into_iter().chain(self.curved_drift()));
        all.extend(self.dial_warning());
        all.extend(self.scale_warnings());
        all
    }

    /// Beyond `GROSS_UGAL` the readings cannot all be of one station, and that is no mere note.
    fn restless_set_ups(&self) -> Option<Warning> {
        let Context { network, meters, errors, settings, .. } = self.solved.context();
        let restless = meters.iter().flat_map(|meter| {
            let limit = RESTLESS_UGAL.max(RESTLESS_FACTOR * meter.usual_scatter_ugal);
            let scatters = meter.occupations.iter().map(|it| (it.scatter_ugal.or(0.0), it));
            scatters.filter(move |(ugal, _)| *ugal > limit)
        });
        let mut restless = Vec::from_iter(restless.filter(|_| settings.drift == Drift::Smooth));
        restless.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (level, effect) = match (restless.first()?.0 > GROSS_UGAL, errors.restless_set_ups) {
            (false, false) => return None,
            (false, true) => (Level::Note, "so those set-ups have little weight"),
            (true, true) => (Level::Doubtful, "as when a station is misnamed or a value mistyped"),
            (true, false) => (Level::Unsound, "and their mean is taken at full weight"),
        };
        let names = listed_in_full(restless.iter().map(|(ugal, it)| {
            let (station, origin) =
                (network.station_name(it.station), it.origin.describe(&network.files));
            format!("{station} ({origin}, {ugal:.0} µGal)")
        }));
        let message = format!(
            "The readings of one set-up scatter unusually at {names}, {effect}. Look at them, and \
             correct or `exclude` any that is wrong."
        );
        Some(Warning::new("restless-set-ups", message).with_level(level))
    }

    /// Out and back, a drift that bends about the turn adds the same to both readings of a station.
    fn curved_drift(&self) -> Option<Warning> {
        let Context { network, meters, .. } = self.solved.context();
        let campaign = |meter: &Meter| network.instruments[meter.index].campaign;
        let alone = meters.chunk_by(|a, b| campaign(a) == campaign(b)).filter(|it| it.len() == 1);
        let blind = alone.map(|it| &it[0]).filter(|Meter { runs, ties, occupations, .. }| {
            let stations = || occupations.iter().map(|it| it.station);
            let is_one_run = runs.len() == 1 && ties.is_empty() && occupations.len() > 3;
            is_one_run && stations().eq(stations().rev())
        });
        let names = listed_in_full(blind.map(|meter| &meter.name));
        let message = format!(
            "One run out and back cannot show whether the drift of {names} is curved, which would \
             pass for gravity at the far end. The sds allow for no more of a curve than is usual."
        );
        let is_told = !names.is_empty() && self.groups.has_prior();
        is_told.then(|| Warning::new("curved-drift", message))
    }

    /// The largest sd of an instrument whose errors are large, and its name with its worst line.
    fn large_errors(&self, meter: &Meter) -> Option<(f64, String)> {
        let (solved, network) = (&self.solved, self.solved.context().network);
        let sources = MAIN_SOURCES.into_iter().chain([
            Source::Wander,
            Source::StationError,
            Source::SharedJolts,
        ]);
        let sds = sources.filter_map(|source| solved.component(source, meter.index));
        let large = sds.filter(|&(factor, sd)| factor > GROSS_FACTOR && sd > LARGE_UGAL);
        let size = large.map(|(_, sd)| sd).reduce(f64::max)?;
        let read = network.runs[meter.runs.clone()].iter().flat_map(|run| run.occupations.clone());
        let read = read.map(|at| (solved.row_at(at), network.occupations[at].origin));
        let tied = meter.ties.iter().map(|&(at, tie)| (solved.row(RowKind::Tie(at)), tie.origin));
        let misfit = |row| solved.solution.chi_squared_of(row);
        let rows = read.chain(tied).filter_map(|(row, origin)| Some((misfit(row?), origin)));
        let worst = rows.max_by(|a, b| a.0.total_cmp(&b.0))?.1.describe(&network.files);
        Some((size, format!("{} ({size:.0} µGal, worst at {worst})", meter.name)))
    }
}
