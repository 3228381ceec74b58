//! Faults that cannot be told apart (Förstner 1983).
//!
//! Two readings that alone check each other have the same `w`, and a tare can often lie in any of
//! several gaps. For each chosen fault this finds the others that would explain its misfit about as
//! well, and how far each of them would move the stations.

use microgal_solver::Column;
use microgal_solver::score::Score;

use crate::fault::{Fault, Rivals, Suspect};
use crate::snooping::scan::{Scan, size, test_run};
use crate::solved::Solved;
use crate::system::RowKind;
use crate::terms::faults;

/// A fault is a rival if it is at least this likely, against the chosen one.
pub(super) const LEAST_ODDS: f64 = 0.02;
/// Its `w` must also share this much of its variance with that of the chosen one.
const LEAST_SHARED: f64 = 0.5;
/// Each fault takes a solve, and so does each rival. All solves together pass over this many rows
/// at most; the faults whose size is least certain come first, since those are the least checked.
const MAX_ROW_PASSES: usize = 2_000_000;

/// The rivals of the suspects and of the faults that were found, and the doubts that those of the
/// found faults leave about the places.
pub(crate) fn find(solved: &Solved, scan: &Scan) -> (Vec<Rivals>, Vec<Vec<f64>>) {
    let now = |it: &Suspect| Some(Suspect { size: solved.fault_size(it.fault)?, ..*it });
    let mut chosen = Vec::from_iter(solved.found().filter_map(now).chain(scan.candidates.clone()));
    chosen.sort_by(|a, b| b.size.sd.total_cmp(&a.size.sd));
    let mut solves = (MAX_ROW_PASSES / solved.solution.problem().rows()).max(4);
    let (mut all, mut doubts) = (Vec::new(), Vec::new());
    for chosen in chosen {
        let Some(left) = solves.checked_sub(1) else { break };
        let misfit = Misfit::of(solved, chosen);
        let rivals = misfit.rivals(scan);
        let total = 1.0 + rivals.iter().map(|it| it.odds).sum::<f64>();
        let weighed = &rivals[..if misfit.is_found { rivals.len().min(left) } else { 0 }];
        let mut shift_ugal = None;
        for rival in weighed {
            let shift = misfit.shift(rival);
            shift_ugal = shift.iter().map(|it| it.abs()).chain(shift_ugal).reduce(f64::max);
            doubts.push(shift.iter().map(|it| it * (rival.odds / total).sqrt()).collect());
        }
        solves = left - weighed.len();
        let others = Vec::from_iter(rivals.iter().map(|it| it.suspect));
        all.extend((!others.is_empty()).then_some(Rivals { of: chosen.fault, others, shift_ugal }));
    }
    all.sort_by_key(|it| it.of);
    (all, doubts)
}

/// The odds of an explanation that leaves a χ² larger by `worse`, at variances of this `dof`.
pub(super) fn odds(worse: f64, dof: f64) -> f64 {
    let dof = dof.min(1e3);
    (1.0 + worse.max(0.0) / dof).powf(-dof / 2.0)
}

struct Rival {
    suspect: Suspect,
    odds: f64,
    /// The covariance of its score with that of the chosen fault.
    shared: f64,
}

/// What one fault explains.
struct Misfit<'s, 'a> {
    solved: &'s Solved<'a>,
    chosen: Suspect,
    is_found: bool,
    /// Per column, what it gains with each µGal that the fault is given.
    response: Vec<f64>,
    /// Per row, the weighted residual that a µGal of the fault leaves if nothing allows for it.
    trace: Vec<f64>,
}

impl<'s, 'a> Misfit<'s, 'a> {
    fn of(solved: &'s Solved<'a>, chosen: Suspect) -> Self {
        let (solution, is_found) =
            (&solved.solution, solved.spec.faults.contains_key(&chosen.fault));
        let mut trace = vec![0.0; solution.problem().rows()];
        let response: Vec<f64> = if is_found {
            let mut own = faults::size(solved.context().network, &solved.spec, chosen.fault);
            let covariances = solution.covariances_with(own.columns(&solved.equations.labels));
            covariances.iter().map(|it| it / chosen.size.sd.powi(2)).collect()
        } else {
            rows(solved, chosen.fault).into_iter().for_each(|(row, sign)| trace[row] += sign);
            absorbed(solved, chosen.fault).iter().map(|it| -it).collect()
        };
        for (row, value) in trace.iter_mut().enumerate() {
            let terms = solution.problem().terms(row).map(|(at, k)| k * response[at.index()]);
            *value = solution.weights()[row] * (*value + terms.sum::<f64>());
        }
        Self { solved, chosen, is_found, response, trace }
    }

