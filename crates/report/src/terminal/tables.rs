//! Which tables each command shows in the terminal.

use microgal_results::Tables;
use microgal_results::adjust::Adjustment;
use microgal_results::diff::Differences;
use microgal_results::gradient::Gradients;
use microgal_results::plan::Plan;
use microgal_results::pressure_test::PressureTest;
use microgal_results::runs::Ledgers;

use super::screen::{Screen, Style};
use crate::view::uplift::{has_heights, tested_change, tested_rate};
use crate::view::words::run_title;
use crate::view::{grouped, largest_first};

/// The rows shown of a table that supports the answer, and of one that is the answer.
const FEW: usize = 10;
const MANY: usize = 40;

pub(super) fn show(tables: &Tables, is_sound: bool, screen: &mut Screen) {
    match tables {
        Tables::Adjust(tables) => adjust(tables, is_sound, screen),
        Tables::Runs(tables) => runs(tables, screen),
        Tables::Gradient(tables) => gradient(tables, screen),
        Tables::PressureTest(tables) => pressure_test(tables, screen),
        Tables::Diff(tables) => diff(tables, screen),
        Tables::Plan(tables) => plan(tables, screen),
        Tables::Read(tables) => {
            let names = "line meter run station time reading sd_ugal height_m use";
            screen.table("Readings", &tables.readings, names, 2 * FEW);
            screen.table("Columns", &tables.columns, "file sheet number header read_as", 2 * MANY);
        }
        Tables::CompareMeters(tables) => {
            let names = "campaign meter_a meter_b stage min_ugal max_ugal range_ugal mean_ugal rms_ugal \
                 scale_ppm";
            screen.table("Station differences, a minus b", &tables.pairs, names, MANY);
        }
        Tables::Check(tables) => {
            screen.table(
                "Checks",
                &tables.checks,
                "code checked median_ugal max_ugal limit_ugal",
                FEW,
            );
            findings(&tables.findings, screen);
        }
        Tables::Tide(tables) if tables.tides.len() > 1 => {
            screen.table("Tide", &tables.tides, "time tide_ugal loading_ugal", 2 * FEW);
        }
        Tables::Tide(_) => {}
        // The verdict names a command whose tables have no layout here.
        _ => {}
    }
}

fn adjust(tables: &Adjustment, is_sound: bool, screen: &mut Screen) {
    let campaign = if tables.campaigns.len() > 1 { "campaign" } else { "" };
    let meters = &tables.meters;
    let has_pressure = meters.iter().any(|meter| meter.pressure_ugal_per_hpa.or(0.0) != 0.0);
    let pressure = if has_pressure { "pressure_ugal_per_hpa pressure_sd_ugal_per_hpa" } else { "" };
    let names = format!(
        "meter {campaign} sd_ugal tie_sd_ugal jolts_ugal_per_sqrt_h drift_ugal_per_h scale \
         scale_sd {pressure}"
    );
    screen.table("Meters", meters, &names, FEW);
    let names =
        format!("meter {campaign} period amplitude_ugal amplitude_sd_ugal phase_deg phase_sd_deg");
    screen.table("Errors of the screws", &tables.screws, &names, FEW);

    let part = if tables.stations.iter().any(|row| row.part.is_some()) { "part" } else { "" };
    let names = format!("station {campaign} {part} g_mgal sd_ugal scale_sd_ugal name");
    let limit = if tables.stations.len() <= MANY { MANY } else { FEW };
    screen.table("Stations", &tables.stations, &names, limit);

    let names = "kind file line meter station size_ugal sd_ugal w removed";
    let worst = largest_first(&tables.suspects, |row| Some(row.w.or(0.0)));
    screen.rows("Blunders and tares that the tests point to", &tables.suspects, names, worst, FEW);
    screen.table("Tares", &tables.tares, "meter run file line step_ugal sd_ugal declared", FEW);
    let names = format!("from to {campaign} dg_mgal sd_ugal");
    screen.table("Differences between stations, to minus from", &tables.differences, &names, MANY);
    changes(tables, is_sound, screen);
    areas_and_fields(tables, screen);
}

