//! Marks at positions, with error bars and a name each.

use std::collections::BTreeSet;

use microgal_survey::Maybe;

use super::canvas::{Canvas, Px, cell, escaped, trace};
use super::legend::{Key, Swatch};
use super::palette::{SERIES, WHITE};
use super::{Layer, Xy, is_drawable, is_usable, xy};

/// So many flagged marks of a crowd have a name at least; the others are dots without one.
const NAMED_IN_A_CROWD: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Circle,
    Square,
    Diamond,
    Triangle,
    Cross,
}

/// How a point looks.
#[derive(Clone, Copy)]
pub(crate) struct Marker {
    shape: Shape,
    radius: f64,
    fill: &'static str,
    outline: (&'static str, f64),
}

impl Marker {
    pub(crate) fn new(shape: Shape, fill: &'static str, radius: f64) -> Self {
        let outline = if shape == Shape::Cross { (fill, 1.8) } else { (WHITE, 0.5) };
        Self { shape, radius, fill, outline }
    }

    /// A disc without an outline, for crowds.
    pub(crate) fn dot(colour: &'static str, radius: f64) -> Self {
        Self::new(Shape::Circle, colour, radius).outlined(colour, 0.0)
    }

    /// The marker of one of several series, which differ in shape as well as in colour.
    pub(crate) fn series(index: usize, radius: f64) -> Self {
        let shapes = [Shape::Circle, Shape::Square, Shape::Diamond, Shape::Triangle];
        Self::new(shapes[index % shapes.len()], SERIES[index % SERIES.len()], radius)
    }

    pub(crate) fn outlined(self, colour: &'static str, width: f64) -> Self {
        Self { outline: (colour, width), ..self }
    }

    /// The colour of a line that belongs to it.
    pub(crate) fn colour(self) -> &'static str {
        if self.outline.0 == WHITE { self.fill } else { self.outline.0 }
    }

    fn open_group(self, class: &str, canvas: &mut Canvas<'_>) {
        let Self { fill, outline: (stroke, width), .. } = self;
        canvas.put(format_args!(
            "<g fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\" class=\"{class}\">"
        ));
    }

    /// Starts the element of one mark, and returns its name.
    fn open(self, at: Xy, canvas: &mut Canvas<'_>) -> &'static str {
        let ([x, y], r) = (at, self.radius);
        let corners: &[Xy] = match self.shape {
            Shape::Circle => {
                let (x, y, r) = (Px(x), Px(y), Px(r));
                canvas.put(format_args!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{r}\""));
                return "circle";
            }
            Shape::Square => &[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
            Shape::Diamond => &[[0.0, -1.25], [1.25, 0.0], [0.0, 1.25], [-1.25, 0.0]],
            Shape::Triangle => &[[0.0, -1.35], [1.2, 0.75], [-1.2, 0.75]],
            Shape::Cross => &[[-1., -1.], [1., 1.], [0., 0.], [1., -1.], [-1., 1.], [0., 0.]],
        };
        // The path starts in the middle, which is where the page's script takes the mark to be.
        let steps = corners.iter().scan([0.0; 2], |last, corner| {
            let from = std::mem::replace(last, *corner);
            Some([0, 1].map(|n| (corner[n] - from[n]) * r))
        });
        canvas.put(format_args!("<path d=\"{}m{}z\"", trace([at]), &trace(steps)[1..]));
        "path"
    }

    pub(super) fn draw_sample(self, at: Xy, canvas: &mut Canvas<'_>) {
        self.open_group("key", canvas);
        Self { radius: self.radius.clamp(1.5, 5.0), ..self }.open(at, canvas);
        canvas.put(format_args!("/></g>"));
    }
}

/// Where a mark goes.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    at: Xy,
    /// Half the error bar, along each axis.
    bar: Xy,
    value: f64,
}

impl From<Xy> for Point {
    fn from(at: Xy) -> Self {
        Self { at, bar: [0.0; 2], value: f64::NAN }
    }
}

fn bar(sd: Maybe) -> f64 {
    sd.get().filter(|sd| is_usable(*sd)).unwrap_or(0.0)
}

impl Point {
    /// A point, which is not drawn if a coordinate is absent.
    pub(crate) fn at(x: impl Into<Maybe>, y: impl Into<Maybe>) -> Self {
        xy(x, y).into()
    }

    pub(crate) fn x_error(self, sd: impl Into<Maybe>) -> Self {
        Self { bar: [bar(sd.into()), 0.0], ..self }
    }

    pub(crate) fn y_error(self, sd: impl Into<Maybe>) -> Self {
        Self { bar: [0.0, bar(sd.into())], ..self }
    }

    /// Fills the mark with the colour of a value on the plot's ramp.
    pub(crate) fn valued(self, value: Maybe) -> Self {
        Self { value: value.or(f64::NAN), ..self }
    }

    fn ends(self) -> [Xy; 2] {
        [-1.0, 1.0].map(|side| [0, 1].map(|axis| self.at[axis] + side * self.bar[axis]))
    }
}

/// What a mark stands for, so that the page's script can lead there.
pub(crate) enum Subject<'a> {
    Station(&'a str),
    /// The row of the table of observations.
    Observation(usize),
    /// Something else that has a name.
    Named(&'a str),
}

type Identify<'a, T> = Box<dyn Fn(&T) -> Option<Subject<'a>> + 'a>;

/// A mark for each of some items.
pub(crate) struct Points<'a, T> {
    label: String,
    marker: Marker,
    points: Vec<(Point, T)>,
    tip: Box<dyn Fn(&T) -> String + 'a>,
    subject: Identify<'a, T>,
    /// Whether the axes grow to hold them.
    reaches: bool,
    flagged: bool,
    /// Whether they are flagged, and too many for anything but fine dots.
    crowded: bool,
}

