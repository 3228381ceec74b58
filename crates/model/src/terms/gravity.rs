//! Gravity at the stations, and the rows that fix its level.

use microgal_solver::{Column, Problem, Role, Solution, Variance};
use microgal_survey::settings::{Change, Datum};
use microgal_survey::units::UGAL_PER_MGAL;

use super::Terms;
use crate::plan::Plan;

/// A held value is a row with this sd: it moves by nothing that shows, and can still be tested.
const HELD_SD_UGAL: f64 = 1e-4;
/// The same where the row also has a rate, whose pivot must survive the row's weight.
const HELD_WITH_RATE_SD_UGAL: f64 = 1e-2;

/// That of a value which is set aside.
const LOOSE_SD_UGAL: f64 = 1e5;

/// `g = base + approximate + value + rate · years`, per place.
#[derive(Debug)]
pub(crate) struct Gravity {
    pub base_mgal: f64,
    pub values: Vec<Column>,
    /// The control value where there is one, so that a held unknown is zero to full precision.
    approximate_ugal: Vec<f64>,
    /// The station's rate, and the years since its mean epoch; empty without rates.
    rates: Vec<Option<(Column, f64)>>,
}

impl Gravity {
    pub(crate) fn new(plan: &Plan, change: Change, problem: &mut Problem) -> Self {
        let places = &plan.places;
        let base_mgal = plan.control.first().map_or(0.0, |(value, _)| value.g_mgal);
        let mut approximate_ugal = vec![0.0; places.len()];
        let (held, weighted): (Vec<_>, Vec<_>) =
            plan.control.iter().partition(|(value, _)| value.sd_ugal == 0.0);
        for &(value, place) in weighted.into_iter().chain(held) {
            approximate_ugal[plan.value_owner(place, change)] =
                (value.g_mgal - base_mgal) * UGAL_PER_MGAL;
        }
        let mut values: Vec<Column> = Vec::with_capacity(places.len());
        for place in 0..places.len() {
            let owner = plan.value_owner(place, change);
            let column = values.get(owner).copied();
            values.push(column.unwrap_or_else(|| problem.add_column(Role::Shared)));
            approximate_ugal[place] = approximate_ugal[owner];
        }

        let mut rates = Vec::new();
        if change == Change::Rate {
            for (station, own) in places.by_station().enumerate() {
                let years = own.clone().map(|place| plan.years[places.campaign(place)]);
                let mean = years.clone().sum::<f64>() / own.len() as f64;
                let moves = own.len() > 1 && !plan.common[station];
                let column = moves.then(|| problem.add_column(Role::Shared));
                rates.extend(years.map(|year| column.map(|column| (column, year - mean))));
            }
        }
        Self { base_mgal, values, approximate_ugal, rates }
    }

    /// The most columns that one place has.
    pub(crate) fn width(&self) -> usize {
        if self.rates.is_empty() { 1 } else { 2 }
    }

    /// The rate of a place's station, if it has one.
    pub(crate) fn rate(&self, place: usize) -> Option<Column> {
        Some(self.rates.get(place)?.as_ref()?.0)
    }

    /// The columns and coefficients of a place.
    #[inline]
    pub(crate) fn terms(&self, place: usize) -> impl Iterator<Item = (Column, f64)> + use<> {
        std::iter::once((self.values[place], 1.0)).chain(self.rates.get(place).copied().flatten())
    }

    /// Adds `factor` times gravity at a place, and returns the part of that which is known.
    #[inline]
    pub(crate) fn add_to(&self, terms: &mut Terms, place: usize, factor: f64) -> f64 {
        self.terms(place).for_each(|(column, share)| terms.push((column, factor * share)));
        factor * self.approximate_ugal[place]
    }

    /// Gravity at a place, above `base_mgal`.
    #[inline]
    pub(crate) fn value_ugal(&self, solution: &Solution, place: usize) -> f64 {
        let terms = self.terms(place).map(|(column, share)| share * solution.value(column));
        self.approximate_ugal[place] + terms.sum::<f64>()
    }

    /// Asks for the covariance of two places.
    pub(crate) fn couple(&self, problem: &mut Problem, a: usize, b: usize) {
        for (first, _) in self.terms(a) {
            self.terms(b).for_each(|(second, _)| problem.couple(first, second));
        }
    }

    /// Adds a row per control value, in the order of the plan.
    pub(crate) fn add_control(&self, plan: &Plan, loose: &[usize], problem: &mut Problem) {
        for (index, &(value, place)) in plan.control.iter().enumerate() {
            let mut terms = Terms::new();
            let known = self.add_to(&mut terms, place, 1.0);
            let held = if terms.len() > 1 { HELD_WITH_RATE_SD_UGAL } else { HELD_SD_UGAL };
            let observed = (value.g_mgal - self.base_mgal) * UGAL_PER_MGAL - known;
            let sd = if loose.contains(&index) { LOOSE_SD_UGAL } else { value.sd_ugal.max(held) };
            problem.add_row(&terms, observed, Variance::fixed(sd * sd));
        }
    }

    /// Without control, holds as many unknowns as the network has free levels.
    ///
    /// A [`Frame`](crate::Frame) then moves the result to its datum. The most visited places are
    /// held, since they keep the variances small that it subtracts from each other.
    pub(crate) fn add_pins(&self, plan: &Plan, change: Change, problem: &mut Problem) {
        if plan.model.datum == Datum::Control {
            return;
        }
        let places = &plan.places;
        let rank = |place: usize| (self.rate(place).is_some(), places.visits[place]);
        let mut best = vec![None; plan.network.campaigns.len()];
        for place in 0..places.len() {
            let group = if change == Change::Campaign { places.campaign(place) } else { 0 };
            if best[group].is_none_or(|other| rank(place) > rank(other)) {
                best[group] = Some(place);
            }
        }
        for (column, _) in best.into_iter().flatten().flat_map(|place| self.terms(place)) {
            problem.add_row(&[(column, 1.0)], 0.0, Variance::fixed(1.0));
        }
    }
}
