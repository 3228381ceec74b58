//! What the reductions notice row by row, gathered into one warning of each kind.

use microgal_survey::{InstrumentId, Network, Origin, StationId, Warning, listed_in_full};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Note {
    NoTideWithoutDate(InstrumentId),
    NoTideWithoutPosition(StationId),
    NoTideApplied(InstrumentId),
    MetersTide(StationId),
    LoadingUndone(InstrumentId),
    BorrowedPosition(StationId),
    Placeholder(Origin),
    FarFromNormal(Origin),
    NoElevation(StationId),
    NoPressure(InstrumentId),
    NoHeight(Origin),
}

impl Note {
    /// The code, and the message with `{}` where its subjects go.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::NoTideWithoutDate(_) => (
                "no-tide",
                "no tide is removed from readings of {}, which have no date; it can reach 300 µGal \
                 in six hours",
            ),
            Self::NoTideWithoutPosition(_) => (
                "no-tide",
                "no tide is removed, for want of a position for {}; it can reach 300 µGal in six \
                 hours: give a station list, or tide = \"none\" if the readings are free of it",
            ),
            Self::NoTideApplied(_) => {
                ("no-tide", "no tide is removed from readings to which {} applied none")
            }
            Self::MetersTide(_) => (
                "meter-tide",
                "the tide that the meter applied is kept, for want of a position for {}",
            ),
            Self::LoadingUndone(_) => (
                "meter-loading",
                "the correction for ocean loading that {} applied is undone, and none takes its \
                 place; give `ocean_loading`, or tide = \"meter\" to keep the meter's",
            ),
            Self::BorrowedPosition(_) => (
                "no-position",
                "there is no position for {}; the tide there is taken at the station read nearest \
                 in time, which costs about 2 µGal per 100 km",
            ),
            Self::Placeholder(_) => (
                "pressure-placeholder",
                "the pressure is the same at every station from {} on, so it is taken for a \
                 placeholder and not applied",
            ),
            Self::FarFromNormal(_) => (
                "pressure-range",
                "the pressure at {} is over 100 hPa from normal for the station's elevation; it may \
                 be a sea-level value or in another unit, or the elevation is wrong",
            ),
            Self::NoElevation(_) => (
                "no-elevation",
                "there is no elevation for {}, so the atmosphere's attraction is not corrected there",
            ),
            Self::NoPressure(_) => (
                "no-pressure",
                "the pressure coefficient of {} is not applied where there is no pressure; \
                 `pressure_from_elevation` supplies one",
            ),
            Self::NoHeight(_) => (
                "no-height",
                "the height is empty at {} but given elsewhere in the run; it is taken as zero",
            ),
        }
    }

    fn subject(self, network: &Network) -> String {
        match self {
            Self::NoTideWithoutDate(id)
            | Self::NoTideApplied(id)
            | Self::LoadingUndone(id)
            | Self::NoPressure(id) => network.describe_instrument(id),
            Self::NoTideWithoutPosition(id)
            | Self::MetersTide(id)
            | Self::BorrowedPosition(id)
            | Self::NoElevation(id) => network.station_name(id).to_string(),
            Self::Placeholder(at) | Self::FarFromNormal(at) | Self::NoHeight(at) => {
                at.describe(&network.files)
            }
        }
    }
}

/// Adds a warning for each kind of note, unless the network has that very warning.
pub(crate) fn report(mut notes: Vec<Note>, network: &mut Network) {
    notes.sort_unstable();
    notes.dedup();
    for notes in notes.chunk_by(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b)) {
        let (code, message) = notes[0].wording();
        let subjects = listed_in_full(notes.iter().map(|note| Subject(*note, network)));
        let warning = Warning::new(code, message.replace("{}", &subjects));
        if !network.warnings.contains(&warning) {
            network.warnings.push(warning);
        }
    }
}

/// Spelt out only if it is among the few that a message shows.
struct Subject<'a>(Note, &'a Network);

impl std::fmt::Display for Subject<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.subject(self.1))
    }
}
