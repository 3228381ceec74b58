//! A scale that changes with the air's temperature. The unknown is what the given `scale_per_c`
//! lacks, in ppm per degree.

use microgal_survey::units::UGAL_PER_MGAL;

use crate::system::{Row, Term, Unknown, Visit};
use crate::terms::property::{Estimable, PPM, Property};

pub(super) const ESTIMABLE: Estimable = Estimable {
    name: "temperature term",
    obstacle: "`temperature_c` is missing or constant",
    prior: Some(("scale_per_c_sd", |settings| settings.scale_per_c_sd)),
    is_observed: |_, meter| {
        let mut all = meter.occupations.iter().filter_map(|it| it.temperature_c.get());
        all.next().is_some_and(|first| all.any(|other| other != first))
    },
    unknowns: |_, meter| {
        let given = meter.settings.scale_per_c.unwrap_or(0.0);
        vec![(Unknown::Temperature(meter.index), Property::Temperature, given, PPM)]
    },
    term: |_| Box::new(Temperature),
};

#[derive(Debug)]
struct Temperature;

impl Term for Temperature {
    fn add_to(&self, row: &mut Row, at: &Visit) {
        let degree_mgal = at.since_first(|it| it.temperature_c.or(0.0) * it.per_scale_mgal);
        row.add(Unknown::Temperature(at.meter), -PPM * UGAL_PER_MGAL * degree_mgal);
    }
}
