//! From a meter's units to mGal.

mod curve;
mod files;
mod known;

use microgal_survey::settings::{MeterSettings, Section, SectionRule};
use microgal_survey::{
    CalibrationTable, Clock, Error, Instrument, Maybe, Reading, Result, Time, Warning,
};

use curve::Curve;
pub(crate) use files::Shelf;
use known::DatedScale;
pub(crate) use known::date_scales;

/// Sections that differ by no more than this share are replaced by their mean (DZ/T 0082-93).
const SECTION_TOLERANCE: f64 = 1.0 / 1400.0;

/// One instrument's calibration, apart from its scale.
pub(crate) struct Calibration<'a> {
    meter: &'a str,
    settings: &'a MeterSettings,
    dated_scale: Option<DatedScale>,
    /// `none`, `table`, `sections` or `mean`.
    pub(crate) kind: &'static str,
    /// Each with its maker's table, which may hold for some dates only. None for the identity.
    curves: Vec<(Curve, Option<&'a CalibrationTable>)>,
    /// The scale corrections and their standard deviations.
    corrections: Option<[Curve; 2]>,
    correction_sd_ugal: Maybe,
}

/// A reading in the terms of `calibrated = scale · mgal + correction`.
pub(crate) struct Converted {
    pub(crate) mgal: f64,
    pub(crate) correction_ugal: f64,
    pub(crate) correction_sd_ugal: Maybe,
}

impl<'a> Calibration<'a> {
    /// `range` is that of the instrument's readings.
    pub(crate) fn new(
        instrument: &'a Instrument,
        range: [f64; 2],
        shelf: &mut Shelf<'a>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let Instrument { meter, settings, .. } = instrument;
        let mut calibration = Self {
            meter,
            settings,
            dated_scale: DatedScale::of(settings)?,
            kind: "none",
            curves: Vec::new(),
            corrections: shelf.scale_corrections(instrument)?,
            correction_sd_ugal: settings.correction_sd_ugal.into(),
        };
        match settings.sections.as_deref() {
            Some([_, ..]) if settings.table.is_some() => {
                return Err(Error::new(format!(
                    "meter {meter} has `table` and `sections`; give one"
                )));
            }
            Some(sections @ [_, ..]) => {
                let (kind, curve, account) = by_sections(sections, settings.section_rule)?;
                (calibration.kind, calibration.curves) = (kind, vec![(curve, None)]);
                warnings.push(Warning::new("sections", format!("meter {meter}: {account}")));
            }
            _ => {
                for table in shelf.tables(instrument, range, warnings)? {
                    calibration.kind = "table";
                    calibration.curves.push((Curve::of_table(table), Some(table)));
                }
            }
        }
        if calibration.kind == "none" && counts_in_turns(meter, settings) {
            let message = format!(
                "meter {meter} is named like a LaCoste & Romberg but has no `table` or `scale`, so \
                 its readings are taken as mGal"
            );
            warnings.push(Warning::new("no-calibration", message));
        }
        Ok(calibration)
    }

    /// Fails with the reason if the reading lies outside a table.
    #[inline]
    pub(crate) fn convert(&self, reading: &Reading) -> Result<Converted, String> {
        let Reading { reading, time, .. } = *reading;
        let mut converted =
            Converted { mgal: reading, correction_ugal: 0.0, correction_sd_ugal: Maybe::NONE };
        if !self.curves.is_empty() {
            let in_force =
                self.curves.iter().find(|(_, table)| table.is_none_or(|it| holds(it, time)));
            let (curve, table) = in_force.ok_or_else(|| {
                format!("no calibration table of meter {} holds at {time}", self.meter)
            })?;
            let what = if table.is_some() { "calibration table" } else { "sections" };
            converted.mgal = curve.at(reading).ok_or_else(|| self.outside(reading, what, curve))?;
        }
        if let Some([values, sds]) = &self.corrections {
            let outside = || self.outside(reading, "scale corrections", values);
            converted.correction_ugal = values.at(reading).ok_or_else(outside)?;
            let tabled = Maybe::from(sds.at(reading));
            converted.correction_sd_ugal = tabled.get().or(self.correction_sd_ugal.get()).into();
        }
        converted.correction_ugal -= known::error_ugal(self.settings, reading)?;
        if let Some(scale) = self.dated_scale.as_ref().and_then(|it| it.at(time)) {
            converted.mgal *= scale / self.settings.scale();
        }
        Ok(converted)
    }

    #[cold]
    fn outside(&self, reading: f64, what: &str, curve: &Curve) -> String {
        let ([from, to], meter) = (curve.range(), self.meter);
        format!("the reading {reading} is outside the {what} of meter {meter}, from {from} to {to}")
    }
}

fn holds(table: &CalibrationTable, time: Time) -> bool {
    time.clock() == Clock::TimeOfDay
        || table.valid_from.is_none_or(|from| from.ms() <= time.ms())
            && table.valid_until.is_none_or(|until| time.ms() < until.ms())
}

/// One continuous line through all sections (Fan, Wang and Zhu 1998), or that of their mean.
fn by_sections(
    sections: &[Section],
    rule: Option<SectionRule>,
) -> Result<(&'static str, Curve, String)> {
    let scales = || sections.iter().map(|section| section.scale);
    let mean = scales().sum::<f64>() / sections.len() as f64;
    let spread =
        (scales().fold(f64::MIN, f64::max) - scales().fold(f64::MAX, f64::min)) / mean.abs();
    let standard = match spread > SECTION_TOLERANCE {
        true => (true, "more than 1/1400"),
        false => (false, "no more than 1/1400"),
    };
    let (separate, why) = match rule.unwrap_or_default() {
        SectionRule::Sections => (true, "and `section_rule` is set"),
        SectionRule::Mean => (false, "and `section_rule` is set"),
        SectionRule::Standard => standard,
        unknown => return Err(crate::unsupported("section_rule", unknown)),
    };
    let curve = Curve::of_slopes(
        sections.iter().map(|section| (section.up_to, if separate { section.scale } else { mean })),
    );
    let differ = match spread > 0.0 {
        true => format!("its factors differ by 1/{:.0}, {why}", spread.recip()),
        false => "its factors are equal".to_owned(),
    };
    Ok(match separate {
        true => ("sections", curve, format!("{differ}, so the sections are used")),
        false => ("mean", curve, format!("{differ}, so their mean {mean:.7} is used")),
    })
}

/// Whether a meter has a name such as `G570` or `D-37`, and no scale.
fn counts_in_turns(meter: &str, settings: &MeterSettings) -> bool {
    let serial = meter.strip_prefix(['G', 'D']).map(|rest| rest.trim_start_matches('-'));
    settings.scale.is_none()
        && serial.is_some_and(|it| it.len() > 1 && it.bytes().all(|byte| byte.is_ascii_digit()))
}
