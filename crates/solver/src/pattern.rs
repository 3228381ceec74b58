//! What depends only on where a problem's coefficients are, and is therefore done once.

use std::sync::Arc;

use crate::column::Role;
use crate::error::Error;
use crate::normal::Normal;
use crate::ordering::Ordering;
use crate::partition::Partition;
use crate::problem::Problem;
use crate::solution::{Begun, Solution};
use crate::structure::Structure;
use crate::supernodal::Supernodes;

/// The numbers that a factorisation may hold at once, which take 8 GB.
const MOST_VALUES: f64 = 1e9;

/// A problem with its order of elimination, whose cost is known before it is paid.
#[derive(Debug)]
pub struct Pattern {
    problem: Problem,
    partition: Partition,
    normal: Normal,
    ordering: Ordering,
}

impl Pattern {
    /// Finds the blocks and a fill-reducing order.
    pub fn analyse(problem: Problem) -> Result<Self, Error> {
        problem.check()?;
        let partition = Partition::new(&problem);
        let normal = Normal::new(&partition, &partition.couples(&problem));
        let roles: Vec<Role> =
            partition.shared_columns.iter().map(|&column| problem.roles[column as usize]).collect();
        let ordering = Ordering::new(&normal.lower, &roles)?;
        Ok(Self { problem, partition, normal, ordering })
    }

    /// About how many multiplications one factorisation will take.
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
        let Self { problem, mut partition, mut normal, ordering } = self;
        if ordering.entries > MOST_VALUES {
            return Err(Error::TooLarge(ordering.entries));
        }
        let mut position = vec![0; ordering.order.len()];
        ordering.order.iter().zip(0..).for_each(|(&old, new)| position[old as usize] = new);
        partition.permute(&ordering.order, &position);
        let (supernodes, begun) = rayon::join(
            || {
                let upper = normal.permute(&position);
                Supernodes::analyse(&upper, &normal.lower)
            },
            || Begun::new(&problem, &partition, components),
        );
        let supernodes = supernodes.ok_or(Error::TooLarge(ordering.entries))?;
        // Beside the factor, a front is held with that of its child and with its inverse.
        let largest = (0..supernodes.count()).map(|node| supernodes.node(node).height()).max();
        let held = supernodes.stored_values() as f64 + 3.0 * (largest.unwrap_or(0) as f64).powi(2);
        if held > MOST_VALUES {
            return Err(Error::TooLarge(held));
        }
        let places = partition.places();
        let probes = problem.roles.iter().filter(|&&role| role == Role::Probe).count();
        let structure = Structure { problem, partition, normal, supernodes, places, probes };
        Solution::new(Arc::new(structure), components, begun?)
    }
}
