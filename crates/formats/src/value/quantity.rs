//! The quantities that files hold, with the range beyond which a number is absurd.

use microgal_survey::units::HPA_PER_MMHG;
use microgal_survey::{Maybe, Position};

use super::{Number, is_missing, plain, quoted};
use crate::intake::Flaw;

/// Gravity anywhere on the Earth.
pub(crate) const FULL_GRAVITY_MGAL: std::ops::Range<f64> = 9.7e5..9.9e5;

/// The spellings of units, in small letters without punctuation, each with its size.
type Units = &'static [(&'static str, f64)];

#[rustfmt::skip]
const GRAVITY_UNITS: Units = &[
    ("ugal", 1.0), ("mugal", 1.0), ("microgal", 1.0), ("мкгал", 1.0), ("微伽", 1.0),
    ("mgal", 1e3), ("mgals", 1e3), ("ugals", 1.0), ("microgals", 1.0), ("milligals", 1e3),
    ("milligal", 1e3), ("мгал", 1e3), ("毫伽", 1e3),
    ("gal", 1e6), ("ms2", 1e8), ("nms2", 0.1), ("nmpers2", 0.1), ("ums2", 100.0), ("umpers2", 100.0),
];
#[rustfmt::skip]
const GRADIENT_UNITS: Units = &[
    ("ugalpercm", 100.0), ("ugalcm", 100.0), ("ugalperm", 1.0), ("ugalm", 1.0),
    ("eotvos", 0.1), ("mgalperm", 1e3), ("mgalm", 1e3), ("mgalpercm", 1e5), ("mgalcm", 1e5),
];
#[rustfmt::skip]
const PRESSURE_UNITS: Units = &[
    ("hpa", 1.0), ("mbar", 1.0), ("mb", 1.0), ("гпа", 1.0), ("kpa", 10.0), ("pa", 0.01),
    ("mmhg", HPA_PER_MMHG), ("torr", HPA_PER_MMHG), ("ммртст", HPA_PER_MMHG),
];
const LENGTH_UNITS: Units = &[
    ("m", 1e3),
    ("cm", 10.0),
    ("mm", 1.0),
    ("ft", 304.8),
    ("in", 25.4),
    ("inch", 25.4),
    ("inches", 25.4),
    ("meters", 1e3),
    ("metres", 1e3),
    ("msnm", 1e3),
    ("masl", 1e3),
    ("мм", 1.0),
    ("м", 1e3),
    ("см", 10.0),
    ("米", 1e3),
];
const TIME_UNITS: Units =
    &[("h", 3600.0), ("hr", 3600.0), ("hours", 3600.0), ("min", 60.0), ("s", 1.0), ("sec", 1.0)];
const ANGLE_UNITS: Units = &[("deg", 1.0), ("degrees", 1.0), ("dd", 1.0), ("wgs84", 1.0)];
const CELSIUS_UNITS: Units = &[("c", 1.0), ("degc", 1.0), ("celsius", 1.0), ("с", 1.0)];

/// A kind of number.
#[derive(Debug)]
pub(crate) struct Quantity {
    /// What it is, with its article.
    noun: &'static str,
    /// The unit that records keep it in.
    pub(crate) unit: &'static str,
    /// The size of that unit among `units`.
    size: f64,
    units: Units,
    least: f64,
    most: f64,
}

macro_rules! quantities {
    ($($name:ident: $noun:literal, $unit:literal = $size:literal of $units:expr,
        $least:literal to $most:literal;)*) => {$(
        pub(crate) const $name: &Quantity = &Quantity {
            noun: $noun, unit: $unit, size: $size, units: $units, least: $least, most: $most,
        };
    )*};
}

