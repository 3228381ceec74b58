//! The rows of a site that has readings, by each method that they allow.

use microgal_results::gradient::{Agreement, Linearity, MeterResult, SeriesPoint};
use microgal_survey::{Name, Network, Settings};

use super::concerns::Concern;
use super::curve::Pier;
use super::joint::Joint;
use super::profiles::SiteRows;
use super::site::{Site, has_middle};
use super::steady::{MeterPair, Steady, SteadyRow, rows_of_meter};
use super::{GradientOptions, conventional};
use crate::classical::Estimate;

pub(super) fn of_readings<'a>(
    site: &'a Site,
    network: &'a Network,
    settings: &'a Settings,
    options: &'a GradientOptions,
) -> SiteRows<'a> {
    let rows = SiteRows::new((&site.name, &site.campaign), &site.levels_m, settings, options);
    let mut all = Methods { site, network, rows };
    if site.levels_m.len() < 2 {
        all.rows.note(Concern::OneLevel, "");
        return all.rows;
    }
    if let (Some(conventional), Some(simultaneous)) = (all.conventional(), all.simultaneous()) {
        all.agreement(conventional, simultaneous);
    }
    for samples in site.by_meter() {
        let meter = &network.instrument(samples[0].instrument).meter;
        let dg = all.linearity(Some(meter), &rows_of_meter(site, samples));
        let row =
            MeterResult::default().station(&site.name).campaign(site.campaign.clone()).meter(meter);
        let row = row
            .dg_ugal(dg.map(|it| it.value))
            .sd_ugal(dg.map(|it| it.sd))
            .occupations(samples.len());
        all.rows
            .tables
            .meters
            .push(row.gradient_ugal_per_cm(dg.map(|it| it.value * 0.01 / site.span_m())));
    }
    all.joint();
    all.rows
}

struct Methods<'a> {
    site: &'a Site,
    network: &'a Network,
    rows: SiteRows<'a>,
}

