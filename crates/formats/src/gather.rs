//! Reads a set of files into one survey.

use foldhash::HashMap;
use microgal_survey::settings::Exclude;
use microgal_survey::{
    Diagnostic, Error, FileId, Id, Result, Settings, SourceFile, Survey, Warning, listed_in_full,
    record,
};

use crate::format::{Format, Mismatch};
use crate::intake::{Input, Intake, Mark};
use crate::outputs::{self, FoundControl, Signs};
use crate::passed::{Passed, describe};
use crate::repairs::{Key, Pick, Repairs};
use crate::text::{self, Text};
use crate::{Role, Source, table};

/// Reads every source into one survey, and reports the flaws of all of them at once.
pub fn read(sources: Vec<Source>, settings: &Settings) -> Result<Survey> {
    text::declared_encoding(settings)?;
    let repairs = Repairs::of(settings);
    let mut gathering = Gathering::default();
    let mut copies = Vec::new();
    for source in sources {
        if !gathering.offer(&source, settings, &repairs) {
            copies.push(source);
        }
    }
    // What another program made of observations counts only for want of the observations.
    let takes_copies = !gathering.has_observations();
    for mut source in copies {
        if takes_copies {
            source.optional = false;
            gathering.offer(&source, settings, &repairs);
        } else {
            gathering.passed.results.push(source.name);
        }
    }
    let has_observations = gathering.has_observations();
    let Gathering { mut survey, mut flaws, mut passed, found_control, .. } = gathering;
    repairs.check_picks()?;
    // What was passed over is the cause, if it leaves nothing to work on.
    if !has_observations {
        passed.causes(survey.files.is_empty()).for_each(|flaw| flaws.push(flaw));
    }
    flaws.into_result()?;
    passed.results.extend(outputs::drop_results(&found_control, &mut survey));
    survey.warnings.extend(passed.warnings());
    survey.warnings.extend(similar_meters(&survey));
    survey.warnings.extend(repairs.warnings(&survey));
    Ok(survey)
}

/// What a file holds, going by its content alone, if it is in any known format.
pub fn recognise(source: &Source, settings: &Settings) -> Option<Role> {
    let texts = text::open(source, settings).ok()?;
    let formats = texts.iter().filter_map(|text| Format::of(text, Role::Any, settings).ok());
    formats.map(|format| format.role()).min()
}

/// A file's hash, what it was read for, and what the project says of it in particular.
type Identity = (blake3::Hash, Role, [Option<String>; 2], [Vec<String>; 2]);

#[derive(Default)]
struct Gathering {
    survey: Survey,
    setups: u32,
    flaws: Error,
    passed: Passed,
    found_control: Vec<FoundControl>,
    ids: HashMap<(String, blake3::Hash), FileId>,
    /// The name under which each content was read.
    seen: HashMap<Identity, String>,
}

/// Whether an entry of `exclude` leaves out the whole file.
fn is_excluded(source: &Source, settings: &Settings) -> bool {
    settings.exclude.iter().any(|entry| {
        let whole = record!(Exclude { file: entry.file.clone(), reason: entry.reason.clone() });
        *entry == whole && entry.file.as_deref().is_some_and(|file| source.is_called(file))
    })
}

impl Gathering {
    fn has_observations(&self) -> bool {
        let Survey { readings, ties, tide_points, .. } = &self.survey;
        !readings.is_empty() || !ties.is_empty() || !tide_points.is_empty()
    }

    /// Reads a file or says why not, unless it lay in a folder and seems to copy others.
    fn offer(&mut self, source: &Source, settings: &Settings, repairs: &Repairs) -> bool {
        self.add(source, settings, repairs).unwrap_or_else(|mut mismatch| {
            mismatch.flaw.file = Some(source.name.clone());
            if is_excluded(source, settings) {
                self.leave_out(source);
            } else if source.optional {
                self.passed.add(source.name.clone(), mismatch);
            } else {
                self.flaws.push(mismatch.flaw);
            }
            true
        })
    }

    fn leave_out(&mut self, source: &Source) {
        let message = format!("{}: unreadable, and excluded by the project", source.name);
        self.survey.warnings.push(Warning::new("skipped-line", message));
    }

