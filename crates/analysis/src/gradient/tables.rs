//! One site's rows in the tables of `gradient`.

use microgal_results::gradient::{
    Agreement, Gradient, Gradients, Linearity, ProfilePoint, SeriesPoint, Transfer,
};
use microgal_survey::{Name, Network, Settings};

use super::concerns::Concern;
use super::joint::Joint;
use super::site::Site;
use super::steady::{MeterPair, Steady, SteadyRow, rows_of_meter};
use super::{GradientOptions, conventional};
use crate::classical::Estimate;

/// The steps in which the fitted curve is drawn, from the mark to the top.
const CURVE_STEPS: u32 = 20;

/// A site's result in the making.
pub(super) struct SiteTables<'a> {
    site: &'a Site,
    network: &'a Network,
    settings: &'a Settings,
    options: &'a GradientOptions,
    pub tables: Gradients,
    pub concerns: Vec<(Concern, String)>,
}

impl<'a> SiteTables<'a> {
    /// Applies every method that the site's readings allow.
    pub(super) fn of(
        site: &'a Site,
        network: &'a Network,
        settings: &'a Settings,
        options: &'a GradientOptions,
    ) -> Self {
        let (tables, concerns) = Default::default();
        let mut all = Self { site, network, settings, options, tables, concerns };
        if site.levels_m.len() < 2 {
            all.note(Concern::OneLevel, "");
            return all;
        }
        if let (Some(conventional), Some(simultaneous)) = (all.conventional(), all.simultaneous()) {
            all.agreement(conventional - simultaneous);
        }
        for samples in site.by_meter() {
            let meter = &network.instrument(samples[0].instrument).meter;
            all.linearity(Some(meter), &rows_of_meter(site, samples));
        }
        match Joint::of(site, network, settings) {
            Some(joint) => all.joint(&joint),
            None => all.note(Concern::NoJoint, ""),
        }
        all
    }

    fn note(&mut self, concern: Concern, detail: &str) {
        let site = self.site.describe();
        let subject = if detail.is_empty() { site } else { format!("{site} ({detail})") };
        self.concerns.push((concern, subject));
    }

    fn row(&mut self, method: &str, dg: Estimate, count: usize) -> Gradient {
        let (site, within) = (self.site, dg.sd <= self.options.tolerance_ugal);
        if dg.sd.is_finite() && !within {
            self.note(Concern::Imprecise, &format!("{method}: {:.1} µGal", dg.sd));
        }
        let per_cm = dg.times(0.01 / site.span_m());
        Gradient::default()
            .station(&site.name)
            .method(method)
            .dg_ugal(dg.value)
            .sd_ugal(dg.sd)
            .gradient_ugal_per_cm(per_cm.value)
            .gradient_sd_ugal_per_cm(per_cm.sd)
            .campaign(site.campaign.clone())
            .bottom_m(site.bottom_m())
            .top_m(site.top_m())
            .count(count)
            .within_tolerance(dg.sd.is_finite().then_some(within))
    }

    fn conventional(&mut self) -> Option<f64> {
        let increments = conventional::increments_ugal(self.site);
        if increments.is_empty() {
            self.note(Concern::NoReturn, "");
            return None;
        }
        let dg = Estimate::mean_of(&increments);
        let row = self.row("conventional", dg, increments.len());
        self.tables.gradients.push(row);
        Some(dg.value)
    }

    fn simultaneous(&mut self) -> Option<f64> {
        let meters = self.site.by_meter().count();
        let Some(pair) = MeterPair::of(self.site) else {
            self.note(if meters < 2 { Concern::OneMeter } else { Concern::NotAtOnce }, "");
            return None;
        };
        let Some(line) = Steady::fit(&pair.rows, false) else {
            self.note(Concern::NoSwap, "");
            return None;
        };
        if meters > 2 {
            let [a, b] = pair.meters.map(|id| &self.network.instrument(id).meter);
            self.note(Concern::ManyMeters, &format!("{a} and {b}"));
        }
        let dg = line.dg_ugal();
        let row = (self.row("simultaneous", dg, pair.rows.len()))
            .offset_mgal(pair.offset_mgal(&line))
            .drift_difference_ugal_per_h(line.zero_point(0)[1])
            .m0_ugal(line.fit.m0);
        self.tables.gradients.push(row);
        self.linearity(None, &pair.rows);
        Some(dg.value)
    }

    fn agreement(&mut self, difference_ugal: f64) {
        let within = difference_ugal.abs() <= self.options.tolerance_ugal;
        if !within {
            self.note(Concern::MethodsDiffer, &format!("{difference_ugal:+.1} µGal"));
        }
        self.tables.agreement.push(
            Agreement::default()
                .station(&self.site.name)
                .difference_ugal(difference_ugal)
                .tolerance_ugal(self.options.tolerance_ugal)
                .within_tolerance(within)
                .campaign(self.site.campaign.clone()),
        );
    }

