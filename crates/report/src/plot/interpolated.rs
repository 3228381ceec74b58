//! A contoured surface through scattered values, for a map that has no smooth field.
//!
//! The values are gridded by natural neighbours, which never overshoots them. The surface is shown
//! only near stations, so that a gap in the network stays blank.

use std::collections::BTreeMap;

use spade::{DelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::canvas::{Canvas, cell};
use super::geometry::distance_to;
use super::surface::{Lattice, SPACING};
use super::{Layer, Xy, is_drawable, is_usable};

/// How far the surface reaches beyond the outermost stations, in pixels.
const RIM: f64 = 12.0;
/// More values than this are averaged over cells of three spacings, since the grid cannot show each.
const DENSE: usize = 2000;

/// Values at positions, in the colours of the plot's ramp.
pub(crate) struct Interpolated(Vec<(Xy, f64)>);

#[derive(Clone, Copy)]
struct Sample {
    at: Xy,
    value: f64,
}

impl HasPosition for Sample {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.at.into()
    }
}

type Mesh = DelaunayTriangulation<Sample>;

impl Interpolated {
    pub(crate) fn new(values: impl IntoIterator<Item = (Xy, f64)>) -> Self {
        Self(values.into_iter().filter(|(at, v)| is_drawable(*at) && is_usable(*v)).collect())
    }

    fn mesh(&self, canvas: &Canvas<'_>) -> Option<Mesh> {
        let side = if self.0.len() > DENSE { 3.0 * SPACING } else { SPACING / 2.0 };
        let mut sums: BTreeMap<[i32; 2], [f64; 4]> = BTreeMap::new();
        for (at, value) in &self.0 {
            let [x, y] = canvas.frame.pixel(*at);
            let sum = sums.entry(cell([x, y], side)).or_default();
            sum.iter_mut().zip([x, y, *value, 1.0]).for_each(|(sum, term)| *sum += term);
        }
        let mean = |[x, y, value, n]: [f64; 4]| Sample { at: [x / n, y / n], value: value / n };
        let mut mesh = Mesh::new();
        for sample in sums.into_values().map(mean) {
            mesh.insert(sample).ok()?;
        }
        (mesh.num_inner_faces() > 0).then_some(mesh)
    }
}

/// How far from a station the surface is shown: enough to close all but the widest meshes.
fn reach_of(mesh: &Mesh) -> f64 {
    let mut lengths: Vec<f64> = mesh.undirected_edges().map(|e| e.length_2().sqrt()).collect();
    lengths.sort_by(f64::total_cmp);
    (0.75 * lengths[lengths.len() * 4 / 5]).max(RIM)
}

/// The mesh with a fence of points around it, each with the value of the nearest station.
///
/// Without it, the surface along the outline would depend only on the outline's far-off corners.
fn fenced(mesh: &Mesh, hull: &[[Xy; 2]], gap: f64) -> Mesh {
    let mut fenced = mesh.clone();
    for &[[x0, y0], [x1, y1]] in hull {
        let length = (x1 - x0).hypot(y1 - y0);
        let posts = (length / gap).ceil();
        let outward = [(y0 - y1) / length * gap, (x1 - x0) / length * gap];
        for share in (0..=posts as usize).map(|post| post as f64 / posts) {
            let at = [x0 + share * (x1 - x0) + outward[0], y0 + share * (y1 - y0) + outward[1]];
            // A post that cannot be set only leaves the fence a little wider there.
            let _ = fenced.insert(Sample { at, ..nearest(mesh, at) });
        }
    }
    fenced
}

fn nearest(mesh: &Mesh, at: Xy) -> Sample {
    mesh.nearest_neighbor(at.into()).map_or(Sample { at, value: 0.0 }, |vertex| *vertex.data())
}

/// The surface at each node, and how many pixels the node lies inside the part that is shown.
fn gridded(mesh: &Mesh, nodes: impl Iterator<Item = Xy>) -> (Vec<f64>, Vec<f64>) {
    let hull: Vec<[Xy; 2]> =
        mesh.convex_hull().map(|edge| edge.vertices().map(|vertex| vertex.data().at)).collect();
    let reach = reach_of(mesh);
    let fenced = fenced(mesh, &hull, reach.max(3.0 * RIM));
    let interpolator = fenced.natural_neighbor();
    let sample = |at: Xy| {
        let station = nearest(mesh, at);
        let value = interpolator.interpolate(|vertex| vertex.data().value, at.into());
        let is_outside =
            matches!(mesh.locate(at.into()), PositionInTriangulation::OutsideOfConvexHull(_));
        let outside = if is_outside { distance_to(&hull, at) } else { 0.0 };
        let distance = (station.at[0] - at[0]).hypot(station.at[1] - at[1]);
        let value = value.filter(|value| value.is_finite()).unwrap_or(station.value);
        (value, (RIM - outside).min(reach - distance))
    };
    nodes.map(sample).unzip()
}

impl Layer for Interpolated {
    fn reach(&self, include: &mut dyn FnMut(Xy)) {
        self.0.iter().for_each(|(at, _)| include(*at));
    }

    fn draw(&self, canvas: &mut Canvas<'_>) {
        let Some(mesh) = self.mesh(canvas) else { return };
        let lattice = Lattice::over(canvas.frame);
        lattice.paint("contours", gridded(&mesh, lattice.pixels()), &[(0.0, 1.0)], canvas);
    }
}
