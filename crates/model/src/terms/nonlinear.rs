//! A quadratic term of the scale: readings gain `c · (z − z̄)²` µGal, where z is the reading in mGal
//! and z̄ the middle of the meter's range in its campaign. The scale itself thus holds at z̄.

use microgal_survey::settings::Parameter;

use crate::system::{Meter, Row, Term, Unknown, Visit};
use crate::terms::property::{Estimable, Property};

pub(super) const ESTIMABLE: Estimable = Estimable {
    name: "quadratic term of the scale",
    obstacle: "it needs readings, and three control values or another meter that is taken to be \
               linear; each meter's own `estimate` can say which that is",
    prior: None,
    // A curve that all meters share looks like gravity, so the first meter may have to go without.
    is_observed: |context, meter| {
        let mut group = context.meters.iter().filter(|it| it.scale_group == meter.scale_group);
        let is_linear =
            |it: &Meter| it.index < meter.index || !it.estimate.contains(&Parameter::Nonlinear);
        let is_fixed = context.distinct_control[meter.scale_group] >= 3 || group.any(is_linear);
        is_fixed && !meter.runs.is_empty()
    },
    unknowns: |_, meter| vec![(Unknown::Nonlinear(meter.index), Property::Nonlinear, 0.0, 1.0)],
    term: |context| Box::new(Nonlinear(context.meters.iter().map(middle_mgal).collect())),
};

fn middle_mgal(meter: &Meter) -> f64 {
    let readings = || meter.occupations.iter().map(|it| it.per_scale_mgal);
    readings().fold(f64::MAX, f64::min).midpoint(readings().fold(f64::MIN, f64::max))
}

/// Per meter, the middle of its range.
#[derive(Debug)]
struct Nonlinear(Vec<f64>);

impl Term for Nonlinear {
    fn add_to(&self, row: &mut Row, at: &Visit) {
        let square = at.since_first(|it| (it.per_scale_mgal - self.0[at.meter]).powi(2));
        row.add(Unknown::Nonlinear(at.meter), square);
    }
}
