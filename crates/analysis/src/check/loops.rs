//! The misclosures of the network's loops.
//!
//! Ties are added in breadth-first order, and each that closes a loop is checked on the shortest
//! one that a bounded search finds. That gives as many short loops as are independent, in linear
//! time.

use foldhash::HashMap;
use microgal_survey::{StationId, listed};

use super::report::Report;
use super::ties::Agreed;

/// The ties that one search may look at, before the spanning tree's own loop is taken.
const SEARCH_TIES: usize = 300;
/// The most ties in a loop that is checked.
const LONGEST_LOOP: usize = 2000;
/// The limit holds for loops of up to this many ties, and grows with the root of their number.
const SHORT_LOOP: f64 = 4.0;

/// A tie, and the node at which it is entered.
type Step = (usize, usize);

struct Graph {
    stations: Vec<StationId>,
    /// The nodes of each tie.
    ends: Vec<[usize; 2]>,
}

impl Graph {
    fn new(ties: &[Agreed]) -> Self {
        let (mut stations, mut nodes) = (Vec::new(), HashMap::default());
        let mut node = |station| {
            *nodes.entry(station).or_insert_with(|| {
                stations.push(station);
                stations.len() - 1
            })
        };
        let ends = ties.iter().map(|tie| tie.tie.ends.map(&mut node)).collect();
        Self { stations, ends }
    }

    fn across(&self, (tie, node): Step) -> usize {
        self.ends[tie][usize::from(self.ends[tie][0] == node)]
    }

    fn for_each_loop(&self, mut visit: impl FnMut(&[Step])) {
        let nodes = self.stations.len();
        let mut all = vec![Vec::new(); nodes];
        for (tie, ends) in self.ends.iter().enumerate() {
            ends.iter().for_each(|&node| all[node].push(tie));
        }
        // Each node's depth in the spanning tree, and the tie towards its root.
        let mut tree: Vec<Option<(usize, usize)>> = vec![None; nodes];
        let (mut added, mut is_added) = (vec![Vec::new(); nodes], vec![false; self.ends.len()]);
        let mut reached = vec![None; nodes];
        for root in 0..nodes {
            if tree[root].is_some() {
                continue;
            }
            tree[root] = Some((0, usize::MAX));
            let mut queue = std::collections::VecDeque::from([(root, 0)]);
            while let Some((node, depth)) = queue.pop_front() {
                for &tie in &all[node] {
                    if std::mem::replace(&mut is_added[tie], true) {
                        continue;
                    }
                    let other = self.across((tie, node));
                    if tree[other].is_none() {
                        tree[other] = Some((depth + 1, tie));
                        queue.push_back((other, depth + 1));
                    } else if let Some(mut way) = (self.search(&added, &mut reached, node, other))
                        .or_else(|| self.through_tree(&tree, other, node))
                    {
                        way.insert(0, (tie, node));
                        visit(&way);
                    }
                    added[node].push(tie);
                    added[other].push(tie);
                }
            }
        }
    }

    /// The shortest way from `start` to `goal`, if it is near. `reached` is left empty.
    fn search(
        &self,
        ties: &[Vec<usize>],
        reached: &mut [Option<usize>],
        goal: usize,
        start: usize,
    ) -> Option<Vec<Step>> {
        let (mut queue, mut next, mut budget) = (vec![goal], 0, SEARCH_TIES);
        while next < queue.len() && budget > 0 && reached[start].is_none() {
            let node = queue[next];
            for &tie in ties[node].iter().rev().take(budget) {
                let other = self.across((tie, node));
                if other != goal && reached[other].is_none() {
                    reached[other] = Some(tie);
                    queue.push(other);
                }
            }
            (next, budget) = (next + 1, budget.saturating_sub(ties[node].len()));
        }
        let step = |node: usize| Some((reached[node]?, node));
        let way: Vec<Step> =
            std::iter::successors(step(start), |&s| step(self.across(s))).collect();
        queue.into_iter().for_each(|node| reached[node] = None);
        (!way.is_empty()).then_some(way)
    }

