//! Where a reader leaves its records, its flaws and its warnings.

use std::collections::BTreeMap;

use microgal_survey::settings::{Exclude, StationFrom};
use microgal_survey::{
    CampaignId, ColumnUse, Diagnostic, Error, FileId, Id, Label, Level, MeterId, Name, Names,
    Origin, Settings, StationId, Survey, Warning, listed_in_full, record,
};

use crate::repairs::{Key, Repairs};
use crate::text::Line;
use crate::value::{clean_name, plain};
use crate::{Role, Source, limits};

/// What is wrong with one line.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub(crate) message: String,
    /// Whether the lines after it would only repeat it.
    pub(crate) is_final: bool,
}

impl Flaw {
    pub(crate) fn last(message: String) -> Self {
        Self { message, is_final: true }
    }

    /// The flaw of a line with too few or too many fields.
    pub(crate) fn field_count(line: Line, found: usize, expected: &str) -> Self {
        let cause = if line.ended { "" } else { "; the file seems to be cut off" };
        format!("expected {expected} fields, found {found}{cause}").into()
    }
}

impl From<String> for Flaw {
    fn from(message: String) -> Self {
        Self { message, is_final: false }
    }
}

impl From<&str> for Flaw {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

/// A text of a file, and how to read it.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) source: &'a Source,
    pub(crate) file: FileId,
    pub(crate) sheet: Option<&'a str>,
    /// What is wanted from the text.
    pub(crate) role: Role,
    pub(crate) settings: &'a Settings,
    pub(crate) repairs: &'a Repairs<'a>,
}

/// The lengths of a survey's lists, so that what a table added can be taken back.
#[derive(Clone, Copy)]
pub(crate) struct Mark([usize; 7]);

impl Mark {
    pub(crate) fn of(survey: &Survey) -> Self {
        let Survey { readings, ties, control, sites, clocks, columns, warnings, .. } = survey;
        Self([
            readings.len(),
            ties.len(),
            control.len(),
            sites.len(),
            clocks.len(),
            columns.len(),
            warnings.len(),
        ])
    }

    pub(crate) fn undo(self, survey: &mut Survey) {
        let [readings, ties, control, sites, clocks, columns, warnings] = self.0;
        survey.readings.truncate(readings);
        survey.ties.truncate(ties);
        survey.control.truncate(control);
        survey.sites.truncate(sites);
        survey.clocks.truncate(clocks);
        survey.columns.truncate(columns);
        survey.warnings.truncate(warnings);
    }
}

/// The reading of one text into a survey.
pub(crate) struct Intake<'a> {
    pub(crate) survey: &'a mut Survey,
    pub(crate) input: Input<'a>,
    /// The campaign of every record, where the project names one for the file.
    pub(crate) campaign: Option<CampaignId>,
    /// The set-ups that meters have logged in this survey so far.
    setups: &'a mut u32,
    /// The offset of the latest reading's clock.
    pub(crate) clock_ahead_ms: Option<i64>,
    flaws: Error,
    stopped: bool,
    needs_a_key: bool,
    /// The lines that each warning is about, by its code and text.
    notes: BTreeMap<(&'static str, &'static str), Vec<u32>>,
}

impl<'a> Intake<'a> {
    pub(crate) fn new(survey: &'a mut Survey, setups: &'a mut u32, input: Input<'a>) -> Self {
        let campaign = input.source.campaign.as_deref().map(|name| survey.campaigns.intern(name));
        let (flaws, notes) = (Error::default(), BTreeMap::new());
        Self {
            survey,
            input,
            campaign,
            setups,
            clock_ahead_ms: None,
            flaws,
            stopped: false,
            needs_a_key: false,
            notes,
        }
    }

    #[inline]
    pub(crate) fn origin(&self, line: Line) -> Origin {
        Origin { file: self.input.file, line: line.number }
    }

    /// The station that a file calls `name`, after the project's `rename`.
    #[inline]
    pub(crate) fn station(&mut self, name: &str) -> Result<StationId, Flaw> {
        let name = clean_name(name)?;
        if name.is_empty() {
            return Err("the station has no name".into());
        }
        if matches!(&*name, "〃" | "同上" | "-\"-" | "-//-" | "-„-") {
            return Err("a ditto mark stands for the station; write its name in every row".into());
        }
        let renamed = self.input.repairs.rename(&name).unwrap_or(&name);
        Ok(self.survey.stations.intern(renamed))
    }

    /// The same for a station on a survey line, which `station_from` can make part of its name.
    #[inline]
    pub(crate) fn station_on(&mut self, line: &str, name: &str) -> Result<StationId, Flaw> {
        if self.input.settings.station_from != StationFrom::LineAndStation || line.is_empty() {
            return self.station(name);
        }
        self.input.repairs.obey(Key::StationFrom);
        // Adding zero turns -0 into 0.
        let line = plain(line).map_or_else(|| line.to_owned(), |it| (it + 0.0).to_string());
        match name.is_empty() || name.starts_with(&format!("{line}/")) {
            true => self.station(name),
            false => self.station(&format!("{line}/{name}")),
        }
    }

