//! Positions as points in a plane, and polygons among them.

use microgal_survey::Position;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// East and north, in km.
pub(crate) type Xy = [f64; 2];

const EQUATOR_KM: f64 = 6378.137;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
/// A station this near an outline is on it.
const ON_EDGE_KM: f64 = 1e-3;

/// Lambert's azimuthal projection, which keeps areas, on the sphere that fits the ellipsoid there.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub centre: Position,
    radius_km: f64,
}

impl Plane {
    /// The plane about the middle of some positions, which may lie on both sides of 180°.
    pub(crate) fn about(positions: impl Iterator<Item = Position>) -> Self {
        let [x, y, z] = positions.fold([0.0; 3], |[x, y, z], at| {
            let (lat, lon) = (at.lat_deg.to_radians(), at.lon_deg.to_radians());
            [x + lat.cos() * lon.cos(), y + lat.cos() * lon.sin(), z + lat.sin()]
        });
        let lat = z.atan2(x.hypot(y));
        let radius_km = EQUATOR_KM * (1.0 - ECCENTRICITY_SQUARED).sqrt()
            / (1.0 - ECCENTRICITY_SQUARED * lat.sin().powi(2));
        Self {
            centre: Position { lat_deg: lat.to_degrees(), lon_deg: y.atan2(x).to_degrees() },
            radius_km,
        }
    }

    pub(crate) fn point(&self, at: Position) -> Xy {
        let ((sin0, cos0), (sin, cos)) =
            (self.centre.lat_deg.to_radians().sin_cos(), at.lat_deg.to_radians().sin_cos());
        let (east, along) = (at.lon_deg - self.centre.lon_deg).to_radians().sin_cos();
        let scale =
            self.radius_km * (2.0 / (1.0 + sin0 * sin + cos0 * cos * along).max(1e-6)).sqrt();
        [scale * cos * east, scale * (cos0 * sin - sin0 * cos * along)]
    }
}

pub(crate) fn distance(a: Xy, b: Xy) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The diagonal of the box around some points.
pub(crate) fn extent_km(points: impl Iterator<Item = Xy> + Clone) -> f64 {
    let corner = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|i| points.clone().map(|at| at[i]).reduce(pick).unwrap_or(0.0))
    };
    distance(corner(f64::min), corner(f64::max))
}

fn edges(ring: &[Xy]) -> impl Iterator<Item = (Xy, Xy)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Positive for a ring that runs anticlockwise.
fn signed_area(ring: &[Xy]) -> f64 {
    edges(ring).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}

/// The part of a ring that is nearer to `own` than to `other` (Sutherland and Hodgman 1974).
fn clip(ring: &[Xy], own: Xy, other: Xy) -> Vec<Xy> {
    let beyond = |at: Xy| {
        (0..2).map(|i| (at[i] - own[i].midpoint(other[i])) * (other[i] - own[i])).sum::<f64>()
    };
    let mut kept = Vec::new();
    for (a, b) in edges(ring) {
        let (from, to) = (beyond(a), beyond(b));
        kept.extend((from <= 0.0).then_some(a));
        if (from <= 0.0) != (to <= 0.0) {
            kept.push([0, 1].map(|i| a[i] + (b[i] - a[i]) * from / (from - to)));
        }
    }
    kept
}

/// Outer rings that run anticlockwise, and holes that run clockwise.
pub(crate) struct Region(Vec<Vec<Xy>>);

impl Region {
    pub(crate) fn new(polygons: &[Vec<Vec<Position>>], plane: &Plane) -> Self {
        let rings =
            polygons.iter().flat_map(|polygon| polygon.iter().enumerate()).map(|(at, corners)| {
                let mut ring = Vec::from_iter(corners.iter().map(|corner| plane.point(*corner)));
                if (signed_area(&ring) < 0.0) == (at == 0) {
                    ring.reverse();
                }
                ring
            });
        Self(rings.collect())
    }

    pub(crate) fn area_km2(&self) -> f64 {
        self.0.iter().map(|ring| signed_area(ring)).sum()
    }

