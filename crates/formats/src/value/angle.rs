//! Latitudes and longitudes with a hemisphere, or in degrees, minutes and seconds.

use super::{Number, narrow};

/// Reads `48.2 N`, `S 33°52'10.5"`, `-0 30 00` and `16:22:27`. `hemispheres` are the letters of
/// the positive and the negative side.
pub(crate) fn sexagesimal(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    let text: String = text.chars().map(narrow).collect::<String>().to_uppercase();
    let side = |letter: char| text.strip_prefix(letter).or(text.strip_suffix(letter));
    let (sign, digits) = match (side(hemispheres[0]), side(hemispheres[1])) {
        (Some(digits), _) => (1.0, digits),
        (_, Some(digits)) => (-1.0, digits),
        _ => text.strip_prefix(['-', '−']).map_or((1.0, text.as_str()), |digits| (-1.0, digits)),
    };
    let parts = digits.split([' ', ':', '°', 'º', '\'', '′', '’', '"', '″', '”']);
    let parts = parts.filter(|part| !part.is_empty()).take(4);
    let parts: Vec<f64> =
        parts.map(|part| Some(Number::parse(part)?.value)).collect::<Option<_>>()?;
    let (degrees, smaller) = parts.split_first()?;
    let valid = degrees.is_sign_positive()
        && smaller.len() <= 2
        && smaller.iter().all(|part| (0.0..60.0).contains(part))
        && parts.iter().rev().skip(1).all(|part| part.fract() == 0.0);
    valid.then(|| sign * parts.iter().rev().fold(0.0, |below, part| part + below / 60.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sign_covers_minutes_and_seconds() {
        for text in ["-0 30 00", "0°30'S", "s 0:30", "0,5 S"] {
            assert_eq!(sexagesimal(text, ['N', 'S']), Some(-0.5), "{text}");
        }
        for text in ["48 61", "48.5 30", "16.3 E", "-48 S", "1 2 3 4"] {
            assert_eq!(sexagesimal(text, ['N', 'S']), None, "{text}");
        }
    }
}