impl Methods<'_> {
    fn conventional(&mut self) -> Option<f64> {
        let increments = conventional::increments_ugal(self.site);
        if increments.is_empty() {
            self.rows.note(Concern::NoReturn, "");
            return None;
        }
        let dg = Estimate::mean_of(&increments);
        let row = self.rows.row("conventional", dg, increments.len());
        self.rows.tables.gradients.push(row);
        Some(dg.value)
    }

    fn simultaneous(&mut self) -> Option<f64> {
        let meters = self.site.by_meter().count();
        let Some(pair) = MeterPair::of(self.site) else {
            self.rows.note(if meters < 2 { Concern::OneMeter } else { Concern::NotAtOnce }, "");
            return None;
        };
        let Some(line) = Steady::fit(&pair.rows, false) else {
            self.rows.note(Concern::NoSwap, "");
            return None;
        };
        if meters > 2 {
            let [a, b] = pair.meters.map(|id| &self.network.instrument(id).meter);
            self.rows.note(Concern::ManyMeters, &format!("{a} and {b}"));
        }
        let dg = line.dg_ugal();
        let row = (self.rows.row("simultaneous", dg, pair.rows.len()))
            .offset_mgal(pair.offset_mgal(&line))
            .drift_difference_ugal_per_h(line.zero_point(0)[1])
            .m0_ugal(line.fit.m0);
        self.rows.tables.gradients.push(row);
        self.linearity(None, &pair.rows);
        Some(dg.value)
    }

    fn agreement(&mut self, conventional: f64, simultaneous: f64) {
        let difference_ugal = conventional - simultaneous;
        let within = difference_ugal.abs() <= self.rows.options.tolerance_ugal;
        if !within {
            self.rows.note(Concern::MethodsDiffer, &format!("{difference_ugal:+.1} µGal"));
        }
        self.rows.tables.agreement.push(
            Agreement::default()
                .station(&self.site.name)
                .difference_ugal(difference_ugal)
                .tolerance_ugal(self.rows.options.tolerance_ugal)
                .within_tolerance(within)
                .conventional_ugal(conventional)
                .simultaneous_ugal(simultaneous)
                .campaign(self.site.campaign.clone()),
        );
    }

    /// Tests one meter's drift, or with no `meter` the difference of two, for a quadratic term.
    /// Returns the top less the bottom under linear drift.
    fn linearity(&mut self, meter: Option<&Name>, rows: &[SteadyRow]) -> Option<Estimate> {
        let site = self.site;
        let [line, curve] = [false, true].map(|quadratic| Steady::fit(rows, quadratic));
        let test = curve.as_ref().and_then(Steady::curvature_test);
        let linear = test.map(|(_, p_value)| p_value >= self.rows.settings.significance);
        if let (Some((t, p_value)), Some(false)) = (test, linear) {
            let whose =
                meter.map_or("the meters' difference".into(), |name| format!("meter {name}"));
            self.rows.note(Concern::Nonlinear, &format!("{whose}: t = {t:.2}, p = {p_value:.4}"));
        }
        self.rows.tables.linearity.push(
            Linearity::default()
                .station(&site.name)
                .meter(meter.cloned())
                .t(test.map(|(t, _)| t))
                .p_value(test.map(|(_, p_value)| p_value))
                .linear(linear)
                .campaign(site.campaign.clone()),
        );
        let line = line?;
        let blank = SeriesPoint::default().station(&site.name).campaign(site.campaign.clone());
        let blank = blank.meter(meter.cloned());
        self.rows.tables.series.extend(rows.iter().enumerate().map(|(index, row)| {
            let value = line.drift_and_noise(index, row);
            let fitted = |steady: &Steady| value - steady.fit.solution.residuals()[index];
            (blank.clone())
                .time(row.time)
                .value_ugal(value)
                .linear_ugal(fitted(&line))
                .quadratic_ugal(curve.as_ref().map(fitted))
        }));
        Some(line.dg_ugal())
    }

    fn joint(&mut self) {
        const METHOD: &str = "joint";
        let (site, options) = (self.site, self.rows.options);
        let most = if has_middle(&site.levels_m) { 3.min(site.levels_m.len() - 1) } else { 1 };
        let (pier, settings) = (Pier::of(&site.name, options), self.rows.settings);
        let fit = |degree: usize| Joint::of(site, self.network, settings, (degree, &pier));
        let Some(mut joint) = fit(options.degree.map_or(2, |it| it as usize).min(most)) else {
            return self.rows.note(Concern::NoJoint, "");
        };
        for degree in 2..=most {
            let other = (degree != joint.curve.degree).then(|| fit(degree)).flatten();
            let tested = other.as_ref().unwrap_or(&joint);
            if tested.curve.degree == degree {
                self.rows.degree_test(
                    METHOD,
                    (&tested.curve, tested.dof, f64::NAN),
                    joint.curve.degree,
                );
            }
        }
        let observed =
            site.samples.iter().map(|it| (it.sd_ugal.powi(-2), vec![(it.height_m, 1.0)]));
        if options.height_sd_m > 0.0 {
            joint.curve.add_height_errors(&Vec::from_iter(observed), true, options.height_sd_m);
        }
        joint.concerns.iter().for_each(|&concern| self.rows.note(concern, ""));
        let row =
            self.rows.fitted(METHOD, &joint.curve, joint.occupations, joint.free_levels.as_deref());
        let tables = &mut self.rows.tables;
        tables.agreement.iter_mut().for_each(|it| it.joint_ugal = row.dg_ugal);
        for meter in &mut tables.meters {
            meter.weight =
                joint.weights.iter().find(|it| it.0 == meter.meter).map_or(0.0, |it| it.1).into();
        }
        tables
            .gradients
            .push(row.m0_ugal(joint.noise_ugal).common_noise_ugal(joint.common_noise_ugal));
        tables.suspects = joint.suspects;
    }
}
