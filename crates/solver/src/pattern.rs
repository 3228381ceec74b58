//! What depends only on where a problem's coefficients are, and is therefore done once.

use std::sync::Arc;

use crate::blocking;
use crate::column::Role;
use crate::error::Error;
use crate::ordering::Ordering;
use crate::partition::Partition;
use crate::problem::Problem;
use crate::solution::Solution;
use crate::structure::Structure;
use crate::supernodal::Supernodes;

/// The numbers that a factorisation may hold at once, which take 8 GB.
const MOST_VALUES: f64 = 1e9;

/// A problem with its order of elimination, whose cost is known before it is paid.
#[derive(Debug)]
pub struct Pattern {
    problem: Problem,
    partition: Partition,
    ordering: Ordering,
}

impl Pattern {
    /// Finds the blocks and a fill-reducing order.
    pub fn analyse(problem: Problem) -> Result<Self, Error> {
        problem.check()?;
        let partition = blocking::partition(&problem);
        let roles: Vec<Role> =
            partition.shared_columns.iter().map(|&column| problem.roles[column as usize]).collect();
        let ordering = Ordering::new(&partition, &roles)?;
        Ok(Self { problem, partition, ordering })
    }

    /// About how many multiplications one factorisation takes in the order of minimum degree. Where
    /// they are many, [`solve`](Self::solve) looks for an order with fewer.
    pub fn factor_multiplications(&self) -> f64 {
        self.ordering.multiplications
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Solves for these variance components, which must give every row a positive variance.
    ///
    /// This first solution also decides whether the problem is singular, so its weights should
    /// span no more than some eight orders of magnitude. [`Solution::resolve`] takes any.
    pub fn solve(self, components: &[f64]) -> Result<Solution, Error> {
        let Self { problem, mut partition, ordering } = self;
        partition.permute(&ordering.order);
        let supernodes = match ordering.dissect(&mut partition) {
            Some(supernodes) => supernodes,
            None if ordering.entries <= MOST_VALUES => Supernodes::analyse(&partition),
            None => return Err(Error::TooLarge(ordering.entries)),
        };
        // Beside the factor, a front is held with that of its child and with its inverse.
        let largest = (0..supernodes.count()).map(|node| supernodes.node(node).height()).max();
        let held = supernodes.stored_values() as f64 + 3.0 * (largest.unwrap_or(0) as f64).powi(2);
        if held > MOST_VALUES {
            return Err(Error::TooLarge(held));
        }
        let probes = problem.roles.iter().filter(|&&role| role == Role::Probe).count();
        let places = partition.places();
        let structure = Structure { problem, partition, supernodes, places, probes };
        Solution::new(Arc::new(structure), components)
    }
}
