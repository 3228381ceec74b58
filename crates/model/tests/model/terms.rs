//! A meter's terms.

use microgal_survey::settings::Parameter;

use super::*;

#[test]
fn a_term_that_ties_cannot_have_is_warned_of() {
    let warns = |network: &Network, parameter| {
        let mut settings = Settings::default();
        settings.model.estimate = vec![parameter];
        let fit = microgal_model::adjust(network, &settings, &|_| {}).unwrap();
        fit.warnings().iter().any(|it| it.code == "terms-not-in-ties")
    };
    let mut network = with_runs(1, 5.0);
    assert!(!warns(&network, Parameter::Nonlinear));
    add_ties(&mut network, 1, 5.0);
    assert!(warns(&network, Parameter::Nonlinear) && !warns(&network, Parameter::Scale));
}
