//! Blunders and tares that the adjustment allows for, each by an unknown of its own.

use microgal_survey::Network;

use crate::fault::Fault;
use crate::specification::Specification;
use crate::system::{Role, Row, RowKind, System, TableTie, Term, Unknown, Variance, Visit};

/// A fault that was found keeps to its first estimate within this. It changes no result, but two
/// faults that explain the same misclosure then show as such, not as a singular matrix.
const FOUND_FAULT_SD_UGAL: f64 = 1e4;

#[derive(Debug)]
pub(crate) struct Tares;

impl Term for Tares {
    fn declare_at(&self, system: &mut System, at: &Visit) {
        allow_for(system, Fault::Tare(at.index), at.spec.drift.role_in_run());
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.entries.extend(tare_sums(at.spec, at.start, at.index).next().map(|sum| (sum, 1.0)));
    }
}

#[derive(Debug)]
pub(crate) struct Blunders;

impl Term for Blunders {
    fn declare(&self, system: &mut System) {
        for (&fault, _) in system.spec.faults.range(Fault::Tie(0)..) {
            allow_for(system, fault, Role::Shared);
        }
        system.problem.end_block();
    }

    fn declare_at(&self, system: &mut System, at: &Visit) {
        allow_for(system, Fault::Blunder(at.index), Role::Local);
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(Unknown::Blunder(at.index), 1.0);
    }

    fn add_to_tie(&self, row: &mut Row, tie: TableTie) {
        row.add(Unknown::TieBlunder(tie.index), 1.0);
    }
}

fn allow_for(system: &mut System, fault: Fault, role: Role) {
    let Some(found) = system.spec.faults.get(&fault) else { return };
    let mut size = size(system.context.network, system.spec, fault);
    let Some(&(own, _)) = size.entries.first() else { return };
    let column = system.declare(own, role);
    if let Some(found) = found {
        size.known = -found.size.value;
        let variance = Variance::fixed(FOUND_FAULT_SD_UGAL.max(size.known.abs()).powi(2));
        system.add_row(RowKind::Prior(column), &size, variance);
    } else if let Some(&(earlier, _)) = size.entries.get(1) {
        system.couple(own, earlier);
    }
}

/// A fault's size in terms of the unknowns, its own first. A tare at a run's start has none, since
/// the run's offset takes it up.
pub(crate) fn size(network: &Network, spec: &Specification, fault: Fault) -> Row {
    match fault {
        Fault::Blunder(index) => Row::of([(Unknown::Blunder(index), 1.0)]),
        Fault::Tie(index) => Row::of([(Unknown::TieBlunder(index), 1.0)]),
        Fault::Tare(after) => {
            let start = network.runs[network.run_of(after)].occupations.start;
            Row::of(tare_sums(spec, start, after).zip([1.0, -1.0]))
        }
    }
}

/// The unknowns of the tares between two occupations, the latest first.
fn tare_sums(spec: &Specification, from: usize, to: usize) -> impl Iterator<Item = Unknown> {
    let tares = spec.faults.range(Fault::Tare(from + 1)..Fault::Tare(to + 1)).rev();
    tares.filter_map(|(tare, _)| tare.occupation().map(Unknown::TareSum))
}
