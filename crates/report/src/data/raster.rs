//! The fields of change as ESRI ASCII rasters.

use std::io::{self, Write};

use microgal_results::adjust::FieldCell;
use microgal_survey::Maybe;

use crate::view::field_grid::FieldGrid;
use crate::view::file_names::Stems;
use crate::view::words::{fixed, shortened};

/// The text of a raster's `.prj` file.
pub(crate) const WGS_84: &str = concat!(
    r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],"#,
    r#"PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#,
);
const NO_DATA: &str = "-9999999";
/// So much of a campaign's name goes into a file's, which leaves room for both.
const LONGEST_NAME: usize = 25;

/// One quantity of one grid.
pub(crate) struct Raster<'a> {
    /// The name of its files, without their ending.
    pub(crate) stem: String,
    grid: &'a FieldGrid<'a>,
    quantity: fn(&FieldCell) -> Maybe,
}

/// For each grid, the field and its sd.
pub(crate) fn rasters<'a>(grids: &'a [FieldGrid<'a>]) -> Vec<Raster<'a>> {
    let mut stems = Stems::default();
    let both = |grid: &'a FieldGrid<'a>| {
        let [from, to] = [grid.from, grid.to].map(|name| shortened(name, LONGEST_NAME));
        let stem = format!("field-{}", stems.unique(&format!("{from} to {to}")));
        // A stem has no underscore, so no campaign's name can make a field pass for an sd.
        let sd = Raster { stem: format!("{stem}_sd"), grid, quantity: |cell| cell.smooth_sd_ugal };
        [Raster { stem, grid, quantity: |cell| cell.smooth_ugal }, sd]
    };
    grids.iter().flat_map(both).collect()
}

impl Raster<'_> {
    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let FieldGrid { columns, rows, cell_deg, west_deg, north_deg, .. } = *self.grid;
        // The header gives the outer corner of the south-western cell.
        let left = west_deg - cell_deg / 2.0;
        let bottom = north_deg - (f64::from(rows) - 0.5) * cell_deg;
        writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {left}\nyllcorner {bottom}")?;
        writeln!(out, "cellsize {cell_deg}\nNODATA_value {NO_DATA}")?;
        for row in 0..rows {
            let text = |column| {
                let value = self.grid.cell(column, row).and_then(|it| (self.quantity)(it).get());
                value.map_or_else(|| NO_DATA.to_owned(), |value| fixed(value, 3))
            };
            writeln!(out, "{}", (0..columns).map(text).collect::<Vec<_>>().join(" "))?;
        }
        Ok(())
    }
}
