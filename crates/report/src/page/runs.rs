//! The report of `runs`: a ledger sheet for each run, its drift, and the scale corrections.

use foldhash::HashMap;
use microgal_results::runs::{Entry, LedgerRun, Ledgers};
use microgal_survey::Name;
use microgal_survey::units::UGAL_PER_MGAL;

use super::{Block, Body, Figure, Sheet};
use crate::plot::palette::{BLUE, GREY, INK, WHITE};
use crate::plot::{Axis, Labels, Lines, Marker, Pen, Plot, Point, Points, Shape, Size, xy};
use crate::view::grid::Grid;
use crate::view::grouped;
use crate::view::words::{counted, fixed, in_campaign, moment, rounded, run_title, thousands};

const MOST_SHEETS: usize = 200;
const MOST_ROWS: usize = 5000;
/// With more runs than this, their sheets start folded.
const FEW_SHEETS: usize = 4;
/// The columns of a sheet, in the order of the computation.
const COLUMNS: &str = "station time elapsed_h reading temperature_c scale scale_correction_ugal \
                       calibrated_mgal tide_ugal pressure_correction_ugal height_correction_ugal \
                       epoch_correction_ugal reduced_mgal drift_ugal dg_mgal g_mgal sd_ugal file line";

/// A run, its meter and its campaign.
type RunKey<'a> = (&'a Name, &'a Name, Option<&'a Name>);

