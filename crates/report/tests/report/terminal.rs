//! The summary for a terminal.

use microgal_report::summary;
use unicode_width::UnicodeWidthStr;

use crate::samples::{awkward, document, network};

#[test]
fn columns_line_up_under_wide_characters() {
    let text = summary(&awkward(), false);
    let stations = text.lines().skip_while(|line| *line != "Stations").skip(3).take(12);
    let widths: Vec<usize> = stations.map(UnicodeWidthStr::width).collect();
    assert!(text.contains("白家疃") && widths == [widths[0]; 12], "{text}");
}

#[test]
fn only_our_own_colours_reach_the_terminal() {
    let [plain, coloured] = [false, true].map(|colour| summary(&awkward(), colour));
    assert!(!plain.contains(|c: char| c.is_control() && c != '\n'), "{plain:?}");
    let mut pieces = coloured.split('\x1b');
    let first = pieces.next().unwrap().to_owned();
    assert_eq!(pieces.fold(first, |text, piece| text + piece.split_once('m').unwrap().1), plain);
}

#[test]
fn a_large_network_fits_a_screen_and_says_what_is_left_out() {
    let text = summary(&document(network(5000, 2)), false);
    assert!(
        text.contains("\nAdjusted 5,000 stations in 2 campaigns: median sd 6.0 µGal"),
        "{text}"
    );
    assert!(text.lines().count() < 60 && text.contains("and 9,990 more"), "{text}");
}
