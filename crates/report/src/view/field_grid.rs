//! The rows of `field_grid`, put back into the columns and rows of their grids.

use foldhash::HashMap;
use microgal_results::adjust::{Adjustment, FieldCell};

use super::grouped;

/// Only an edited result has a larger grid, and its raster could fill a disk.
const MOST_CELLS: f64 = 4e6;

/// The field of one pair of campaigns. Columns count from the west, and rows from the north.
pub(crate) struct FieldGrid<'a> {
    pub(crate) from: &'a str,
    pub(crate) to: &'a str,
    pub(crate) cell_deg: f64,
    /// The middle of the first column.
    pub(crate) west_deg: f64,
    /// The middle of the first row.
    pub(crate) north_deg: f64,
    pub(crate) columns: i32,
    pub(crate) rows: i32,
    cells: HashMap<[i32; 2], &'a FieldCell>,
}

impl<'a> FieldGrid<'a> {
    /// The grid of each pair that has a usable one.
    pub(crate) fn all(tables: &'a Adjustment) -> Vec<Self> {
        let sides = tables.fields.iter().map(|row| ((&*row.from, &*row.to), row.cell_deg));
        let sides: HashMap<_, _> = sides.collect();
        let pairs = grouped(&tables.field_grid, |&cell| (&*cell.from, &*cell.to)).into_iter();
        pairs
            .filter_map(|(pair, cells)| Self::new(pair, sides.get(&pair)?.get()?, &cells))
            .collect()
    }

    fn new((from, to): (&'a str, &'a str), cell_deg: f64, cells: &[&'a FieldCell]) -> Option<Self> {
        let placed = cells.iter().filter_map(|&cell| {
            let (lon, lat) = (cell.lon_deg.get()?, cell.lat_deg.get()?);
            (lon.abs() <= 720.0 && lat.abs() <= 180.0).then_some((lon, lat, cell))
        });
        let west_deg = placed.clone().map(|(lon, ..)| lon).reduce(f64::min)?;
        let north_deg = placed.clone().map(|(_, lat, _)| lat).reduce(f64::max)?;
        let steps = |deg: f64| (deg / cell_deg).round();
        let nodes =
            placed.map(|(lon, lat, cell)| ([lon - west_deg, north_deg - lat].map(steps), cell));
        let [columns, rows] =
            [0, 1].map(|axis| nodes.clone().map(|(at, _)| at[axis]).fold(0.0, f64::max) + 1.0);
        if !(1e-9..=180.0).contains(&cell_deg) || columns * rows > MOST_CELLS {
            return None;
        }
        let cells = nodes.map(|(at, cell)| (at.map(|n| n as i32), cell)).collect();
        let (columns, rows) = (columns as i32, rows as i32);
        Some(Self { from, to, cell_deg, west_deg, north_deg, columns, rows, cells })
    }

    pub(crate) fn cell(&self, column: i32, row: i32) -> Option<&'a FieldCell> {
        self.cells.get(&[column, row]).copied()
    }

    /// The field and how well it is known, blended from the four cells around a place. Nothing is
    /// known of an absent cell.
    pub(crate) fn at(&self, [lon_deg, lat_deg]: [f64; 2]) -> [f64; 2] {
        // The map and the grid may count longitudes a whole turn apart.
        let half_width = f64::from(self.columns - 1) * self.cell_deg / 2.0;
        let east = (lon_deg - self.west_deg - half_width + 180.0).rem_euclid(360.0) - 180.0;
        let [x, y] = [east + half_width, self.north_deg - lat_deg].map(|deg| deg / self.cell_deg);
        let (mut field, mut known, mut weights) = (0.0, 0.0, 0.0);
        for [right, down] in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let (column, row) = (x.floor() + right, y.floor() + down);
            let Some(cell) = self.cell(column as i32, row as i32) else { continue };
            let Some(value) = cell.smooth_ugal.get() else { continue };
            let weight = (1.0 - (x - column).abs()) * (1.0 - (y - row).abs());
            field += weight * value.clamp(-1e99, 1e99);
            known += weight * cell.known.or(0.0).clamp(0.0, 1.0);
            weights += weight;
        }
        if weights > 0.0 { [field / weights, known] } else { [0.0; 2] }
    }
}