    /// Fails if the file as a whole does not serve. The flaws of its lines go to `self.flaws`.
    fn add(
        &mut self,
        source: &Source,
        settings: &Settings,
        repairs: &Repairs,
    ) -> Result<bool, Mismatch> {
        let (texts, hash) =
            rayon::join(|| text::open(source, settings), || blake3::hash(&source.bytes));
        let mut texts = texts?;
        let sheets = texts.iter().filter_map(|text| text.sheet.as_deref());
        sheets.clone().for_each(|name| repairs.meet_part(Pick::Sheet, name));
        if let Some(message) = Pick::Sheet.unmet(&source.sheets, sheets) {
            return Err(Diagnostic::new(message).into());
        }
        if settings.encoding.is_some() && str::from_utf8(&source.bytes).is_err() {
            repairs.obey(Key::Encoding);
        }
        texts.retain(|text| !text.content.is_empty());
        let (parts, misses) = parts(&texts, source.role, settings)?;
        let Some(main) = parts.iter().map(|part| &part.format).min_by_key(|format| format.role())
        else {
            return Ok(true);
        };
        if source.optional && parts.iter().all(|part| part.signs(source).of_copy) {
            return Ok(false);
        }
        let role = if source.role == Role::Any { main.role() } else { source.role };
        if self.is_repeat(source, hash, role) {
            return Ok(true);
        }
        let format = text::workbook_format(&source.bytes).unwrap_or(main.name());
        let files = &mut self.survey.files;
        let file = *self.ids.entry((source.name.clone(), hash)).or_insert_with(|| {
            files.push(SourceFile::new(&source.name, format, &hash.to_hex()));
            FileId::new(files.len() - 1)
        });
        let has_others = parts.len() > 1;
        for part in parts {
            let (sheet, role) = (part.text.sheet.as_deref(), part.role);
            self.read(part, Input { source, file, sheet, role, settings, repairs }, has_others);
        }
        for (sheet, mut miss) in misses {
            miss.flaw.file = Some(source.name.clone());
            self.passed.add(describe(&source.name, sheet), miss);
        }
        Ok(true)
    }

    /// Reads a text. `has_others` says whether it is one of several sheets that hold a table.
    fn read(&mut self, part: Part, input: Input, has_others: bool) {
        let (source, signs, holds) = (input.source, part.signs(input.source), part.format.role());
        let (mark, before) = (Mark::of(&self.survey), records(&self.survey));
        let (first_control, first_warning) =
            (self.survey.control.len(), self.survey.warnings.len());
        let first_reading = self.survey.readings.len();
        let mut intake = Intake::new(&mut self.survey, &mut self.setups, input);
        part.format.read(part.text, &mut intake);
        if holds == Role::Schedule {
            let Survey { readings, schedule, .. } = &mut *intake.survey;
            schedule.extend(readings.drain(first_reading..));
        }
        let is_empty = records(intake.survey) == before;
        if is_empty && !intake.has_flaws() && input.settings.survey.is_empty() {
            let message = format!("expected {} after the header, found no rows", holds.noun());
            if source.optional || has_others {
                intake.warn("skipped-file", &message);
            } else {
                intake.flaw_of_file(&message);
            }
        }
        let needs_a_key = intake.needs_a_key();
        let flaws = intake.finish();
        let name = describe(&source.name, input.sheet);
        let is_found = source.optional || has_others;
        let Some(first) = flaws.diagnostics().first() else {
            let values = first_control..self.survey.control.len();
            if is_found && source.role == Role::Any && !values.is_empty() {
                let warnings = first_warning..self.survey.warnings.len();
                self.found_control.push(FoundControl { name, signs, values, warnings });
            }
            return;
        };
        if is_excluded(source, input.settings) {
            mark.undo(&mut self.survey);
            self.leave_out(source);
        } else if is_found && signs.of_result {
            mark.undo(&mut self.survey);
            self.passed.results.push(name);
        } else if has_others && is_empty && !needs_a_key {
            mark.undo(&mut self.survey);
            let seems = Some(holds).filter(|role| *role != Role::Stations);
            self.passed.add(name, Mismatch { flaw: first.clone(), is_near: true, seems });
        } else {
            self.report(flaws, input, needs_a_key || is_empty);
        }
    }

    /// Keeps a text's flaws, with the way to do without what cannot be mended.
    fn report(&mut self, mut flaws: Error, input: Input, is_whole: bool) {
        let (file, all) = (&input.source.name, flaws.diagnostics());
        let lines: Option<Vec<u32>> = all.iter().map(|flaw| flaw.line).collect();
        let remedy = match (lines.filter(|_| !is_whole), input.sheet) {
            (Some(lines), _) if !input.source.optional || lines.len() <= 2 => format!(
                "to do without what cannot be mended, set exclude = [{{ file = {file:?}, lines = {lines:?} }}]"
            ),
            (_, Some(_)) if !is_whole => "`sheet` picks the sheets to read".to_owned(),
            _ if input.source.optional => {
                // A folder may hold many such files, so each gets one flaw.
                flaws = all[0].clone().into();
                format!("if the file is no input, set exclude = [{{ file = {file:?} }}]")
            }
            _ => return self.flaws.merge(flaws),
        };
        if let Some(last) = flaws.diagnostics_mut().last_mut() {
            last.message += &format!("; {remedy}");
        }
        self.flaws.merge(flaws);
    }

