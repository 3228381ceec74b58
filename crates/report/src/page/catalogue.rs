//! The heading of each table, and what a reader needs to know of it.

/// A command, its table, the heading and the note.
#[rustfmt::skip]
const TABLES: &[[&str; 4]] = &[
    ["adjust", "stations", "Stations", "Adjusted gravity at the mark. Each sd is one standard deviation, in the datum stated above."],
    ["adjust", "meters", "Meters", "The sd is the noise of one occupation or tie; jolts and wander are the random parts of smooth drift. Drift is positive where readings grow."],
    ["adjust", "parameters", "Estimated properties of the meters", "Each is tested against its given value."],
    ["adjust", "observations", "Observations", "A residual is observed minus adjusted, and w is the residual in its own sds. MDB is the smallest blunder that the test would find."],
    ["adjust", "tares", "Tares", "Steps in a meter's zero point, at the first reading after each."],
    ["adjust", "rivals", "Faults that look the same", "Each would explain the misfit of a suspect about as well, so only the field book or a new reading can decide."],
    ["adjust", "suspects", "Blunders and tares that the tests point to", "Look each up in the field book, at the file and line given."],
    ["adjust", "control", "Control", "The residual is given minus adjusted; the misclosure is given minus what the rest of the network says."],
    ["adjust", "ties", "Adjusted ties", "Each measured leg, as to minus from."],
    ["adjust", "changes", "Changes", "Later minus earlier. FDR: significant with the false discovery rate controlled. MDC is the smallest change that would be seen. Where there is a corrected change, the tests and the columns after it are of that one. Water is the depth of a wide layer that would give the change. Smooth is the field at the station, and a local change is one that the field cannot explain."],
    ["adjust", "areas", "Areas", "The mean change, corrected for uplift if the project has heights. Water is the depth of a wide layer that would give it. A mass misses the part of the anomaly that the area does not span, and its sd does not allow for that."],
    ["adjust", "differences", "Differences between stations", "Each is to minus from."],
    ["adjust", "fields", "Smooth fields", "The signal is the field's usual size, and over the length its correlation falls to about a half. Local counts the stations that the field cannot explain."],
    ["adjust", "change_tests", "Change between campaigns", "p is the chance of changes as large, if nothing changed."],
    ["adjust", "rates", "Rates", "FDR: significant with the false discovery rate controlled. MDC is the smallest rate that would be seen. Where there is a corrected rate, the tests are of that one."],
    ["adjust", "stable_stations", "Stable stations", "The test of those that are declared stable or, if there are none, a proposed set."],
    ["adjust", "meter_changes", "Meters between campaigns", "Whether an estimated property moved."],
    ["adjust", "set_up_readings", "Readings within set-ups", "A departure is the reduced reading less the mean of its set-up."],
    ["adjust", "exclusions", "Left out before adjusting", ""],
    ["runs", "runs", "Runs", "Drift is positive where readings grow. Precision is the sd of one reading, from the repeats. A run's name leads to its sheet."],
    ["runs", "increments", "Increments", "The independent differences of triple runs."],
    ["runs", "stations", "Stations of each run", ""],
    ["runs", "ties", "Ties", "The runs as a ties table, already calibrated and reduced."],
    ["gradient", "gradients", "Gradients", "Δg is top minus bottom. The joint method fits g(z) = a·z + b·z², with z above the mark."],
    ["gradient", "agreement", "Conventional minus simultaneous", ""],
    ["gradient", "meters", "Each meter alone", "Top minus bottom under linear drift. The weight is the share of an error in it that would reach the joint result."],
    ["gradient", "comparison", "The methods over all sites", "The first minus the second. p is the chance of a mean as large, if they agree."],
    ["gradient", "coefficients", "Profiles", "The coefficient of each power of the height above the mark, in µGal per metre to that power, without the pull of any bodies."],
    ["gradient", "degrees", "Tests of the degree", "t is the highest coefficient of a fit of that degree, in its sds."],
    ["gradient", "stations", "Station list", "The profiles as adjust reads them."],
    ["adjust", "screws", "Errors of the screws", "A reading is too large by the amplitude times the sine of 360° × reading / period + phase."],
    ["gradient", "linearity", "Linearity of drift", "Student's t of a quadratic term. A row without a meter is the two meters' difference."],
    ["gradient", "transfers", "Transfers between heights", "Add Δg to gravity at the first height to get gravity at the second."],
    ["gradient", "suspects", "Blunders and tares that the tests point to", "The tests are those of the joint method, and only that method allows for what they find."],
    ["pressure-test", "runs", "Slopes of each run", "Hysteresis is rising minus falling."],
    ["pressure-test", "meters", "Coefficients", "The mean over runs, with its standard error."],
    ["compare-meters", "pairs", "Pairs of meters", "Station differences, a minus b, before and after the pressure correction. RMS is about the mean."],
    ["compare-meters", "meters", "Each meter alone", ""],
    ["check", "remeasure", "Ties to measure again", ""],
    ["check", "checks", "What was checked", "How many ties, loops, runs or files each check could judge, and the sizes that it found."],
    ["plan", "days", "Days", "Distances are straight lines. A transfer is the way from where the day before ended, and is not in the hours."],
    ["plan", "stations", "Stations", "MDC is the smallest change that two such campaigns would show."],
    ["plan", "observations", "Readings", "MDB is the smallest blunder that the test would find. Where it is empty, none would show."],
    ["plan", "curve", "Precision against days", "The sds are those of the target stations."],
    ["plan", "absolute_sites", "The best sites for one absolute value", "The sds include the error of the overall scale."],
    ["plan", "absolute_sequence", "Sites for several", "Each is the best once those above it are measured."],
    ["tide", "tides", "Tides", "The effect on gravity."],
    ["diff", "differences", "Differences", "New minus old."],
    ["diff", "causes", "What else differs", "The version, settings and inputs."],
];

/// The heading and the note of a table. One that is not listed is headed by its name.
pub(super) fn describe(command: &str, table: &str) -> (String, &'static str) {
    match TABLES.iter().find(|entry| entry[0] == command && entry[1] == table) {
        Some([_, _, title, note]) => ((*title).to_owned(), note),
        None => (table[..1].to_uppercase() + &table[1..].replace('_', " "), ""),
    }
}
