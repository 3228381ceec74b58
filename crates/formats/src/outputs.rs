//! Tells results, ours or another program's, from the inputs among which they lie.
//!
//! A result lists stations and their gravity just as control does. Taken for control, it would hold
//! the network at its old values.

use std::ops::Range;

use foldhash::HashSet;
use microgal_survey::{Id, Level, StationId, Survey, Warning, listed};

use crate::format::Format;
use crate::table::squash;
use crate::value::FULL_GRAVITY_MGAL;
use crate::{Role, meter};

/// Parts of the headers of an adjustment's output.
const ADJUSTED: [&str; 8] =
    ["residual", "reduced", "redundancy", "variance", "nobs", "observations", "adjusted", "adjdg"];
/// Parts of the headers of what is derived from gravity, which a sheet of readings may have too.
const DERIVED: [&str; 3] = ["bouguer", "freeair", "anomal"];
/// Parts of the names of files and sheets.
#[rustfmt::skip]
const RESULT_NAMES: [&str; 16] = [
    "result", "solution", "solucion", "adjust", "ajust", "output", "summary", "resumen", "truth",
    "ergebnis", "hasil", "anomal", "bouguer", "результат", "结果", "成果",
];
#[rustfmt::skip]
const CONTROL_NAMES: [&str; 11] = [
    "control", "absolut", "base", "fix", "datum", "reference", "known", "опорн", "绝对", "基点", "ikat",
];

fn has_any(text: &str, parts: &[&str]) -> bool {
    let squashed = squash(text);
    parts.iter().any(|part| squashed.contains(part))
}

/// Whether a header has columns that only a computation gives.
pub(crate) fn has_results(names: &[String]) -> bool {
    names.iter().any(|name| has_any(name, &ADJUSTED) || has_any(name, &DERIVED))
}

/// Whether a file or a sheet is named as a result.
pub(crate) fn is_named_as_result(name: &str) -> bool {
    has_any(name, &RESULT_NAMES)
}

/// What a file's name and header say about where it comes from.
#[derive(Clone, Copy)]
pub(crate) struct Signs {
    /// It is named or headed as a result.
    pub(crate) of_result: bool,
    /// It holds observations that were made from others, which may lie beside it.
    pub(crate) of_copy: bool,
    /// It is named as control, or is in a format that only control has.
    of_control: bool,
    /// Its gravity is under our own header.
    is_ours: bool,
}

impl Signs {
    /// `name` is that of the sheet, or else of the file.
    pub(crate) fn of(name: &str, format: &Format) -> Self {
        let is_named = is_named_as_result(name);
        let layout = match format {
            Format::Table(layout) => layout,
            Format::Fixed(fixed) => {
                let of_copy = fixed.name == meter::pygrav::FORMAT.name;
                return Self { of_result: of_copy, of_copy, of_control: true, is_ours: false };
            }
        };
        let is_adjusted = layout.names.iter().any(|it| has_any(it, &ADJUSTED[..3]));
        let of_result = is_named || has_results(&layout.names);
        Self {
            of_result: if layout.role == Role::Readings { is_adjusted } else { of_result },
            of_copy: layout.role == Role::Readings && is_adjusted
                || layout.role == Role::Ties && of_result,
            of_control: has_any(name.rsplit('/').next().unwrap_or(name), &CONTROL_NAMES)
                && !is_named,
            is_ours: layout.has_our_gravity(),
        }
    }
}

/// Control that nobody named as such: it lay in a folder, or in a workbook with other sheets.
pub(crate) struct FoundControl {
    pub(crate) name: String,
    pub(crate) signs: Signs,
    /// Its parts of the survey's control and of its warnings.
    pub(crate) values: Range<usize>,
    pub(crate) warnings: Range<usize>,
}

/// Takes out the control that is a result, and returns the names of its files. It is doubted if
/// nothing but its values told, and no control is left.
///
/// A result is named or headed as one. Failing that, it gives most of the surveyed stations, and
/// unlike the control of a calibration line it has no sds or no full values of gravity.
pub(crate) fn drop_results(found: &[FoundControl], survey: &mut Survey) -> Vec<String> {
    if found.iter().all(|it| it.signs.of_control) {
        return Vec::new();
    }
    let mut is_visited = vec![false; survey.stations.all().len()];
    let tied = survey.ties.iter().flat_map(|tie| [tie.from, tie.to]);
    let visits = survey.readings.iter().map(|reading| reading.station).chain(tied);
    visits.for_each(|station| is_visited[station.index()] = true);
    let visited = is_visited.iter().filter(|it| **it).count();
    let (mut names, mut guessed) = (Vec::new(), Vec::new());
    for FoundControl { name, signs, values, warnings } in found.iter().rev() {
        let own = &survey.control[values.clone()];
        let stations = own.iter().map(|it| it.station);
        let given: HashSet<StationId> = stations.filter(|it| is_visited[it.index()]).collect();
        let is_unlike_control = own.iter().all(|it| it.sd_ugal == 0.0)
            || own.iter().any(|it| !FULL_GRAVITY_MGAL.contains(&it.g_mgal));
        let is_most = given.len() > 2 && 2 * given.len() > visited;
        let is_result =
            signs.of_result && own.len() > 1 || is_most && !signs.is_ours && is_unlike_control;
        if is_result && !signs.of_control {
            survey.control.drain(values.clone());
            survey.warnings.drain(warnings.clone());
            if signs.of_result { &mut names } else { &mut guessed }.push(name.clone());
        }
    }
    if survey.control.is_empty() && !guessed.is_empty() {
        let message = format!(
            "passed over {}, as giving so many of the stations that it seems to be a result; if it is \
             control, list it under `control`",
            listed(guessed.drain(..).rev())
        );
        survey.warnings.push(Warning::new("skipped-file", message).with_level(Level::Doubtful));
    }
    names.extend(guessed);
    names.sort();
    names
}
