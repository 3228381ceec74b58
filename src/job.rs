//! The pipeline: inputs and options in, a result out.

use std::fmt;
use std::path::{Path, PathBuf};

use microgal_analysis::{self as analysis, Kept};
use microgal_formats::{Role, Source};
use microgal_survey::{Diagnostic, Error, Level, Result, Settings, Survey};
use serde_json::{Value, json};

use crate::inputs::{Given, Prepared};
use crate::{Outcome, Written, init, keys, obeyed, simulate};

/// What to compute from a survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// The least-squares adjustment of a network, over one campaign or many.
    Adjust,
    /// The readings of field files, as one table.
    Read,
    /// The classical ledger of each run.
    Runs,
    /// Vertical gradients.
    Gradient,
    /// Pressure coefficients from chamber readings.
    PressureTest,
    /// Each meter adjusted alone, against the others.
    CompareMeters,
    /// Quality control in the field.
    Check,
    /// The tide at given times and places.
    Tide,
    /// The precision of a survey that is not yet made, and the days that improve it most.
    Plan,
}

impl Command {
    /// Every command.
    pub const ALL: &[Self] = &[
        Self::Adjust,
        Self::Read,
        Self::Runs,
        Self::Gradient,
        Self::PressureTest,
        Self::CompareMeters,
        Self::Check,
        Self::Tide,
        Self::Plan,
    ];

    /// Its name on the command line and in a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Adjust => "adjust",
            Self::Read => "read",
            Self::Runs => "runs",
            Self::Gradient => "gradient",
            Self::PressureTest => "pressure-test",
            Self::CompareMeters => "compare-meters",
            Self::Check => "check",
            Self::Tide => "tide",
            Self::Plan => "plan",
        }
    }

    /// The command of that name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|command| command.name() == name)
    }

    /// The section of the project file that holds its own options.
    pub(crate) fn section(self) -> Option<&'static str> {
        match self {
            Self::Runs | Self::Gradient | Self::Check | Self::Plan => Some(self.name()),
            Self::Tide => Some("tides"),
            Self::Adjust | Self::Read | Self::PressureTest | Self::CompareMeters => None,
        }
    }

    /// What this command takes a file for, where its columns alone do not tell.
    fn role(self, source: &Source, settings: &Settings) -> Role {
        let own = match self {
            Self::PressureTest if source.role == Role::Readings => return Role::Chamber,
            Self::PressureTest => Role::Chamber,
            Self::Tide => Role::TidePoints,
            Self::Adjust
            | Self::Read
            | Self::Runs
            | Self::Gradient
            | Self::CompareMeters
            | Self::Plan
            | Self::Check => return source.role,
        };
        if source.role != Role::Any {
            return source.role;
        }
        match microgal_formats::recognise(source, settings) {
            None | Some(Role::Readings) => own,
            Some(_) => Role::Any,
        }
    }
}

type Progress = Box<dyn Fn(&str) + Send + Sync>;

/// Inputs and options, to be run as a command.
///
/// Nothing is opened or checked until the job runs.
#[derive(Default)]
#[must_use]
pub struct Job {
    given: Given,
    progress: Option<Progress>,
    kept: Kept,
}

impl Job {
    /// A job without inputs or options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a project file, a data file, a folder, or a pattern such as `2015/*.dat`.
    pub fn input(mut self, path: impl Into<PathBuf>) -> Self {
        self.given.inputs.push(path.into());
        self
    }

    /// Adds an input that is in memory, in any format that a file may have.
    pub fn table(self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.file_in_memory(name, contents).input(name)
    }

    /// Lets `name` stand for `contents` wherever an input, an option or the project names it.
    pub fn file_in_memory(mut self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.given.memory.insert(name.to_owned(), contents.into());
        self
    }

    /// Sets a key of the project file or an option of the command, overriding the file.
    ///
    /// A key needs no section (`drift`), except that of a meter (`meter.C098.scale`). A value is
    /// of the key's type, or text as on the command line (`"scale,pressure"`). Lists given under
    /// one key are joined. An option that has no effect on the command gives the warning
    /// `option-unused`.
    pub fn option(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.given.options.push((key.to_owned(), value.into()));
        self
    }

