//! Plots as self-contained SVG.
//!
//! A [`Plot`] is two axes and a stack of layers. Unless their range is given, the axes grow to
//! hold every layer. Styles are plain attributes, which drawing programs read as browsers do.
//! Classes and `data-` attributes are for the page's script.

mod axis;
mod canvas;
mod contour;
mod frame;
pub(crate) mod geometry;
mod interpolated;
mod labels;
mod legend;
mod lines;
mod overlay;
pub(crate) mod palette;
mod points;
mod surface;
mod ticks;

use microgal_survey::Maybe;

pub(crate) use axis::{Axis, hours};
use canvas::{Canvas, escaped};
use frame::Frame;
pub(crate) use interpolated::Interpolated;
pub(crate) use labels::Labels;
use legend::Key;
pub(crate) use lines::{Areas, Lines, Pen, Rule};
pub(crate) use overlay::Backdrop;
pub(crate) use palette::Ramp;
pub(crate) use points::{Marker, Point, Points, Shape, Subject};
pub(crate) use surface::Fading;

/// A position, in the units of the axes or in pixels.
pub(crate) type Xy = [f64; 2];

/// A position whose coordinates may be absent, which is NaN.
pub(crate) fn xy(x: impl Into<Maybe>, y: impl Into<Maybe>) -> Xy {
    [x.into().or(f64::NAN), y.into().or(f64::NAN)]
}

const FONTS: &str = "'Helvetica Neue', Arial, 'Liberation Sans', 'Noto Sans', 'Noto Sans CJK SC', \
                     'Microsoft YaHei', sans-serif";

/// The share of the page's width that a plot takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Size {
    Whole,
    Half,
    Third,
}

/// Something that is drawn between the axes.
pub(crate) trait Layer {
    /// Shows `include` the positions that must be in view. A coordinate may be NaN.
    fn reach(&self, include: &mut dyn FnMut(Xy));
    fn draw(&self, canvas: &mut Canvas<'_>);
    /// Adapts to a plot that has room for so many marks of full size.
    fn fit(&mut self, _room: usize) {}
    /// Its entry in the legend, if it has one.
    fn key(&self) -> Option<Key> {
        None
    }
    /// How many marks it would draw, were there no limit.
    fn marks(&self) -> usize {
        0
    }
}

pub(crate) struct Plot<'a> {
    title: String,
    x: Axis,
    y: Axis,
    ramp: Option<Ramp>,
    layers: Vec<Box<dyn Layer + 'a>>,
}

/// A finished plot.
pub(crate) struct Drawing {
    pub(crate) title: String,
    pub(crate) svg: String,
    /// Whether marks were left out where they crowd.
    pub(crate) thinned: bool,
}

impl<'a> Plot<'a> {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ramp: None, layers: Vec::new() }
    }

    /// Gives the colours of values, and adds their bar.
    pub(crate) fn colour_by(&mut self, ramp: Ramp) {
        self.ramp = Some(ramp);
    }

    /// Puts a layer on top of the others.
    pub(crate) fn add(&mut self, layer: impl Layer + 'a) {
        self.layers.push(Box::new(layer));
    }

    /// Draws about `budget` marks at most, besides flagged ones; nothing if there are no data.
    pub(crate) fn draw(self, size: Size, budget: usize) -> Option<Drawing> {
        let Self { title, mut x, mut y, ramp, mut layers } = self;
        let mut has_data = false;
        for layer in &layers {
            layer.reach(&mut |at| {
                has_data |= is_drawable(at);
                x.include(at[0]);
                y.include(at[1]);
            });
        }
        if !has_data {
            return None;
        }
        let room = if size == Size::Whole { 500 } else { 130 };
        layers.iter_mut().for_each(|layer| layer.fit(room));
        let keys: Vec<Key> = layers.iter().filter_map(|layer| layer.key()).collect();
        let frame = Frame::new(size, x, y, &keys, ramp.is_some());
        let mut canvas = Canvas::new(&frame, ramp.as_ref());
        let [width, height] = frame.size;
        let axes =
            frame.for_zooming().map(|axes| format!(" data-axes='{axes}'")).unwrap_or_default();
        canvas.put(format_args!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\" \
             font-family=\"{FONTS}\" font-size=\"12\" fill=\"{}\" stroke-linejoin=\"round\"{axes}>\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>",
            escaped(&title),
            palette::INK,
        ));
        frame.draw_grid(&mut canvas);
        // All plots of a page share one set of identifiers.
        let (outline, hash) =
            (frame.outline(), blake3::hash((frame.outline() + &title).as_bytes()).to_hex());
        canvas.put(format_args!(
            "<clipPath id=\"c{0}\"><path d=\"{outline}\"/></clipPath><g class=\"data\" clip-path=\"url(#c{0})\">",
            &hash[..10]
        ));
        let marks: usize = layers.iter().map(|layer| layer.marks()).sum();
        for layer in &layers {
            canvas.budget = (budget * layer.marks()).div_ceil(marks.max(1)).max(budget / 20);
            layer.draw(&mut canvas);
        }
        canvas.put(format_args!("</g>"));
        frame.draw_axes(&title, &mut canvas);
        legend::draw(&keys, &mut canvas);
        canvas.put(format_args!("</svg>\n"));
        Some(Drawing { title, thinned: canvas.thinned, svg: canvas.finish() })
    }
}

/// Whether a value is there, and small enough for the arithmetic of an axis.
fn is_usable(value: f64) -> bool {
    value.abs() < 1e100
}

fn is_drawable(at: Xy) -> bool {
    at.into_iter().all(is_usable)
}
