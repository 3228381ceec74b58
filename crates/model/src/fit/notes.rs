//! Warnings about where the model could not be what was asked for.

use microgal_survey::settings::Drift;
use microgal_survey::{Id, InstrumentId, Warning, listed};

use super::Fit;
use crate::VarianceSource;
use crate::design::DriftTerm;
use crate::variances::Kind;

/// With fewer degrees of freedom, an estimated sd is itself uncertain by over a third.
const FEW_DOF: usize = 5;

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
                 for gross errors with --robust.",
                solved.iterations
            );
            warn("not-converged", message);
        }
        if matches!(&solved.design.drift, DriftTerm::Smooth(chain) if !chain.carried) {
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
            solved.kinds_of_runs().iter().take(2).all(|&kind| at_floor(kind, index))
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
        warnings
    }
}
