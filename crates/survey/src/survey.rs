//! Everything that the input files say.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    CalibrationTable, CampaignId, ColumnUse, Control, Diagnostic, FileClock, Height, Id, Label,
    MeterId, Name, Names, OceanLoading, Origin, Outline, Reading, ScaleCorrection, Site, StationId,
    TidePoint, TideSeries, Tie, Warning,
};

/// An input file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its path relative to the project file, or to the folder that the inputs share.
    pub file: Name,
    /// The format that it was recognised as.
    pub format: Name,
    /// The BLAKE3 hash of its bytes, in hexadecimal.
    pub hash: Name,
}

impl SourceFile {
    /// Describes a file.
    pub fn new(file: &str, format: &str, hash: &str) -> Self {
        Self { file: file.into(), format: format.into(), hash: hash.into() }
    }
}

impl Origin {
    /// An error that points here.
    pub fn flaw(self, files: &[SourceFile], message: impl Into<String>) -> Diagnostic {
        let flaw = Diagnostic::new(message);
        match files.get(self.file.index()) {
            Some(source) => flaw.in_file(&source.file).on_line(self.line),
            None => flaw,
        }
    }

    /// The former name of [`flaw`](Self::flaw).
    #[deprecated = "it is now `flaw`, since a fault is a blunder or a tare"]
    pub fn fault(self, files: &[SourceFile], message: impl Into<String>) -> Diagnostic {
        self.flaw(files, message)
    }

    /// `file:line`, for a message.
    pub fn describe(self, files: &[SourceFile]) -> String {
        match files.get(self.file.index()) {
            Some(source) => format!("{}:{}", source.file, self.line),
            None => format!("line {}", self.line),
        }
    }
}

/// The records of all input files, each list in the order of the files and their lines.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// The files, by [`FileId`](crate::FileId).
    pub files: Vec<SourceFile>,
    /// The names of stations, after renaming.
    pub stations: Names<StationId>,
    /// The names of meters.
    pub meters: Names<MeterId>,
    /// The names of campaigns.
    pub campaigns: Names<CampaignId>,
    /// The labels of runs and occupations.
    pub labels: Names<Label>,
    /// Readings.
    pub readings: Vec<Reading>,
    /// Ties.
    pub ties: Vec<Tie>,
    /// Control values.
    pub control: Vec<Control>,
    /// Entries of station lists.
    pub sites: Vec<Site>,
    /// Makers' calibration tables.
    pub calibration_tables: Vec<CalibrationTable>,
    /// Scale corrections.
    pub scale_corrections: Vec<ScaleCorrection>,
    /// Ocean-loading coefficients.
    pub ocean_loading: Vec<OceanLoading>,
    /// Tide series.
    pub tide_series: Vec<TideSeries>,
    /// Times and places at which the tide is wanted.
    pub tide_points: Vec<TidePoint>,
    /// Heights of stations by campaign.
    pub heights: Vec<Height>,
    /// The outlines of areas.
    pub outlines: Vec<Outline>,
    /// What is to be drawn on maps.
    pub overlays: Vec<crate::Overlay>,
    /// The rows of a schedule, as readings without a value.
    pub schedule: Vec<Reading>,
    /// The legs that a crew may drive, as ties with only their time.
    pub legs: Vec<Tie>,
    /// The offsets of the clocks behind the readings, where they are known.
    pub clocks: Vec<FileClock>,
    /// How the columns of each file were taken.
    pub columns: Vec<ColumnUse>,
    /// What the readers have to say.
    pub warnings: Vec<Warning>,
}

impl Survey {
    /// The name of the meter where neither a file nor the project gives one.
    pub const UNNAMED_METER: &str = "meter";
}
