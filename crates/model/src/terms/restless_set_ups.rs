//! A set-up whose readings scatter far more than is usual for its meter has a worse mean too, since
//! the meter was tilting or still settling. Its variance gains `s² − 4 · median s²`.

use crate::system::{Term, Visit};

/// A variance of the readings up to this many times the meter's median is usual.
const USUAL: f64 = 4.0;

#[derive(Debug)]
pub(crate) struct RestlessSetUps;

impl Term for RestlessSetUps {
    fn variance_at(&self, at: &Visit) -> f64 {
        let usual = USUAL * at.context.meters[at.meter].usual_scatter_ugal.powi(2);
        (at.occupation().scatter_ugal.or(0.0).powi(2) - usual).max(0.0)
    }
}