    /// Tests one meter's drift, or with no `meter` the difference of two, for a quadratic term.
    fn linearity(&mut self, meter: Option<&Name>, rows: &[SteadyRow]) {
        let site = self.site;
        let [line, curve] = [false, true].map(|quadratic| Steady::fit(rows, quadratic));
        let test = curve.as_ref().and_then(Steady::curvature_test);
        let linear = test.map(|(_, p_value)| p_value >= self.settings.significance);
        if let (Some((t, p_value)), Some(false)) = (test, linear) {
            let whose =
                meter.map_or("the meters' difference".into(), |name| format!("meter {name}"));
            self.note(Concern::Nonlinear, &format!("{whose}: t = {t:.2}, p = {p_value:.4}"));
        }
        self.tables.linearity.push(
            Linearity::default()
                .station(&site.name)
                .meter(meter.cloned())
                .t(test.map(|(t, _)| t))
                .p_value(test.map(|(_, p_value)| p_value))
                .linear(linear)
                .campaign(site.campaign.clone()),
        );
        let Some(line) = line else { return };
        let blank = SeriesPoint::default().station(&site.name).campaign(site.campaign.clone());
        let blank = blank.meter(meter.cloned());
        self.tables.series.extend(rows.iter().enumerate().map(|(index, row)| {
            let value = line.drift_and_noise(index, row);
            let fitted = |steady: &Steady| value - steady.fit.solution.residuals()[index];
            (blank.clone())
                .time(row.time)
                .value_ugal(value)
                .linear_ugal(fitted(&line))
                .quadratic_ugal(curve.as_ref().map(fitted))
        }));
    }

    fn joint(&mut self, joint: &Joint) {
        let site = self.site;
        joint.concerns.iter().for_each(|&concern| self.note(concern, ""));
        self.tables.suspects.clone_from(&joint.suspects);
        let span = site.span_m();
        let at_mark = joint.combine([1.0, 2.0 * site.share(0.0) - 1.0]).times(1.0 / span);
        let bend = joint.curved.then(|| joint.combine([0.0, span.powi(-2)]));
        let row = (self.row("joint", joint.between(0.0, 1.0), joint.occupations))
            .m0_ugal(joint.noise_ugal)
            .common_noise_ugal(joint.profile.common_noise_ugal)
            .a_ugal_per_m(at_mark.value)
            .a_sd_ugal_per_m(at_mark.sd)
            .b_ugal_per_m2(bend.map(|bend| bend.value))
            .b_sd_ugal_per_m2(bend.map(|bend| bend.sd));
        self.tables.gradients.push(row);
        self.profile(joint);
        self.transfers(joint);
    }

    fn profile(&mut self, joint: &Joint) {
        let site = self.site;
        let blank = ProfilePoint::default().station(&site.name).campaign(site.campaign.clone());
        let point = |height_m: f64, dg: Estimate, measured: bool| {
            blank.clone().height_m(height_m).dg_ugal(dg.value).sd_ugal(dg.sd).measured(measured)
        };
        self.tables.profile.extend(site.levels_m.iter().enumerate().map(|(level, &height_m)| {
            let free = joint.free_levels.as_ref().map(|levels| levels[level]);
            let free = free.map(|it| Estimate { value: it.value, sd: it.sd });
            point(height_m, free.unwrap_or_else(|| joint.between(0.0, site.share(height_m))), true)
        }));
        let (low, high) = (site.bottom_m().min(0.0), site.top_m().max(0.0));
        self.tables.profile.extend((0..=CURVE_STEPS).map(|step| {
            let height_m = low + (high - low) * f64::from(step) / f64::from(CURVE_STEPS);
            point(height_m, joint.between(0.0, site.share(height_m)), false)
        }));
    }

    /// Those that were asked for, or else from each level down to the mark.
    fn transfers(&mut self, joint: &Joint) {
        let site = self.site;
        let heights: Vec<[f64; 2]> = match self.options.transfer_m.split_first() {
            Some((&from, rest)) => rest.iter().map(|&to| [from, to]).collect(),
            None => site.levels_m.iter().filter(|&&z| z != 0.0).map(|&z| [z, 0.0]).collect(),
        };
        let slack = self.options.same_level_m;
        let measured = site.bottom_m() - slack..=site.top_m() + slack;
        self.tables.transfers.extend(heights.into_iter().map(|[from, to]| {
            let dg = joint.between(site.share(from), site.share(to));
            Transfer::default()
                .station(&site.name)
                .campaign(site.campaign.clone())
                .from_m(from)
                .to_m(to)
                .dg_ugal(dg.value)
                .sd_ugal(dg.sd)
                .extrapolated(!(measured.contains(&from) && measured.contains(&to)))
        }));
    }
}