    /// The rivals, the likeliest first.
    fn rivals(&self, scan: &Scan) -> Vec<Rival> {
        let (solved, network) = (self.solved, self.solved.context().network);
        let (own, evidence) = (self.chosen.size, scan.evidence[self.chosen.fault.series(network)]);
        // A suspect has inflated the variances that its `w` is measured in.
        let unit = if self.is_found { 1.0 } else { evidence.without(own.t()) };
        let mut rivals = Vec::new();
        let mut weigh = |fault: Fault, mut test: Score, shared: f64| {
            if self.is_found {
                test.score += shared * own.value;
                test.information += (shared * own.sd).powi(2);
            }
            let is_other = fault != self.chosen.fault && !solved.spec.faults.contains_key(&fault);
            let is_alike = (shared * own.sd).powi(2) > LEAST_SHARED * test.information;
            let Some(size) = size(test).filter(|_| is_other && is_alike) else { return };
            let odds = odds((own.t().powi(2) - size.t().powi(2)) / unit, evidence.dof);
            let suspect = Suspect { fault, size };
            rivals.extend((odds > LEAST_ODDS).then_some(Rival { suspect, odds, shared }));
        };
        let sum = |fault| -> f64 {
            rows(solved, fault).iter().map(|&(row, sign)| sign * self.trace[row]).sum()
        };
        for run in &network.runs {
            // A tare is the sum of blunders in all later occupations.
            let mut later = vec![0.0; run.occupations.len() + 1];
            for (k, at) in run.occupations.clone().enumerate().rev() {
                later[k] = later[k + 1] + sum(Fault::Blunder(at));
            }
            test_run(solved, run, |fault, test| {
                let k = fault.occupation().map_or(0, |at| at - run.occupations.start);
                let after = if matches!(fault, Fault::Tare(_)) { 0.0 } else { later[k + 1] };
                weigh(fault, test, later[k] - after);
            });
        }
        for (tie, row) in
            (0..network.ties.len()).filter_map(|at| Some((at, solved.row(RowKind::Tie(at))?)))
        {
            weigh(Fault::Tie(tie), solved.scores().of_row(row, 1.0), self.trace[row]);
        }
        rivals.sort_by_key(|it| {
            (std::cmp::Reverse((it.odds * 1e3).round() as u32), it.suspect.fault)
        });
        rivals
    }

    /// Per place, what it would gain if the rival were taken out in place of the found fault.
    fn shift(&self, rival: &Rival) -> Vec<f64> {
        let (own, other) = (self.chosen.size, rival.suspect.size.value);
        let given_back = own.value - other * rival.shared * own.sd.powi(2);
        let columns = self.response.iter().zip(absorbed(self.solved, rival.suspect.fault));
        let columns = columns.map(|(response, absorbed)| -response * given_back - absorbed * other);
        self.solved.by_place(&Vec::from_iter(columns))
    }
}

/// The rows that a fault is in, each with its sign.
fn rows(solved: &Solved, fault: Fault) -> Vec<(usize, f64)> {
    let blunder = |at| [(solved.row_at(at), 1.0), (solved.row(RowKind::Leg(at + 1)), -1.0)];
    let present = |(row, sign): (Option<usize>, f64)| Some((row?, sign));
    match fault {
        Fault::Blunder(at) => blunder(at).into_iter().filter_map(present).collect(),
        Fault::Tie(at) => Vec::from_iter(present((solved.row(RowKind::Tie(at)), 1.0))),
        Fault::Tare(after) => {
            let network = solved.context().network;
            let later = after..network.runs[network.run_of(after)].occupations.end;
            later.flat_map(|at| rows(solved, Fault::Blunder(at))).collect()
        }
    }
}

/// Per column, what it takes up of each µGal of a fault that nothing allows for.
fn absorbed(solved: &Solved, fault: Fault) -> Vec<f64> {
    let solution = &solved.solution;
    let weighted = rows(solved, fault).into_iter().flat_map(|(row, sign)| {
        solution.problem().terms(row).map(move |(at, k)| (at, sign * k * solution.weights()[row]))
    });
    solution.covariances_with(&weighted.collect::<Vec<(Column, f64)>>())
}