    /// Whether the same data have been read before, and would count double.
    fn is_repeat(&mut self, source: &Source, hash: blake3::Hash, role: Role) -> bool {
        let labels = [source.meter.clone(), source.campaign.clone()];
        let identity = (hash, role, labels, [source.sheets.clone(), source.surveys.clone()]);
        // A meter's keys find its tables by the names of their files.
        let is_looked_up =
            matches!(role, Role::CalibrationTable | Role::ScaleCorrections | Role::Outline);
        let message = match self.seen.get(&identity) {
            Some(first) if *first == source.name => format!("{first} is given twice"),
            Some(first) if !is_looked_up => format!("{} is a copy of {first}", source.name),
            _ => {
                self.seen.insert(identity, source.name.clone());
                return false;
            }
        };
        let warning = Warning::new("duplicate-file", format!("{message}; it is read once"));
        self.survey.warnings.push(warning);
        true
    }
}

/// A text, and how it is to be read.
struct Part<'a> {
    text: &'a Text<'a>,
    format: Format<'a>,
    role: Role,
}

impl Part<'_> {
    fn signs(&self, source: &Source) -> Signs {
        Signs::of(self.text.sheet.as_deref().unwrap_or(&source.name), &self.format)
    }
}

/// A sheet that does not serve, by its name.
type Miss<'a> = (Option<&'a str>, Mismatch);

/// The texts that serve for `role`, of which there is at least one, and the sheets that hold no
/// table that we know.
fn parts<'a>(
    texts: &'a [Text],
    role: Role,
    settings: &Settings,
) -> Result<(Vec<Part<'a>>, Vec<Miss<'a>>), Mismatch> {
    let (mut parts, mut mismatches) = (Vec::new(), Vec::new());
    let mut others = Vec::new();
    for text in texts {
        let own = text.sheet.as_ref().and_then(|_| Format::of(text, Role::Any, settings).ok());
        match (Format::of(text, role, settings), own) {
            (Ok(format), own) => {
                let is_its_own = own.is_none_or(|own| own.role() == format.role());
                parts.push((is_its_own, Part { text, format, role }));
            }
            (Err(_), Some(format)) if format.role() == Role::Stations => {
                // As for control, its stations are a by-product that a station list outranks.
                others.push(Part { text, format, role: Role::Control });
            }
            (Err(mut mismatch), own) => {
                if let Some(sheet) = &text.sheet {
                    mismatch.flaw.message.insert_str(0, &format!("sheet {sheet:?}: "));
                }
                mismatch.is_near &= own.is_none();
                mismatches.push((text.sheet.as_deref(), mismatch));
            }
        }
    }
    // A sheet of readings names stations too, but not beside a sheet that lists them.
    let has_own = parts.iter().any(|(is_its_own, _)| *is_its_own);
    parts.retain(|(is_its_own, _)| *is_its_own || !has_own);
    if parts.is_empty() {
        let nearest = mismatches.into_iter().map(|(_, it)| it).min_by_key(|it| !it.is_near);
        return Err(nearest.unwrap_or_else(|| Mismatch::of_role(Role::Stations, role)));
    }
    // A workbook that is named for its control or stations has other sheets as a matter of course.
    let is_chief = matches!(role, Role::Any | Role::Readings);
    mismatches.retain(|(_, mismatch)| mismatch.is_near || is_chief);
    Ok((parts.into_iter().map(|(_, part)| part).chain(others).collect(), mismatches))
}

fn records(survey: &Survey) -> usize {
    survey.readings.len()
        + survey.ties.len()
        + survey.control.len()
        + survey.sites.len()
        + survey.calibration_tables.len()
        + survey.scale_corrections.len()
        + survey.ocean_loading.len()
        + survey.tide_series.len()
        + survey.tide_points.len()
        + survey.heights.len()
        + survey.outlines.len()
        + survey.overlays.len()
        + survey.schedule.len()
        + survey.legs.len()
}

/// Meters whose names differ only in letter case, spaces and punctuation.
fn similar_meters(survey: &Survey) -> Option<Warning> {
    let mut first = HashMap::default();
    let pair = |name| {
        let other = *first.entry(table::squash(name)).or_insert(name);
        (other != name).then(|| format!("\"{other}\" / \"{name}\""))
    };
    let pairs = listed_in_full(survey.meters.all().iter().map(|name| &**name).filter_map(pair));
    let message =
        format!("these names count as different meters: {pairs}; spell them alike if they are one");
    (!pairs.is_empty()).then(|| Warning::new("similar-meters", message))
}
