//! Number formats that make a name of a whole number, as `"P"000` makes P007 of 7.

/// No name is longer.
const LONGEST_CODE: usize = 100;

/// A number format of digits and fixed text.
pub(super) struct Pattern(Vec<Piece>);

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    Text(char),
    /// A digit that is shown even as a leading zero.
    Padded,
    Digit,
}

impl Pattern {
    /// None for a format that shows a number as it is, or as a date, an amount or a decimal.
    pub(super) fn of(code: &str) -> Option<Self> {
        let (mut pieces, mut chars) = (Vec::new(), code.chars().take(LONGEST_CODE));
        while let Some(c) = chars.next() {
            match c {
                ';' => break,
                '"' => pieces.extend(chars.by_ref().take_while(|c| *c != '"').map(Piece::Text)),
                '\\' => pieces.push(Piece::Text(chars.next()?)),
                // These only pad the cell.
                '_' | '*' => _ = chars.next(),
                '0' => pieces.push(Piece::Padded),
                '#' => pieces.push(Piece::Digit),
                'G' if chars.by_ref().take(6).eq("eneral".chars()) => pieces.push(Piece::Digit),
                '.' | ',' | '%' | '[' | '@' | '?' | '/' | 'E' | 'e' => return None,
                _ => pieces.push(Piece::Text(c)),
            }
        }
        let padded = pieces.iter().filter(|piece| **piece == Piece::Padded).count();
        let has_text = pieces.iter().any(|piece| matches!(piece, Piece::Text(c) if *c != ' '));
        let has_digits = padded > 0 || pieces.contains(&Piece::Digit);
        (has_digits && (has_text || padded > 1)).then_some(Self(pieces))
    }

    /// What the cell shows, if `value` is a whole number.
    pub(super) fn show(&self, value: f64) -> Option<String> {
        let is_whole = value.fract() == 0.0 && (0.0..1e15).contains(&value);
        let mut digits = is_whole.then(|| value.to_string())?;
        let first = self.0.iter().position(|piece| !matches!(piece, Piece::Text(_)))?;
        let mut backwards = String::new();
        for (at, piece) in self.0.iter().enumerate().rev() {
            backwards.extend(match piece {
                Piece::Text(c) => Some(*c),
                Piece::Padded => digits.pop().or(Some('0')),
                Piece::Digit => digits.pop(),
            });
            // The first place takes the digits that are left.
            if at == first {
                backwards.extend(digits.chars().rev());
            }
        }
        Some(backwards.trim().chars().rev().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_shows_what_a_spreadsheet_shows() {
        for (code, value, shown) in [
            ("\"P\"000", 7.0, "P007"),
            ("\"P\"00", 1234.0, "P1234"),
            ("0000", 101.0, "0101"),
            ("00\\-000", 1005.0, "01-005"),
            ("\"BM \"General;@", 12.0, "BM 12"),
        ] {
            assert_eq!(Pattern::of(code).unwrap().show(value).unwrap(), shown);
        }
        for code in ["General", "0", "0.00", "#,##0", "0_ ", "0%", "@", "0.00E+00"] {
            assert!(Pattern::of(code).is_none(), "{code}");
        }
    }
}
