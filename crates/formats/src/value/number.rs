//! Numbers with either decimal mark, and with or without grouped digits.

use std::ops::BitOrAssign;

use super::narrow;

/// Longer text is no number that anyone measured.
const LONGEST: usize = 64;

/// A finite number in the notation of programs.
#[inline]
pub(crate) fn plain(text: &str) -> Option<f64> {
    fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite())
}

/// The uses of the point and the comma that numbers have shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Marks {
    /// By mark, point then comma: whether it has been a decimal mark.
    pub(crate) decimal: [bool; 2],
    /// By mark: whether it has grouped digits.
    pub(crate) grouping: [bool; 2],
}

impl Marks {
    pub(crate) const POINT: usize = 0;
    pub(crate) const COMMA: usize = 1;
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Self) {
        for mark in [Self::POINT, Self::COMMA] {
            self.decimal[mark] |= other.decimal[mark];
            self.grouping[mark] |= other.grouping[mark];
        }
    }
}

/// A number as someone typed it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    /// Its value, if an `open` mark is a decimal mark.
    pub(crate) value: f64,
    /// What it proves about the marks.
    pub(crate) marks: Marks,
    /// The mark that could as well group thousands, as in 1,234.
    pub(crate) open: Option<usize>,
}

impl Number {
    /// Its value, if an `open` mark groups thousands.
    pub(crate) fn grouped(self) -> f64 {
        (self.value * 1000.0).round()
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut ascii = [0; LONGEST];
        let mut length = 0;
        for c in text.chars().map(narrow) {
            *ascii.get_mut(length)? = match c {
                '−' | '–' => b'-',
                '\'' | '’' => b' ',
                _ => u8::try_from(c).ok()?,
            };
            length += 1;
        }
        let ascii = &ascii[..length];
        let (sign, rest) = ascii.split_at(usize::from(matches!(ascii.first()?, b'+' | b'-')));
        let exponent_at = rest.iter().position(|byte| matches!(byte, b'e' | b'E'));
        let (digits, exponent) = rest.split_at(exponent_at.unwrap_or(rest.len()));

        let last_mark = digits.iter().rposition(|&byte| mark(byte).is_some());
        let decimal_at = last_mark.filter(|&at| !digits[..at].contains(&digits[at]));
        let (whole, fraction) = digits.split_at(decimal_at.unwrap_or(digits.len()));
        let decimal = fraction.first().copied().and_then(mark);
        let fraction = fraction.get(1..).unwrap_or_default();
        let separator = whole.iter().copied().find(|byte| !byte.is_ascii_digit());
        if separator.is_some_and(|separator| !is_grouped(whole, separator)) {
            return None;
        }

        let mut clean = [0; LONGEST + 1];
        let whole_digits = whole.iter().filter(|byte| byte.is_ascii_digit());
        let bytes = sign.iter().chain(whole_digits).chain(b".").chain(fraction).chain(exponent);
        let length = clean.iter_mut().zip(bytes).map(|(slot, byte)| *slot = *byte).count();
        let value = plain(str::from_utf8(&clean[..length]).ok()?)?;

        let could_group = separator.is_none() && exponent.is_empty() && fraction.len() == 3;
        let open = decimal.filter(|_| could_group && is_first_group(whole));
        let mut marks = Marks::default();
        if let Some(grouping) = separator.and_then(mark) {
            marks.grouping[grouping] = true;
        }
        if let (Some(decimal), None) = (decimal, open) {
            marks.decimal[decimal] = true;
        }
        Some(Self { value, marks, open })
    }
}

fn mark(byte: u8) -> Option<usize> {
    b".,".iter().position(|&mark| mark == byte)
}

fn is_first_group(digits: &[u8]) -> bool {
    (1..=3).contains(&digits.len()) && digits[0] != b'0' && digits.iter().all(u8::is_ascii_digit)
}

fn is_grouped(whole: &[u8], separator: u8) -> bool {
    let mut groups = whole.split(|&byte| byte == separator);
    b"., ".contains(&separator)
        && groups.next().is_some_and(is_first_group)
        && groups.all(|group| group.len() == 3 && group.iter().all(u8::is_ascii_digit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_gives_the_same_value() {
        for text in
            ["-4424.25", "-4424,25", "-4,424.25", "-4.424,25", "−4\u{a0}424,25", "-4'424.25"]
        {
            let number = Number::parse(text).unwrap();
            assert_eq!((number.value, number.open), (-4424.25, None), "{text}");
        }
        assert_eq!(Number::parse("４，５E-1").unwrap().value, 0.45);
        assert_eq!(Number::parse("979,197,575").unwrap().value, 979_197_575.0);
    }

    #[test]
    fn only_a_possible_group_of_thousands_is_open() {
        assert_eq!(Number::parse("1,234").unwrap().open, Some(Marks::COMMA));
        assert_eq!(Number::parse("-15.030").unwrap().grouped(), -15030.0);
        for text in ["0,234", "1000,234", "1,23", "1,2345", ",234", "1,234e0"] {
            assert_eq!(Number::parse(text).unwrap().open, None, "{text}");
        }
    }

    #[test]
    fn damaged_numbers_are_none() {
        for text in ["", "-", ".", "97x.1", "1,23.4", "1.2.3", "1 2", "1e999", "nan", "12-", "1e"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }
}