impl<'a, T> Points<'a, T> {
    /// `tip` names an item; it is called only for those that are drawn.
    pub(crate) fn new(
        marker: Marker,
        items: impl IntoIterator<Item = T>,
        place: impl Fn(&T) -> Point,
        tip: impl Fn(&T) -> String + 'a,
    ) -> Self {
        let placed = items.into_iter().map(|item| (place(&item), item));
        let points = placed.filter(|(point, _)| is_drawable(point.at)).collect();
        Self {
            label: String::new(),
            marker,
            points,
            tip: Box::new(tip),
            subject: Box::new(|_| None),
            reaches: true,
            flagged: false,
            crowded: false,
        }
    }

    /// Lists them in the legend.
    pub(crate) fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Says what each stands for.
    pub(crate) fn of(self, subject: impl Fn(&T) -> Option<Subject<'a>> + 'a) -> Self {
        Self { subject: Box::new(subject), ..self }
    }

    /// Draws only those that lie in the view which the other layers set.
    pub(crate) fn where_in_view(self) -> Self {
        Self { reaches: false, ..self }
    }

    /// Draws every one, however many there are.
    pub(crate) fn flagged(self) -> Self {
        Self { flagged: true, ..self }
    }

    fn draw_bars(&self, shown: impl Iterator<Item = usize>, canvas: &mut Canvas<'_>) {
        let mut data = String::new();
        for point in shown.map(|at| self.points[at].0).filter(|p| p.bar != [0.0; 2]) {
            data += &trace(point.ends().map(|end| canvas.frame.pixel(end)));
        }
        canvas.path(&data, &format!("stroke=\"{}\" stroke-width=\"1.2\"", self.marker.colour()));
    }
}

/// A dot on every pixel that has a point, in a few bytes each.
fn draw_dots(pixels: &[Xy], marker: Marker, canvas: &mut Canvas<'_>) {
    let rows: BTreeSet<[i32; 2]> =
        pixels.iter().map(|&[x, y]| cell([y + 0.5, x + 0.5], 1.0)).collect();
    let mut last = [0, 0];
    let step = |[y, x]: [i32; 2]| {
        let [from_x, from_y] = std::mem::replace(&mut last, [x, y]);
        format!("m{} {}h0", x - from_x, y - from_y)
    };
    let data: String = rows.into_iter().map(step).collect();
    let (colour, width) = (marker.fill, 2.0 * marker.radius);
    let style = format!(
        "stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linecap=\"round\" opacity=\".5\""
    );
    canvas.path(&data, &style);
}

impl<T> Layer for Points<'_, T> {
    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        self.points
            .iter()
            .filter(|_| self.reaches)
            .flat_map(|(point, _)| point.ends())
            .for_each(include);
    }

    fn fit(&mut self, room: usize) {
        self.crowded = self.flagged && self.points.len() > room;
        if self.crowded {
            let radius = if self.points.len() > 6 * room { 0.6 } else { 1.5 };
            self.marker = Marker::dot(self.marker.colour(), radius);
        }
    }

    fn marks(&self) -> usize {
        self.points.len()
    }

    fn key(&self) -> Option<Key> {
        Key::of(&self.label, self.points.len(), Swatch::Marker(self.marker))
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let frame = canvas.frame;
        let all = self.points.iter().map(|(point, _)| frame.pixel(point.at)).enumerate();
        let (inside, pixels): (Vec<usize>, Vec<Xy>) =
            all.filter(|(_, at)| frame.holds(*at)).unzip();
        let (marker, ramp) = (self.marker, canvas.ramp.filter(|_| !self.crowded));
        let budget = match (self.flagged, self.crowded) {
            (false, _) => canvas.budget,
            (true, false) => pixels.len(),
            (true, true) => canvas.budget.max(NAMED_IN_A_CROWD),
        };
        if self.crowded && pixels.len() > budget {
            draw_dots(&pixels, marker, canvas);
        }
        let shown = canvas.thin(pixels.len(), budget, |at, side| cell(pixels[at], side));
        if shown.is_empty() {
            return;
        }
        self.draw_bars(shown.iter().map(|at| inside[*at]), canvas);
        marker
            .open_group(if shown.len() < pixels.len() { "marks thinned" } else { "marks" }, canvas);
        for at in shown {
            let (point, item) = &self.points[inside[at]];
            let element = marker.open(pixels[at], canvas);
            if let Some(ramp) = ramp.filter(|_| is_usable(point.value)) {
                canvas.put(format_args!(" fill=\"{}\"", ramp.colour_of(point.value)));
            }
            match (self.subject)(item) {
                Some(Subject::Station(name)) => {
                    canvas.put(format_args!(" data-s=\"{}\"", escaped(name)))
                }
                Some(Subject::Observation(row)) => canvas.put(format_args!(" data-o=\"{row}\"")),
                Some(Subject::Named(name)) => {
                    canvas.put(format_args!(" data-n=\"{}\"", escaped(name)))
                }
                None => {}
            }
            canvas.close_with_tip(element, &(self.tip)(item));
        }
        canvas.put(format_args!("</g>"));
    }
}