    /// The meter that the project names for the file, or else `name`.
    pub(crate) fn meter(&mut self, name: &str) -> Result<MeterId, Flaw> {
        let meters = &mut self.survey.meters;
        let named = intern(meters, self.input.source.meter.as_deref().unwrap_or(name))?;
        Ok(named.unwrap_or_else(|| meters.intern(Survey::UNNAMED_METER)))
    }

    pub(crate) fn has_own_meter(&self) -> bool {
        self.input.source.meter.is_some()
    }

    /// The campaign that the project names for the file, or else `name`.
    pub(crate) fn campaign_or(&mut self, name: &str) -> Result<Option<CampaignId>, Flaw> {
        if self.campaign.is_some() {
            return Ok(self.campaign);
        }
        intern(&mut self.survey.campaigns, name)
    }

    /// A label for an occupation that no other has.
    pub(crate) fn new_set_up(&mut self) -> Label {
        *self.setups += 1;
        self.survey.labels.intern(&self.setups.to_string())
    }

    pub(crate) fn label(&mut self, name: &str) -> Result<Option<Label>, Flaw> {
        intern(&mut self.survey.labels, name)
    }

    /// Records how the columns of this text are taken: each header, with our name for it or "".
    pub(crate) fn columns<'h>(&mut self, columns: impl IntoIterator<Item = (&'h str, &'h str)>) {
        let Input { file, sheet, .. } = self.input;
        for (number, (header, ours)) in (1..).zip(columns) {
            let column = record!(ColumnUse {
                file,
                sheet: sheet.map(Name::from),
                number,
                header: header.into(),
                read_as: (!ours.is_empty()).then(|| ours.into()),
            });
            let is_there = !header.is_empty() || !ours.is_empty();
            self.survey.columns.extend(is_there.then_some(column));
        }
    }

    /// Reads each line by `read`, until there are too many flaws.
    pub(crate) fn each_line<'t>(
        &mut self,
        lines: impl Iterator<Item = Line<'t>>,
        mut read: impl FnMut(&mut Self, Line<'t>) -> Result<(), Flaw>,
    ) {
        for line in lines {
            if self.stopped {
                break;
            } else if let Err(flaw) = read(self, line) {
                self.flaw(line, flaw);
            }
        }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped
    }

    /// Whether a flaw ended the reading that a key of the project would mend for every row.
    pub(crate) fn needs_a_key(&self) -> bool {
        self.needs_a_key
    }

    pub(crate) fn has_flaws(&self) -> bool {
        !self.flaws.diagnostics().is_empty()
    }

    /// Reports a line, unless the project excludes it.
    #[cold]
    pub(crate) fn flaw(&mut self, line: Line, flaw: Flaw) {
        let lists_it = |rule: &Exclude| {
            rule.file.as_deref().is_some_and(|file| self.input.source.is_called(file))
                && rule.lines.contains(&line.number)
        };
        if !flaw.is_final && self.input.settings.exclude.iter().any(lists_it) {
            return self.note(line, "skipped-line", "unreadable, and excluded by the project");
        }
        self.flaws.push(self.diagnostic(&flaw.message).on_line(line.number).quoting(line.text));
        (self.stopped, self.needs_a_key) = (flaw.is_final, flaw.is_final);
        if !self.stopped && self.flaws.diagnostics().len() >= limits::FAULTS {
            self.stopped = true;
            self.flaw_of_file(&format!("not read beyond line {}", line.number));
        }
    }

    pub(crate) fn flaw_of_file(&mut self, message: &str) {
        self.flaws.push(self.diagnostic(message));
    }

    fn diagnostic(&self, message: &str) -> Diagnostic {
        let sheet = self.input.sheet.map(|name| format!("sheet {name:?}: ")).unwrap_or_default();
        Diagnostic::new(format!("{sheet}{message}")).in_file(&self.input.source.name)
    }

    /// Warns about the file.
    pub(crate) fn warn(&mut self, code: &str, message: &str) {
        let warning = Warning::new(code, self.diagnostic(message).to_string());
        self.survey.warnings.push(warning);
    }

    /// Warns about the file, in a case that calls the result into question.
    pub(crate) fn doubt(&mut self, code: &str, message: &str) {
        let warning = Warning::new(code, self.diagnostic(message).to_string());
        self.survey.warnings.push(warning.with_level(Level::Doubtful));
    }

    /// Warns about a line. The lines with one `message` share a warning.
    pub(crate) fn note(&mut self, line: Line, code: &'static str, message: &'static str) {
        self.notes.entry((code, message)).or_default().push(line.number);
    }

    pub(crate) fn finish(mut self) -> Error {
        for ((code, message), lines) in std::mem::take(&mut self.notes) {
            let noun = if lines.len() == 1 { "line" } else { "lines" };
            self.warn(code, &format!("{noun} {}: {message}", listed_in_full(lines)));
        }
        self.flaws
    }
}

#[inline]
fn intern<I: Id>(names: &mut Names<I>, name: &str) -> Result<Option<I>, Flaw> {
    let name = clean_name(name)?;
    Ok((!name.is_empty()).then(|| names.intern(&name)))
}
