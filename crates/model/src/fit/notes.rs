//! Warnings about where the model could not be what was asked for.

use microgal_survey::settings::Drift;
use microgal_survey::{Id, InstrumentId, Warning, listed};

use super::Fit;
use crate::VarianceSource;
use crate::design::{Smoothing, runs_of};
use crate::variances::Kind;

/// With fewer degrees of freedom, an estimated sd is itself uncertain by over a third.
const FEW_DOF: usize = 5;
/// An estimated sd is gross if it is over this,
const GROSS_UGAL: f64 = 200.0;
/// and its variance over this many times the given one.
const GROSS_FACTOR: f64 = 25.0;

impl Fit<'_> {
    pub(super) fn notes(&self) -> Vec<Warning> {
        let Self { plan, solved, .. } = self;
        let mut warnings = Vec::new();
        let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
        let dof = solved.dof();
        if dof == 0 {
            let fell_back = plan.model.drift == Drift::Smooth && !plan.network.runs.is_empty();
            let drift = if fell_back { ", drift is linear" } else { "" };
            let message = format!(
                "No observation is redundant, so nothing can be tested{drift} and every sd is a \
                 priori. Repeat stations or close loops to find the real errors."
            );
            warn("no-redundancy", message);
        } else if dof < FEW_DOF && !self.pools.is_empty() {
            let message = format!(
                "The sds rest on a redundancy of only {dof}, and may be far off. Repeat more \
                 stations, or set variance = \"given\" with each meter's known `sd_ugal`."
            );
            warn("little-redundancy", message);
        }
        if !solved.converged {
            let message = format!(
                "The variances had not settled after {} steps, so the sds are approximate. Look \
                 for gross errors.",
                solved.iterations
            );
            warn("not-converged", message);
        }
        if solved.shape.smoothing == Smoothing::Knots {
            let message = "Very long runs link too much of this network for a drift value at every \
                           reading, so drift is straight over stretches of readings, and the sds \
                           may be too small. Divide the runs, with a `run` column or `run_gap_h`.";
            warn("drift-coarse", message.into());
        }
        if solved.shape.smoothing == Smoothing::Cut {
            let message = "Carrying each meter's drift rate from run to run would link too much of \
                           this network, so each run starts at its meter's mean rate plus a \
                           deviation of estimated size. Nothing needs doing.";
            warn("drift-chain-cut", message.into());
        }

        let sources = self.pools.sources();
        let meters = |chosen: &dyn Fn(usize) -> bool| {
            let indices = (0..sources.len()).filter(|&index| chosen(index));
            listed(indices.map(|index| plan.network.describe_instrument(InstrumentId::new(index))))
        };
        let shared = meters(&|index| sources[index] == VarianceSource::Shared);
        if !shared.is_empty() {
            let message = format!(
                "{shared} share their estimated variances, since some have too few redundant \
                 readings for their own. Their `sd_ugal` settings give the ratios."
            );
            warn("variance-shared", message);
        }
        let at_floor = |kind: Kind, index: usize| solved.at_floor[kind.of(index)];
        let silent = meters(&|index| {
            solved.kinds_of_runs().iter().all(|&kind| at_floor(kind, index))
                || at_floor(Kind::Tie, index)
        });
        if !silent.is_empty() {
            let message = format!(
                "The observations of {silent} fit without any error, so the variance is at its \
                 lower bound of (0.1 µGal)². Real readings do not: see whether they were adjusted \
                 already, or given twice."
            );
            warn("variance-at-bound", message);
        }
        let gross = listed((0..sources.len()).filter_map(|index| self.gross_errors(index)));
        if !gross.is_empty() {
            let message = format!(
                "The errors of {gross} are far beyond those of a working meter. Look for a failed \
                 sensor, a wrong unit or calibration, or stations that were mixed up."
            );
            warn("gross-errors", message);
        }
        warnings
    }

    /// An instrument whose estimated errors are gross, with the line that fits worst.
    fn gross_errors(&self, index: usize) -> Option<String> {
        let (network, solved) = (self.plan.network, &self.solved);
        let sd = |kind: Kind| {
            (solved.solution.components()[kind.of(index)]
                * solved.design.a_priori.variance(index, kind))
            .sqrt()
        };
        let grown = [Kind::Noise, Kind::Jolts, Kind::Tie]
            .into_iter()
            .filter(|kind| solved.solution.components()[kind.of(index)] > GROSS_FACTOR);
        let size = grown.map(sd).find(|&sd| sd > GROSS_UGAL)?;
        let runs = &network.runs[runs_of(network, index)];
        let occupations = runs.iter().flat_map(|run| run.occupations.clone());
        let read = occupations
            .filter_map(|at| Some((solved.design.row(at)?, network.occupations[at].origin)));
        let ties = network.ties.iter().zip(solved.design.first_tie_row..);
        let tied = ties
            .filter(|(tie, _)| tie.instrument.index() == index)
            .map(|(tie, row)| (row, tie.origin));
        let (_, origin) =
            read.chain(tied).max_by(|a, b| solved.misfit(a.0).total_cmp(&solved.misfit(b.0)))?;
        let (meter, file) =
            (network.describe_instrument(InstrumentId::new(index)), network.file_name(origin));
        Some(format!("{meter} ({size:.0} µGal, worst at {file}:{})", origin.line))
    }
}

#[cfg(test)]
mod tests {
    use microgal_survey::{Network, ReducedTie, Settings, StationId, record};

    use super::*;

    #[test]
    fn variances_that_have_not_settled_are_warned_of() {
        let mut network = Network::default();
        network.stations.resize(2, Default::default());
        network.campaigns.resize(1, Default::default());
        network.instruments.resize(1, Default::default());
        let tie = |reduced_mgal| {
            record!(ReducedTie { to: StationId::new(1), reduced_mgal: reduced_mgal })
        };
        network.ties = [10.0, 10.01, 10.03].map(tie).into();
        let mut fit = crate::adjust(&network, &Settings::default(), &|_| {}).unwrap();
        let warns =
            |fit: &Fit| fit.warnings().iter().any(|warning| warning.code == "not-converged");
        assert!(!warns(&fit));
        fit.solved.converged = false;
        assert!(warns(&fit) && !fit.figures().converged);
    }
}