pub(super) fn show(tables: &Ledgers, body: &mut Body<'_>) {
    let ledger = &tables.ledger;
    let key = |&at: &usize| (&ledger[at].run, &ledger[at].meter, ledger[at].campaign.as_ref());
    let runs = grouped(0..ledger.len(), key);

    let places: HashMap<RunKey<'_>, usize> = runs.iter().map(|run| run.0).zip(0..).collect();
    body.section("Runs");
    if let Some(mut sheet) = body.sheets.take("runs") {
        // A table that was cut has lost the order of the runs.
        let is_whole = sheet.grid.rows.len() == tables.runs.len();
        let rows = sheet.grid.rows.iter_mut().zip(&tables.runs).filter(|_| is_whole);
        for (row, run) in rows {
            let place = places.get(&(&run.run, &run.meter, run.campaign.as_ref()));
            row.link = place.filter(|at| **at < sheet_count(&runs)).map(|at| sheet_id(*at));
        }
        body.add(Some(Block::Sheet(sheet)));
    }
    body.table("increments");

    body.section("Ledger");
    let mean_dg_mgal: HashMap<(RunKey<'_>, &Name), f64> = (tables.stations.iter())
        .filter(|row| row.visits > 1)
        .map(|row| {
            (
                ((&row.run, &row.meter, row.campaign.as_ref()), &row.station),
                row.dg_mgal.or(f64::NAN),
            )
        })
        .collect();
    let caption = "The line is the drift that the ledger removes. Each point is a reading less its \
                   station's value. Only stations that are read more than once can leave the line.";
    sheets(tables, &runs, body, |key, rows| {
        let title = format!("Drift of run {}, {}", key.0, in_campaign(key.1, key.2));
        let entries = rows.iter().map(|&at| &ledger[at]).collect();
        let plot = drift(title, entries, |entry| mean_dg_mgal.get(&(key, &entry.station)).copied());
        Figure::sized(plot, Size::Half, MOST_ROWS, caption)
    });

    body.section("Scale correction");
    let mut meters = grouped(ledger, |entry| (&entry.meter, entry.campaign.as_ref()));
    meters.retain(|(_, entries)| {
        entries.iter().any(|entry| entry.scale_correction_ugal.or(0.0) != 0.0)
    });
    let caption = "The scale correction at each reading that was taken.";
    body.figure(Figure::each(&meters, Size::Half, caption, |((meter, campaign), entries)| {
        scale_correction(&in_campaign(meter, *campaign), entries)
    }));
}

fn sheet_id(place: usize) -> String {
    format!("run-{}", place + 1)
}

/// How many runs get a sheet.
fn sheet_count(runs: &[(RunKey<'_>, Vec<usize>)]) -> usize {
    let starts =
        runs.iter().scan(0, |sum, (_, rows)| Some(std::mem::replace(sum, *sum + rows.len())));
    starts.take(MOST_SHEETS).take_while(|start| *start < MOST_ROWS).count()
}

fn sheets<'a>(
    tables: &Ledgers,
    runs: &[(RunKey<'a>, Vec<usize>)],
    body: &mut Body<'_>,
    drift: impl Fn(RunKey<'a>, &[usize]) -> Option<Figure>,
) {
    let ledger = &tables.ledger;
    body.sheets.remove("ledger");
    let summaries: HashMap<RunKey<'_>, &LedgerRun> = tables
        .runs
        .iter()
        .map(|run| ((&run.run, &run.meter, run.campaign.as_ref()), run))
        .collect();
    let mut shown = 0;
    for (place, (key, rows)) in runs.iter().take(sheet_count(runs)).enumerate() {
        let (id, figure, open) = (sheet_id(place), drift(*key, rows), runs.len() <= FEW_SHEETS);
        let rows = &rows[..rows.len().min(MOST_ROWS - shown)];
        let grid = Grid::new(ledger, COLUMNS.split_whitespace(), rows.iter().copied());
        let note = summaries.get(key).map(|run| describe(run)).unwrap_or_default();
        let sheet =
            Sheet::new(run_title(key.0, key.1, key.2), note, grid.without_zero_corrections());
        body.add(Some(Block::Sheet(Sheet { id, figure, open, ..sheet })));
        shown += rows.len();
    }
    if shown < ledger.len() {
        let (shown, all) = (thousands(shown), counted(ledger.len(), "reading"));
        body.add(Some(Block::Text(format!("These are {shown} of {all}; ledger.csv has all."))));
    }
}

fn describe(run: &LedgerRun) -> String {
    let figures = [
        ("Drift", run.drift_ugal_per_h, 2, "µGal/h"),
        ("Misclosure", run.misclosure_ugal, 1, "µGal"),
        ("Precision of a reading", run.precision_ugal, 1, "µGal"),
    ];
    let figures = figures.into_iter().filter_map(|(name, value, decimals, unit)| {
        Some(format!("{name}: {} {unit}.", fixed(value.get()?, decimals)))
    });
    let scheme = run.scheme.iter().map(|scheme| format!("Scheme: {scheme}."));
    let bent = (run.linear == Some(false)).then(|| "Linear drift does not fit.".to_owned());
    scheme.chain(figures).chain(bent).collect::<Vec<_>>().join(" ")
}

/// `mean_dg_mgal` gives the value of an entry's station, if the run repeats it.
fn drift<'a>(
    title: String,
    entries: Vec<&'a Entry>,
    mean_dg_mgal: impl Fn(&Entry) -> Option<f64>,
) -> Plot<'a> {
    let mut plot = Plot::new(title, Axis::of("Time into the run", "h", 0.1), Axis::ugal("Drift"));
    let line = entries.iter().map(|entry| xy(entry.elapsed_h, entry.drift_ugal));
    plot.add(Lines::new("", Pen::solid(BLUE, 1.5), [line]));
    let placed = entries.into_iter().filter_map(|entry| {
        let off_mgal = mean_dg_mgal(entry).zip(entry.dg_mgal.get()).map(|(mean, dg)| dg - mean);
        let drift_ugal = entry.drift_ugal.get()? + off_mgal.unwrap_or(0.0) * UGAL_PER_MGAL;
        Some((xy(entry.elapsed_h, drift_ugal), entry, off_mgal.is_some()))
    });
    let (repeats, others): (Vec<_>, Vec<_>) = placed.partition(|(.., is_repeat)| *is_repeat);
    let names = repeats.iter().chain(&others).map(|(at, entry, _)| (*at, &*entry.station));
    let names = Labels::new(names.filter(|_| repeats.len() + others.len() <= 20));
    let layers = [
        (others, "read once", Marker::new(Shape::Circle, WHITE, 2.6).outlined(GREY, 1.0)),
        (repeats, "repeated", Marker::new(Shape::Circle, INK, 3.0)),
    ];
    for (entries, label, marker) in layers {
        let tip = |(_, entry, _): &(_, &Entry, _)| {
            format!("{}, {} ({}:{})", entry.station, moment(entry.time), entry.file, entry.line)
        };
        plot.add(Points::new(marker, entries, |(at, ..)| (*at).into(), tip).labelled(label));
    }
    plot.add(names);
    plot
}

fn scale_correction<'a>(meter: &str, entries: &'a [&Entry]) -> Plot<'a> {
    let (x, y) = (Axis::of("Reading", "meter's units", 0.01), Axis::ugal("Correction"));
    let mut plot = Plot::new(format!("Scale correction of {meter}"), x, y);
    let mut curve: Vec<_> =
        entries.iter().map(|e| xy(e.reading, e.scale_correction_ugal)).collect();
    curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
    plot.add(Lines::new("", Pen::solid(BLUE, 1.2), [curve]));
    plot.add(Points::new(
        Marker::new(Shape::Circle, BLUE, 3.0),
        entries,
        |entry| Point::at(entry.reading, entry.scale_correction_ugal),
        |entry| format!("{}: {} µGal", entry.station, rounded(entry.scale_correction_ugal, 1)),
    ));
    plot
}
