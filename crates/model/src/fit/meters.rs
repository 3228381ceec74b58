//! What the adjustment found out about each meter.

use microgal_survey::{Id, InstrumentId};

use super::{Estimate, Fit};
use crate::design::runs_of;
use crate::variances::Kind;
use crate::{Property, VarianceSource};

/// One meter in one campaign. What does not apply is NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeterFit {
    /// The sd of an occupation, or of a tie between two.
    pub noise_ugal: f64,
    /// The jolts of smooth drift.
    pub jolts_ugal_per_sqrt_h: f64,
    /// The wander of its rate.
    pub wander_ugal_per_h_per_sqrt_h: f64,
    /// The sd of what the rows of one set-up have in common.
    pub set_up_ugal: f64,
    /// The sd of a row of a ties table.
    pub tie_noise_ugal: f64,
    /// The drift that those rows were given.
    pub tie_drift_ugal_per_h: f64,
    /// Its share of the degrees of freedom.
    pub redundancy: f64,
    /// Where the variances come from.
    pub variances: VarianceSource,
    /// Its estimated properties.
    pub parameters: Vec<ParameterFit>,
}

/// An estimated property of a meter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParameterFit {
    /// Which.
    pub property: Property,
    /// The value that the reductions applied.
    pub given: f64,
    /// What that lacks.
    pub correction: Estimate,
}

impl Fit<'_> {
    /// The instruments, in the order of the network.
    pub fn meters(&self) -> Vec<MeterFit> {
        let (network, solved) = (self.plan.network, &self.solved);
        let mut has_ties = vec![false; network.instruments.len()];
        network.ties.iter().for_each(|tie| has_ties[tie.instrument.index()] = true);
        let own = self.pools.sources().into_iter().zip(solved.instrument_redundancy());
        let fits = own.enumerate().map(|(index, (variances, redundancy))| {
            let sd = |kind: Kind| {
                let applies = match kind {
                    Kind::Tie => has_ties[index],
                    Kind::SetUp if self.plan.set_ups[index].is_none() => false,
                    _ => {
                        solved.kinds_of_runs().contains(&kind)
                            && !runs_of(network, index).is_empty()
                    }
                };
                let factor =
                    if applies { solved.solution.components()[kind.of(index)] } else { f64::NAN };
                (factor * solved.design.a_priori.variance(index, kind)).sqrt()
            };
            let parameters =
                solved.design.meters[index].columns.iter().map(|&(property, column)| {
                    let (given, unit) =
                        property.given_and_unit(&network.instruments[index].settings);
                    ParameterFit {
                        property,
                        given,
                        correction: solved.estimate(&vec![(column, unit)]),
                    }
                });
            let rate = &solved.design.tie_rates[index];
            MeterFit {
                noise_ugal: sd(Kind::Noise),
                jolts_ugal_per_sqrt_h: sd(Kind::Jolts),
                wander_ugal_per_h_per_sqrt_h: sd(Kind::Wander),
                set_up_ugal: sd(Kind::SetUp),
                tie_noise_ugal: sd(Kind::Tie),
                tie_drift_ugal_per_h: if rate.is_empty() {
                    f64::NAN
                } else {
                    solved.solution.value_of(rate)
                },
                redundancy: redundancy.iter().sum(),
                variances,
                parameters: parameters.collect(),
            }
        });
        fits.collect()
    }

    /// How a property moved from one campaign of a meter to its next, if both estimate it.
    pub fn parameter_change(
        &self,
        property: Property,
        from: InstrumentId,
        to: InstrumentId,
    ) -> Option<Estimate> {
        let (mut terms, mut given) = (Vec::new(), 0.0);
        for (instrument, sign) in [(to, 1.0), (from, -1.0)] {
            let (value, unit) =
                property.given_and_unit(&self.plan.network.instrument(instrument).settings);
            terms.push((
                self.solved.design.meters[instrument.index()].column(property)?,
                sign * unit,
            ));
            given += sign * value;
        }
        let change = self.solved.estimate(&terms);
        Some(Estimate { value: given + change.value, ..change })
    }
}