    /// The way from `start` to `goal` in the spanning tree.
    fn through_tree(
        &self,
        tree: &[Option<(usize, usize)>],
        mut start: usize,
        mut goal: usize,
    ) -> Option<Vec<Step>> {
        let (mut up, mut down) = (Vec::new(), Vec::new());
        while start != goal {
            let ((start_depth, start_tie), (goal_depth, goal_tie)) = (tree[start]?, tree[goal]?);
            if up.len() + down.len() >= LONGEST_LOOP {
                return None;
            } else if start_depth >= goal_depth {
                up.push((start_tie, start));
                start = self.across((start_tie, start));
            } else {
                goal = self.across((goal_tie, goal));
                down.push((goal_tie, goal));
            }
        }
        Some(up.into_iter().chain(down.into_iter().rev()).collect())
    }
}

/// Checks the loops of the ties that no other finding has put in doubt.
pub(super) fn check(report: &mut Report, ties: &[Agreed]) {
    for ties in ties.chunk_by(|a, b| a.tie.campaign == b.tie.campaign) {
        let graph = Graph::new(ties);
        let (mut closed, mut failures, mut open) =
            (vec![false; ties.len()], vec![0; ties.len()], Vec::new());
        graph.for_each_loop(|steps| {
            let signed = |&(tie, node): &Step| {
                if graph.ends[tie][0] == node { ties[tie].ugal } else { -ties[tie].ugal }
            };
            let misclosure: f64 = steps.iter().map(signed).sum();
            let limit =
                report.limits.misclosure_ugal * (steps.len() as f64 / SHORT_LOOP).max(1.0).sqrt();
            if report.keeps_limit("misclosure", misclosure, limit) {
                steps.iter().for_each(|&(tie, _)| closed[tie] = true);
            } else {
                steps.iter().for_each(|&(tie, _)| failures[tie] += 1);
                open.push((steps.to_vec(), misclosure, limit));
            }
        });
        // The fault is likeliest in a tie that no loop and no second measurement has confirmed.
        let doubt = |tie: usize| (!closed[tie], ties[tie].measurements == 1, failures[tie]);
        for (steps, misclosure, limit) in open {
            let most = steps.iter().map(|&(tie, _)| doubt(tie)).max();
            let suspects = steps.iter().filter(|&&(tie, _)| Some(doubt(tie)) == most);
            let suspects: Vec<_> = suspects.map(|&(tie, _)| &ties[tie]).collect();
            let (network, first) = (report.network, suspects[0]);
            let message = format!(
                "The loop of {} ties through {} misses by {:.0} µGal. Most in doubt: {}.",
                steps.len(),
                listed(steps.iter().map(|&(_, node)| network.station_name(graph.stations[node]))),
                misclosure.abs(),
                listed(suspects.iter().map(|tie| report.describe(tie.tie.ends))),
            );
            let finding = match first.instrument {
                Some(meter) if suspects.iter().all(|tie| tie.instrument == Some(meter)) => {
                    report.of_meter("misclosure", first.origin, meter)
                }
                _ => report
                    .at("misclosure", first.origin)
                    .campaign(network.campaign_name(first.tie.campaign)),
            };
            let finding = report.between(finding, first.tie.ends).value_ugal(misclosure.abs());
            let again = suspects.iter().map(|tie| tie.tie);
            report.add_with(finding.limit_ugal(limit).message(message), again);
        }
    }
}

#[cfg(test)]
mod tests {
    use microgal_survey::Id;

    use super::*;

    /// The length of each loop, each of which must be a closed way.
    fn lengths(nodes: usize, ends: Vec<[usize; 2]>) -> Vec<usize> {
        let graph = Graph { stations: (0..nodes).map(StationId::new).collect(), ends };
        let mut lengths = Vec::new();
        graph.for_each_loop(|steps| {
            let next = steps.iter().cycle().skip(1);
            assert!(steps.iter().zip(next).all(|(&step, next)| graph.across(step) == next.1));
            lengths.push(steps.len());
        });
        lengths
    }

    #[test]
    fn the_loops_of_a_grid_are_its_squares() {
        let across = (0..400).filter(|node| node % 20 < 19).map(|node| [node, node + 1]);
        let down = (0..380).map(|node| [node, node + 20]);
        assert_eq!(lengths(400, across.chain(down).collect()), [4; 19 * 19]);
    }

    #[test]
    fn a_ring_too_long_to_search_is_found_in_the_tree() {
        assert_eq!(lengths(900, (0..900).map(|node| [node, (node + 1) % 900]).collect()), [900]);
    }
}
