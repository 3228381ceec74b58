//! Contours of a grid, by marching squares.

use std::collections::BTreeMap;

use super::Xy;

/// Values at the nodes of a grid, row by row.
pub(super) struct Raster {
    pub(super) columns: usize,
    pub(super) values: Vec<f64>,
}

/// A node, as its column and row. Those outside the grid are below every level.
type Node = [i32; 2];
/// A side of a cell that a contour crosses: its high node and its low node.
type Crossing = [Node; 2];

impl Raster {
    fn at(&self, [column, row]: Node) -> Option<f64> {
        let (column, row) = (usize::try_from(column).ok()?, usize::try_from(row).ok()?);
        self.values.get(row * self.columns + column).copied().filter(|_| column < self.columns)
    }

    /// The closed outlines of the region at or above `level`, in columns and rows.
    pub(super) fn outlines(&self, level: f64) -> Vec<Vec<Xy>> {
        let is_high = |node: Node| self.at(node).is_some_and(|value| value >= level);
        let mut next: BTreeMap<Crossing, Crossing> = BTreeMap::new();
        for row in -1..(self.values.len() / self.columns) as i32 {
            for column in -1..self.columns as i32 {
                let nodes = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[x, y]| [column + x, row + y]);
                let high = nodes.map(is_high);
                // A contour cuts off each stretch of high corners, going round the cell.
                for first in (0..4).filter(|&n| high[n] && !high[(n + 3) % 4]) {
                    let last = (first..first + 3).find(|n| !high[(n + 1) % 4]).unwrap_or(first);
                    let entry = [nodes[first], nodes[(first + 3) % 4]];
                    next.insert(entry, [nodes[last % 4], nodes[(last + 1) % 4]]);
                }
            }
        }
        let mut outlines = Vec::new();
        while let Some((first, mut crossing)) = next.pop_first() {
            let mut outline = vec![self.position(first, level)];
            while let Some(following) = next.remove(&crossing) {
                outline.push(self.position(crossing, level));
                crossing = following;
            }
            outlines.push(outline);
        }
        outlines
    }

    fn position(&self, [high, low]: Crossing, level: f64) -> Xy {
        let values = self.at(high).zip(self.at(low));
        let share = values.map_or(0.0, |(high, low)| (high - level) / (high - low));
        [0, 1].map(|n| f64::from(high[n]) + share * f64::from(low[n] - high[n]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn raster(height: impl Fn(f64) -> f64) -> Raster {
        let radius = |n: i32| f64::from(n % 41 - 20).hypot(f64::from(n / 41 - 20));
        Raster { columns: 41, values: (0..41 * 41).map(|n| height(radius(n))).collect() }
    }

    #[test]
    fn a_ring_shaped_ridge_has_two_circular_contours() {
        let outlines = raster(|radius| -(radius - 10.0).abs()).outlines(-3.0);
        assert_eq!(outlines.len(), 2);
        for (outline, radius) in outlines.iter().zip([13.0, 7.0]) {
            assert!(
                outline.iter().all(|[x, y]| ((x - 20.0).hypot(y - 20.0) - radius).abs() < 0.05)
            );
        }
    }

    #[test]
    fn a_region_that_reaches_the_edge_is_closed_along_it() {
        let outlines = raster(|_| 1.0).outlines(0.0);
        assert_eq!(outlines.len(), 1);
        assert!(outlines[0].iter().all(|at| at.iter().any(|n| *n == 0.0 || *n == 40.0)));
    }
}
