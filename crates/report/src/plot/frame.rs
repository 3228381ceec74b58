//! Where the parts of a plot go, and the drawing of its axes.

use super::axis::{Axis, Kind};
use super::canvas::{Canvas, fitted, text_width, trace};
use super::legend::{self, Key};
use super::palette::{GREY, GRID, INK};
use super::ticks::{self, Tick};
use super::{Size, Xy};

const TITLE_HEIGHT: f64 = 28.0;
const NAME_HEIGHT: f64 = 22.0;
const RAMP_WIDTH: f64 = 78.0;
const KM_PER_DEGREE: f64 = 111.2;
const MIDDLE: &str = "text-anchor=\"middle\"";

/// The layout of a plot, in pixels.
pub(super) struct Frame {
    /// The whole drawing.
    pub(super) size: Xy,
    /// The top left corner of the data's area.
    pub(super) corner: Xy,
    /// The size of that area.
    pub(super) area: Xy,
    x: Axis,
    y: Axis,
    ticks: [Vec<Tick>; 2],
}

impl Frame {
    pub(super) fn new(size: Size, mut x: Axis, mut y: Axis, keys: &[Key], has_ramp: bool) -> Self {
        let (width, mut height) = match size {
            Size::Whole => (900.0, 250.0),
            Size::Half => (440.0, 220.0),
            Size::Third => (288.0, 130.0),
        };
        let right = if has_ramp { RAMP_WIDTH } else { 16.0 };
        let is_map = matches!(y.kind, Kind::Degrees(_) | Kind::Hidden);
        x.settle(if is_map { 0.07 } else { 0.04 });
        y.settle(0.07);
        // A degree of longitude is shorter than one of latitude.
        let squeeze = if is_map { Self::squeeze(&y) } else { 1.0 };
        if let Kind::Names(names) = &y.kind {
            height = (names.len() as f64 * NAME_HEIGHT).max(4.0 * NAME_HEIGHT);
        } else if is_map {
            let across = width - right - 60.0;
            height = (across * y.span() / (x.span() * squeeze)).clamp(0.4 * across, 0.8 * across);
            height = height.round();
            y.stretch(y.span().max(x.span() * squeeze * height / (across - 20.0)));
        }
        let mut y_ticks = y.ticks(
            height
                / if y.has_names() { NAME_HEIGHT - 1.0 } else { (height / 7.0).clamp(22.0, 45.0) },
        );
        y_ticks.iter_mut().for_each(|tick| tick.label = fitted(&tick.label, width * 0.36));
        let widest = y_ticks.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max);
        let left = match y.kind {
            Kind::Hidden => 1.0,
            Kind::Names(_) | Kind::Degrees(_) => (widest + 14.0).round(),
            Kind::Number | Kind::Count | Kind::Time(_) | Kind::Stretches(_) => {
                (widest + 32.0).max(52.0).round()
            }
        };
        let across = width - left - right;
        if is_map {
            let per_pixel = (y.span() / height).max(x.span() * squeeze / across);
            x.stretch(per_pixel * across / squeeze);
            y.stretch(per_pixel * height);
        }
        let x_ticks = Self::ticks_that_fit(&x, across);
        let bottom = match x.kind {
            Kind::Hidden => 8.0,
            Kind::Degrees(_) => 26.0,
            _ if x_ticks.iter().any(|tick| !tick.context.is_empty()) => 58.0,
            Kind::Number | Kind::Count | Kind::Time(_) | Kind::Stretches(_) | Kind::Names(_) => {
                44.0
            }
        };
        let top = TITLE_HEIGHT + legend::height(keys, width - left);
        let (size, ticks) = ([width, top + height + bottom], [x_ticks, y_ticks]);
        Self { size, corner: [left, top], area: [across, height], x, y, ticks }
    }

    fn squeeze(y: &Axis) -> f64 {
        match y.kind {
            Kind::Degrees(_) => y.middle().to_radians().cos().max(0.01),
            Kind::Number
            | Kind::Count
            | Kind::Time(_)
            | Kind::Stretches(_)
            | Kind::Names(_)
            | Kind::Hidden => 1.0,
        }
    }

    fn ticks_that_fit(x: &Axis, across: f64) -> Vec<Tick> {
        let dense = x.ticks(across / 40.0);
        let widest = dense.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max);
        let room = (widest + 22.0).clamp(44.0, 110.0);
        let mut ticks = x.ticks(across / room);
        if x.has_names() {
            ticks.iter_mut().for_each(|tick| tick.label = fitted(&tick.label, room - 8.0));
        }
        ticks
    }

    /// The pixel of a position.
    pub(super) fn pixel(&self, [x, y]: Xy) -> Xy {
        let (along, up) = ((x - self.x.low) / self.x.span(), (y - self.y.low) / self.y.span());
        let down = if self.y.has_names() { up } else { 1.0 - up };
        [self.corner[0] + along * self.area[0], self.corner[1] + down * self.area[1]]
    }

    /// The position of a pixel, on axes of numbers.
    pub(super) fn position(&self, pixel: Xy) -> Xy {
        let [along, down] = [0, 1].map(|n| (pixel[n] - self.corner[n]) / self.area[n]);
        [self.x.low + along * self.x.span(), self.y.high - down * self.y.span()]
    }

    /// The bottom right corner of the data's area.
    pub(super) fn far_corner(&self) -> Xy {
        [self.corner[0] + self.area[0], self.corner[1] + self.area[1]]
    }

    /// Whether a pixel lies in the data's area.
    pub(super) fn holds(&self, pixel: Xy) -> bool {
        (0..2).all(|n| pixel[n] >= self.corner[n] - 0.01 && pixel[n] <= self.far_corner()[n] + 0.01)
    }

    /// The data of the path around that area.
    pub(super) fn outline(&self) -> String {
        let ([left, top], [right, bottom]) = (self.corner, self.far_corner());
        trace([[left, top], [right, top], [right, bottom], [left, bottom]]) + "z"
    }

    /// The axes as JSON for the page's script, if this is a map or a plot against time.
    pub(super) fn for_zooming(&self) -> Option<String> {
        let (x, y) = (self.x.described()?, self.y.described()?);
        let area = [self.corner, self.area].concat();
        (!matches!(self.x.kind, Kind::Number))
            .then(|| serde_json::json!({ "area": area, "x": x, "y": y }).to_string())
    }

    /// The path across the whole area at a value of axis 0 (x) or 1 (y).
    pub(super) fn across(&self, axis: usize, value: f64) -> [Xy; 2] {
        let mut ends = [self.corner, self.far_corner()];
        ends.iter_mut().for_each(|end| end[axis] = self.pixel([value; 2])[axis]);
        ends
    }

    pub(super) fn draw_grid(&self, canvas: &mut Canvas<'_>) {
        let lines = |axis: usize| self.ticks[axis].iter().map(move |t| self.across(axis, t.at));
        let data: String = lines(0).chain(lines(1)).map(trace).collect();
        canvas.path(&data, &format!("stroke=\"{GRID}\" class=\"ticks\""));
    }

    pub(super) fn draw_axes(&self, title: &str, canvas: &mut Canvas<'_>) {
        let ([left, top], [right, bottom]) = (self.corner, self.far_corner());
        let start = if self.y.has_names() { 1.0 } else { left };
        let title = fitted(title, (self.size[0] - start) / 1.1);
        canvas.text([start, 17.0], "font-size=\"13\" font-weight=\"bold\"", &title);

        let pen = format!("fill=\"none\" stroke=\"{GREY}\"");
        canvas.path(&self.outline(), &pen);

        canvas.put(format_args!("<g class=\"ticks\">"));
        let mut lines = String::new();
        for tick in &self.ticks[0] {
            let x = self.pixel([tick.at; 2])[0];
            lines += &trace([[x, bottom], [x, bottom + 4.0]]);
            for (text, below) in [(&tick.label, 17.0), (&tick.context, 31.0)] {
                let half = text_width(text) / 2.0;
                if !text.is_empty() {
                    canvas.text(
                        [x.min(self.size[0] - half).max(half), bottom + below],
                        MIDDLE,
                        text,
                    );
                }
            }
        }
        for tick in &self.ticks[1] {
            let y = self.pixel([tick.at; 2])[1];
            lines += &trace([[left - 4.0, y], [left, y]]);
            canvas.text([left - 7.0, y + 4.0], "text-anchor=\"end\"", &tick.label);
        }
        canvas.path(&lines, &pen);
        if let Kind::Degrees(_) = self.y.kind {
            self.draw_scale_bar(canvas);
        }
        canvas.put(format_args!("</g>"));
        match self.y.kind {
            Kind::Hidden | Kind::Degrees(_) => return,
            Kind::Names(_) => {}
            Kind::Number | Kind::Count | Kind::Time(_) | Kind::Stretches(_) => {
                canvas.upright_text([13.0, top.midpoint(bottom)], &self.y.title)
            }
        }
        canvas.text([left.midpoint(right), self.size[1] - 8.0], MIDDLE, &self.x.title);
    }

    fn draw_scale_bar(&self, canvas: &mut Canvas<'_>) {
        let km_per_pixel = self.y.span() * KM_PER_DEGREE / self.area[1];
        let km = ticks::round_step(km_per_pixel * self.area[0] / 14.0);
        let (x, y) = (self.corner[0] + 10.0, self.far_corner()[1] - 8.0);
        let end = x + km / km_per_pixel;
        let bar = trace([[x, y - 4.0], [x, y], [end, y], [end, y - 4.0]]);
        canvas.path(&bar, &format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.2\""));
        let (length, unit) = if km < 1.0 { (km * 1000.0, "m") } else { (km, "km") };
        let label = format!("{} {unit}", ticks::label(length, length));
        canvas.text([end + 5.0, y + 1.0], "font-size=\"11\"", &label);
    }
}