quantities! {
    READING: "a reading", "" = 1e3 of GRAVITY_UNITS, -1e7 to 1e7;
    GRAVITY: "a value of gravity", "mGal" = 1e3 of GRAVITY_UNITS, -1e6 to 1e6;
    DIFFERENCE: "a gravity difference", "mGal" = 1e3 of GRAVITY_UNITS, -9e3 to 9e3;
    SD: "a standard deviation", "µGal" = 1.0 of GRAVITY_UNITS, 0.0 to 1e6;
    SCATTER: "a scatter", "µGal" = 1.0 of GRAVITY_UNITS, 0.0 to 1e10;
    TIDE: "a tide", "µGal" = 1.0 of GRAVITY_UNITS, -2e3 to 2e3;
    CORRECTION: "a correction", "µGal" = 1.0 of GRAVITY_UNITS, -1e6 to 1e6;
    DRIFT: "a drift correction", "µGal" = 1.0 of GRAVITY_UNITS, -1e9 to 1e9;
    GRADIENT: "a gradient", "µGal/cm" = 100.0 of GRADIENT_UNITS, -20.0 to 20.0;
    GRADIENT_SD: "a standard deviation", "µGal/cm" = 100.0 of GRADIENT_UNITS, 0.0 to 20.0;
    CURVATURE: "a curvature", "µGal/m²" = 1.0 of &[], -1e3 to 1e3;
    CORRELATION: "a correlation", "" = 1.0 of &[], -1.0 to 1.0;
    RATE: "a rate", "µGal a year" = 1.0 of &[], -1e4 to 1e4;
    PRESSURE: "an air pressure", "hPa" = 1.0 of PRESSURE_UNITS, 50.0 to 2e3;
    PRESSURE_STEP: "a pressure difference", "hPa" = 1.0 of PRESSURE_UNITS, -1e3 to 1e3;
    TEMPERATURE: "a temperature", "°C" = 1.0 of CELSIUS_UNITS, -95.0 to 95.0;
    HEIGHT: "a height above the mark", "m" = 1e3 of LENGTH_UNITS, -100.0 to 100.0;
    ELEVATION: "an elevation", "m" = 1e3 of LENGTH_UNITS, -12e3 to 5e4;
    HEIGHT_SD: "a standard deviation", "m" = 1e3 of LENGTH_UNITS, 0.0 to 100.0;
    LATITUDE: "a latitude", "degrees" = 1.0 of ANGLE_UNITS, -90.0 to 90.0;
    LONGITUDE: "a longitude", "degrees" = 1.0 of ANGLE_UNITS, -360.0 to 360.0;
    PHASE: "a phase", "degrees" = 1.0 of ANGLE_UNITS, -720.0 to 720.0;
    TILT: "a tilt", "arc seconds" = 1.0 of &[("arcsec", 1.0)], -1e6 to 1e6;
    HOURS: "a time difference", "h" = 3600.0 of TIME_UNITS, -1e5 to 1e5;
    DURATION: "a duration", "s" = 1.0 of TIME_UNITS, 0.0 to 1e5;
    NUMBER: "a number", "" = 1.0 of &[], -1e9 to 1e9;
}

impl Quantity {
    /// What turns a number in the unit `spelling` into this quantity's unit.
    pub(crate) fn factor(&self, spelling: &str) -> Option<f64> {
        self.units.iter().find(|(name, _)| *name == spelling).map(|(_, size)| size / self.size)
    }

    pub(crate) fn allows(&self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }

    /// `value`, which a file wrote as `text`, unless it is absurd.
    #[inline]
    pub(crate) fn check(&self, value: f64, text: &str) -> Result<f64, Flaw> {
        if self.allows(value) { Ok(value) } else { Err(self.absurd(text)) }
    }

    #[cold]
    fn absurd(&self, text: &str) -> Flaw {
        let Self { noun, unit, least, most, .. } = self;
        let range = format!("{least} to {most} {unit}");
        format!("expected {noun} from {}, found {}", range.trim_end(), quoted(text)).into()
    }

    #[cold]
    pub(crate) fn unreadable(&self, text: &str) -> Flaw {
        let found = if text.is_empty() { "nothing".to_owned() } else { quoted(text) };
        let is_special = fast_float2::parse::<f64, _>(text).is_ok();
        let cause = if is_special { ", which is not a finite number" } else { "" };
        format!("expected {}, found {found}{cause}", self.noun).into()
    }

    /// Reads a field of an instrument's format, where digits are never grouped.
    pub(crate) fn read(&self, text: &str) -> Result<f64, Flaw> {
        self.read_times(text, 1.0)
    }

    /// The same for a field in another unit.
    pub(crate) fn read_times(&self, text: &str, factor: f64) -> Result<f64, Flaw> {
        let value = plain(text).or_else(|| Number::parse(text).map(|number| number.value));
        self.check(scaled(value.ok_or_else(|| self.unreadable(text))?, factor), text)
    }

    /// The same for a field that may say it has no value.
    pub(crate) fn read_optional(&self, text: &str, factor: f64) -> Result<Maybe, Flaw> {
        if is_missing(text) { Ok(Maybe::NONE) } else { Ok(self.read_times(text, factor)?.into()) }
    }
}

/// `value` in another unit. Dividing by 1000 rounds as reading the text would; multiplying by
/// 0.001 does not.
#[inline]
pub(crate) fn scaled(value: f64, factor: f64) -> f64 {
    if factor < 1.0 { value / factor.recip() } else { value * factor }
}

/// Whether `spelling` is a unit of any quantity.
pub(crate) fn is_unit(spelling: &str) -> bool {
    let quantities = [SD, GRADIENT, PRESSURE, TEMPERATURE, HEIGHT, LATITUDE, TILT, HOURS];
    quantities.iter().any(|quantity| quantity.factor(spelling).is_some())
}

/// A position that an instrument logged. It has 0°, 0° until someone sets another.
pub(crate) fn logged_position(latitude: &str, longitude: &str) -> Result<Option<Position>, Flaw> {
    let lat_deg = LATITUDE.read_optional(latitude, 1.0)?.get();
    let lon_deg = LONGITUDE.read_optional(longitude, 1.0)?.get();
    let set = lat_deg.zip(lon_deg).filter(|&place| place != (0.0, 0.0));
    Ok(set.map(|(lat_deg, lon_deg)| Position { lat_deg, lon_deg }))
}
