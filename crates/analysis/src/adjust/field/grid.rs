//! A field on a grid of cells that are square in degrees.

use microgal_results::adjust::FieldCell;
use microgal_survey::Position;

use super::Site;
use super::collocation::Collocation;
use crate::adjust::Output;
use crate::adjust::pairs::Pair;
use crate::plane::Plane;

const KM_PER_DEG: f64 = 111.2;
/// The grid reaches this many spacings beyond the stations.
const MARGIN: f64 = 1.5;
/// The cells along its longer side: so many for each station along it, within these limits.
const CELLS_PER_STATION: f64 = 4.0;
const CELLS: [f64; 2] = [24.0, 80.0];

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10.0_f64.powi(decimals)).round() / 10.0_f64.powi(decimals) + 0.0
}

/// Adds the cells, and returns their side.
pub(super) fn fill(
    fit: &Collocation,
    plane: &Plane,
    sites: &[Site],
    pair: &Pair,
    out: &mut Output,
) -> f64 {
    let centre = plane.centre;
    let unwrapped =
        |lon: f64| centre.lon_deg + (lon - centre.lon_deg + 180.0).rem_euclid(360.0) - 180.0;
    let range = |of: &dyn Fn(Position) -> f64, km_per_deg: f64| {
        let (own, margin) =
            (|| sites.iter().map(|site| of(site.1)), MARGIN * fit.spacing_km / km_per_deg);
        [own().fold(f64::MAX, f64::min) - margin, own().fold(f64::MIN, f64::max) + margin]
    };
    let [south, north] = range(&|at| at.lat_deg, KM_PER_DEG).map(|lat| lat.clamp(-89.9, 89.9));
    let [west, east] = range(
        &|at| unwrapped(at.lon_deg),
        KM_PER_DEG * centre.lat_deg.to_radians().cos().max(0.01),
    );
    let turn = if west < -180.0 { 360.0 } else { 0.0 };
    let (west, east, side) = (west + turn, east + turn, (north - south).max(east - west));
    let cells = (CELLS_PER_STATION * side * KM_PER_DEG / fit.spacing_km.max(fit.length_km() / 2.0))
        .clamp(CELLS[0], CELLS[1]);
    // Two digits keep the corners of the cells at round numbers.
    let decimals = 1 - (side / cells).log10().floor() as i32;
    let cell_deg = rounded(side / cells, decimals);
    let middles = |from: f64, to: f64| {
        let cells = (from / cell_deg).floor() as i64..=(to / cell_deg).floor() as i64;
        cells.map(move |cell| rounded((cell as f64 + 0.5) * cell_deg, decimals + 1))
    };
    let all = middles(south, north)
        .rev()
        .flat_map(|lat_deg| middles(west, east).map(move |lon_deg| Position { lat_deg, lon_deg }));
    let reach_km = (MARGIN * fit.spacing_km.max(fit.length_km())).max(cell_deg * KM_PER_DEG);
    let near =
        all.map(|at| (at, plane.point(at))).filter(|(_, point)| fit.nearest_km(*point) <= reach_km);
    let (positions, points): (Vec<_>, Vec<_>) = near.unzip();
    out.tables.field_grid.extend(positions.iter().zip(fit.at(&points)).map(|(at, smooth)| {
        let cell = FieldCell::default()
            .from(&pair.from)
            .to(&pair.to)
            .lat_deg(at.lat_deg)
            .lon_deg(at.lon_deg);
        let sd_ugal = rounded(smooth.sd_ugal, 2).max(0.01);
        cell.smooth_ugal(rounded(smooth.ugal, 2))
            .smooth_sd_ugal(sd_ugal)
            .known(rounded(smooth.known, 2))
    }));
    cell_deg
}
