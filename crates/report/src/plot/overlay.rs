//! Lines that a map shows only as far as they lie in its view, such as faults and coasts.

use super::canvas::{Canvas, trace};
use super::legend::{Key, Swatch};
use super::{Layer, Pen, Xy};

/// The corners that one such layer may add to a plot of full width.
const MOST_CORNERS: f64 = 6000.0;

pub(crate) struct Backdrop<'a> {
    pub(crate) label: &'a str,
    pub(crate) pen: Pen,
    pub(crate) paths: &'a [Vec<Xy>],
}

/// The path without corners that lie within `gap` of the one before.
fn coarser(path: &[Xy], gap: f64) -> Vec<Xy> {
    let mut kept = path.to_vec();
    kept.dedup_by(|next, last| (next[0] - last[0]).hypot(next[1] - last[1]) < gap);
    kept.extend(path.last().filter(|end| kept.len() > 1 && kept.last() != Some(end)));
    kept
}

impl Layer for Backdrop<'_> {
    fn reach(&self, _: &mut dyn FnMut(Xy)) {}

    fn key(&self) -> Option<Key> {
        Key::of(self.label, self.paths.len(), Swatch::Line(self.pen))
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let (frame, far) = (canvas.frame, canvas.frame.far_corner());
        let may_show = |a: &Xy, b: &Xy| {
            (0..2).all(|n| a[n].max(b[n]) >= frame.corner[n] && a[n].min(b[n]) <= far[n])
        };
        let mut pieces = Vec::new();
        for path in self.paths {
            let pixels = Vec::from_iter(path.iter().map(|at| frame.pixel(*at)));
            pieces.extend(pixels.chunk_by(may_show).filter(|it| it.len() > 1).map(<[Xy]>::to_vec));
        }
        let (most, mut gap) = (MOST_CORNERS * (frame.size[0] / 900.0).powi(2), 0.1);
        while pieces.iter().map(Vec::len).sum::<usize>() as f64 > most {
            gap *= 1.5;
            pieces = pieces.iter().map(|it| coarser(it, gap)).filter(|it| it.len() > 1).collect();
        }
        canvas.path(&String::from_iter(pieces.into_iter().map(trace)), &self.pen.attributes());
    }
}
