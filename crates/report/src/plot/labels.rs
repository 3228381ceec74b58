//! Names beside points, with a line to those that had to move away.

use std::f64::consts::TAU;

use super::canvas::{Canvas, fitted, text_width, trace};
use super::palette::INK;
use super::{Layer, Xy, is_drawable};

/// With more points than this, names would only be clutter.
const MOST_POINTS: usize = 600;
const HEIGHT: f64 = 10.0;
/// How far from its point a name may start. Only the first needs no line.
const GAPS: [f64; 5] = [8.0, 18.0, 30.0, 44.0, 60.0];
/// The directions in which a name is tried, in twelfths of a turn from the east.
const TURNS: [u8; 12] = [0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4];

/// The corners of a rectangle.
type Rectangle = [Xy; 2];

/// Names that keep clear of each other and of all the points. Earlier ones are placed first.
pub(crate) struct Labels<'a>(Vec<(Xy, &'a str)>, Vec<(Xy, &'a str)>);

impl<'a> Labels<'a> {
    /// A point with an empty name is only kept clear.
    pub(crate) fn new(names: impl IntoIterator<Item = (Xy, &'a str)>) -> Self {
        Self(names.into_iter().filter(|(at, _)| is_drawable(*at)).collect(), Vec::new())
    }

    /// Adds names that take what room is left, and that are the first to go in a crowd.
    pub(crate) fn and(self, others: Vec<(Xy, &'a str)>) -> Self {
        Self(self.0, others)
    }
}

fn overlap(a: &Rectangle, b: &Rectangle) -> bool {
    (0..2).all(|axis| a[0][axis] < b[1][axis] && b[0][axis] < a[1][axis])
}

impl Layer for Labels<'_> {
    fn reach(&self, _: &mut dyn FnMut(Xy)) {}

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let frame = canvas.frame;
        let mut points = Vec::new();
        for names in [&self.0, &self.1] {
            let all = names.iter().map(|(at, name)| (frame.pixel(*at), *name));
            let in_view = Vec::from_iter(all.filter(|(at, _)| frame.holds(*at)));
            if points.len() + in_view.len() <= MOST_POINTS {
                points.extend(in_view);
            }
        }
        let around = |&[x, y]: &Xy| [[x - 4.5, y - 4.5], [x + 4.5, y + 4.5]];
        let mut taken: Vec<Rectangle> = points.iter().map(|(at, _)| around(at)).collect();
        let named = points.iter().filter(|(_, name)| !name.is_empty());
        let mut waiting = Vec::from_iter(named.map(|(at, name)| (*at, fitted(name, 130.0))));
        let (mut placed, mut leaders) = (Vec::new(), String::new());
        // Every name tries the near places before any takes a far one.
        for gap in GAPS {
            waiting.retain(|([x, y], name)| {
                let half = [text_width(name) * 0.44, HEIGHT / 2.0];
                let mut places = TURNS.iter().map(|turn| {
                    let (sin, cos) = (f64::from(*turn) * TAU / 12.0).sin_cos();
                    let end = [x + gap * cos, y + gap * sin];
                    let middle = [end[0] + half[0] * (1.2 * cos).round(), end[1] + half[1] * sin];
                    (end, [-1.0, 1.0].map(|side| [0, 1].map(|n| middle[n] + side * half[n])))
                });
                let is_free = |place: &Rectangle| {
                    place.iter().all(|corner| frame.holds(*corner))
                        && !taken.iter().any(|other| overlap(place, other))
                };
                let Some((end, place)) = places.find(|(_, place)| is_free(place)) else {
                    return true;
                };
                leaders.extend((gap > GAPS[0]).then(|| trace([[*x, *y], end])));
                placed.push(([place[0][0] + half[0], place[1][1] - 1.5], name.clone()));
                taken.push(place);
                false
            });
        }
        canvas.put(format_args!("<g class=\"names\" font-size=\"10\" pointer-events=\"none\">"));
        canvas.path(&leaders, &format!("stroke=\"{INK}\" stroke-width=\".4\""));
        canvas.put(format_args!(
            "<g text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"2.5\" stroke-opacity=\".85\" \
             paint-order=\"stroke\">"
        ));
        placed.into_iter().for_each(|(at, name)| canvas.text(at, "", &name));
        canvas.put(format_args!("</g></g>"));
    }
}
