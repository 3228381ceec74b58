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

/// The factor and its inverse take 16 bytes an entry, so this is 8 GB.
const MAX_FACTOR_ENTRIES: f64 = 5e8;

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
        if ordering.entries > MAX_FACTOR_ENTRIES {
            return Err(Error::TooLarge(ordering.entries));
        }
        let mut position = vec![0; ordering.order.len()];
        ordering.order.iter().zip(0..).for_each(|(&old, new)| position[old as usize] = new);
        partition.permute(&ordering.order, &position);
        let (supernodes, begun) = rayon::join(
            || Supernodes::analyse(&normal.permute(&position)),
            || Begun::new(&problem, &partition, components),
        );
        let supernodes = supernodes.ok_or(Error::TooLarge(ordering.entries))?;
        let places = partition.places();
        let probes = problem.roles.iter().filter(|&&role| role == Role::Probe).count();
        let structure = Structure { problem, partition, normal, supernodes, places, probes };
        Solution::new(Arc::new(structure), components, begun?)
    }
}
