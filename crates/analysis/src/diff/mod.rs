//! The comparison of two results.

mod adjustment;
mod causes;
mod values;

use foldhash::HashMap;
use microgal_results::Document;
use microgal_results::diff::{DiffSummary, Difference, Differences};
use microgal_survey::{Error, Maybe, Result, Warning, listed_in_full};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::values::Value;

/// Differences are rounded to this many per µGal, which drops the rounding of absolute values.
const STEPS_PER_UGAL: f64 = 1e5;

/// The options of `diff`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DiffOptions {
    /// The largest accepted difference in a value.
    #[schemars(range(min = 0))]
    pub tolerance_ugal: f64,
    /// The largest accepted difference in an sd; by default, the same as in a value.
    #[schemars(range(min = 0))]
    pub sd_tolerance_ugal: Option<f64>,
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self { tolerance_ugal: 1.0, sd_tolerance_ugal: None }
    }
}

/// Compares two results of `adjust`, `runs`, `gradient` or `tide`: new minus old.
///
/// A value breaches the tolerance if it or its sd moved by more, or if only one result has it.
pub fn diff(old: &Document, new: &Document, options: &DiffOptions) -> Result<Document> {
    let tolerance = options.tolerance_ugal;
    let sd_tolerance = options.sd_tolerance_ugal.unwrap_or(tolerance);
    if !(tolerance >= 0.0 && sd_tolerance >= 0.0) {
        return Err(Error::new("a tolerance must be zero or more"));
    }
    let (old_command, new_command) = (old.tables.command(), new.tables.command());
    if old_command != new_command {
        return Err(Error::new(format!(
            "the old result is one of `{old_command}` and the new one of `{new_command}`; \
             compare two results of one command"
        )));
    }
    let [old_values, new_values] = values::of_both(old, new)?;
    let rows = |is_main: bool| {
        let [old, new] = [&old_values, &new_values]
            .map(|values| Vec::from_iter(values.iter().filter(|it| it.kind.is_none() == is_main)));
        compare(&old, &new, tolerance, sd_tolerance)
    };

    let mut tables = Differences::default();
    tables.differences = rows(true);
    let (main, mut warnings) = (tables.differences.len(), came_and_went(&tables.differences));
    tables.differences.extend(rows(false));
    let summary = summarise(&tables.differences[..main], &tables.differences);
    tables.summary = summary.tolerance_ugal(tolerance).sd_tolerance_ugal(sd_tolerance);
    tables.causes = causes::between(old, new);
    warnings.extend(causes::edition(&tables.causes, new).filter(|_| tables.summary.exceeded > 0));
    Ok(Document::new(tables, warnings))
}

/// The new values in their order, and then the old ones that went.
fn compare(old: &[&Value], new: &[&Value], tolerance: f64, sd_tolerance: f64) -> Vec<Difference> {
    // Values of one key, which a hand-edited result may have, are paired off in order.
    let mut unmatched: HashMap<_, Vec<usize>> = HashMap::default();
    for (index, value) in old.iter().enumerate().rev() {
        unmatched.entry(&value.key).or_default().push(index);
    }
    let mut matched = vec![false; old.len()];
    let mut rows = Vec::with_capacity(new.len());
    for value in new {
        let Some(index) = unmatched.get_mut(&value.key).and_then(Vec::pop) else {
            rows.push(value.key.row().status("added").exceeds(true));
            continue;
        };
        matched[index] = true;
        let (difference, moved) = change(old[index].value_ugal, value.value_ugal, tolerance);
        let (sd_difference, sd_moved) = change(old[index].sd_ugal, value.sd_ugal, sd_tolerance);
        let row = value.key.row().status("both").exceeds(moved || sd_moved);
        rows.push(row.difference_ugal(difference).sd_difference_ugal(sd_difference));
    }
    let gone = old.iter().zip(matched).filter(|(_, matched)| !matched);
    rows.extend(gone.map(|(value, _)| value.key.row().status("removed").exceeds(true)));
    rows
}

/// New minus old, and whether that breaches the tolerance, as a number that came or went does.
fn change(old: Maybe, new: Maybe, tolerance: f64) -> (Option<f64>, bool) {
    match (old.get(), new.get()) {
        (Some(old), Some(new)) => {
            let difference = ((new - old) * STEPS_PER_UGAL).round() / STEPS_PER_UGAL + 0.0;
            (Some(difference), difference.abs() > tolerance)
        }
        (old, new) => (None, old.is_some() != new.is_some()),
    }
}

/// Values are counted and averaged over the `main` rows, and breaches are found in `all`.
fn summarise(main: &[Difference], all: &[Difference]) -> DiffSummary {
    let with_status = |status: &str| main.iter().filter(|row| &*row.status == status).count();
    let differences = || main.iter().filter_map(|row| row.difference_ugal.get());
    let largest = |column: fn(&Difference) -> Maybe| {
        all.iter().filter_map(|row| column(row).get()).map(f64::abs).reduce(f64::max)
    };
    DiffSummary::default()
        .compared(with_status("both"))
        .added(with_status("added"))
        .removed(with_status("removed"))
        .exceeded(all.iter().filter(|row| row.exceeds).count())
        .max_difference_ugal(largest(|row| row.difference_ugal))
        .mean_difference_ugal(differences().sum::<f64>() / differences().count() as f64)
        .max_sd_difference_ugal(largest(|row| row.sd_difference_ugal))
}

fn came_and_went(rows: &[Difference]) -> Vec<Warning> {
    let kinds = [("added", "stations-added", "new"), ("removed", "stations-removed", "old")];
    let warning = |(status, code, side): (&str, &str, &str)| {
        let rows = rows.iter().filter(|row| &*row.status == status);
        let mut stations: Vec<_> = rows.map(|row| (&row.station, &row.campaign)).collect();
        stations.dedup();
        let names = listed_in_full(stations.iter().map(|(station, campaign)| match campaign {
            Some(campaign) => format!("{station} in {campaign}"),
            None => station.to_string(),
        }));
        let message = format!(
            "only the {side} result has values for {names}; if that is meant, keep the new result \
             as the reference"
        );
        (!stations.is_empty()).then(|| Warning::new(code, message))
    };
    kinds.into_iter().filter_map(warning).collect()
}

#[cfg(test)]
mod tests;
