//! How the methods differ over many sites.

use microgal_results::gradient::{Agreement, Comparison};
use microgal_solver::distribution::t_p_value;
use microgal_survey::Maybe;

use crate::classical::{Estimate, mean};

/// Each pair of methods, over the sites that have both classical ones. One site gives none.
pub(super) fn of(sites: &[Agreement]) -> Vec<Comparison> {
    const METHODS: [&str; 3] = ["conventional", "simultaneous", "joint"];
    let values = |site: &Agreement| -> [Maybe; 3] {
        [site.conventional_ugal, site.simultaneous_ugal, site.joint_ugal]
    };
    let pair = |[a, b]: [usize; 2]| {
        let apart = Vec::from_iter(
            sites.iter().filter_map(|site| Some(values(site)[a].get()? - values(site)[b].get()?)),
        );
        let usual = (apart.len() > 1).then(|| Estimate::mean_of(&apart))?;
        let row = Comparison::default().first(METHODS[a]).second(METHODS[b]).sites(apart.len());
        let row = row
            .mean_ugal(usual.value)
            .sd_ugal(usual.sd)
            .rms_ugal(mean(apart.iter().map(|it| it * it)).sqrt());
        let row =
            row.largest_ugal(apart.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())));
        Some(row.p_value(t_p_value(usual.value / usual.sd, apart.len() as f64 - 1.0)))
    };
    [[0, 1], [0, 2], [1, 2]].into_iter().filter_map(pair).collect()
}
