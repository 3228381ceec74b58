//! A meter's own response to air pressure: its readings gain `K · p` (Tang and Xu 1985). The
//! unknown is what the given `K` lacks, in µGal/hPa.

use crate::system::{Row, TableTie, Term, Unknown, Visit};
use crate::terms::property::{Estimable, Property};

pub(super) const ESTIMABLE: Estimable = Estimable {
    name: "pressure coefficient",
    obstacle: "the pressure is missing or never differs; give `pressure_hpa`, or set \
               `pressure_from_elevation`",
    prior: Some(("pressure_sd_ugal_per_hpa", |settings| settings.pressure_coefficient_sd())),
    is_observed: |context, meter| {
        let runs = context.network.runs[meter.runs.clone()].iter();
        let mut legs = runs.flat_map(|run| context.network.occupations_of(run).array_windows());
        legs.any(|[from, to]| from.pressure_hpa != to.pressure_hpa)
            || meter.ties.iter().any(|(_, tie)| tie.pressure_hpa.or(0.0) != 0.0)
    },
    unknowns: |_, meter| {
        let given = meter.settings.pressure_coefficient().unwrap_or(0.0);
        vec![(Unknown::Pressure(meter.index), Property::Pressure, given, 1.0)]
    },
    term: |_| Box::new(Pressure),
};

#[derive(Debug)]
struct Pressure;

impl Term for Pressure {
    fn add_to(&self, row: &mut Row, at: &Visit) {
        row.add(Unknown::Pressure(at.meter), at.since_first(|it| it.pressure_hpa.or(0.0)));
    }

    fn add_to_tie(&self, row: &mut Row, tie: TableTie) {
        row.add(Unknown::Pressure(tie.meter), tie.record.pressure_hpa.or(0.0));
    }
}
