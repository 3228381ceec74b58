//! Which groups of variance components take their steps together.
//!
//! The information is kept only within a *family* of groups. Those of different families are linked
//! weakly, and the score stays exact, so this costs a little speed of convergence and no accuracy.

use std::ops::Range;

use crate::component::Component;
use crate::error::{Error, require};
use crate::lists::Lists;
use crate::solution::Solution;

/// A family of this many groups ends where no block has groups on both sides.
const USUAL_SIZE: usize = 48;
/// One of this many ends where no row has.
const LARGE_SIZE: usize = 128;

pub(crate) struct Families {
    /// Per component, its group if it is estimated.
    pub group_of: Vec<Option<usize>>,
    /// The groups of each family.
    pub all: Vec<Range<usize>>,
    /// Per group, its family.
    pub of_group: Vec<usize>,
    /// Per block, the groups in its rows, in order.
    pub of_block: Lists,
}

impl Families {
    pub(crate) fn new(solution: &Solution, components: &[Component]) -> Result<Self, Error> {
        let is_complete = components.len() >= solution.problem().components;
        require(is_complete, "a variance component is neither held nor estimated")?;
        let group_of = Vec::from_iter(components.iter().map(|component| component.group));
        let (problem, partition) = (solution.problem(), &solution.structure.partition);
        let count = group_of.iter().flatten().max().map_or(0, |last| last + 1);
        // Per group, the highest one that follows it in a block, and in a row.
        let (mut in_block, mut in_row) = (vec![0; count], vec![0; count]);
        let (mut of_block, mut own) = (Lists::default(), Vec::new());
        let mut latest_block = vec![usize::MAX; count];
        for (index, block) in partition.blocks.iter().enumerate() {
            for row in block.rows() {
                let (mut lowest, mut highest) = (usize::MAX, 0);
                for group in problem.components_of(row).filter_map(|it| group_of[it.0]) {
                    (lowest, highest) = (lowest.min(group), highest.max(group));
                    if std::mem::replace(&mut latest_block[group], index) != index {
                        own.push(group);
                    }
                }
                if lowest < highest {
                    in_row[lowest] = in_row[lowest].max(highest);
                }
            }
            own.sort_unstable();
            if let [lowest, .., highest] = own[..] {
                in_block[lowest] = in_block[lowest].max(highest);
            }
            of_block.push(own.drain(..).map(|group| group as u32));
        }

        let (mut all, mut of_group) = (Vec::<Range<usize>>::new(), Vec::new());
        let (mut by_block, mut by_row) = (0, 0);
        for group in 0..count {
            let goes_on = |size: usize| {
                size < USUAL_SIZE || group <= by_row || group <= by_block && size < LARGE_SIZE
            };
            match all.last_mut() {
                Some(family) if goes_on(family.len()) => family.end += 1,
                _ => all.push(group..group + 1),
            }
            of_group.push(all.len() - 1);
            (by_block, by_row) = (by_block.max(in_block[group]), by_row.max(in_row[group]));
        }
        Ok(Self { group_of, all, of_group, of_block })
    }
}
