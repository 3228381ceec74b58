//! SVG text on its way out, and the thinning that keeps it short.

use std::fmt::{self, Display, Write};
use std::hash::Hash;

use foldhash::HashSet;
use unicode_width::UnicodeWidthStr;

use super::{Frame, Ramp, Xy};
use crate::view::words::{harmless, shortened};

/// The longest text that hovering shows.
const LONGEST_TIP: usize = 400;

pub(crate) struct Canvas<'a> {
    svg: String,
    pub(super) frame: &'a Frame,
    pub(super) ramp: Option<&'a Ramp>,
    /// The most marks that the layer at hand may draw.
    pub(super) budget: usize,
    pub(super) thinned: bool,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(frame: &'a Frame, ramp: Option<&'a Ramp>) -> Self {
        Self { svg: String::new(), frame, ramp, budget: 0, thinned: false }
    }

    pub(super) fn finish(self) -> String {
        self.svg
    }

    pub(super) fn put(&mut self, markup: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = self.svg.write_fmt(markup);
    }

    pub(super) fn text(&mut self, [x, y]: Xy, attributes: &str, text: &str) {
        let (x, y, text) = (Px(x), Px(y), escaped(text));
        self.put(format_args!("<text x=\"{x}\" y=\"{y}\" {attributes}>{text}</text>"));
    }

    /// Text that reads upwards, centred on `at`.
    pub(super) fn upright_text(&mut self, at: Xy, text: &str) {
        let turn = format!("transform=\"rotate(-90 {} {})\"", Px(at[0]), Px(at[1]));
        self.text(at, &format!("text-anchor=\"middle\" {turn}"), text);
    }

    pub(super) fn path(&mut self, data: &str, attributes: &str) {
        if !data.is_empty() {
            self.put(format_args!("<path d=\"{data}\" {attributes}/>"));
        }
    }

    /// Ends the open start tag of an `element`, with the text that hovering over it shows.
    pub(super) fn close_with_tip(&mut self, element: &str, tip: &str) {
        let tip = escaped(&shortened(tip, LONGEST_TIP));
        self.put(format_args!("><title>{tip}</title></{element}>"));
    }

    /// The positions of at most `budget` of `count` things: all, or the first in each cell of a
    /// grid that is just coarse enough. So lone points stay, and only crowds are thinned.
    pub(super) fn thin<K: Eq + Hash>(
        &mut self,
        count: usize,
        budget: usize,
        cell_of: impl Fn(usize, f64) -> K,
    ) -> Vec<usize> {
        if count <= budget {
            return (0..count).collect();
        }
        self.thinned = true;
        let (budget, mut side) = (budget.max(1), 1.0);
        loop {
            let mut taken = HashSet::default();
            let firsts = (0..count).filter(|&at| taken.insert(cell_of(at, side)));
            let kept: Vec<usize> = firsts.take(budget + 1).collect();
            if kept.len() <= budget {
                return kept;
            }
            side *= 1.25;
        }
    }
}

/// The cell of a grid that a pixel lies in.
pub(super) fn cell(at: Xy, side: f64) -> [i32; 2] {
    at.map(|value| (value / side) as i32)
}

/// The data of a path through pixels.
pub(super) fn trace(pixels: impl IntoIterator<Item = Xy>) -> String {
    let step = |(index, [x, y]): (usize, Xy)| {
        format!("{}{} {}", if index == 0 { 'M' } else { ' ' }, Px(x), Px(y))
    };
    pixels.into_iter().enumerate().map(step).collect()
}

/// A length, shown to a hundredth of a pixel so that it bears zooming.
#[derive(Clone, Copy)]
pub(super) struct Px(pub(super) f64);

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredths = (self.0 * 100.0).round() as i64;
        let (sign, size) = (if hundredths < 0 { "-" } else { "" }, hundredths.unsigned_abs());
        match (size / 100, size % 100) {
            (whole, 0) => write!(f, "{sign}{whole}"),
            (whole, rest) if rest % 10 == 0 => write!(f, "{sign}{whole}.{}", rest / 10),
            (whole, rest) => write!(f, "{sign}{whole}.{rest:02}"),
        }
    }
}

/// Any text as the content of an element or attribute.
pub(super) fn escaped(text: &str) -> String {
    let Ok(markup) = askama::filters::escape(harmless(text), askama::filters::Html);
    markup.to_string()
}

/// About how wide text is at a font size of 12 pixels.
pub(super) fn text_width(text: &str) -> f64 {
    text.width() as f64 * 6.5
}

/// As much of `text` as fits in `width` pixels.
pub(super) fn fitted(text: &str, width: f64) -> String {
    let limits = (2..=(width / 6.5).max(2.0) as usize).rev();
    let mut attempts = limits.map(|limit| shortened(text, limit));
    attempts.find(|short| text_width(short) <= width).unwrap_or_default()
}
