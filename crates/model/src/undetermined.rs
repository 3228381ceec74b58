//! Says in the surveyor's words why a network has no solution.

use foldhash::HashSet;
use microgal_solver::Error as Failure;
use microgal_survey::{Diagnostic, Error, listed};

use crate::equations::Equations;
use crate::fault::Fault;
use crate::model::Model;
use crate::specification::{DriftModel, SmoothDrift, Specification};
use crate::system::{Meter, Part, Row, Unknown, Visit};
use crate::terms::{faults, property::Estimable, property::Estimated};

const OPEN: &str = "the observations do not determine";

pub(crate) fn explain(model: &Model, spec: &Specification, all: &Equations, why: Failure) -> Error {
    let columns = match why {
        Failure::Singular(columns) => columns,
        Failure::TooLarge(_) => {
            let has_runs = !model.context.network.runs.is_empty();
            let cheaper = match spec.drift {
                DriftModel::Smooth(SmoothDrift::Carried) if has_runs => {
                    "try `drift_form = \"cut\"`, divide long runs, or "
                }
                DriftModel::Smooth(_) | DriftModel::Polynomial { .. } => "",
            };
            return Error::new(format!("{why}; {cheaper}adjust the network in parts"));
        }
        Failure::IllConditioned | Failure::Invalid(_) | _ => {
            return Error::new(format!("{why}; look for absurd readings, scales or sds"));
        }
    };
    // These unknowns can move together without changing any row.
    let unknowns = all.labels.unknowns();
    let open: HashSet<Unknown> = columns.iter().map(|column| unknowns[column.index()].0).collect();
    let count_in = |row: &Row| row.entries.iter().filter(|entry| open.contains(&entry.0)).count();
    let (context, network, mut row) = (&model.context, model.context.network, Row::default());

    let mut causes = Vec::new();
    for (meter, estimated) in context.meters.iter().zip(&model.calibration.estimated) {
        let own = estimated.iter().filter(|it| open.contains(&it.unknown));
        causes.extend(own.map(|it| property(meter, it)));
    }
    causes.dedup();
    // A tare is open if the sum of the tares moves on one side of it and not on the other.
    let tares = spec.faults.keys().filter(|fault| matches!(fault, Fault::Tare(_)));
    for tare in tares.filter(|&&tare| count_in(&faults::size(network, spec, tare)) == 1) {
        let message =
            "the tare before this reading, since no other tie crosses it; measure that leg again";
        causes.push(tare.origin(network).flaw(&network.files, format!("{OPEN} {message}")));
    }
    // A property or a tare that is open drags the drift along, which is then not to blame.
    let blames_drift = causes.is_empty();
    let per_run = matches!(spec.drift, DriftModel::Polynomial { per_meter: false, .. });
    for Meter { index, name, runs, .. } in context.meters.iter().filter(|_| blames_drift) {
        let is_open = |at: &Visit| count_in(all.parts_at(&mut row, *at, &[Part::Drift])) > 0;
        let mut runs = runs.clone().map(|run| Visit::last_of(context, spec, run)).filter(is_open);
        let at_start = |at: Visit, text| at.first().occupation().origin.flaw(&network.files, text);
        for at in runs.by_ref().take(if per_run { usize::MAX } else { 0 }) {
            let message = format!(
                "{OPEN} the drift of {name} in run {}, which repeats too few stations; use \
                 `--drift smooth` or `--drift-per meter`",
                network.runs[at.run].name
            );
            causes.push(at_start(at, message));
        }
        let repeats = match context.meters[*index].usual_scatter_ugal > 0.0 && !per_run {
            true => "; the rows of one set-up count as one, unless `set_up_pause_s` is 0",
            false => "",
        };
        let whole = format!(
            "{OPEN} the drift of {name}; it takes a station that is read twice in a run or a closed \
             loop, or else `--drift none`{repeats}"
        );
        if let Some(at) = runs.next() {
            causes.push(at_start(at, whole));
        } else if open.contains(&Unknown::MeterRate(*index)) {
            causes.push(Diagnostic::new(whole));
        }
    }

    let is_open = |&place: &usize| count_in(all.gravity.sum(&mut row, &[(place, 1.0)])) > 0;
    let places = (0..context.places.len()).filter(is_open).map(|at| context.describe_place(at));
    let (stations, mut errors) = (listed(places), Error::default());
    let left = (!stations.is_empty()).then(|| format!(" (this leaves {stations} open)"));
    for mut cause in causes {
        cause.message.extend(left.as_deref());
        errors.push(cause);
    }
    errors.into_result().err().unwrap_or_else(|| match context.years.is_empty() {
        true => {
            Error::new(format!("{OPEN} {stations}; add ties to them, or control with a smaller sd"))
        }
        false => Error::new(format!(
            "{OPEN} the rate at {stations}; rates need control in two campaigns, control without a \
             campaign, or datum = \"stable\""
        )),
    })
}

fn property(Meter { name: meter, .. }: &Meter, open: &Estimated) -> Diagnostic {
    let Estimable { name, prior, .. } = open.kind;
    let period = open.property.name().1.map_or(String::new(), |period| format!(" at {period}"));
    let prior = prior.map_or(String::new(), |(key, _)| format!(", or give a `{key}`"));
    Diagnostic::new(format!(
        "{OPEN} the {name}{period} of {meter}; take it out of `estimate` for one meter or more, add \
         a control value far from the others, or add ties in common with a known meter{prior}"
    ))
}
