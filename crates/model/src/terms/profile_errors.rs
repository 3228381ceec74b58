//! The error of the profile along which readings and control were moved down to a station's mark.
//!
//! It is `δa·z + δb·z²`, the same for all that was measured there. So it cancels between a reading and
//! an absolute value at one height, and between two campaigns. Each station with such an error has two
//! independent unknowns of unit variance, which the Cholesky factor of its covariance mixes.

use microgal_survey::{Id, Network, Station, StationId};

use crate::system::Unknown::{self, ProfileError};
use crate::system::{Role, Row, System, TableTie, Term, Variance, Visit};

/// What each of a station's two unknowns adds to a value that was moved down from this height.
fn shares(station: &Station, height_m: f64) -> [f64; 2] {
    let Some(it) = station.profile.as_deref() else { return [0.0; 2] };
    let (linear, square) = (
        100.0 * it.gradient_sd_ugal_per_cm * height_m,
        it.curvature_sd_ugal_per_m2 * height_m * height_m,
    );
    [linear + it.correlation * square, (1.0 - it.correlation.powi(2)).max(0.0).sqrt() * square]
}

/// The unknowns of a network.
pub(crate) fn unknowns(network: &Network) -> impl Iterator<Item = Unknown> + '_ {
    let is_used = |station: &Station| {
        station.profile.as_deref().map_or([false; 2], |it| {
            let has_curvature = it.curvature_sd_ugal_per_m2 > 0.0;
            [it.gradient_sd_ugal_per_cm > 0.0 || has_curvature, has_curvature]
        })
    };
    network
        .stations
        .iter()
        .flat_map(is_used)
        .enumerate()
        .filter(|it| it.1)
        .map(|it| ProfileError(it.0))
}

/// Adds `sign` times the error of a value that was moved down from this height.
pub(crate) fn add(
    row: &mut Row,
    network: &Network,
    (station, height_m): (StationId, f64),
    sign: f64,
) {
    for (number, share) in
        shares(&network.stations[station.index()], height_m).into_iter().enumerate()
    {
        if share != 0.0 {
            row.add(ProfileError(2 * station.index() + number), sign * share);
        }
    }
}

#[derive(Debug)]
pub(crate) struct ProfileErrors;

impl Term for ProfileErrors {
    fn declare(&self, system: &mut System) {
        for unknown in unknowns(system.context.network) {
            system.declare_random(unknown, Role::Shared, Variance::fixed(1.0));
            system.problem.end_block();
        }
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        add(row, at.context.network, (at.occupation().station, at.occupation().height_m), 1.0);
    }

    fn shared_per_occupation(&self) -> usize {
        2
    }

    fn add_to_tie(&self, row: &mut Row, TableTie { context, record, .. }: TableTie) {
        add(row, context.network, (record.to, record.heights_m[1].or(0.0)), 1.0);
        add(row, context.network, (record.from, record.heights_m[0].or(0.0)), -1.0);
    }
}
