//! Filled contours, and the surface that fades where it is not known.

use super::canvas::{Canvas, trace};
use super::contour::Raster;
use super::palette::INK;
use super::{Frame, Layer, Xy};

/// The spacing of the nodes at which a surface is sampled, in pixels.
pub(super) const SPACING: f64 = 4.0;
/// Where less than this share is known, a veil of white of this opacity is laid on. Veils add up.
const VEILS: [(f64, f64); 5] = [(0.6, 0.2), (0.45, 0.25), (0.3, 0.35), (0.2, 0.5), (0.1, 1.0)];

/// Nodes at even steps over the whole area of a plot.
pub(super) struct Lattice<'a> {
    frame: &'a Frame,
    counts: [usize; 2],
}

impl<'a> Lattice<'a> {
    pub(super) fn over(frame: &'a Frame) -> Self {
        Self { frame, counts: frame.area.map(|length| (length / SPACING) as usize + 1) }
    }

    fn pixel(&self, node: Xy) -> Xy {
        let Frame { corner, area, .. } = self.frame;
        [0, 1].map(|n| corner[n] + node[n] * area[n] / (self.counts[n] - 1) as f64)
    }

    /// The pixel of each node, row by row.
    pub(super) fn pixels(&self) -> impl Iterator<Item = Xy> {
        let [columns, rows] = self.counts;
        (0..columns * rows).map(move |n| self.pixel([(n % columns) as f64, (n / columns) as f64]))
    }

    /// The path around all that is at or above `level`.
    fn region(&self, raster: &Raster, level: f64) -> String {
        let path = |outline: Vec<Xy>| {
            // A tenth of a pixel is finer than the lattice, and keeps the path short.
            trace(outline.into_iter().map(|at| self.pixel(at).map(|it| (it * 10.0).round() / 10.0)))
                + "z"
        };
        raster.outlines(level).into_iter().map(path).collect()
    }

    /// Paints a value per node in the colours of the plot's ramp. Then for each of `veils`, a level
    /// and an opacity, it whitens all that has less `cover` than that level.
    pub(super) fn paint(
        &self,
        class: &str,
        (values, cover): (Vec<f64>, Vec<f64>),
        veils: &[(f64, f64)],
        canvas: &mut Canvas<'_>,
    ) {
        let Some(ramp) = canvas.ramp else { return };
        let [values, cover] =
            [values, cover].map(|values| Raster { columns: self.counts[0], values });
        let whole = self.frame.outline();
        canvas.put(format_args!("<g class=\"{class}\" fill-rule=\"evenodd\">"));
        // Each class is painted over those below it.
        canvas.path(&whole, &format!("fill=\"{}\"", ramp.colours()[0]));
        for (&level, colour) in ramp.bounds.iter().zip(&ramp.colours()[1..]) {
            // The faintest noise crosses zero, so a line there would draw shapes that mean nothing.
            let width = if level == 0.0 { 0.0 } else { 0.4 };
            let line = format!("stroke=\"{INK}\" stroke-opacity=\".4\" stroke-width=\"{width}\"");
            canvas.path(&self.region(&values, level), &format!("fill=\"{colour}\" {line}"));
        }
        for &(level, opacity) in veils {
            let outside = whole.clone() + &self.region(&cover, level);
            canvas.path(&outside, &format!("fill=\"#fff\" opacity=\"{opacity}\""));
        }
        canvas.put(format_args!("</g>"));
    }
}

/// A surface given by a function: at any position its value, and how well that is known, from 0
/// to 1. It fills the view that the plot's other layers set.
pub(crate) struct Fading<F>(pub(crate) F);

impl<F: Fn(Xy) -> [f64; 2]> Layer for Fading<F> {
    fn reach(&self, _: &mut dyn FnMut(Xy)) {}

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let (frame, lattice) = (canvas.frame, Lattice::over(canvas.frame));
        let samples = lattice.pixels().map(|pixel| self.0(frame.position(pixel)).into());
        lattice.paint("field", samples.unzip(), &VEILS, canvas);
    }
}
