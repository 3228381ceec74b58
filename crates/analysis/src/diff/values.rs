//! The values of a result that can be compared in µGal.

use foldhash::HashSet;
use microgal_results::diff::Difference;
use microgal_results::{Document, Tables, gradient, runs, tide};
use microgal_survey::units::UGAL_PER_MGAL;
use microgal_survey::{Error, Maybe, Name, Result};

/// What a value is the value of.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key {
    station: Name,
    campaign: Option<Name>,
    quantity: Name,
}

impl Key {
    pub(super) fn row(&self) -> Difference {
        let row = Difference::default().station(&self.station);
        row.campaign(self.campaign.clone()).quantity(&self.quantity)
    }
}

pub(super) struct Value {
    pub(super) key: Key,
    pub(super) value_ugal: Maybe,
    pub(super) sd_ugal: Maybe,
    /// The table and column of a value that follows from the main ones, or belongs to a meter.
    pub(super) kind: Option<&'static str>,
}

impl Value {
    pub(super) fn new(
        station: &Name,
        campaign: &Option<Name>,
        quantity: &Name,
        ugal: [Maybe; 2],
    ) -> Self {
        let (station, campaign, quantity) = (station.clone(), campaign.clone(), quantity.clone());
        let key = Key { station, campaign, quantity };
        Self { key, value_ugal: ugal[0], sd_ugal: ugal[1], kind: None }
    }
}

/// The values of the old result and of the new one. A kind of value that the old one lacks, as one
/// of an earlier release may, is left out.
pub(super) fn of_both(old: &Document, new: &Document) -> Result<[Vec<Value>; 2]> {
    let (mut old, mut new) = (of(old, old)?, of(new, old)?);
    let kinds = HashSet::from_iter(old.iter().map(|value| value.kind));
    let has_rates = old.iter().any(|value| &*value.key.quantity == "rate");
    new.retain(|value| match value.kind {
        None => has_rates || &*value.key.quantity != "rate",
        kind => kinds.contains(&kind),
    });
    match_sole_campaigns(&mut old, &new);
    Ok([old, new])
}

fn of(document: &Document, old: &Document) -> Result<Vec<Value>> {
    match &document.tables {
        Tables::Adjust(tables) => Ok(super::adjustment::values(
            tables,
            if let Tables::Adjust(old) = &old.tables { old } else { tables },
        )),
        Tables::Runs(tables) => Ok(of_ledgers(tables)),
        Tables::Gradient(tables) => Ok(of_gradients(tables)),
        Tables::Tide(tables) => Ok(of_tides(tables)),
        Tables::Read(_)
        | Tables::PressureTest(_)
        | Tables::CompareMeters(_)
        | Tables::Check(_)
        | Tables::Diff(_)
        | Tables::Plan(_)
        | _ => Err(Error::new(format!(
            "results of `{}` hold no gravity values to compare; diff takes those of adjust, runs, \
             gradient and tide",
            document.tables.command()
        ))),
    }
}

/// Lets a result of one campaign be compared with another of one, whatever they call it.
fn match_sole_campaigns(old: &mut [Value], new: &[Value]) {
    let sole = |values: &[Value]| {
        let first = &values.first()?.key.campaign;
        values.iter().all(|value| value.key.campaign == *first).then(|| first.clone())
    };
    if let (Some(_), Some(campaign)) = (sole(old), sole(new)) {
        old.iter_mut().for_each(|value| value.key.campaign.clone_from(&campaign));
    }
}

pub(super) fn in_ugal(mgal: Maybe) -> Maybe {
    mgal.get().map(|mgal| mgal * UGAL_PER_MGAL).into()
}

fn of_ledgers(tables: &runs::Ledgers) -> Vec<Value> {
    let runs = tables.ledger.chunk_by(|a, b| (&a.run, &a.meter) == (&b.run, &b.meter));
    runs.flat_map(|entries| {
        let run = Name::from(format!("run {} of {}", entries[0].run, entries[0].meter));
        entries.iter().map(move |row| {
            let mgal = if row.g_mgal.is_some() { row.g_mgal } else { row.dg_mgal };
            Value::new(&row.station, &row.campaign, &run, [in_ugal(mgal), row.sd_ugal])
        })
    })
    .collect()
}

fn of_gradients(tables: &gradient::Gradients) -> Vec<Value> {
    let rows = tables.gradients.iter();
    rows.map(|row| Value::new(&row.station, &row.campaign, &row.method, [row.dg_ugal, row.sd_ugal]))
        .collect()
}

fn of_tides(tables: &tide::Tides) -> Vec<Value> {
    let value = |row: &tide::Tide| {
        let place = row.lat_deg.get().zip(row.lon_deg.get());
        let place = place.map(|(lat, lon)| format!("{lat} {lon}")).unwrap_or_default();
        Value::new(&place.into(), &None, &row.time.to_string().into(), [row.tide_ugal, Maybe::NONE])
    };
    tables.tides.iter().map(value).collect()
}
