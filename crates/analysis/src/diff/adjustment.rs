//! What is compared of an adjustment: its stations, all that it says of change, and its meters.

use microgal_results::adjust::Adjustment;
use microgal_survey::units::{UGAL_PER_MGAL, WATER_UGAL_PER_M};
use microgal_survey::{Maybe, Name};

use super::values::{Value, in_ugal};

/// A meter's coefficients count by what they do over these ranges.
const PRESSURE_RANGE_HPA: f64 = 100.0;
const TEMPERATURE_RANGE_C: f64 = 10.0;

/// The range of gravity in an adjustment, over which a scale acts.
fn span_mgal(tables: &Adjustment) -> f64 {
    let values = || tables.stations.iter().filter_map(|row| row.g_mgal.get());
    values().reduce(f64::max).unwrap_or(0.0) - values().reduce(f64::min).unwrap_or(0.0)
}

/// What is not in µGal is turned into that by the sizes of the `old` result.
pub(super) fn values(tables: &Adjustment, old: &Adjustment) -> Vec<Value> {
    let (gravity, rate) = (Name::from("gravity"), Name::from("rate"));
    let stations = tables.stations.iter().map(|row| {
        Value::new(&row.station, &row.campaign, &gravity, [in_ugal(row.g_mgal), row.sd_ugal])
    });
    let rates = tables.rates.iter().map(|row| {
        Value::new(&row.station, &None, &rate, [row.rate_ugal_per_year, row.sd_ugal_per_year])
    });
    let mut list = List(stations.chain(rates).collect());
    list.changes(tables);
    list.masses(tables, old);
    list.meters(tables, span_mgal(old));
    list.0
}

fn times(pair: [Maybe; 2], factor: f64) -> [Maybe; 2] {
    pair.map(|it| it.get().map(|it| it * factor).into())
}

struct List(Vec<Value>);

impl List {
    /// Adds a value, unless it is null. `detail` follows `kind` in the name of its quantity.
    fn add(
        &mut self,
        kind: &'static str,
        detail: &str,
        whose: (&Name, Option<&Name>),
        ugal: [Maybe; 2],
    ) {
        if ugal[0].is_some() {
            let quantity = format!("{kind} {detail}").trim_end().into();
            let value = Value::new(whose.0, &whose.1.cloned(), &quantity, ugal);
            self.0.push(Value { kind: Some(kind), ..value });
        }
    }

    fn changes(&mut self, tables: &Adjustment) {
        for row in &tables.changes {
            let kinds = [
                ("change from", [row.change_ugal, row.sd_ugal]),
                ("corrected change from", [row.corrected_ugal, row.corrected_sd_ugal]),
                ("smooth change from", [row.smooth_ugal, row.smooth_sd_ugal]),
            ];
            for (kind, ugal) in kinds {
                self.add(kind, &row.from, (&row.station, Some(&row.to)), ugal);
            }
        }
        for row in &tables.rates {
            let ugal = [row.corrected_ugal_per_year, row.corrected_sd_ugal_per_year];
            self.add("corrected rate", "", (&row.station, None), ugal);
        }
        for row in &tables.areas {
            self.add(
                "mean change from",
                &row.from,
                (&row.area, Some(&row.to)),
                [row.mean_ugal, row.sd_ugal],
            );
        }
        for row in &tables.differences {
            let ugal = [in_ugal(row.dg_mgal), row.sd_ugal];
            self.add("difference from", &row.from, (&row.to, row.campaign.as_ref()), ugal);
        }
    }

    /// A mass counts as the mean change that it would give over the old polygon.
    fn masses(&mut self, tables: &Adjustment, old: &Adjustment) {
        for row in &tables.areas {
            let km2 = old
                .areas
                .iter()
                .find(|it| it.area == row.area)
                .unwrap_or(row)
                .area_km2
                .or(f64::NAN);
            let ugal = times([row.mass_kg, row.mass_sd_kg], WATER_UGAL_PER_M / (1e9 * km2));
            self.add("mass from", &row.from, (&row.area, Some(&row.to)), ugal);
        }
    }

    fn meters(&mut self, tables: &Adjustment, span_mgal: f64) {
        let span_ugal = span_mgal * UGAL_PER_MGAL;
        for row in &tables.meters {
            let pressure = [row.pressure_ugal_per_hpa, row.pressure_sd_ugal_per_hpa];
            let kinds = [
                // The noise is an sd, and has the tolerance of those.
                ("meter's noise", [row.sd_ugal.get().map(|_| 0.0).into(), row.sd_ugal]),
                ("meter's drift", [row.drift_ugal_per_h, Maybe::NONE]),
                ("meter's scale", times([row.scale, row.scale_sd], span_ugal)),
                ("meter's pressure coefficient", times(pressure, PRESSURE_RANGE_HPA)),
            ];
            for (kind, ugal) in kinds {
                self.add(kind, "", (&row.meter, row.campaign.as_ref()), ugal);
            }
        }
        for row in &tables.parameters {
            let factor = match &*row.parameter {
                // The table of meters has these two.
                "scale" | "pressure_ugal_per_hpa" => continue,
                "scale_per_c" => span_ugal * TEMPERATURE_RANGE_C,
                name if name.starts_with("nonlinear") => (span_mgal / 2.0).powi(2),
                _ => 1.0,
            };
            let period = row.period.get().map(|it| it.to_string()).unwrap_or_default();
            let (detail, whose) =
                (format!("{} {period}", row.parameter), (&row.meter, row.campaign.as_ref()));
            self.add("meter's", &detail, whose, times([row.value, row.sd], factor));
        }
    }
}
