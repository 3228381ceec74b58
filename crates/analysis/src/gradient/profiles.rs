//! One site's rows in the making, and those that follow from a fitted profile.

use microgal_results::gradient::{
    Coefficient, DegreeTest, Gradient, Gradients, ProfilePoint, StationProfile, Transfer,
};
use microgal_solver::distribution::t_p_value;
use microgal_survey::{Name, Settings};

use super::GradientOptions;
use super::concerns::Concern;
use super::curve::{Curve, Pier, powers};
use super::differences::Differences;
use crate::classical::Estimate;

/// The steps in which the fitted curve is drawn, from the mark to the top.
const CURVE_STEPS: u32 = 20;
/// A term above the degree in use is warned of at this share of the tests' level.
const CLEARLY: f64 = 0.1;
/// A station list that misses its profile by more is told of.
const MOST_MISS_UGAL: f64 = 1.0;

pub(super) struct SiteRows<'a> {
    name: &'a Name,
    campaign: Option<Name>,
    levels_m: &'a [f64],
    pub settings: &'a Settings,
    pub options: &'a GradientOptions,
    pub tables: Gradients,
    pub concerns: Vec<(Concern, String)>,
}

impl<'a> SiteRows<'a> {
    pub(super) fn new(
        (name, campaign): (&'a Name, &Option<Name>),
        levels_m: &'a [f64],
        settings: &'a Settings,
        options: &'a GradientOptions,
    ) -> Self {
        Self {
            name,
            campaign: campaign.clone(),
            levels_m,
            settings,
            options,
            tables: Gradients::default(),
            concerns: Vec::new(),
        }
    }

    /// The rows of a site whose differences were measured.
    pub(super) fn of_differences(
        site: &'a Differences,
        settings: &'a Settings,
        options: &'a GradientOptions,
    ) -> Self {
        const METHOD: &str = "differences";
        let mut rows = Self::new((&site.name, &site.campaign), &site.levels_m, settings, options);
        let (pier, wanted) = (
            Pier::of(&site.name, options),
            options.degree.map_or(site.usual_degree(), |it| it as usize),
        );
        let fits = Vec::from_iter(
            (1..=3).map_while(|degree| site.fit(degree, &pier, settings.model.variance)),
        );
        let Some(chosen) = fits.get(wanted.min(fits.len()).wrapping_sub(1)) else {
            rows.note(Concern::OneLevel, "");
            return rows;
        };
        let mut curve = chosen.curve.clone();
        fits.iter().for_each(|it| {
            rows.degree_test(METHOD, (&it.curve, it.dof as f64, it.sigma0), curve.degree)
        });
        curve.add_height_errors(&site.observed(), false, options.height_sd_m);
        let row = rows.fitted(METHOD, &curve, site.count(), None).sigma0(chosen.sigma0);
        rows.tables.gradients.push(row);
        rows
    }

    pub(super) fn note(&mut self, concern: Concern, detail: &str) {
        let when =
            self.campaign.as_ref().map(|campaign| format!(" in {campaign}")).unwrap_or_default();
        let detail = if detail.is_empty() { String::new() } else { format!(" ({detail})") };
        self.concerns.push((concern, format!("{}{when}{detail}", self.name)));
    }

    fn ends_m(&self) -> [f64; 2] {
        [self.levels_m[0], self.levels_m[self.levels_m.len() - 1]]
    }

    /// A row of `gradients`.
    pub(super) fn row(&mut self, method: &str, dg: Estimate, count: usize) -> Gradient {
        let ([bottom_m, top_m], within) = (self.ends_m(), dg.sd <= self.options.tolerance_ugal);
        if dg.sd.is_finite() && !within {
            self.note(Concern::Imprecise, &format!("{method}: {:.1} µGal", dg.sd));
        }
        let per_cm = dg.times(0.01 / (top_m - bottom_m));
        Gradient::default()
            .station(self.name)
            .method(method)
            .dg_ugal(dg.value)
            .sd_ugal(dg.sd)
            .gradient_ugal_per_cm(per_cm.value)
            .gradient_sd_ugal_per_cm(per_cm.sd)
            .campaign(self.campaign.clone())
            .bottom_m(bottom_m)
            .top_m(top_m)
            .count(count)
            .within_tolerance(dg.sd.is_finite().then_some(within))
    }

    /// Tests the highest term of a curve, which comes with its degrees of freedom and its sd of unit weight.
    pub(super) fn degree_test(
        &mut self,
        method: &str,
        (curve, dof, sigma0): (&Curve, f64, f64),
        in_use: usize,
    ) {
        let term = curve.coefficient(curve.degree);
        let (t, level) = (term.value / term.sd, self.settings.significance);
        let p_value = Some(t_p_value(t, dof)).filter(|p| dof > 0.0 && p.is_finite());
        if curve.degree > in_use && p_value.is_some_and(|p| p < CLEARLY * level) {
            self.note(Concern::HigherDegree, &format!("degree {}: t = {t:.1}", curve.degree));
        }
        let row =
            DegreeTest::default().station(self.name).campaign(self.campaign.clone()).method(method);
        let row =
            row.degree(curve.degree).t(t).p_value(p_value).significant(p_value.map(|p| p < level));
        self.tables.degrees.push(row.sigma0(sigma0).used(curve.degree == in_use));
    }

    /// Fills the tables that follow from a curve, and returns its row of `gradients`. `levels` has
    /// gravity at each level, where a fit without the curve gave that.
    pub(super) fn fitted(
        &mut self,
        method: &str,
        curve: &Curve,
        count: usize,
        levels: Option<&[Estimate]>,
    ) -> Gradient {
        if self.options.degree.is_some_and(|asked| asked as usize > curve.degree) {
            self.note(Concern::LowerDegree, &format!("degree {}", curve.degree));
        }
        if self.levels_m.iter().any(|height_m| curve.pier.fills(*height_m)) {
            self.note(Concern::InsideBody, "");
        }
        for power in 1..=curve.degree {
            let (own, with) = (curve.coefficient(power), |other: usize| {
                (other <= curve.degree).then(|| curve.covariance[power - 1][other - 1])
            });
            let row =
                Coefficient::default().station(self.name).power(power).value(own.value).sd(own.sd);
            let row = row.covariance_1(with(1)).covariance_2(with(2)).covariance_3(with(3));
            self.tables.coefficients.push(row.campaign(self.campaign.clone()).method(method));
        }
        self.profile(method, curve, levels);
        self.transfers(method, curve);
        self.station(curve);
        let ([bottom_m, top_m], a, b) =
            (self.ends_m(), curve.coefficient(1), (curve.degree > 1).then(|| curve.coefficient(2)));
        (self.row(method, curve.between(bottom_m, top_m), count))
            .a_ugal_per_m(a.value)
            .a_sd_ugal_per_m(a.sd)
            .b_ugal_per_m2(b.map(|it| it.value))
            .b_sd_ugal_per_m2(b.map(|it| it.sd))
    }

    fn profile(&mut self, method: &str, curve: &Curve, levels: Option<&[Estimate]>) {
        let [bottom_m, top_m] = self.ends_m();
        let blank = ProfilePoint::default()
            .station(self.name)
            .campaign(self.campaign.clone())
            .method(method);
        let point = |height_m: f64, free: Option<Estimate>, measured: bool| {
            let dg = free.unwrap_or_else(|| curve.between(bottom_m, height_m));
            blank.clone().height_m(height_m).dg_ugal(dg.value).sd_ugal(dg.sd).measured(measured)
        };
        let each = self.levels_m.iter().enumerate();
        self.tables
            .profile
            .extend(each.map(|(at, &height_m)| point(height_m, levels.map(|all| all[at]), true)));
        let (low, high) = (bottom_m.min(0.0), top_m.max(0.0));
        let steps = (0..=CURVE_STEPS)
            .map(|step| low + (high - low) * f64::from(step) / f64::from(CURVE_STEPS));
        self.tables.profile.extend(steps.map(|height_m| point(height_m, None, false)));
    }

    /// Those that were asked for, or else from each level down to the mark.
    fn transfers(&mut self, method: &str, curve: &Curve) {
        let heights: Vec<[f64; 2]> = match self.options.transfer_m.split_first() {
            Some((&from, rest)) => rest.iter().map(|&to| [from, to]).collect(),
            None => self.levels_m.iter().filter(|&&z| z != 0.0).map(|&z| [z, 0.0]).collect(),
        };
        let ([bottom_m, top_m], slack) = (self.ends_m(), self.options.same_level_m);
        let measured = bottom_m - slack..=top_m + slack;
        let blank =
            Transfer::default().station(self.name).campaign(self.campaign.clone()).method(method);
        self.tables.transfers.extend(heights.into_iter().map(|[from, to]| {
            let (dg, row) = (curve.between(from, to), blank.clone().from_m(from).to_m(to));
            let row =
                row.dg_ugal(dg.value).sd_ugal(dg.sd).asked(!self.options.transfer_m.is_empty());
            row.extrapolated(!(measured.contains(&from) && measured.contains(&to)))
        }));
    }

    /// The parabola from the mark through the curve at the lowest level and the highest, where meters
    /// stand. It is the curve itself, unless that has bodies or a third power.
    fn station(&mut self, curve: &Curve) {
        let far =
            self.ends_m().into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
        let near = self
            .ends_m()
            .into_iter()
            .find(|z| (0.05..0.7).contains(&(z / far)))
            .unwrap_or(far / 2.0);
        // The mean gradient up to a height is `a + b·z`, so two of those give both.
        let mix = |[of_near, of_far]: [f64; 2]| {
            let value = of_near * curve.between(0.0, near).value / near
                + of_far * curve.between(0.0, far).value / far;
            let weights = [0, 1, 2]
                .map(|at| of_near * powers(near)[at] / near + of_far * powers(far)[at] / far);
            (Estimate { value, ..curve.sum(weights) }, weights)
        };
        let [(a, for_a), (b, for_b)] =
            [[far, -near], [-1.0, 1.0]].map(|it| mix(it.map(|share| share / (far - near))));
        let (is_curved, has_error) =
            (curve.degree > 1 || b.value.abs() > 1e-6, curve.degree > 1 && b.sd > 0.0);
        // The gradient's sd must also cover what the parabola misses between the levels.
        let steps = (0..=CURVE_STEPS)
            .map(|step| near + (far - near) * f64::from(step) / f64::from(CURVE_STEPS));
        let misses =
            steps.map(|z| ((curve.between(0.0, z).value - a.value * z - b.value * z * z).abs(), z));
        let (miss_ugal, at_m) =
            misses.fold((0.0, far), |most, it| if it.0 > most.0 { it } else { most });
        if miss_ugal > MOST_MISS_UGAL {
            self.note(Concern::NoParabola, &format!("{miss_ugal:.1} µGal at {at_m:.2} m"));
        }
        let a = Estimate { sd: a.sd.hypot(miss_ugal / at_m), ..a };
        let correlation =
            has_error.then(|| (curve.covariance_of(for_a, for_b) / a.sd / b.sd).clamp(-1.0, 1.0));
        let row = StationProfile::default()
            .station(self.name)
            .gradient_ugal_per_cm(a.value / 100.0)
            .gradient_sd_ugal_per_cm(a.sd / 100.0);
        let row = row
            .curvature_ugal_per_m2(is_curved.then_some(b.value))
            .curvature_sd_ugal_per_m2(has_error.then_some(b.sd));
        self.tables.stations.push(row.profile_correlation(correlation));
    }
}
