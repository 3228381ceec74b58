//! The columns of each meter's properties, and the rows of their priors.

use std::collections::BTreeMap;
use std::sync::Arc;

use microgal_solver::{Column, Problem, Role, Variance};
use microgal_survey::settings::MeterSettings;
use microgal_survey::{Id, Occupation, ReducedTie};

use super::Terms;
use super::effects::{Effect, Periodic, Pressure, Scale, ScaleOfStations, Temperature};
use crate::plan::Plan;

pub(crate) const PPM: f64 = 1e-6;
/// The scale test keeps a dense matrix of the meters that it tests.
const MAX_PROBES: usize = 1000;

/// A property of a meter that the adjustment estimates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Property {
    /// The scale factor.
    Scale,
    /// The pressure coefficient, in µGal/hPa.
    Pressure,
    /// The change of scale per degree.
    Temperature,
    /// The cosine part of the screw's error at this period, in µGal.
    Cos(f64),
    /// Its sine part.
    Sin(f64),
}

impl Property {
    /// The value that the reductions applied, and what one unit of the column adds to it.
    pub(crate) fn given_and_unit(self, settings: &MeterSettings) -> (f64, f64) {
        match self {
            Self::Scale => (settings.scale(), PPM * settings.scale()),
            Self::Pressure => (settings.pressure_coefficient().unwrap_or(0.0), 1.0),
            Self::Temperature => (settings.scale_per_c.unwrap_or(0.0), PPM),
            Self::Cos(_) | Self::Sin(_) => (0.0, 1.0),
        }
    }

    fn effect(self, settings: &MeterSettings) -> Box<dyn Effect> {
        match self {
            Self::Scale => Box::new(Scale { given: settings.scale() }),
            Self::Pressure => Box::new(Pressure),
            Self::Temperature => Box::new(Temperature),
            Self::Cos(period) => Box::new(Periodic { period, wave: f64::cos }),
            Self::Sin(period) => Box::new(Periodic { period, wave: f64::sin }),
        }
    }
}

/// An earlier solution, about which the scales are linearised.
#[derive(Clone, Debug)]
pub(crate) struct Linearisation {
    /// Per place.
    pub g_ugal: Arc<[f64]>,
    /// Per instrument.
    pub ppm: Vec<f64>,
}

/// The terms of one instrument.
#[derive(Debug, Default)]
pub(crate) struct MeterTerms {
    /// The estimated properties.
    pub columns: Vec<(Property, Column)>,
    /// Where the scale is held, the column that tests it.
    pub probe: Option<Column>,
    unknown: Vec<(Column, Box<dyn Effect>)>,
    known: Vec<(f64, Box<dyn Effect>)>,
}

impl MeterTerms {
    /// The terms of every instrument.
    pub(crate) fn all(
        plan: &Plan,
        about: Option<&Linearisation>,
        problem: &mut Problem,
    ) -> Vec<Self> {
        let instruments = plan.network.instruments.iter().enumerate();
        let mut all: Vec<Self> = instruments
            .map(|(index, instrument)| {
                let mut terms = Self::default();
                for &(property, _) in &plan.estimated.properties[index] {
                    let column = problem.add_column(Role::Dense);
                    let mut effect = property.effect(&instrument.settings);
                    if let (Property::Scale, Some(Linearisation { g_ugal, ppm })) =
                        (property, about)
                    {
                        let ppm = ppm[index];
                        let steady = || Box::new(ScaleOfStations { g_ugal: g_ugal.clone(), ppm });
                        terms.known = vec![(ppm, effect), (-ppm, steady())];
                        effect = steady();
                    }
                    terms.columns.push((property, column));
                    terms.unknown.push((column, effect));
                }
                terms
            })
            .collect();
        Self::add_probes(plan, &mut all, problem);
        Self::couple_campaigns(plan, &all, problem);
        all
    }

    pub(crate) fn column(&self, property: Property) -> Option<Column> {
        self.columns.iter().find(|(other, _)| *other == property).map(|&(_, column)| column)
    }

    pub(crate) fn width(&self) -> usize {
        self.unknown.len()
    }

    /// Adds the terms of one occupation less those of another, each given with its place, and
    /// returns the part that is known.
    #[inline]
    pub(crate) fn add_difference(
        &self,
        terms: &mut Terms,
        from: (&Occupation, usize),
        to: (&Occupation, usize),
    ) -> f64 {
        self.add(terms, |effect| {
            effect.on_occupation(to.0, to.1) - effect.on_occupation(from.0, from.1)
        })
    }

    /// Adds the terms of a tie, and returns the part that is known.
    pub(crate) fn add_tie(&self, terms: &mut Terms, tie: &ReducedTie, places: [usize; 2]) -> f64 {
        self.add(terms, |effect| effect.on_tie(tie, places))
    }

    #[inline]
    fn add(&self, terms: &mut Terms, size: impl Fn(&dyn Effect) -> f64) -> f64 {
        terms.extend(self.unknown.iter().map(|(column, effect)| (*column, size(&**effect))));
        self.known.iter().map(|(value, effect)| value * size(&**effect)).sum()
    }

    /// Adds the rows of the priors and of the held mean scales, and returns the number of priors.
    pub(crate) fn add_priors(plan: &Plan, all: &[Self], problem: &mut Problem) -> usize {
        let before = problem.rows();
        for (index, terms) in all.iter().enumerate() {
            let settings = &plan.network.instruments[index].settings;
            let wanted = plan.estimated.properties[index].iter();
            for (&(property, prior), &(_, column)) in wanted.zip(&terms.columns) {
                if let Some(sd) = prior {
                    let variance = (sd / property.given_and_unit(settings).1).powi(2);
                    problem.add_row(&[(column, 1.0)], 0.0, Variance::fixed(variance));
                }
            }
        }
        let priors = problem.rows() - before;
        for members in &plan.estimated.mean_scales {
            let term = |&(index, weight): &(usize, f64)| {
                Some((all[index].column(Property::Scale)?, weight))
            };
            let mean: Terms = members.iter().filter_map(term).collect();
            problem.add_row(&mean, 0.0, Variance::fixed(plan.estimated.mean_scale_sd_ppm.powi(2)));
        }
        priors
    }

    /// Gives a probe to each held scale that has another in its campaign to be compared with.
    fn add_probes(plan: &Plan, all: &mut [Self], problem: &mut Problem) {
        let instruments = &plan.network.instruments;
        let mut held = vec![Vec::new(); plan.network.campaigns.len()];
        for (index, terms) in all.iter().enumerate() {
            if terms.column(Property::Scale).is_none() && plan.estimated.range_ugal[index] > 0.0 {
                held[instruments[index].campaign.index()].push(index);
            }
        }
        let tested = held.into_iter().filter(|members| members.len() > 1).flatten();
        for index in tested.take(MAX_PROBES) {
            let column = problem.add_column(Role::Probe);
            all[index].probe = Some(column);
            all[index].unknown.push((column, Property::Scale.effect(&instruments[index].settings)));
        }
    }

    /// Asks for the covariance of each property with that of the meter's previous campaign.
    fn couple_campaigns(plan: &Plan, all: &[Self], problem: &mut Problem) {
        let mut previous: BTreeMap<&str, &Self> = BTreeMap::new();
        for (instrument, terms) in plan.network.instruments.iter().zip(all) {
            if let Some(earlier) = previous.insert(&instrument.meter, terms) {
                for &(property, column) in &terms.columns {
                    earlier.column(property).into_iter().for_each(|at| problem.couple(at, column));
                }
            }
        }
    }
}