fn changes(tables: &Adjustment, is_sound: bool, screen: &mut Screen) {
    if tables.change_tests.len() > 1 {
        let names = "from to stations significant significant_fdr rms_ugal p_value";
        screen.table("Change between campaigns", &tables.change_tests, names, FEW);
    }
    let title = |what: &str| match is_sound {
        true => format!("Largest significant {what}"),
        false => {
            format!("Largest apparent {what}, which are no findings while the result is in doubt")
        }
    };
    // The columns of uplift are empty without heights, and an empty column is not shown.
    let largest = largest_first(&tables.changes, |row| {
        tested_change(tables, row)[0].get().filter(|_| row.significant)
    });
    let has_local = largest.iter().take(FEW).any(|&at| tables.changes[at].local == Some(true));
    let names = format!(
        "station from to change_ugal sd_ugal uplift_m corrected_ugal corrected_sd_ugal \
         significant_fdr {}",
        if has_local { "local" } else { "" }
    );
    screen.rows(&title("changes"), &tables.changes, &names, largest, FEW);
    let largest = largest_first(&tables.rates, |row| {
        tested_rate(tables, row)[0].get().filter(|_| row.significant)
    });
    let names = "station rate_ugal_per_year sd_ugal_per_year uplift_m_per_year \
                 corrected_ugal_per_year corrected_sd_ugal_per_year significant_fdr";
    screen.rows(&title("rates"), &tables.rates, names, largest, FEW);
}

fn areas_and_fields(tables: &Adjustment, screen: &mut Screen) {
    let title = if has_heights(tables) { "Areas, corrected for uplift" } else { "Areas" };
    let names = "area from to stations mean_ugal sd_ugal water_m water_sd_m mass_kg mass_sd_kg";
    screen.table(title, &tables.areas, names, MANY);
    if tables.areas.iter().take(MANY).any(|row| row.mass_kg.is_some()) {
        screen.line(
            Style::Dim,
            "  A mass misses the part of the anomaly that the area does not span.",
        );
    }
    screen.table(
        "Smooth fields",
        &tables.fields,
        "from to signal_ugal length_km points local",
        FEW,
    );
}

fn runs(tables: &Ledgers, screen: &mut Screen) {
    const LEDGER_ROWS: usize = 100;
    let ledger = &tables.ledger;
    let names = "station time reading calibrated_mgal tide_ugal drift_ugal dg_mgal g_mgal sd_ugal";
    let mut shown = 0;
    let key = |&at: &usize| (&ledger[at].meter, &ledger[at].run, ledger[at].campaign.as_ref());
    for ((meter, run, campaign), rows) in grouped(0..ledger.len(), key) {
        let count = rows.len().min(LEDGER_ROWS - shown);
        screen.rows(
            &run_title(run, meter, campaign),
            ledger,
            names,
            rows.into_iter().take(count),
            count,
        );
        shown += count;
    }
    screen.omitted(ledger.len() - shown);
    let names = "run meter scheme drift_ugal_per_h misclosure_ugal precision_ugal";
    screen.table("Runs", &tables.runs, names, MANY);
    let names = "meter from to first_ugal second_ugal dg_ugal";
    screen.table("Increments", &tables.increments, names, MANY);
}

fn plan(tables: &Plan, screen: &mut Screen) {
    screen.table("Days", &tables.days, "day start from to stops hours distance_km", MANY);
    for (day, legs) in
        grouped(&tables.legs, |leg| leg.day).into_iter().filter(|_| tables.days.len() <= FEW)
    {
        let stops =
            legs.first().map(|leg| &*leg.from).into_iter().chain(legs.iter().map(|leg| &*leg.to));
        screen.paragraph(
            Style::Plain,
            &format!("  day {day}: "),
            &Vec::from_iter(stops).join(" → "),
        );
    }
    screen.table(
        "The sds of the targets against the days",
        &tables.curve,
        "days hours rms_sd_ugal max_sd_ugal planned",
        FEW + 1,
    );
    let worst = largest_first(&tables.stations, |row| row.sd_ugal.get());
    screen.rows(
        "Stations, the least precise first",
        &tables.stations,
        "station sd_before_ugal sd_ugal mdc_ugal visits",
        worst,
        FEW,
    );
    let names = "station rms_sd_ugal max_sd_ugal";
    screen.table("The best sites for one absolute value", &tables.absolute_sites, names, FEW);
    if tables.absolute_sequence.len() > 1 {
        screen.table(
            "Sites for several, each after those above",
            &tables.absolute_sequence,
            names,
            FEW,
        );
    }
}

