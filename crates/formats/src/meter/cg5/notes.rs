//! The notes by which BEV (Austria) gives a CG-5's stations, heights and air pressures.

use microgal_survey::Maybe;

use crate::intake::Flaw;
use crate::value::{HEIGHT, plain};

/// The numbers that a note can mean as a pressure, in hPa.
const PRESSURES: std::ops::RangeInclusive<f64> = 400.0..=1100.0;

#[derive(Debug, PartialEq)]
pub(super) enum Note {
    /// The station of the readings that follow, and the top of the case above its mark in m.
    Station(String, Maybe),
    /// The air pressure during the readings before it, in hPa.
    Pressure(f64),
    Other,
}

impl Note {
    pub(super) fn parse(note: &str) -> Result<Self, Flaw> {
        let words: Vec<&str> = note.split_whitespace().take(4).collect();
        let (name, over_mark) = match words[..] {
            [word] => match plain(word).filter(|hpa| PRESSURES.contains(hpa)) {
                Some(hpa) => return Ok(Self::Pressure(hpa)),
                None if word.contains(|c: char| c.is_ascii_digit()) => (word, None),
                None => return Ok(Self::Other),
            },
            [name, over_mark] => (name, Some(over_mark)),
            [name, over_ground, over_mark] if centimetres(over_ground).is_some() => {
                (name, Some(over_mark))
            }
            _ => return Ok(Self::Other),
        };
        let top_height_m = match over_mark.map(|text| (text, centimetres(text))) {
            Some((text, Some(cm))) => HEIGHT.check(cm / 100.0, text)?.into(),
            Some((_, None)) if words.len() == 2 => return Ok(Self::Other),
            Some((text, None)) => return Err(HEIGHT.unreadable(text)),
            None => Maybe::NONE,
        };
        // The meter's keypad has no minus sign, so that a point stands for one.
        let is_numeric = name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        Ok(Self::Station(
            if is_numeric { name.replace('.', "-") } else { name.to_owned() },
            top_height_m,
        ))
    }
}

fn centimetres(text: &str) -> Option<f64> {
    text.strip_prefix('.').map_or(plain(text), |digits| plain(digits).map(|cm| -cm))
}
