//! Says in the surveyor's words why a network has no solution.

use foldhash::HashSet;
use microgal_solver::{Column, Error as Unsolvable};
use microgal_survey::settings::{Drift, DriftPer};
use microgal_survey::{Diagnostic, Error, Id, InstrumentId, listed};

use crate::design::{Design, DriftTerm, runs_of};
use crate::plan::Plan;
use crate::terms::Terms;
use crate::{Fault, Property};

pub(crate) fn explain(plan: &Plan, design: &Design, error: Unsolvable) -> Error {
    let Unsolvable::Singular(columns) = error else {
        let remedy = match error {
            Unsolvable::TooLarge(_) => "adjust the network in parts",
            _ => "look for absurd readings, scales or sds",
        };
        return Error::new(format!("{error}; {remedy}"));
    };
    let loose = Loose { plan, design, columns: columns.into_iter().collect() };
    let stations = loose.stations();
    let mut causes = loose.properties();
    causes.extend(loose.tares());
    // A property or a tare that is loose drags the drift along, which is then not to blame.
    if causes.is_empty() {
        causes = loose.drifts();
    }
    let mut faults = Error::default();
    for mut cause in causes {
        if !stations.is_empty() {
            cause.message += &format!(" (this leaves {stations} open)");
        }
        faults.push(cause);
    }
    match faults.into_result() {
        Err(faults) => faults,
        Ok(()) if plan.years.is_empty() => Error::new(format!(
            "the observations do not determine {stations}; add ties to them, or control with a \
             smaller sd"
        )),
        Ok(()) => Error::new(format!(
            "the observations do not determine the rate at {stations}; rates need control in two \
             campaigns, control without a campaign, or datum = \"stable\""
        )),
    }
}

/// The columns that can move together without changing any row.
struct Loose<'a> {
    plan: &'a Plan<'a>,
    design: &'a Design,
    columns: HashSet<Column>,
}

impl Loose<'_> {
    fn any(&self, terms: impl IntoIterator<Item = (Column, f64)>) -> bool {
        terms.into_iter().any(|(column, _)| self.columns.contains(&column))
    }

    fn meter(&self, instrument: usize) -> String {
        self.plan.network.describe_instrument(InstrumentId::new(instrument))
    }

    fn stations(&self) -> String {
        let places = 0..self.plan.places.len();
        let loose = places.filter(|&place| self.any(self.design.gravity.terms(place)));
        listed(loose.map(|place| self.plan.describe_place(place)))
    }

    fn properties(&self) -> Vec<Diagnostic> {
        let mut causes = Vec::new();
        for (instrument, terms) in self.design.meters.iter().enumerate() {
            for (property, _) in terms.columns.iter().filter(|(_, at)| self.columns.contains(at)) {
                let (name, prior) = match property {
                    Property::Scale => ("scale".into(), ", or give a `scale_sd`"),
                    Property::Pressure => {
                        ("pressure coefficient".into(), ", or give a `pressure_sd_ugal_per_hpa`")
                    }
                    Property::Temperature => {
                        ("temperature term".into(), ", or give a `scale_per_c_sd`")
                    }
                    Property::Cos(period) | Property::Sin(period) => {
                        (format!("periodic term at {period}"), "")
                    }
                };
                causes.push(Diagnostic::new(format!(
                    "the observations do not determine the {name} of {}; take it out of \
                     `estimate` for one meter or more, add a control value far from the others, or \
                     add ties in common with a known meter{prior}",
                    self.meter(instrument)
                )));
            }
        }
        causes.dedup();
        causes
    }

    fn tares(&self) -> Vec<Diagnostic> {
        let loose = self.design.faults.iter().filter(|(_, size)| self.any(size.iter().copied()));
        let causes = loose.filter_map(|(fault, _)| {
            let Fault::Tare(after) = *fault else { return None };
            let message = "the observations do not determine the tare before this reading, since \
                           no other tie crosses it; measure that leg again";
            Some(self.plan.fault_at(self.plan.network.occupations[after].origin, message.into()))
        });
        causes.collect()
    }

    fn drifts(&self) -> Vec<Diagnostic> {
        let network = self.plan.network;
        let mut causes = Vec::new();
        for instrument in 0..network.instruments.len() {
            let meter = self.meter(instrument);
            let mut runs = runs_of(network, instrument).filter(|&run| self.any(self.drift(run)));
            let start = |run: usize| network.occupations_of(&network.runs[run])[0].origin;
            let model = &self.plan.model;
            let per_run = model.drift != Drift::Smooth && model.drift_per == DriftPer::Run;
            let whole = format!(
                "the observations do not determine the drift of {meter}; it takes a station that \
                 is read twice in a run or a closed loop, or else `--drift none`"
            );
            if per_run {
                causes.extend(runs.by_ref().map(|run| {
                    let message = format!(
                        "the observations do not determine the drift of {meter} in run {}, which \
                         repeats too few stations; use `--drift smooth` or `--drift-per meter`",
                        network.runs[run].name
                    );
                    self.plan.fault_at(start(run), message)
                }));
            }
            if let Some(run) = runs.next() {
                causes.push(self.plan.fault_at(start(run), whole));
            } else if self.any(self.design.tie_rates[instrument].iter().copied()) {
                causes.push(Diagnostic::new(whole));
            }
        }
        causes
    }

    fn drift(&self, run: usize) -> Terms {
        let network = self.plan.network;
        let mut terms = Terms::new();
        match &self.design.drift {
            DriftTerm::Polynomial(polynomial) => {
                polynomial.add_drift(
                    &mut terms,
                    network,
                    run,
                    network.runs[run].occupations.end - 1,
                );
            }
            DriftTerm::Smooth(chain) => terms.extend(chain.rates[run].map(|rate| (rate, 1.0))),
        }
        terms
    }
}
