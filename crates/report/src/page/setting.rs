//! What the project gives every map: its extent and its overlays.

use microgal_results::Document;
use microgal_results::report::ReportOptions;
use microgal_survey::listed;

use super::plain;
use crate::plot::geometry::{bounds, nearest_on};
use crate::plot::palette::WHITE;
use crate::plot::{Axis, Backdrop, Marker, Pen, Plot, Points, Shape, Subject, Xy};

/// Dark enough to show on any colour of a map.
const COLOURS: [&str; 4] = ["#6b3d12", "#00594a", "#5b2a86", "#444"];

/// An overlay, with its longitudes on the same turn as the stations'.
struct Shapes<'a> {
    label: &'a str,
    lines: Vec<Vec<Xy>>,
    points: Vec<(Xy, &'a str)>,
    /// A point of each line that has a name, as near to the middle of the map as may be.
    named: Vec<(Xy, &'a str)>,
}

/// The setting of the maps of one network.
pub(super) struct Setting<'a> {
    is_geographic: bool,
    extent: Option<[Xy; 2]>,
    overlays: Vec<Shapes<'a>>,
    /// The overlays that lie nowhere near the stations.
    distant: Vec<&'a str>,
}

impl<'a> Setting<'a> {
    /// A network without coordinates takes neither an extent nor overlays.
    pub(super) fn new(
        document: &'a Document,
        options: &ReportOptions,
        (positions, is_geographic): (&[Xy], bool),
    ) -> Self {
        let [low, high] = bounds(positions.iter());
        let middle = [0, 1].map(|n| low[n].midpoint(high[n]));
        let turn = |lon: f64| 360.0 * ((middle[0] - lon) / 360.0).round();
        let extent = options.corners().filter(|_| is_geographic).map(|corners| {
            let turn = turn(corners[0][0].midpoint(corners[1][0]));
            corners.map(|[lon, lat]| [lon + turn, lat])
        });
        let middle = extent.map_or(middle, |[a, b]| [0, 1].map(|n| a[n].midpoint(b[n])));
        let distance = |at: &Xy| (at[0] - middle[0]).hypot(at[1] - middle[1]);
        let overlays = document.overlays.iter().filter(|_| is_geographic).map(|overlay| {
            let name = overlay.file.rsplit('/').next().unwrap_or_default();
            let label = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
            let mut shapes =
                Shapes { label, lines: Vec::new(), points: Vec::new(), named: Vec::new() };
            for shape in &overlay.shapes {
                let corners =
                    Vec::from_iter(shape.corners.iter().map(|&[lon, lat]| [lon + turn(lon), lat]));
                if let [point] = corners[..] {
                    shapes.points.push((point, &shape.name));
                    continue;
                }
                let nearest = corners.array_windows().map(|side| nearest_on(side, middle));
                let nearest = nearest.min_by(|a, b| distance(a).total_cmp(&distance(b)));
                shapes.named.extend(
                    nearest.filter(|_| !shape.name.is_empty()).map(|at| (at, &*shape.name)),
                );
                // A line that passes the far side of the Earth is cut there.
                shapes.lines.extend(
                    corners.chunk_by(|a, b| (a[0] - b[0]).abs() < 180.0).map(<[Xy]>::to_vec),
                );
            }
            shapes
        });
        let [low, high] = extent.unwrap_or([low, high]);
        let margin = (high[0] - low[0]).max(high[1] - low[1]);
        let (overlays, distant): (Vec<_>, Vec<_>) = overlays.partition(|shapes| {
            let [least, most] =
                bounds(shapes.lines.iter().flatten().chain(shapes.points.iter().map(|it| &it.0)));
            (0..2).all(|n| least[n] < high[n] + margin && most[n] > low[n] - margin)
        });
        Self {
            is_geographic,
            extent,
            overlays,
            distant: distant.iter().map(|it| it.label).collect(),
        }
    }

    fn axes(&self) -> [Axis; 2] {
        if self.is_geographic { Axis::geographic() } else { Axis::hidden() }
    }

    /// An empty map that will fit what is put on it.
    pub(super) fn to_fit<'p>(&self, title: String) -> Plot<'p> {
        let [x, y] = self.axes();
        Plot::new(title, x, y)
    }

    /// An empty map of the project's extent, if it has one.
    pub(super) fn blank<'p>(&self, title: String) -> Plot<'p> {
        let (Some([low, high]), [x, y]) = (self.extent, self.axes()) else {
            return self.to_fit(title);
        };
        Plot::new(title, x.only([low[0], high[0]]), y.only([low[1], high[1]]))
    }

    /// What a caption must add.
    pub(super) fn remark(&self) -> String {
        let cut =
            self.extent.map(|_| " The project sets the extent, so some stations may lie outside.");
        let distant = listed(&self.distant);
        let distant = (!distant.is_empty())
            .then(|| format!(" No part of the overlay {} lies near this map.", plain(&distant)));
        format!("{}{}", cut.unwrap_or_default(), distant.unwrap_or_default())
    }

    /// Draws the overlays, and returns their names, to be written where there is room.
    pub(super) fn draw<'p>(&'p self, plot: &mut Plot<'p>) -> Vec<(Xy, &'p str)> {
        for (shapes, colour) in self.overlays.iter().zip(COLOURS.iter().cycle()) {
            plot.add(Backdrop {
                label: shapes.label,
                pen: Pen::solid(colour, 1.1),
                paths: &shapes.lines,
            });
            let layers = [
                (
                    &shapes.points,
                    Marker::new(Shape::Square, colour, 2.6).outlined(WHITE, 0.6),
                    if shapes.lines.is_empty() { shapes.label } else { "" },
                ),
                (&shapes.named, Marker::dot(colour, 0.6), ""),
            ];
            for (points, marker, label) in layers {
                let tip = |(_, name): &&(Xy, &str)| format!("{name} ({})", shapes.label);
                let points = Points::new(marker, points, |(at, _)| (*at).into(), tip);
                plot.add(
                    points
                        .of(|(_, name)| Some(Subject::Named(name)))
                        .labelled(label)
                        .where_in_view(),
                );
            }
        }
        let names = self.overlays.iter().flat_map(|it| it.points.iter().chain(&it.named));
        names.filter(|(_, name)| !name.is_empty()).copied().collect()
    }
}
