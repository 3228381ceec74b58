//! A meter's scale factor. The unknown is what the given scale lacks, in ppm.
//!
//! At first the unknown multiplies the readings. Least squares can then shrink their noise by
//! shrinking the scale, and does so more with every reading. Once there is a solution to linearise
//! about, the unknown therefore multiplies the adjusted gravity, which has none of that noise.

use microgal_survey::units::UGAL_PER_MGAL;

use crate::system::{Meter, Row, TableTie, Term, Unknown, Visit};
use crate::terms::property::{Estimable, PPM, Property};

pub(super) const ESTIMABLE: Estimable = Estimable {
    name: "scale",
    obstacle: "no difference in gravity was measured",
    prior: Some(("scale_sd", |settings| settings.scale_sd)),
    is_observed: |_, meter| meter.range_ugal > 0.0,
    unknowns: |_, Meter { index, settings, .. }| {
        vec![(Unknown::Scale(*index), Property::Scale, settings.scale(), PPM * settings.scale())]
    },
    term: |_| Box::new(Scale),
};

#[derive(Debug)]
struct Scale;

impl Term for Scale {
    fn add_to(&self, row: &mut Row, at: &Visit) {
        let about = at.spec.about.as_ref().map(|about| {
            let profile = |at: Visit| about.profile_ugal.get(at.index).unwrap_or(&0.0);
            let g_ugal = |at: Visit| about.g_ugal[at.place()] + profile(at);
            (about.ppm[at.meter], g_ugal(*at) - g_ugal(at.first()))
        });
        add(row, &at.context.meters[at.meter], at.since_first(|it| it.per_scale_mgal), about);
    }

    fn add_to_tie(&self, row: &mut Row, tie @ TableTie { places: [from, to], .. }: TableTie) {
        let about = tie.spec.about.as_ref();
        let about = about.map(|it| (it.ppm[tie.meter], it.g_ugal[to] - it.g_ugal[from]));
        add(row, &tie.context.meters[tie.meter], tie.record.per_scale_mgal, about);
    }
}

/// Adds a difference that was read. `about` is an earlier solution's correction to the scale, and
/// its value for the same difference in µGal.
fn add(row: &mut Row, meter: &Meter, read_mgal: f64, about: Option<(f64, f64)>) {
    let by_readings = -PPM * UGAL_PER_MGAL * meter.settings.scale() * read_mgal;
    let by_gravity = |(ppm, ugal): (f64, f64)| (ppm, -PPM * ugal / (1.0 + PPM * ppm));
    let (ppm, coefficient) = about.map_or((0.0, by_readings), by_gravity);
    row.add(Unknown::Scale(meter.index), coefficient);
    row.add(Unknown::ScaleProbe(meter.index), by_readings);
    row.known += ppm * (by_readings - coefficient);
}
