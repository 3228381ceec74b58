//! Reads a set of files into one survey.

use foldhash::{HashMap, HashSet};
use microgal_survey::{Error, FileId, Id, Result, Settings, SourceFile, Survey, Warning, listed};

use crate::format::{Format, Mismatch};
use crate::intake::{Input, Intake};
use crate::repairs::Repairs;
use crate::text::{self, Text};
use crate::{Role, Source, table};

/// Reads every source into one survey, and reports the flaws of all of them at once.
pub fn read(sources: Vec<Source>, settings: &Settings) -> Result<Survey> {
    text::declared_encoding(settings)?;
    let repairs = Repairs::of(settings);
    let mut gathering = Gathering::default();
    for source in sources {
        if let Err(flaw) = gathering.add(&source, settings, &repairs) {
            gathering.refuse(&source, flaw);
        }
    }
    let Gathering { mut survey, mut flaws, skipped, .. } = gathering;
    // What was passed over is the cause, if it leaves nothing to work on.
    if survey.readings.is_empty() && survey.ties.is_empty() && survey.tide_points.is_empty() {
        let causes = skipped.iter().filter(|miss| miss.is_near || survey.files.is_empty());
        causes.for_each(|miss| flaws.push(miss.flaw.clone()));
    }
    flaws.into_result()?;
    repairs.check_picks()?;
    survey.warnings.extend(skip_warnings(&skipped));
    survey.warnings.extend(similar_meters(&survey));
    survey.warnings.extend(repairs.warnings(&survey));
    Ok(survey)
}

/// What a file holds, going by its content alone, if it is in any known format.
pub fn recognise(source: &Source, settings: &Settings) -> Option<Role> {
    let texts = text::open(&source.bytes, settings).ok()?;
    let formats = texts.iter().filter_map(|text| Format::of(text, Role::Any, settings).ok());
    formats.map(|format| format.role()).min()
}

/// A file's hash, what it was read for, and the meter and campaign that the project gave it.
type Identity = (blake3::Hash, Role, Option<String>, Option<String>);

#[derive(Default)]
struct Gathering {
    survey: Survey,
    setups: u32,
    flaws: Error,
    /// Why each file that only lay in a folder was passed over.
    skipped: Vec<Mismatch>,
    ids: HashMap<(String, blake3::Hash), FileId>,
    /// The name under which each content was read.
    seen: HashMap<Identity, String>,
}

impl Gathering {
    fn refuse(&mut self, source: &Source, mut mismatch: Mismatch) {
        mismatch.flaw.file = Some(source.name.clone());
        if source.optional { self.skipped.push(mismatch) } else { self.flaws.push(mismatch.flaw) }
    }

    /// Fails if the file as a whole does not serve. The flaws of its lines go to `self.flaws`.
    fn add(
        &mut self,
        source: &Source,
        settings: &Settings,
        repairs: &Repairs,
    ) -> Result<(), Mismatch> {
        let (texts, hash) =
            rayon::join(|| text::open(&source.bytes, settings), || blake3::hash(&source.bytes));
        let texts = texts?;
        let (parts, near_misses) = parts(&texts, source.role, settings)?;
        let Some(main) = parts.iter().map(|part| &part.format).min_by_key(|format| format.role())
        else {
            return Ok(());
        };
        let role = if source.role == Role::Any { main.role() } else { source.role };
        if self.is_repeat(source, hash, role) {
            return Ok(());
        }
        let format =
            if texts.iter().any(|text| text.sheet.is_some()) { "xlsx" } else { main.name() };
        let files = &mut self.survey.files;
        let file = *self.ids.entry((source.name.clone(), hash)).or_insert_with(|| {
            files.push(SourceFile::new(&source.name, format, &hash.to_hex()));
            FileId::new(files.len() - 1)
        });
        for Part { text, format, role } in parts {
            let (before, noun) = (records(&self.survey), format.role().noun());
            let input =
                Input { source, file, sheet: text.sheet.as_deref(), role, settings, repairs };
            let mut intake = Intake::new(&mut self.survey, &mut self.setups, input);
            format.read(text, &mut intake);
            if records(intake.survey) == before && !intake.has_flaws() {
                let message = format!("expected {noun} after the header, found no rows");
                if source.optional || texts.len() > 1 {
                    intake.warn("skipped-file", &message);
                } else {
                    intake.flaw_of_file(&message);
                }
            }
            self.flaws.merge(intake.finish());
        }
        for Mismatch { flaw, is_near } in near_misses {
            self.skipped.push(Mismatch { flaw: flaw.in_file(&source.name), is_near });
        }
        Ok(())
    }

    /// Whether the same data have been read before, and would count double.
    fn is_repeat(&mut self, source: &Source, hash: blake3::Hash, role: Role) -> bool {
        let identity = (hash, role, source.meter.clone(), source.campaign.clone());
        // A meter's keys find its tables by the names of their files.
        let is_looked_up = matches!(role, Role::CalibrationTable | Role::ScaleCorrections);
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

/// The texts that serve for `role`, of which there is at least one, and the sheets that nearly do.
fn parts<'a>(
    texts: &'a [Text],
    role: Role,
    settings: &Settings,
) -> Result<(Vec<Part<'a>>, Vec<Mismatch>), Mismatch> {
    let (mut parts, mut mismatches) = (Vec::new(), Vec::<Mismatch>::new());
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
                mismatches.push(mismatch);
            }
        }
    }
    // A sheet of readings names stations too, but not beside a sheet that lists them.
    let has_own = parts.iter().any(|(is_its_own, _)| *is_its_own);
    parts.retain(|(is_its_own, _)| *is_its_own || !has_own);
    if parts.is_empty() {
        let nearest = mismatches.into_iter().min_by_key(|mismatch| !mismatch.is_near);
        return Err(nearest.unwrap_or_else(|| Mismatch::of_role(Role::Stations, role)));
    }
    mismatches.retain(|mismatch| mismatch.is_near);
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
}

/// One warning for each reason.
fn skip_warnings(skipped: &[Mismatch]) -> Vec<Warning> {
    let mut files: HashMap<&str, Vec<&str>> = HashMap::default();
    for Mismatch { flaw, .. } in skipped {
        files.entry(&flaw.message).or_default().extend(flaw.file.as_deref());
    }
    let mut told = HashSet::default();
    let reasons = skipped.iter().map(|miss| miss.flaw.message.as_str());
    let warning = |reason| {
        Warning::new("skipped-file", format!("passed over {}: {reason}", listed(&files[reason])))
    };
    reasons.filter(|reason| told.insert(*reason)).map(warning).collect()
}

/// Meters whose names differ only in letter case, spaces and punctuation.
fn similar_meters(survey: &Survey) -> Option<Warning> {
    let mut first = HashMap::default();
    let pair = |name| {
        let other = *first.entry(table::squash(name)).or_insert(name);
        (other != name).then(|| format!("\"{other}\" / \"{name}\""))
    };
    let pairs = listed(survey.meters.all().iter().map(|name| &**name).filter_map(pair));
    let message =
        format!("these names count as different meters: {pairs}; spell them alike if they are one");
    (!pairs.is_empty()).then(|| Warning::new("similar-meters", message))
}
