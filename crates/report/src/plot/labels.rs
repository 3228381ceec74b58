//! Names beside points, wherever there is room.

use super::canvas::{Canvas, fitted, text_width};
use super::{Layer, Xy, is_drawable};

/// With more points than this, names would only be clutter.
const MOST_POINTS: usize = 600;
const HEIGHT: f64 = 10.0;
/// From a point to its name.
const GAP: f64 = 8.0;

/// The corners of a rectangle.
type Rectangle = [Xy; 2];

/// Names that keep clear of each other and of all the points. Earlier ones are placed first.
pub(crate) struct Labels<'a>(Vec<(Xy, &'a str)>);

impl<'a> Labels<'a> {
    /// A point with an empty name is only kept clear.
    pub(crate) fn new(names: impl IntoIterator<Item = (Xy, &'a str)>) -> Self {
        let drawable = names.into_iter().filter(|(at, _)| is_drawable(*at));
        let names: Vec<_> = drawable.take(MOST_POINTS + 1).collect();
        Self(if names.len() > MOST_POINTS { Vec::new() } else { names })
    }
}

fn overlap(a: &Rectangle, b: &Rectangle) -> bool {
    (0..2).all(|axis| a[0][axis] < b[1][axis] && b[0][axis] < a[1][axis])
}

impl Layer for Labels<'_> {
    fn reach(&self, _: &mut dyn FnMut(Xy)) {}

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let frame = canvas.frame;
        let pixels: Vec<Xy> = self.0.iter().map(|(at, _)| frame.pixel(*at)).collect();
        let around = |&[x, y]: &Xy| [[x - 4.5, y - 4.5], [x + 4.5, y + 4.5]];
        let mut taken: Vec<Rectangle> = pixels.iter().map(around).collect();
        let is_inside = |place: &Rectangle| {
            (0..2).all(|n| place[0][n] > frame.corner[n] && place[1][n] < frame.far_corner()[n])
        };
        canvas.put(format_args!("<g font-size=\"10\" pointer-events=\"none\">"));
        for (&[x, y], (_, name)) in pixels.iter().zip(&self.0).filter(|(_, (_, n))| !n.is_empty()) {
            let name = fitted(name, 130.0);
            let width = text_width(&name) * 0.88;
            let starts = [
                [x + GAP, y - HEIGHT / 2.0],
                [x - GAP - width, y - HEIGHT / 2.0],
                [x - width / 2.0, y - GAP - HEIGHT],
                [x - width / 2.0, y + GAP],
            ];
            let mut places = starts.iter().map(|&[x, y]| [[x, y], [x + width, y + HEIGHT]]);
            let is_free = |place: &Rectangle| !taken.iter().any(|other| overlap(place, other));
            if let Some(place) = places.find(|place| is_inside(place) && is_free(place)) {
                let at = [place[0][0] + width / 2.0, place[1][1] - 1.5];
                let halo = "stroke=\"#fff\" stroke-width=\"2.5\" stroke-opacity=\".85\" paint-order=\"stroke\"";
                canvas.text(at, &format!("text-anchor=\"middle\" {halo}"), &name);
                taken.push(place);
            }
        }
        canvas.put(format_args!("</g>"));
    }
}
