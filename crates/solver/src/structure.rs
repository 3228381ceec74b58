//! Everything that the solutions and covariances of one problem share.

use crate::normal::Normal;
use crate::partition::Partition;
use crate::problem::Problem;
use crate::supernodal::Supernodes;

#[derive(Debug)]
pub(crate) struct Structure {
    pub problem: Problem,
    pub partition: Partition,
    pub normal: Normal,
    pub supernodes: Supernodes,
    /// Per column, its place among the local and then the shared columns.
    pub places: Vec<u32>,
    /// The number of probes, which are the last of the shared columns.
    pub probes: usize,
}
