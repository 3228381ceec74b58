//! Curves, shaded areas and straight rules.

use super::canvas::{Canvas, cell, trace};
use super::legend::{Key, Swatch};
use super::{Layer, Xy, is_drawable, is_usable};

/// How a line looks.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    colour: &'static str,
    width: f64,
    dashed: bool,
}

impl Pen {
    pub(crate) fn solid(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub(crate) fn dashed(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashed: true }
    }

    pub(super) fn attributes(self) -> String {
        let dashes = if self.dashed { " stroke-dasharray=\"5 4\"" } else { "" };
        format!("fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{dashes}", self.colour, self.width)
    }
}

/// Paths of at least two drawable positions.
struct Paths(Vec<Vec<Xy>>);

impl Paths {
    fn new<P: IntoIterator<Item = Xy>>(paths: impl IntoIterator<Item = P>) -> Self {
        let drawable = |path: P| path.into_iter().filter(|at| is_drawable(*at)).collect::<Vec<_>>();
        Self(paths.into_iter().map(drawable).filter(|path| path.len() > 1).collect())
    }

    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        self.0.iter().flatten().copied().for_each(include);
    }

    /// The data of each path, or in a crowd of one for each pair of cells that paths join.
    fn traced(&self, canvas: &mut Canvas<'_>) -> Vec<String> {
        let frame = canvas.frame;
        let ends = |path: &Vec<Xy>| [path[0], path[path.len() / 2]].map(|at| frame.pixel(at));
        let ends: Vec<[Xy; 2]> = self.0.iter().map(ends).collect();
        let budget = 4 * canvas.budget.max(frame.area[0] as usize / 4);
        let shown = canvas.thin(ends.len(), budget, |at, side| ends[at].map(|end| cell(end, side)));
        // Many paths share the detail that one alone would get.
        let corners: usize = shown.iter().map(|&at| self.0[at].len()).sum();
        let column = if corners > 8 * budget { 2.0 } else { 0.5 };
        let pixels = |at: usize| self.0[at].iter().map(|at| frame.pixel(*at)).collect::<Vec<_>>();
        shown.into_iter().map(|at| trace(simplified(&pixels(at), column))).collect()
    }
}

/// Of each stretch within one column of pixels: its ends, its highest and its lowest corner.
fn simplified(pixels: &[Xy], column: f64) -> Vec<Xy> {
    let mut kept = Vec::new();
    for stretch in pixels.chunk_by(|a, b| cell(*a, column)[0] == cell(*b, column)[0]) {
        let by_height = |a: &usize, b: &usize| stretch[*a][1].total_cmp(&stretch[*b][1]);
        let extremes = [(0..stretch.len()).min_by(by_height), (0..stretch.len()).max_by(by_height)];
        let mut corners: Vec<usize> = extremes.into_iter().flatten().collect();
        corners.extend([0, stretch.len() - 1]);
        corners.sort_unstable();
        corners.dedup();
        kept.extend(corners.into_iter().map(|at| stretch[at]));
    }
    kept
}

/// Lines through positions.
pub(crate) struct Lines {
    label: &'static str,
    pen: Pen,
    paths: Paths,
}

impl Lines {
    /// An empty `label` keeps them out of the legend.
    pub(crate) fn new<P: IntoIterator<Item = Xy>>(
        label: &'static str,
        pen: Pen,
        paths: impl IntoIterator<Item = P>,
    ) -> Self {
        Self { label, pen, paths: Paths::new(paths) }
    }
}

impl Layer for Lines {
    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        self.paths.reach(include);
    }

    fn marks(&self) -> usize {
        self.paths.0.len() / 4
    }

    fn key(&self) -> Option<Key> {
        Key::of(self.label, self.paths.0.len(), Swatch::Line(self.pen))
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let data = self.paths.traced(canvas).concat();
        canvas.path(&data, &self.pen.attributes());
    }
}

/// Filled outlines.
pub(crate) struct Areas {
    label: &'static str,
    colour: &'static str,
    outlines: Paths,
}

impl Areas {
    /// Bands about curves, each given as `[x, y, half-width]`.
    pub(crate) fn bands<P: IntoIterator<Item = [f64; 3]>>(
        label: &'static str,
        colour: &'static str,
        curves: impl IntoIterator<Item = P>,
    ) -> Self {
        let outline = |curve: P| {
            let curve: Vec<[f64; 3]> = curve.into_iter().collect();
            let upper = curve.iter().map(|&[x, y, half]| [x, y + half]);
            upper.chain(curve.iter().rev().map(|&[x, y, half]| [x, y - half])).collect::<Vec<_>>()
        };
        Self { label, colour, outlines: Paths::new(curves.into_iter().map(outline)) }
    }

    /// Rectangles, each between two opposite corners.
    pub(crate) fn boxes(
        label: &'static str,
        colour: &'static str,
        boxes: impl IntoIterator<Item = [Xy; 2]>,
    ) -> Self {
        let outline = |[[x0, y0], [x1, y1]]: [Xy; 2]| [[x0, y0], [x0, y1], [x1, y1], [x1, y0]];
        Self { label, colour, outlines: Paths::new(boxes.into_iter().map(outline)) }
    }
}

impl Layer for Areas {
    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        self.outlines.reach(include);
    }

    fn key(&self) -> Option<Key> {
        Key::of(self.label, self.outlines.0.len(), Swatch::Area(self.colour))
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let data = self.outlines.traced(canvas).concat();
        canvas.path(&data, &format!("fill=\"{}\"", self.colour));
    }
}

/// Lines across the whole plot.
pub(crate) struct Rule {
    label: &'static str,
    pen: Pen,
    axis: usize,
    values: Vec<f64>,
}

impl Rule {
    pub(crate) fn at_x(label: &'static str, pen: Pen, x: impl IntoIterator<Item = f64>) -> Self {
        Self { label, pen, axis: 0, values: x.into_iter().filter(|x| is_usable(*x)).collect() }
    }

    pub(crate) fn at_y(label: &'static str, pen: Pen, y: impl IntoIterator<Item = f64>) -> Self {
        Self { axis: 1, ..Self::at_x(label, pen, y) }
    }
}

impl Layer for Rule {
    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        for &value in &self.values {
            include(if self.axis == 0 { [value, f64::NAN] } else { [f64::NAN, value] });
        }
    }

    fn key(&self) -> Option<Key> {
        Key::of(self.label, self.values.len(), Swatch::Line(self.pen))
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let frame = canvas.frame;
        let mut lines: Vec<[Xy; 2]> =
            self.values.iter().map(|&value| frame.across(self.axis, value)).collect();
        lines.sort_by(|a, b| a[0][self.axis].total_cmp(&b[0][self.axis]));
        lines.dedup_by_key(|line| cell(line[0], 1.0));
        canvas.path(&lines.into_iter().map(trace).collect::<String>(), &self.pen.attributes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_simplified_curve_keeps_its_peaks() {
        let spike = |n: i32| [f64::from(n) / 1000.0, if n == 4321 { 99.0 } else { 0.0 }];
        let kept = simplified(&(0..10_000).map(spike).collect::<Vec<_>>(), 1.0);
        assert!(kept.len() <= 40 && kept.contains(&[4.321, 99.0]), "{kept:?}");
    }
}
