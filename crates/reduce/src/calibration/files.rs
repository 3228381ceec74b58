//! Finds each meter's table and scale corrections among the files.
//!
//! A file that a meter's key names is that meter's. A file that was merely given as an input
//! serves the meters that it names.

use std::collections::BTreeSet;

use microgal_survey::settings::MeterSettings;
use microgal_survey::{
    CalibrationRow, CalibrationTable, Diagnostic, FileId, Id, Instrument, Name, Origin, Result,
    ScaleCorrection, Settings, Survey, Warning, listed_in_full,
};

use super::curve::Curve;
use crate::names::alike;

/// A maker's table is rounded to 0.01 mGal, so an interval may miss the next by a little more.
const TABLE_STEP_MGAL: f64 = 0.02;

pub(crate) struct Shelf<'a> {
    survey: &'a Survey,
    /// The files that keys name.
    claimed: BTreeSet<&'a str>,
    used: BTreeSet<FileId>,
}

impl<'a> Shelf<'a> {
    pub(crate) fn new(survey: &'a Survey, settings: &'a Settings) -> Self {
        let with_campaigns = |it: &'a MeterSettings| it.campaign.values().chain([it]);
        let sections = settings.meter.values().flat_map(with_campaigns);
        let files = sections.flat_map(|section| [&section.table, &section.scale_corrections]);
        let claimed = files.filter_map(Option::as_deref).collect();
        Self { survey, claimed, used: BTreeSet::new() }
    }

    fn file_name(&self, origin: Origin) -> &'a str {
        self.survey.files.get(origin.file.index()).map_or("", |source| &source.file)
    }

    /// The records for `meter`: from the file `named`, or else from files that no key names.
    fn pick<T>(
        &mut self,
        records: &'a [T],
        head: fn(&T) -> (Origin, Option<&Name>),
        meter: &str,
        named: Option<&str>,
    ) -> Result<Vec<&'a T>> {
        let offered = |record: &&T| match (named, self.file_name(head(record).0)) {
            (Some(named), file) => file == named,
            (None, file) => !self.claimed.contains(file),
        };
        let offered: Vec<&T> = records.iter().filter(offered).collect();
        let owners: BTreeSet<Option<&Name>> = offered.iter().map(|record| head(record).1).collect();
        let sole_meter = self.survey.meters.all().len() == 1;
        let has_no_choice = owners.len() == 1
            && (named.is_some()
                || sole_meter && (owners.contains(&None) || meter == Survey::UNNAMED_METER));
        let owner = (owners.iter().find(|owner| owner.is_some_and(|name| &**name == meter)))
            .or_else(|| owners.iter().find(|owner| owner.is_some_and(|name| alike(name, meter))))
            .or_else(|| owners.first().filter(|_| has_no_choice));
        if let (None, Some(file)) = (owner, named) {
            let others = listed_in_full(owners.iter().flatten());
            let message = format!("there is nothing for meter {meter} here, only for {others}");
            return Err(Diagnostic::new(message).in_file(file).into());
        }
        let own: Vec<&T> =
            offered.iter().copied().filter(|it| Some(&head(it).1) == owner).collect();
        self.used.extend(own.iter().map(|record| head(record).0.file));
        Ok(own)
    }

    /// The maker's tables of an instrument, checked over the `range` of its readings.
    pub(super) fn tables(
        &mut self,
        instrument: &Instrument,
        range: [f64; 2],
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<&'a CalibrationTable>> {
        let (meter, files) = (&instrument.meter, &self.survey.files);
        let (all, named) = (&self.survey.calibration_tables, instrument.settings.table.as_deref());
        let tables = self.pick(all, |table| (table.origin, table.meter.as_ref()), meter, named)?;
        let mut doubt = |message: String| warnings.push(Warning::new("calibration-table", message));
        let numbers = |row: &CalibrationRow| (row.counter, row.value_mgal, row.factor);
        for [first, second] in tables.array_windows() {
            let same_dates =
                (first.valid_from, first.valid_until) == (second.valid_from, second.valid_until);
            if same_dates && !first.rows.iter().map(numbers).eq(second.rows.iter().map(numbers)) {
                let [first, second] = [first, second].map(|table| table.origin.describe(files));
                doubt(format!("meter {meter} has two tables; {first} is used and {second} is not"));
            }
        }
        for table in &tables {
            for [row, next] in table.rows.array_windows() {
                let Some(factor) = row.factor.get() else { continue };
                let step = next.value_mgal - row.value_mgal - (next.counter - row.counter) * factor;
                if step.abs() > TABLE_STEP_MGAL
                    && row.counter <= range[1]
                    && range[0] < next.counter
                {
                    let at = Origin { line: next.line, ..table.origin }.describe(files);
                    doubt(format!(
                        "{at}: the table of meter {meter} jumps by {step:.3} mGal at {}, within \
                         the readings; look for a typing mistake",
                        next.counter
                    ));
                }
            }
        }
        Ok(tables)
    }

    /// The scale corrections of an instrument, and their standard deviations.
    pub(super) fn scale_corrections(
        &mut self,
        instrument: &Instrument,
    ) -> Result<Option<[Curve; 2]>> {
        let (all, named) = (&self.survey.scale_corrections, &instrument.settings.scale_corrections);
        let head: fn(&ScaleCorrection) -> (Origin, Option<&Name>) =
            |it| (it.origin, it.meter.as_ref());
        let mut points = self.pick(all, head, &instrument.meter, named.as_deref())?;
        points.sort_by(|a, b| a.reading.total_cmp(&b.reading));
        points.dedup_by_key(|point| (point.reading, point.correction_ugal));
        if let Some([first, second]) = points.array_windows().find(|[a, b]| a.reading == b.reading)
        {
            let message = format!(
                "the reading {} has another scale correction on line {}",
                first.reading, first.origin.line
            );
            return Err(second.origin.flaw(&self.survey.files, message).into());
        }
        Ok((!points.is_empty()).then(|| {
            [
                Curve::through(points.iter().map(|it| (it.reading, it.correction_ugal))),
                Curve::through(points.iter().map(|it| (it.reading, it.sd_ugal.or(f64::NAN)))),
            ]
        }))
    }

    /// Names the files that were given as inputs and served no meter.
    pub(crate) fn unused(&self) -> Option<Warning> {
        let tables = self.survey.calibration_tables.iter().map(|table| table.origin);
        let origins = tables.chain(self.survey.scale_corrections.iter().map(|point| point.origin));
        let idle = origins.filter(|it| !self.used.contains(&it.file)).map(|it| self.file_name(it));
        let idle: BTreeSet<&str> = idle.filter(|file| !self.claimed.contains(file)).collect();
        (!idle.is_empty()).then(|| {
            let message = format!(
                "no meter of the readings is calibrated by {}; a meter's `table` or \
                 `scale_corrections` assigns a file",
                listed_in_full(idle)
            );
            Warning::new("unused-table", message)
        })
    }
}
