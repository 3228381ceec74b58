//! What the adjustment found out about each meter.

use microgal_survey::{Id, InstrumentId};

use crate::estimate::Estimate;
use crate::fit::adjusted::Fit;
use crate::solved::Solved;
use crate::system::{Row, RowKind, Source};
use crate::terms::property::{Estimated, Property};
use crate::terms::tie_drift::TieDrift;
use crate::variances::{groups::VarianceSource, learnt::Learnt};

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
    /// Always NaN, since the rows of one set-up are one occupation.
    pub set_up_ugal: f64,
    /// The sd of its own error at a station.
    pub station_error_ugal: f64,
    /// The jolts that it shares with the meters that it travels with.
    pub shared_jolts_ugal_per_sqrt_h: f64,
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
    /// The property that was estimated.
    pub property: Property,
    /// The value that the reductions applied.
    pub given: f64,
    /// What the adjustment adds to that value.
    pub correction: Estimate,
}

impl Fit<'_> {
    /// The instruments, in the order of the network.
    pub fn meters(&self) -> Vec<MeterFit> {
        let solved = &self.solved;
        let rates = TieDrift::new(solved.context(), solved.spec.drift).0;
        let (sources, redundancy) = (self.groups.sources(), solved.series_redundancy());
        let fits = solved.model.calibration.estimated.iter().zip(rates).enumerate();
        let fits = fits.map(|(index, (estimated, rate))| {
            let sd = |source| solved.component(source, index).map_or(f64::NAN, |(_, sd)| sd);
            let rate = rate.iter().filter_map(|it| Some(it.1 * solved.value_of(it.0)?));
            let parameter = |&Estimated { property, given, unknown, unit, .. }: &Estimated| {
                let correction = solved.estimate(&mut Row::of([(unknown, unit)]));
                ParameterFit { property, given, correction }
            };
            MeterFit {
                noise_ugal: sd(Source::Noise),
                jolts_ugal_per_sqrt_h: sd(Source::Jolts),
                wander_ugal_per_h_per_sqrt_h: sd(Source::Wander),
                set_up_ugal: f64::NAN,
                station_error_ugal: self.station_error_ugal(index),
                shared_jolts_ugal_per_sqrt_h: sd(Source::SharedJolts),
                tie_noise_ugal: sd(Source::TieNoise),
                tie_drift_ugal_per_h: rate.reduce(|a, b| a + b).unwrap_or(f64::NAN),
                redundancy: redundancy[2 * index] + redundancy[2 * index + 1],
                variances: sources[index],
                parameters: estimated.iter().map(parameter).collect(),
            }
        });
        fits.collect()
    }

    /// The meters' variances, for a prediction.
    #[doc(hidden)]
    pub fn learnt(&self) -> Learnt {
        Learnt::of(&self.solved)
    }

    fn station_error_ugal(&self, meter: usize) -> f64 {
        let (solved, context) = (&self.solved, self.solved.context());
        let run = context.network.runs[context.meters[meter].runs.clone()].first();
        let row = run.and_then(|run| solved.row(RowKind::StationError(run.occupations.start)));
        row.map_or(f64::NAN, |row| solved.solution.weights()[row].powf(-0.5))
    }

    /// The covariance of two estimated properties of one meter.
    pub fn parameter_covariance(
        &self,
        meter: InstrumentId,
        properties: [Property; 2],
    ) -> Option<f64> {
        let Solved { model, equations, covariance, .. } = &self.solved;
        let [a, b] = properties.map(|it| model.calibration.find(meter.index(), it));
        let [x, y] = [a?, b?].map(|it| equations.labels.column(it.unknown));
        Some(a?.unit * b?.unit * covariance.between(x?, y?)?)
    }

    /// How a property moved from one campaign of a meter to its next, if both estimate it.
    pub fn parameter_change(
        &self,
        property: Property,
        from: InstrumentId,
        to: InstrumentId,
    ) -> Option<Estimate> {
        let find = |id: InstrumentId| self.solved.model.calibration.find(id.index(), property);
        let (from, to) = (find(from)?, find(to)?);
        let mut change = Row::of([(to.unknown, to.unit), (from.unknown, -from.unit)]);
        change.known = to.given - from.given;
        Some(self.solved.estimate(&mut change))
    }
}