    fn edges(&self) -> impl Iterator<Item = (Xy, Xy)> + '_ {
        self.0.iter().flat_map(|ring| edges(ring))
    }

    /// How often its rings run round a point, anticlockwise.
    fn winding(&self, at: Xy) -> i32 {
        let turn = |(a, b): (Xy, Xy)| {
            let is_left = (b[0] - a[0]) * (at[1] - a[1]) > (b[1] - a[1]) * (at[0] - a[0]);
            i32::from(a[1] <= at[1] && at[1] < b[1] && is_left)
                - i32::from(b[1] <= at[1] && at[1] < a[1] && !is_left)
        };
        self.edges().map(turn).sum()
    }

    /// Whether a point is within it or on its outline.
    pub(crate) fn holds(&self, at: Xy) -> bool {
        let touches = |(a, b): (Xy, Xy)| {
            let (side, to_point) = ([0, 1].map(|i| b[i] - a[i]), [0, 1].map(|i| at[i] - a[i]));
            let along = (side[0] * to_point[0] + side[1] * to_point[1]) / distance(a, b).powi(2);
            distance([0, 1].map(|i| a[i] + along.clamp(0.0, 1.0) * side[i]), at) < ON_EDGE_KM
        };
        self.winding(at) > 0 || self.edges().any(touches)
    }

    /// Whether polygons overlap or a ring crosses itself, so that some ground counts twice or less
    /// than not at all. It looks beside the edges, and passes over the slivers between neighbours.
    pub(crate) fn is_tangled(&self) -> bool {
        const MOST_EDGES: usize = 1000;
        let aside = 1e-3 * extent_km(self.0.iter().flatten().copied());
        let mut tried =
            self.edges().filter(|(a, b)| a != b).step_by(self.edges().count() / MOST_EDGES + 1);
        tried.any(|(a, b)| {
            let normal = [a[1] - b[1], b[0] - a[0]].map(|it| it * aside / distance(a, b));
            let beside = |along: f64, side: f64| {
                [0, 1].map(|i| a[i] + along * (b[i] - a[i]) + side * normal[i])
            };
            let mut points = [0.05, 0.5, 0.95]
                .into_iter()
                .flat_map(|along| [beside(along, 1.0), beside(along, -1.0)]);
            points.any(|at| !(0..=1).contains(&self.winding(at)))
        })
    }

    /// For each point, the share of the area that is nearest to it. Points at one spot divide theirs.
    pub(crate) fn shares(&self, points: &[Xy]) -> Vec<f64> {
        let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
        // A millimetre is fine enough, and the mesh refuses numbers that are all but zero.
        let spot = |at: &Xy| Point2::from(at.map(|km| (km * 1e6).round() / 1e6));
        let vertices = Vec::from_iter(points.iter().map(|at| mesh.insert(spot(at)).ok()));
        let mut counts = vec![0.0; mesh.num_vertices()];
        vertices.iter().flatten().for_each(|vertex| counts[vertex.index()] += 1.0);
        let area = |vertex| {
            let vertex = mesh.vertex(vertex);
            let cell =
                |ring: &Vec<Xy>| {
                    let neighbours = vertex.out_edges().map(|edge| edge.to().position().into());
                    signed_area(&neighbours.fold(ring.clone(), |kept, other| {
                        clip(&kept, vertex.position().into(), other)
                    }))
                };
            self.0.iter().map(cell).sum::<f64>() / counts[vertex.fix().index()]
        };
        let whole = self.area_km2();
        vertices.iter().map(|vertex| vertex.map_or(0.0, area) / whole).collect()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn shares_of_a_shape_with_a_notch_and_a_hole() {
        // A square of 16 km², less its upper right quarter and a hole of 1 km² in the lower left.
        let outer = vec![[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [2.0, 2.0], [2.0, 4.0], [0.0, 4.0]];
        let region = Region(vec![outer, vec![[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]]);
        let shares = region.shares(&[[1.0, 1.0], [3.0, 1.0], [1.0, 3.0], [1.0, 3.0]]);
        for (share, km2) in shares.into_iter().zip([3.0, 4.0, 2.0, 2.0]) {
            assert_abs_diff_eq!(share, km2 / 11.0, epsilon = 1e-9);
        }
        let held = [[3.0, 3.0], [0.5, 0.5], [1.5, 1.5], [4.0, 1.0]].map(|at| region.holds(at));
        assert_eq!(held, [false, false, true, true]);
        assert!(!region.is_tangled());
    }

    #[test]
    fn overlaps_and_crossings_are_found_and_neighbours_are_none() {
        let square = |x: f64, y: f64| vec![[x, y], [x + 4.0, y], [x + 4.0, y + 4.0], [x, y + 4.0]];
        let beside = [[0.0, 0.0], [3.0, 3.0], [4.0, 0.0], [9.0, 9.0]];
        assert_eq!(
            beside.map(|[x, y]| Region(vec![square(0.0, 0.0), square(x, y)]).is_tangled()),
            [true, true, false, false]
        );
        assert!(Region(vec![vec![[0.0, 0.0], [4.0, 0.0], [0.0, 3.0], [2.0, 3.0]]]).is_tangled());
    }

    #[test]
    fn a_degree_square_at_the_equator_across_180_has_its_area() {
        let corners = [(0.0, 179.5), (0.0, -179.5), (1.0, -179.5), (1.0, 179.5)];
        let ring = corners.map(|(lat_deg, lon_deg)| Position { lat_deg, lon_deg }).to_vec();
        let region = Region::new(&[vec![ring.clone()]], &Plane::about(ring.into_iter()));
        // 111.32 km by 110.57 km.
        assert_abs_diff_eq!(region.area_km2(), 12_308.0, epsilon = 2.0);
    }
}
