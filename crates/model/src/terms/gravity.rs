//! Gravity at the stations, and the rows that fix its level.

use microgal_survey::settings::{Change, Datum};
use microgal_survey::units::UGAL_PER_MGAL;

use crate::specification::Specification;
use crate::system::{Context, Role, Row, RowKind, System, TableTie};
use crate::system::{Term, Unknown, Variance, Visit};
use crate::terms::profile_errors;

/// A held value is a row with this sd: it moves by nothing that shows, and can still be tested.
const HELD_SD_UGAL: f64 = 1e-4;
/// The same where the row also has a rate or a bias, whose pivot must survive the row's weight.
const HELD_WITH_RATE_SD_UGAL: f64 = 1e-2;
/// The sd of a control value that is set aside.
const LOOSE_SD_UGAL: f64 = 1e5;

/// `g = base + approximate + value + rate · years`, per place.
#[derive(Debug)]
pub(crate) struct Gravity {
    pub base_mgal: f64,
    /// Per place, the first place that shares its value, and the approximate value. That is the
    /// control value where there is one, so that a held unknown is zero to full precision.
    values: Vec<(usize, f64)>,
    /// Per place, its station and the years since that station's mean epoch, if it has a rate.
    rates: Vec<Option<(usize, f64)>>,
    /// Whether the solver is asked for the covariances of each station's campaigns.
    couples_campaigns: bool,
}

impl Gravity {
    pub(crate) fn new(context: &Context, spec: &Specification, couples_campaigns: bool) -> Self {
        let (places, change) = (&context.places, spec.change);
        let base_mgal = context.control.first().map_or(0.0, |(value, _)| value.g_mgal);
        let mut values: Vec<_> =
            (0..places.len()).map(|place| (context.value_owner(place, change), 0.0)).collect();
        let held = context.control.iter().filter(|(value, _)| value.sd_ugal == 0.0);
        for &(value, place) in context.control.iter().chain(held) {
            values[context.value_owner(place, change)].1 =
                (value.g_mgal - base_mgal) * UGAL_PER_MGAL;
        }
        (0..places.len()).for_each(|place| values[place].1 = values[values[place].0].1);

        let mut rates = Vec::new();
        for (station, own) in places.by_station().enumerate().filter(|_| change == Change::Rate) {
            let years = own.clone().map(|place| context.years[places.campaign(place)]);
            let mean = years.clone().sum::<f64>() / own.len() as f64;
            let moves = own.len() > 1 && !context.common[station];
            rates.extend(years.map(|year| moves.then_some((station, year - mean))));
        }
        Self { base_mgal, values, rates, couples_campaigns }
    }

    /// Adds `factor` times gravity at a place, counted from `base_mgal`.
    fn add_place(&self, row: &mut Row, place: usize, factor: f64) {
        let (owner, approximate) = self.values[place];
        row.add(Unknown::Gravity(owner), factor);
        if let Some(&Some((station, years))) = self.rates.get(place) {
            row.add(Unknown::GravityRate(station), factor * years);
        }
        row.known += factor * approximate;
    }

    /// Makes `row` a weighted sum of places.
    pub(crate) fn sum<'r>(&self, row: &'r mut Row, places: &[(usize, f64)]) -> &'r mut Row {
        row.clear();
        places.iter().for_each(|&(place, weight)| self.add_place(row, place, weight));
        row
    }

    /// Without control, holds as many unknowns as the network has free levels.
    ///
    /// An S-transformation then moves the result to its datum. The most visited places are held,
    /// since that keeps small the variances which it subtracts from each other.
    fn hold_free_levels(&self, system: &mut System) {
        let (places, per_campaign) =
            (&system.context.places, system.spec.change == Change::Campaign);
        let rank = |at: usize| (matches!(self.rates.get(at), Some(Some(_))), places.visits[at]);
        let campaigns = system.context.network.campaigns.len();
        let mut best = vec![None; places.part_count() * campaigns];
        for place in 0..places.len() {
            let campaign = if per_campaign { places.campaign(place) } else { 0 };
            let group = places.part(place) * campaigns + campaign;
            if best[group].is_none_or(|other| rank(place) > rank(other)) {
                best[group] = Some(place);
            }
        }
        for place in best.into_iter().flatten() {
            for &(unknown, _) in &self.sum(&mut Row::default(), &[(place, 1.0)]).entries {
                let kind = RowKind::Datum(system.declare(unknown, Role::Shared));
                system.add_condition(kind, &[(unknown, 1.0)], Variance::fixed(1.0));
            }
        }
    }
}

impl Term for Gravity {
    fn declare(&self, system: &mut System) {
        let values = self.values.iter().map(|&(owner, _)| Unknown::Gravity(owner));
        let rates = self.rates.iter().flatten().map(|&(station, _)| Unknown::GravityRate(station));
        values.chain(rates).for_each(|unknown| _ = system.declare(unknown, Role::Shared));
        for meter in system.context.absolute_meters() {
            system.declare_random(Unknown::AbsoluteBias(meter), Role::Shared, Variance::fixed(1.0));
        }
        let value = |place: usize| Unknown::Gravity(self.values[place].0);
        for own in system.context.places.by_station().filter(|_| self.couples_campaigns) {
            for place in own.clone().skip(1) {
                system.couple(value(own.start), value(place));
                system.couple(value(place - 1), value(place));
            }
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        match at.context.errors.station_errors {
            // That term has the unknown, which is counted from the same approximate value.
            true => row.known += self.values[at.place()].1,
            false => self.add_place(row, at.place(), 1.0),
        }
    }

    fn shared_per_occupation(&self) -> usize {
        if self.rates.is_empty() { 1 } else { 2 }
    }

    fn add_to_tie(&self, row: &mut Row, TableTie { places: [from, to], .. }: TableTie) {
        self.add_place(row, to, 1.0);
        self.add_place(row, from, -1.0);
    }

    fn constrain(&self, system: &mut System) {
        let mut row = Row::default();
        for (index, &(value, place)) in system.context.control.iter().enumerate() {
            self.sum(&mut row, &[(place, 1.0)]);
            if value.shared_sd_ugal > 0.0 {
                row.add(Unknown::AbsoluteBias(value.absolute_meter), value.shared_sd_ugal);
            }
            profile_errors::add(
                &mut row,
                system.context.network,
                (value.station, value.height_m),
                1.0,
            );
            let own_ugal = (value.sd_ugal.powi(2) - value.shared_sd_ugal.powi(2)).max(0.0).sqrt();
            let held = if row.entries.len() > 1 { HELD_WITH_RATE_SD_UGAL } else { HELD_SD_UGAL };
            let is_loose = system.spec.loose_control.contains(&index);
            let sd = if is_loose { LOOSE_SD_UGAL } else { own_ugal.max(held) };
            system.add_row(RowKind::Control(index), &row, Variance::fixed(sd * sd));
        }
        if system.context.settings.datum != Datum::Control {
            self.hold_free_levels(system);
        }
    }
}
