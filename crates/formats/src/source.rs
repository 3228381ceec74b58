//! An input file, and what it is wanted for.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use microgal_survey::{Diagnostic, Result, Zone};

use crate::{limits, text};

/// Room for an overlong line, even in UTF-16.
const CHUNK_BYTES: usize = 4 * limits::LINE_BYTES;

/// What a file is expected to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// Whatever its content shows.
    #[default]
    Any,
    /// Readings of relative meters.
    Readings,
    /// Measured differences.
    Ties,
    /// Known values of gravity.
    Control,
    /// A station list.
    Stations,
    /// A maker's calibration table.
    CalibrationTable,
    /// Scale corrections by reading.
    ScaleCorrections,
    /// Ocean-loading coefficients.
    OceanLoading,
    /// A series of the tide.
    TideSeries,
    /// Times and places at which the tide is wanted.
    TidePoints,
    /// Readings in a pressure chamber, which need no station.
    Chamber,
    /// Heights of stations, campaign by campaign.
    Heights,
    /// The polygons of an area.
    Outline,
    /// Readings that are only planned, and have no values.
    Schedule,
    /// Legs between stations, with the time that each takes.
    Legs,
    /// Points, lines and polygons to draw on maps.
    Overlay,
}

impl Role {
    /// What the role asks for, in a message.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Any => "data",
            Self::Readings => "readings",
            Self::Ties => "ties",
            Self::Control => "control values",
            Self::Stations => "stations",
            Self::CalibrationTable => "a calibration table",
            Self::ScaleCorrections => "scale corrections",
            Self::OceanLoading => "ocean-loading coefficients",
            Self::TideSeries => "a tide series",
            Self::TidePoints => "times and places for the tide",
            Self::Chamber => "chamber readings",
            Self::Heights => "heights",
            Self::Outline => "polygons in GeoJSON",
            Self::Overlay => "an overlay in GeoJSON",
            Self::Schedule => "a schedule",
            Self::Legs => "legs",
        }
    }

    /// The complaint about a file that holds this where `wanted` is expected.
    pub(crate) fn instead_of(self, wanted: Self) -> String {
        let key = match self {
            Self::Readings => "readings",
            Self::Ties => "ties",
            Self::Control => "control",
            Self::Stations => "stations",
            Self::CalibrationTable => "meter.NAME.table",
            Self::ScaleCorrections => "meter.NAME.scale_corrections",
            Self::OceanLoading => "reduce.ocean_loading",
            Self::TideSeries => "reduce.tide_file",
            Self::Heights => "heights",
            Self::Outline => "areas",
            Self::Overlay => "overlay",
            Self::Any | Self::TidePoints | Self::Chamber | Self::Schedule | Self::Legs => "",
        };
        let remedy = if key.is_empty() { String::new() } else { format!(", which `{key}` takes") };
        format!("expected {}, but the file holds {}{remedy}", wanted.noun(), self.noun())
    }
}

/// An input file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Source {
    /// Its name in results and errors.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
    /// What it is expected to hold.
    pub role: Role,
    /// The meter of all its rows, whatever the file says.
    pub meter: Option<String>,
    /// The campaign of all its rows, whatever the file says.
    pub campaign: Option<String>,
    /// Whether to skip it with a warning if it is in no known format, as a folder's notes are.
    pub optional: bool,
    /// The zone that its clock really kept, in place of the project's `clock_zone`.
    pub clock_zone: Option<Zone>,
    /// What is added to the times of its readings.
    pub clock_offset_s: f64,
    /// The sheets to read, in place of the project's `sheet`.
    pub sheets: Vec<String>,
    /// The surveys to read, in place of the project's `survey`.
    pub surveys: Vec<String>,
}

impl Source {
    /// A file that is already in memory.
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>, role: Role) -> Self {
        Self { name: name.to_owned(), bytes: bytes.into(), role, ..Self::default() }
    }

    /// Whether an entry of `exclude` means this file by `file`.
    pub(crate) fn is_called(&self, file: &str) -> bool {
        self.name.strip_suffix(file).is_some_and(|to| to.is_empty() || to.ends_with('/'))
    }

    /// Loads the file at `path`, unless it is over the size limit.
    pub fn open(path: &Path, name: &str, role: Role) -> Result<Self> {
        match load(path) {
            Ok(bytes) => Ok(Self::new(name, bytes, role)),
            Err(cause) => Err(Diagnostic::new(describe(&cause)).in_file(name).into()),
        }
    }
}

fn load(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limits::FILE_BYTES as u64 {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    // A pipe has no size, and what the reader will refuse is loaded only as far as its flaw.
    let mut bytes = Vec::new();
    loop {
        let start = bytes.len();
        if (&file).take(CHUNK_BYTES as u64).read_to_end(&mut bytes)? < CHUNK_BYTES {
            return Ok(bytes);
        } else if bytes.len() > limits::FILE_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        } else if text::is_refused(&bytes, start) {
            return Ok(bytes);
        }
        bytes.reserve_exact((size as usize).saturating_sub(bytes.len()));
    }
}

fn describe(cause: &io::Error) -> String {
    let kind = cause.kind();
    if kind == io::ErrorKind::NotFound {
        "there is no such file".to_owned()
    } else if kind == io::ErrorKind::IsADirectory {
        "this is a folder, where a file is expected".to_owned()
    } else if kind == io::ErrorKind::FileTooLarge {
        limits::file_too_large()
    } else {
        format!("cannot read the file: {cause}")
    }
}