fn gradient(tables: &Gradients, screen: &mut Screen) {
    let names = "station campaign method dg_ugal sd_ugal gradient_ugal_per_cm gradient_sd_ugal_per_cm m0_ugal";
    screen.table("Gradients", &tables.gradients, &format!("{names} sigma0"), MANY);
    let names = "station campaign meter dg_ugal sd_ugal gradient_ugal_per_cm weight";
    screen.table(
        "Each meter alone, and its weight in the joint result",
        &tables.meters,
        names,
        MANY,
    );
    if !tables.comparison.is_empty() {
        let names = "station campaign conventional_ugal simultaneous_ugal joint_ugal difference_ugal within_tolerance";
        screen.table(
            "The methods at each site, and conventional minus simultaneous",
            &tables.agreement,
            names,
            MANY,
        );
        let names = "first second sites mean_ugal sd_ugal rms_ugal largest_ugal p_value";
        screen.table(
            "The methods over all sites, first minus second",
            &tables.comparison,
            names,
            FEW,
        );
    }
    if !tables.degrees.is_empty() {
        screen.table(
            "Profiles, in µGal per metre to the power",
            &tables.coefficients,
            "station campaign method power value sd",
            MANY,
        );
        screen.table(
            "Tests of the degree",
            &tables.degrees,
            "station campaign method degree t p_value sigma0 used",
            MANY,
        );
    }
    let asked = (0..tables.transfers.len()).filter(|at| tables.transfers[*at].asked);
    let names = "station campaign from_m to_m dg_ugal sd_ugal extrapolated";
    screen.rows(
        "Transfers, to add to gravity at the first height",
        &tables.transfers,
        names,
        Vec::from_iter(asked),
        MANY,
    );
    let names = "station campaign meter t p_value linear";
    screen.table("Linearity of drift (no meter: the difference)", &tables.linearity, names, MANY);
}

fn pressure_test(tables: &PressureTest, screen: &mut Screen) {
    let names = "meter campaign run falling_ugal_per_hpa rising_ugal_per_hpa both_ugal_per_hpa";
    screen.table("Runs", &tables.runs, names, MANY);
    let names = "meter campaign pressure_ugal_per_hpa pressure_sd_ugal_per_hpa \
                 pressure_ugal_per_mmhg hysteresis_ugal_per_hpa hysteresis_sd_ugal_per_hpa";
    screen.table("Meters", &tables.meters, names, MANY);
}

fn findings(findings: &[microgal_results::check::Finding], screen: &mut Screen) {
    for (code, found) in grouped(findings, |finding| &finding.code) {
        screen.heading(code);
        for finding in found.iter().take(FEW) {
            let place = match (&finding.file, finding.line) {
                (Some(file), Some(line)) => format!("{file}:{line}: "),
                (Some(file), None) => format!("{file}: "),
                (None, _) => String::new(),
            };
            screen.paragraph(Style::Plain, "  - ", &(place + &finding.message));
        }
        screen.omitted(found.len().saturating_sub(FEW));
    }
}

fn diff(tables: &Differences, screen: &mut Screen) {
    let differences = &tables.differences;
    let largest =
        largest_first(differences, |row| row.difference_ugal.get().filter(|_| row.exceeds));
    let names = "station campaign quantity difference_ugal sd_difference_ugal";
    screen.rows("Beyond the tolerance, new minus old", differences, names, largest, 2 * FEW);
    screen.table("What else differs", &tables.causes, "kind name old new", 2 * FEW);
}
