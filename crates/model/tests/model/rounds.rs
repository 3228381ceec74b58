//! A loop that runs out of rounds says so.

use super::*;

/// One tie measured 400 times, of which some are wrong by the very same amount. Nothing tells such
/// faults apart, so each takes a round of the search.
fn search(blunders: usize) -> (usize, bool, Vec<String>) {
    let mut network = empty();
    network.stations.truncate(2);
    let tie =
        |index| record!(ReducedTie { to: Id::new(1), reduced_mgal: f64::from(index < blunders) });
    network.ties = (0..400).map(tie).collect();
    let mut settings = Settings::default();
    (settings.model.robust, settings.model.variance) = (true, Variances::Given);
    let fit = microgal_model::adjust(&network, &settings, &|_| {}).unwrap();
    let unsettled = fit.warnings().into_iter().filter(|it| it.code == "not-converged");
    (fit.faults().len(), fit.summary().converged, unsettled.map(|it| it.message).collect())
}

#[test]
fn a_search_that_runs_out_of_rounds_is_warned_of() {
    assert_eq!(search(20), (20, true, Vec::new()));
    let (found, converged, warnings) = search(80);
    assert!(found < 80 && !converged && warnings[0].starts_with("The search for faults"));
}
