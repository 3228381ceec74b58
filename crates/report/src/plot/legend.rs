//! The legend above a plot, and the colour bar beside it.

use super::canvas::{Canvas, Px, fitted, text_width, trace};
use super::palette::GREY;
use super::{Marker, Pen, Ramp, Xy};

const ROW_HEIGHT: f64 = 18.0;
const LONGEST_LABEL: f64 = 230.0;

/// An entry of the legend.
pub(crate) struct Key {
    label: String,
    swatch: Swatch,
}

pub(super) enum Swatch {
    Marker(Marker),
    Line(Pen),
    Area(&'static str),
}

impl Key {
    /// An entry for a layer, if it has both a label and something to show.
    pub(super) fn of(label: &str, count: usize, swatch: Swatch) -> Option<Self> {
        (!label.is_empty() && count > 0)
            .then(|| Self { label: fitted(label, LONGEST_LABEL), swatch })
    }
}

/// Where each entry starts, in rows no wider than `width`.
fn flow(keys: &[Key], width: f64) -> Vec<Xy> {
    let mut next = [0.0, 0.0];
    let place = |key: &Key| {
        let length = text_width(&key.label) * 0.88 + 34.0;
        if next[0] > 0.0 && next[0] + length - 10.0 > width {
            next = [0.0, next[1] + ROW_HEIGHT];
        }
        let start = next;
        next[0] += length;
        start
    };
    keys.iter().map(place).collect()
}

pub(super) fn height(keys: &[Key], width: f64) -> f64 {
    flow(keys, width).last().map_or(0.0, |last| last[1] + ROW_HEIGHT)
}

pub(super) fn draw(keys: &[Key], canvas: &mut Canvas<'_>) {
    let [left, top] = canvas.frame.corner;
    let width = canvas.frame.size[0] - left;
    let first_row = top - height(keys, width) + 5.0;
    for (key, [x, y]) in keys.iter().zip(flow(keys, width)) {
        let (x, y) = (left + x, first_row + y);
        let stroke = trace([[x, y], [x + 16.0, y]]);
        match &key.swatch {
            Swatch::Marker(marker) => marker.draw_sample([x + 8.0, y], canvas),
            Swatch::Line(pen) => canvas.path(&stroke, &pen.attributes()),
            Swatch::Area(colour) => {
                canvas.path(&stroke, &format!("stroke=\"{colour}\" stroke-width=\"10\""));
            }
        }
        canvas.text([x + 21.0, y + 4.0], "font-size=\"11\"", &key.label);
    }
    if let Some(ramp) = canvas.ramp {
        draw_bar(ramp, canvas);
    }
}

fn draw_bar(ramp: &Ramp, canvas: &mut Canvas<'_>) {
    let frame = canvas.frame;
    let length = frame.area[1].min(280.0);
    let (x, middle) = (frame.far_corner()[0] + 12.0, frame.corner[1] + frame.area[1] / 2.0);
    let (bottom, step) = (middle + length / 2.0, length / ramp.colours().len() as f64);
    for (class, colour) in ramp.colours().iter().enumerate() {
        canvas.put(format_args!(
            "<rect x=\"{}\" y=\"{}\" width=\"12\" height=\"{}\" fill=\"{colour}\" \
             stroke=\"{GREY}\" stroke-width=\".4\"/>",
            Px(x),
            Px(bottom - step * (class + 1) as f64),
            Px(step),
        ));
    }
    for (index, label) in ramp.labels().enumerate() {
        let y = bottom - step * (index + 1) as f64 + 4.0;
        canvas.text([x + 16.0, y], "font-size=\"11\"", &label);
    }
    canvas.upright_text([frame.size[0] - 5.0, middle], &ramp.title);
}
