//! Which variances are estimated apart.

use super::*;

#[test]
fn a_redundancy_of_just_enough_always_gets_noise_and_jolts_apart() {
    for (occupations, dof) in [(18, 9), (19, 10)] {
        for seed in 0..40 {
            let mut network = with_runs(seed, 10.0);
            network.instruments.truncate(1);
            network.occupations.truncate(occupations);
            network.runs.truncate(3);
            network.runs[2].occupations.end = occupations;
            let mut settings = Settings::default();
            (settings.model.variance_prior, settings.model.station_errors) =
                (Some(false), Some(false));
            let fit = microgal_model::adjust(&network, &settings, &|_| {}).unwrap();
            assert_eq!(fit.summary().dof, dof);
            // Their a priori sds are equal, and one common factor keeps them so.
            let meter = &fit.meters()[0];
            let apart = (meter.noise_ugal - meter.jolts_ugal_per_sqrt_h).abs() > 1e-6;
            assert_eq!(apart, dof == 10, "seed {seed}");
        }
    }
}
