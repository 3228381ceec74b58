//! Tests each control value against the rest of the network.

use microgal_solver::distribution::normal_critical;

use crate::estimate::Estimate;
use crate::fault::Suspect;
use crate::solved::Solved;
use crate::system::RowKind;

/// A value is not tested if its misclosure's sd is over this, and over 30 times the value's own.
const MAX_SD_UGAL: f64 = 3e3;
/// A wrong value makes the others fail too, but with less than this share of its `w`.
const ECHO: f64 = 0.8;

/// Whether a control value's `w` is over a fault's by more than rounding. If the two are equal,
/// nothing tells them apart, and the reading is named.
pub(crate) fn explains(w: f64, fault: &Suspect) -> bool {
    w > 1.001 * fault.strength()
}

/// Per control value, given minus what the rest of the network says, where that says anything.
pub(crate) fn misclosures(solved: &Solved) -> Vec<Option<Estimate>> {
    let misclosure = |index, given_sd_ugal: f64| {
        let test = solved.scores().of_row(solved.row(RowKind::Control(index))?, 1.0);
        let size = Estimate::new(test.score / test.information, 1.0 / test.information);
        (size.sd < MAX_SD_UGAL.max(30.0 * given_sd_ugal)).then_some(size)
    };
    let values = solved.context().control.iter().enumerate();
    values.map(|(index, (given, _))| misclosure(index, given.sd_ugal)).collect()
}

/// The values that fail their test and are no echo, each with its `|w|`, strongest first.
pub(crate) fn failing(solved: &Solved) -> Vec<(usize, f64)> {
    let all = misclosures(solved).into_iter().enumerate();
    let mut tested = Vec::from_iter(all.filter_map(|(at, it)| Some((at, it?.t().abs()))));
    tested.sort_by(|a, b| b.1.total_cmp(&a.1));
    let critical = normal_critical(solved.context().significance / tested.len().max(1) as f64);
    let least = tested.first().map_or(0.0, |strongest| ECHO * strongest.1).max(critical);
    tested.retain(|&(_, w)| w > least);
    tested
}
