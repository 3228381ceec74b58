//! How a column is headed and rounded, which follows from its name.

use microgal_results::Cell;

use super::words::{fixed, harmless, moment, shortened};

/// The endings of names, each with its unit and decimals. The first that fits applies.
const UNITS: &[(&str, &str, usize)] = &[
    ("_ugal_per_h_per_sqrt_h", "µGal/h/√h", 2),
    ("_ugal_per_sqrt_h", "µGal/√h", 1),
    ("_ugal_per_h", "µGal/h", 2),
    ("_ugal_per_hpa", "µGal/hPa", 3),
    ("_ugal_per_mmhg", "µGal/mmHg", 3),
    ("_ugal_per_cm", "µGal/cm", 4),
    ("_ugal_per_year", "µGal/yr", 1),
    ("_ugal_per_m2", "µGal/m²", 2),
    ("_ugal_per_m", "µGal/m", 3),
    ("_ugal", "µGal", 1),
    ("_mgal", "mGal", 4),
    ("_ppm", "ppm", 0),
    ("_deg", "°", 5),
    ("_arcsec", "″", 1),
    ("_hpa", "hPa", 1),
    ("_mmhg", "mmHg", 1),
    ("_m_per_year", "m/yr", 4),
    ("_km2", "km²", 3),
    ("_km", "km", 2),
    ("_kg", "kg", 2),
    ("_cm", "cm", 1),
    ("_m", "m", 3),
    ("_c", "°C", 1),
    ("_h", "h", 2),
    ("_s", "s", 0),
];

/// The longest text that a cell shows; the data files have the rest.
const LONGEST_TEXT: usize = 600;

/// A column as it is shown.
pub(crate) struct Column {
    pub(crate) label: String,
    pub(crate) unit: &'static str,
    /// Whether it holds numbers, which are set to the right.
    pub(crate) numeric: bool,
    pub(super) decimals: usize,
    is_chance: bool,
}

impl Column {
    pub(super) fn named(name: &str) -> Self {
        let by_unit =
            |&(ending, unit, decimals)| Some((name.strip_suffix(ending)?, unit, decimals));
        let (stem, unit, decimals) = UNITS.iter().find_map(by_unit).unwrap_or((name, "", 2));
        let decimals = match stem {
            "scale" | "scale_sd" if unit.is_empty() => 6,
            "value" | "sd" | "change" if unit.is_empty() => 6,
            "reading" | "period" => 4,
            "elevation" => 1,
            "phase" | "phase_sd" => 2,
            _ if stem.ends_with("p_value") => 3,
            _ => decimals,
        };
        let label = match stem {
            "dg" => "Δg".to_owned(),
            "sigma0" => "σ₀".to_owned(),
            "mdb" | "mdc" | "rms" => stem.to_uppercase(),
            _ => stem
                .replace("p_value", "p")
                .replace("fdr", "(FDR)")
                .replace("_rms", " RMS")
                .replace('_', " "),
        };
        Self { label, unit, numeric: false, decimals, is_chance: stem.ends_with("p_value") }
    }

    /// A column of text under this very label.
    pub(super) fn of_text(label: &str) -> Self {
        Self { label: label.to_owned(), unit: "", numeric: false, decimals: 0, is_chance: false }
    }

    pub(super) fn show(&self, cell: Cell<'_>) -> String {
        match cell {
            Cell::Bool(value) => if value { "yes" } else { "no" }.to_owned(),
            Cell::Count(count) => count.to_string(),
            Cell::Number(number) if self.unit == "kg" => format!("{number:.*e}", self.decimals),
            // Below this a chance is lost in rounding.
            Cell::Number(..1e-15) if self.is_chance => "<1e-15".to_owned(),
            Cell::Number(number @ ..0.001) if self.is_chance => format!("{number:.0e}"),
            Cell::Number(number) => fixed(number, self.decimals),
            Cell::Text(text) => shortened(&harmless(text), LONGEST_TEXT),
            Cell::Time(time) => moment(time),
            Cell::Null => String::new(),
            unknown => format!("{unknown:?}"),
        }
    }
}
