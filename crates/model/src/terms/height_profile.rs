//! Gravity above a site's lowest level: `dg·s + bend·s·(s − 1) + twist·s·(s − 1)·(2s − 1)`, where s
//! is the share of the way to its highest. `dg` is thus the difference between the two, whatever the rest.

use crate::specification::SiteGeometry;
use crate::system::Unknown::Profile;
use crate::system::{Role, Row, System, Term, Visit};

#[derive(Debug)]
pub(crate) struct HeightProfile(pub SiteGeometry);

impl Term for HeightProfile {
    fn declare(&self, system: &mut System) {
        let (unknowns, role) = match system.spec.free_levels {
            Some(_) => (1..self.0.level_shares.len(), Role::Shared),
            None => (0..self.0.degree, Role::Dense),
        };
        unknowns.for_each(|number| _ = system.declare(Profile(number), role));
    }

    fn add_to(&self, row: &mut Row, at: &Visit) {
        let (level, share) = self.0.heights[at.index];
        if let Some(slope) = at.spec.free_levels {
            row.add(Profile(level), 1.0);
            row.known += slope * (share - self.0.level_shares[level]);
        } else {
            let bend = share * (share - 1.0);
            row.entries.extend([
                (Profile(0), share),
                (Profile(1), bend),
                (Profile(2), bend * (2.0 * share - 1.0)),
            ]);
        }
    }
}