    /// Calls `report` with a few words as each stage of the work begins.
    pub fn on_progress(self, report: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Makes `adjust` keep its equations, for [`Outcome::save_design`].
    pub fn keep_design(mut self) -> Self {
        self.kept.design = Some(Default::default());
        self
    }

    /// Makes `adjust` keep the covariance of its stations, for [`Outcome::covariance`].
    pub fn keep_covariance(mut self) -> Self {
        self.kept.covariance = Some(Default::default());
        self
    }

    /// Adjusts the network: the same as `run(Command::Adjust)`.
    pub fn adjust(self) -> Result<Outcome> {
        self.run(Command::Adjust)
    }

    /// Reads the inputs and computes the command's tables.
    pub fn run(self, command: Command) -> Result<Outcome> {
        let progress = self.progress.unwrap_or_else(|| Box::new(|_| {}));
        progress("reading");
        self.given.prepare(command, None)?.run(command, self.kept, &progress)
    }

    /// Reads the inputs and stops, for callers who reduce and adjust by themselves.
    pub fn load(self) -> Result<(Survey, Settings)> {
        let mut prepared = self.given.prepare(Command::Adjust, None)?;
        let survey =
            prepared.read(Command::Adjust).map_err(|error| prepared.places.locate(error))?;
        Ok((survey, prepared.project.settings))
    }

    /// Compares two inputs that are results, the old one first: files, or folders of `--out`.
    pub fn diff(self) -> Result<Outcome> {
        let Given { inputs, memory, options } = self.given;
        let options: analysis::DiffOptions = keys::resolve_flat(options)?;
        let [old, new] = &inputs[..] else {
            return Err(Error::new("diff compares two results, the old one first"));
        };
        let load = |path: &PathBuf| match path.to_str().and_then(|name| memory.get_key_value(name))
        {
            Some((name, bytes)) => Outcome::from_json(name, bytes),
            None => Outcome::load(path),
        };
        let (old, new) = (load(old)?, load(new)?);
        let mut document = analysis::diff(old.document(), new.document(), &options)?;
        document.settings.insert("diff".to_owned(), json!(options));
        Ok(Outcome::new(document, [old.inputs(), new.inputs()].concat()))
    }

    /// Writes a commented project file for the inputs, with the options as its keys.
    ///
    /// `out` is the file, if it ends in `.toml`, or else its folder. No file is overwritten.
    pub fn init(self, out: impl AsRef<Path>) -> Result<Written> {
        init::write(self.given, out.as_ref())
    }

    /// Writes a simulated project with its truth into the folder `out`. It takes no inputs.
    pub fn simulate(self, out: impl AsRef<Path>) -> Result<Written> {
        if !self.given.inputs.is_empty() {
            return Err(Error::new("simulate takes options and no inputs"));
        }
        simulate::write(self.given.options, out.as_ref())
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Given { inputs, options, .. } = &self.given;
        f.debug_struct("Job").field("inputs", inputs).field("options", options).finish()
    }
}

impl Prepared {
    fn read(&mut self, command: Command) -> Result<Survey> {
        let mut sources = std::mem::take(&mut self.sources);
        if sources.is_empty() && command != Command::Tide {
            return Err(Error::new(
                "there is nothing to read: give data files, or a project file that lists them \
                 under `readings` or `ties`",
            ));
        }
        for source in &mut sources {
            source.role = command.role(source, &self.project.settings);
        }
        microgal_formats::read(sources, &self.project.settings)
    }

    pub(crate) fn run(
        mut self,
        command: Command,
        kept: Kept,
        progress: &(dyn Fn(&str) + Sync),
    ) -> Result<Outcome> {
        let mut survey = self.read(command).map_err(|error| self.places.locate(error))?;
        let (project, settings) = (&self.project, &self.project.settings);
        if command == Command::Adjust {
            survey.warnings.extend(crate::campaigns::merged(&survey, settings));
        }
        survey.warnings.extend(obeyed::idle_on_files(command, &survey, settings));
        let (inputs, overlays) = (survey.files.clone(), std::mem::take(&mut survey.overlays));
        let choices = ways_out(&survey);
        let only_ties = survey.readings.is_empty() && !survey.ties.is_empty();
        progress("computing");
        let mut kept = if command == Command::Adjust { kept } else { Kept::default() };
        let document = match command {
            Command::Adjust => analysis::adjust_keeping(survey, settings, &mut kept, progress),
            Command::Read => analysis::read(&survey, settings),
            Command::Runs => analysis::runs(&survey, settings, &project.runs),
            Command::Gradient => analysis::gradient(&survey, settings, &project.gradient),
            Command::PressureTest => analysis::pressure_test(&survey, settings),
            Command::CompareMeters => analysis::compare_meters(&survey, settings),
            Command::Check => analysis::check(&survey, settings, &project.check),
            Command::Tide => analysis::tide(&survey, settings, &project.tides),
            Command::Plan => analysis::plan(&survey, settings, &project.plan, progress),
        };
        let mut document = document.map_err(|mut error| {
            choices.into_iter().for_each(|choice| error.push(Diagnostic::new(choice)));
            self.places.locate(error)
        })?;
        let unused =
            obeyed::warnings(command, project, &self.options, only_ties, &document.warnings);
        document.warnings.splice(..0, unused);
        document.settings = project.record(command);
        (document.inputs, document.overlays) = (inputs, overlays);
        project.report.check(&document.tables)?;
        Ok(Outcome::new(document, self.places.paths()).keeping(kept))
    }
}

/// What the readers said that may explain an error, which would otherwise hide it: the surveys that
/// a dump holds, and doubts about what was left unread.
fn ways_out(survey: &Survey) -> Vec<String> {
    const SHOWN: usize = 3;
    let warnings = survey.warnings.iter();
    let telling = warnings.filter(|it| it.code == "several-surveys" || it.level > Level::Note);
    telling.take(SHOWN).map(|warning| format!("note: {}", warning.message)).collect()
}
