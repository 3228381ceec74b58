//! Names as people order and confuse them.

use std::cmp::Ordering;

use microgal_survey::{Name, narrow};
use rayon::iter::Either;
use rayon::prelude::*;

/// A name in pieces that are all digits or have none.
fn pieces(name: &str) -> impl Iterator<Item = &[u8]> {
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
}

fn without_leading_zeros(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|digit| **digit == b'0').count()..]
}

/// A name that is a number with a minus sign or a fraction, as along a profile.
struct Decimal<'a> {
    is_negative: bool,
    whole: &'a str,
    /// With its point, or empty.
    fraction: &'a str,
}

impl<'a> Decimal<'a> {
    #[inline]
    fn of(name: &'a str) -> Option<Self> {
        let unsigned = name.strip_prefix(['-', '−']).unwrap_or(name);
        let (whole, fraction) =
            unsigned.split_at(unsigned.bytes().take_while(u8::is_ascii_digit).count());
        let is_negative = unsigned.len() < name.len();
        let is_decimal = match fraction.strip_prefix('.') {
            Some(digits) => !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()),
            None => fraction.is_empty() && is_negative,
        };
        (is_decimal && !whole.is_empty()).then_some(Self { is_negative, whole, fraction })
    }
}

/// Bytes whose order is the natural one. A name that is a number goes by its value.
fn order_key(name: &str) -> impl Iterator<Item = u8> {
    let Some(Decimal { is_negative, whole, fraction }) = Decimal::of(name) else {
        return Either::Left(key_of_pieces(name));
    };
    // Negative numbers come first, and with every byte inverted they run the other way.
    let size = key_of_pieces(whole).chain(fraction.bytes()).chain(is_negative.then_some(0));
    let signed = size.map(move |byte| if is_negative { !byte } else { byte });
    Either::Right(is_negative.then_some(b'-').into_iter().chain(signed))
}

/// The bytes of a name, with each number in it preceded by its length.
fn key_of_pieces(name: &str) -> impl Iterator<Item = u8> {
    pieces(name).flat_map(|piece| {
        let is_number = piece.first().is_some_and(u8::is_ascii_digit);
        let piece = if is_number { without_leading_zeros(piece) } else { piece };
        let length = is_number.then(|| [b'0', u8::try_from(piece.len()).unwrap_or(u8::MAX)]);
        length.into_iter().flatten().chain(piece.iter().copied())
    })
}

/// The order in which `P2` comes before `P10`.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    order_key(a).cmp(order_key(b)).then_with(|| a.cmp(b))
}

/// Sorts indices into `names` by the natural order of the names.
pub(crate) fn sort_by_name(indices: &mut [usize], names: &[Name]) {
    let start_of_key = |index: usize| {
        let mut start = [0; 16];
        start.iter_mut().zip(order_key(&names[index])).for_each(|(slot, byte)| *slot = byte);
        (u128::from_be_bytes(start), index)
    };
    let mut keys: Vec<(u128, usize)> = indices.par_iter().copied().map(start_of_key).collect();
    keys.par_sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(&names[a.1], &names[b.1])));
    indices.iter_mut().zip(keys).for_each(|(slot, key)| *slot = key.1);
}

/// Replaces `folded` by what is left of a name without its case, its punctuation, its leading
/// zeros, and the difference between letters that look alike.
pub(crate) fn fold_into(name: &str, folded: &mut String) {
    const CYRILLIC: &str = "АВЕКМНОРСТХ";
    const LATIN: &str = "ABEKMH0PCTX";
    let plain = |letter: char| match letter {
        'O' => '0',
        _ if letter.is_ascii() => letter,
        _ => CYRILLIC
            .chars()
            .zip(LATIN.chars())
            .find(|pair| pair.0 == letter)
            .map_or(letter, |p| p.1),
    };
    folded.clear();
    let (mut in_number, mut after_number) = (false, false);
    // A data frame turns the station 101 into 101.0.
    let whole = name.trim_end_matches('0').strip_suffix('.');
    let name = whole.filter(|it| it.ends_with(|c: char| c.is_ascii_digit())).unwrap_or(name);
    // In a number, the sign and the zeros after the point count.
    if let Some(Decimal { is_negative, whole, fraction }) = Decimal::of(name) {
        let sign = if is_negative { "-#" } else { "#" };
        return folded.extend([sign, whole.trim_start_matches('0'), fraction]);
    }
    for letter in name.chars().map(narrow).flat_map(char::to_uppercase).map(plain) {
        if !letter.is_alphanumeric() {
            in_number = false;
        } else if !letter.is_ascii_digit() {
            (in_number, after_number) = (false, false);
            folded.push(letter);
        } else {
            // 1-11 and 11-1 stay apart.
            if !in_number {
                folded.push(if after_number { '.' } else { '#' });
            }
            if letter != '0' || !folded.ends_with(['.', '#']) {
                folded.push(letter);
            }
            (in_number, after_number) = (true, true);
        }
    }
}

/// Whether two names are spellings of one, as `G-570` and `g570` are.
pub(crate) fn alike(a: &str, b: &str) -> bool {
    let (mut first, mut second) = (String::new(), String::new());
    fold_into(a, &mut first);
    fold_into(b, &mut second);
    first == second
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_names_are_ordered_by_value() {
        let names = ["P10", "10", "P2", "0101", "9", "101", "P2a"].map(Name::from);
        let mut order: Vec<usize> = (0..names.len()).collect();
        sort_by_name(&mut order, &names);
        let sorted: Vec<&str> = order.iter().map(|index| &*names[*index]).collect();
        assert_eq!(sorted, ["9", "10", "0101", "101", "P2", "P2a", "P10"]);
    }

    #[test]
    fn names_that_are_numbers_are_ordered_by_value_and_keep_their_sign() {
        let names = ["-10", "-1.55", "-1.5", "-1", "-0.5", "0", "0.05", "0.25", "0.5", "1", "1-11"];
        for [a, b] in names.array_windows() {
            assert_eq!(natural_order(a, b), Ordering::Less, "{a} {b}");
        }
        assert!(!alike("-0.5", "0.5") && !alike("0.05", "0.5") && !alike("-5", "5"));
        assert!(alike("-5.0", "-05") && alike("01.5", "1.5"));
    }

    #[test]
    fn spellings_are_alike_and_neighbours_are_not() {
        for (a, b) in [
            ("0101", "101"),
            ("101.00", "101"),
            ("G-570", "g570"),
            ("B1O", "B10"),
            ("В1", "B 01"),
            ("Ａ１", "A1"),
        ] {
            assert!(alike(a, b), "{a} {b}");
        }
        for (a, b) in
            [("1-11", "11-1"), ("1.1", "11"), ("1.10", "1"), ("A", "A0"), ("10", "1"), ("P1", "P2")]
        {
            assert!(!alike(a, b), "{a} {b}");
        }
    }
}
