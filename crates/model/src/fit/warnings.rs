//! Warnings about where the model could not be what was asked for.

use microgal_survey::settings::Drift;
use microgal_survey::{Warning, listed};

use crate::fit::adjusted::Fit;
use crate::specification::{DriftModel, SmoothDrift};
use crate::system::{Meter, RowKind, Source};
use crate::terms::property::{Estimated, Property};
use crate::variances::groups::VarianceSource;

/// With fewer degrees of freedom, an estimated sd is itself uncertain by over a third.
const FEW_DOF: usize = 5;
/// An estimated sd is gross if it is over this.
const GROSS_UGAL: f64 = 200.0;
/// Its variance must also be over this many times the given one.
const GROSS_FACTOR: f64 = 25.0;

impl Fit<'_> {
    /// What the user should know about the model that was fitted.
    pub fn warnings(&self) -> Vec<Warning> {
        let (solved, context) = (&self.solved, self.solved.context());
        let (dof, drift, sources) = (solved.dof(), solved.spec.drift, self.groups.sources());
        let mut all = context.warnings.clone();
        let mut warn =
            |code, due: bool, text: &str| all.extend(due.then(|| Warning::new(code, text)));

        let fell_back = context.settings.drift == Drift::Smooth && !context.network.runs.is_empty();
        let linear = if fell_back { ", drift is linear" } else { "" };
        let text = format!(
            "No observation is redundant, so nothing can be tested{linear} and every sd is a \
             priori. Repeat stations or close loops to find the real errors."
        );
        warn("no-redundancy", dof == 0, &text);
        let text = format!(
            "The sds rest on a redundancy of only {dof}, and may be far off. Repeat more stations, \
             or set variance = \"given\" with each meter's known `sd_ugal`."
        );
        warn("little-redundancy", (1..FEW_DOF).contains(&dof) && self.groups.count > 0, &text);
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
        warn("drift-chain-cut", drift == DriftModel::Smooth(SmoothDrift::Cut), text);

        let shared = context.meters.iter().filter(|it| sources[it.index] == VarianceSource::Shared);
        let shared = listed(shared.map(|meter| &meter.name));
        let text = format!(
            "{shared} share their estimated variances, since some have too few redundant readings \
             for their own. Their `sd_ugal` settings give the ratios."
        );
        warn("variance-shared", !shared.is_empty(), &text);
        // Per series, whether it has variances and the data would put them all at zero.
        let mut at_floor = vec![None; 2 * sources.len()];
        for (it, &is) in solved.equations.components.all.iter().zip(&solved.status.at_floor) {
            it.series.inspect(|&series| *at_floor[series].get_or_insert(true) &= is);
        }
        let silent = context.meters.iter().zip(at_floor.chunks(2));
        let silent = listed(silent.filter(|it| it.1.contains(&Some(true))).map(|it| &it.0.name));
        let text = format!(
            "The observations of {silent} fit without any error, so the variance is at its lower \
             bound of (0.1 µGal)². Real readings do not: see whether they were adjusted already, \
             or given twice."
        );
        warn("variance-at-bound", !silent.is_empty(), &text);
        let in_ties = |it: &Estimated| matches!(it.property, Property::Scale | Property::Pressure);
        let meters = context.meters.iter().zip(&solved.model.calibration.estimated);
        let tied = meters.filter(|(meter, own)| !meter.ties.is_empty() && !own.iter().all(in_ties));
        let tied = listed(tied.map(|(meter, _)| &meter.name));
        let text = format!(
            "The ties of {tied} have no readings, and so no periodic, nonlinear or temperature \
             term. That can bias those terms and the stations: give readings in their place."
        );
        warn("terms-not-in-ties", !tied.is_empty(), &text);
        let gross = listed(context.meters.iter().filter_map(|meter| self.gross_errors(meter)));
        let text = format!(
            "The errors of {gross} are far beyond those of a working meter. Look for a failed \
             sensor, a wrong unit or calibration, or stations that were mixed up."
        );
        warn("gross-errors", !gross.is_empty(), &text);
        all
    }

    /// An instrument whose estimated errors are gross, with the line that fits worst.
    fn gross_errors(&self, meter: &Meter) -> Option<String> {
        let (solved, network) = (&self.solved, self.solved.context().network);
        let sources = [Source::Noise, Source::Jolts, Source::TieNoise].into_iter();
        let mut sds = sources.filter_map(|source| solved.component(source, meter.index));
        let (_, size) = sds.find(|&(factor, sd)| factor > GROSS_FACTOR && sd > GROSS_UGAL)?;
        let read = network.runs[meter.runs.clone()].iter().flat_map(|run| run.occupations.clone());
        let read = read.map(|at| (solved.row_at(at), network.occupations[at].origin));
        let tied = meter.ties.iter().map(|&(at, tie)| (solved.row(RowKind::Tie(at)), tie.origin));
        let misfit = |row| solved.solution.chi_squared_of(row);
        let rows = read.chain(tied).filter_map(|(row, origin)| Some((misfit(row?), origin)));
        let worst = rows.max_by(|a, b| a.0.total_cmp(&b.0))?.1.describe(&network.files);
        Some(format!("{} ({size:.0} µGal, worst at {worst})", meter.name))
    }
}
