//! Plots of one kind under one caption, kept within a size.

use rayon::prelude::*;

use crate::plot::{Drawing, Plot, Size};
use crate::view::words::{counted, thousands};

/// The marks that the plots of a figure share.
const MARKS: usize = 5500;
/// No more plots are added to a figure of this many bytes.
const BYTES: usize = 900_000;
const MOST_PLOTS: usize = 48;

pub(super) struct Figure {
    pub(super) drawings: Vec<Drawing>,
    size: Size,
    caption: String,
    omitted: usize,
    /// If it starts folded, the words that unfold it.
    pub(super) fold: Option<&'static str>,
}

impl Figure {
    /// One plot across the page; nothing if it has no data.
    pub(super) fn single(plot: Plot<'_>, caption: &str) -> Option<Self> {
        Self::side_by_side([plot], caption)
    }

    /// One plot across the page, or two to a row.
    pub(super) fn side_by_side<const N: usize>(
        plots: [Plot<'_>; N],
        caption: &str,
    ) -> Option<Self> {
        let size = if N == 1 { Size::Whole } else { Size::Half };
        let drawings = plots.into_iter().filter_map(|plot| plot.draw(size, MARKS / N / N));
        Self::within_size(drawings.collect(), 0, size, caption)
    }

    /// A plot for each item, of the given size if there are several.
    pub(super) fn each<'a, T: Sync>(
        items: &'a [T],
        size: Size,
        caption: &str,
        plot: impl Fn(&'a T) -> Plot<'a> + Sync,
    ) -> Option<Self> {
        let size = if items.len() == 1 && size == Size::Half { Size::Whole } else { size };
        let (shown, rest) = items.split_at(items.len().min(MOST_PLOTS));
        let drawings =
            shown.par_iter().filter_map(|item| plot(item).draw(size, MARKS / shown.len()));
        Self::within_size(drawings.collect(), rest.len(), size, caption)
    }

    /// One plot of the given size, with room for so many marks.
    pub(super) fn sized(plot: Plot<'_>, size: Size, marks: usize, caption: &str) -> Option<Self> {
        Self::within_size(plot.draw(size, marks).into_iter().collect(), 0, size, caption)
    }

    fn within_size(
        drawings: Vec<Drawing>,
        omitted: usize,
        size: Size,
        caption: &str,
    ) -> Option<Self> {
        let mut figure = Self { drawings, size, caption: caption.to_owned(), omitted, fold: None };
        figure.keep_within(&mut { BYTES });
        (!figure.drawings.is_empty()).then_some(figure)
    }

    /// Takes its bytes from `room`, and drops the plots that come once there is none left.
    pub(super) fn keep_within(&mut self, room: &mut usize) {
        self.drawings.retain(|drawing| {
            let had_room = *room > 0;
            *room = room.saturating_sub(drawing.svg.len());
            self.omitted += usize::from(!had_room);
            had_room
        });
    }

    pub(super) fn class(&self) -> &'static str {
        match self.size {
            Size::Whole => "whole",
            Size::Half => "half",
            Size::Third => "third",
        }
    }

    pub(super) fn caption(&self) -> String {
        let mut caption = self.caption.clone();
        if self.drawings.iter().any(|drawing| drawing.thinned) {
            caption += " Thinned where marks crowd; every flagged point is drawn.";
        }
        if self.omitted > 0 {
            let (shown, all) = (self.drawings.len(), self.drawings.len() + self.omitted);
            let (shown, all) = (thousands(shown), counted(all, "plot"));
            caption += &format!(" These are the first {shown} of {all}; the tables cover all.");
        }
        caption
    }
}
