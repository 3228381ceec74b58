//! The height profile of a network that was adjusted as a site.

use microgal_solver::Column;

use crate::estimate::Estimate;
use crate::fit::adjusted::Fit;
use crate::specification::Specification;
use crate::system::Source;
use crate::system::Unknown::Profile;

/// `dg·s + bend·s·(s − 1) + twist·s·(s − 1)·(2s − 1)` in µGal, where s is the share of the site's span.
#[derive(Clone, Debug)]
pub struct ProfileFit {
    /// The three coefficients. Those above the profile's degree are zero.
    pub values: [f64; 3],
    /// Their covariance.
    pub covariance: [[f64; 3]; 3],
    /// The sd of the error that meters share when they are read at once.
    pub common_noise_ugal: Option<f64>,
    /// Per meter, how much of a change in the `dg` that it alone sees would reach the joint one.
    pub weights: Vec<f64>,
}

impl ProfileFit {
    /// The fitted curve.
    pub fn of(Fit { solved, .. }: &Fit) -> Self {
        let columns = [0, 1, 2].map(|number| solved.equations.labels.column(Profile(number)));
        let covariance = |a: Option<Column>, b: Option<Column>| solved.covariance.between(a?, b?);
        let with_dg =
            solved.solution.covariances_with(&Vec::from_iter(columns[0].map(|it| (it, 1.0))));
        let say = |row: usize| {
            let terms = || solved.solution.problem().terms(row);
            let own: f64 = terms().filter(|it| Some(it.0) == columns[0]).map(|it| it.1).sum();
            own * solved.solution.weights()[row]
                * terms().map(|(at, k)| k * with_dg[at.index()]).sum::<f64>()
        };
        let rows = |meter| solved.equations.run_rows(solved.context(), meter);
        Self {
            weights: solved.context().meters.iter().map(|it| rows(it).map(say).sum()).collect(),
            values: [0, 1, 2].map(|number| solved.value_of(Profile(number)).unwrap_or(0.0)),
            covariance: columns.map(|a| columns.map(|b| covariance(a, b).unwrap_or(0.0))),
            common_noise_ugal: solved.component(Source::CommonNoise, 0).map(|(_, sd)| sd),
        }
    }

    /// Gravity at each level less that at the lowest, from a solution that has no curve.
    pub fn free_levels(&self, Fit { solved, .. }: &Fit) -> Option<Vec<Estimate>> {
        let free = Specification { free_levels: Some(self.values[0]), ..solved.spec.clone() };
        let (equations, solution) = solved.alternative(&free)?;
        let covariance = solution.covariance();
        let above = (1..).map_while(|level| equations.labels.column(Profile(level)));
        let above = above.map(|at| Estimate::new(solution.value(at), covariance.variance(at)));
        Some([Estimate::new(0.0, 0.0)].into_iter().chain(above).collect())
    }
}
