//! Which properties of which meters are estimated, with their columns and their priors.

use std::collections::BTreeMap;

use microgal_survey::settings::Parameter;
use microgal_survey::{Error, Id, Result, Warning, listed};

use crate::context::unsupported;
use crate::system::{Context, Meter, Role, System, Term, Unknown, Variance};
use crate::terms::mean_scale::MeanScales;
use crate::terms::property::{Estimable, Estimated, Property};
use crate::terms::scale_priors::ScalePriors;
use crate::terms::{nonlinear, periodic, pressure, scale, temperature};

/// The test of held scales keeps a dense matrix of up to this many meters.
const MAX_PROBES: usize = 1000;

fn estimable(parameter: Parameter) -> Result<&'static Estimable> {
    Ok(match parameter {
        Parameter::Scale => &scale::ESTIMABLE,
        Parameter::Pressure => &pressure::ESTIMABLE,
        Parameter::Temperature => &temperature::ESTIMABLE,
        Parameter::Periodic => &periodic::ESTIMABLE,
        Parameter::Nonlinear => &nonlinear::ESTIMABLE,
        _ => return Err(unsupported(parameter)),
    })
}

/// Whether a meter's scale is estimated without being asked for. A meter's own `estimate` lists all
/// that is estimated for it.
fn by_default(context: &Context, Meter { settings, .. }: &Meter) -> bool {
    let is_open = settings.scale.or(settings.scale_sd).is_none() && settings.estimate.is_none();
    is_open && settings.polynomial_mgal.is_none() && context.errors.scale_prior_ppm.is_some()
}

#[derive(Debug)]
pub(crate) struct Calibration {
    /// The kinds of property whose terms the equations need.
    pub kinds: Vec<&'static Estimable>,
    /// Per meter, its estimated properties.
    pub estimated: Vec<Vec<Estimated>>,
    pub mean_scales: MeanScales,
    pub scale_priors: ScalePriors,
    /// The meters whose scales are held and have others in their campaign to be tested against.
    probed: Vec<usize>,
}

impl Calibration {
    pub(crate) fn new(context: &mut Context) -> Result<Self> {
        let (mut kinds, mut estimated) = (Vec::new(), vec![Vec::new(); context.meters.len()]);
        // A prior sd asks for one of the first three without naming it in `estimate`.
        let mut parameters = vec![Parameter::Scale, Parameter::Pressure, Parameter::Temperature];
        for parameter in context.meters.iter().flat_map(|meter| &meter.estimate) {
            parameters.extend((!parameters.contains(parameter)).then_some(parameter));
        }
        for parameter in parameters.into_iter().filter(|_| !context.options.hold_calibration) {
            let (kind, mut is_used, mut lacking) = (estimable(parameter)?, false, Vec::new());
            for meter in &context.meters {
                let prior_sd = kind.prior.and_then(|(_, sd)| sd(meter.settings));
                let is_asked = prior_sd.map_or(meter.estimate.contains(&parameter), |sd| sd > 0.0);
                let is_wanted =
                    is_asked || parameter == Parameter::Scale && by_default(context, meter);
                if is_wanted && (prior_sd.is_some() || (kind.is_observed)(context, meter)) {
                    for (unknown, property, given, unit) in (kind.unknowns)(context, meter) {
                        let own = Estimated { unknown, property, given, unit, prior_sd, kind };
                        estimated[meter.index].push(own);
                    }
                    is_used = true;
                } else if is_asked {
                    lacking.push(&meter.name);
                }
            }
            let Estimable { name, obstacle, .. } = kind;
            let message = format!("{name} of {} cannot be estimated: {obstacle}", listed(&lacking));
            if !lacking.is_empty() && is_used {
                context.warnings.push(Warning::new("parameter-held", format!("The {message}.")));
            } else if !lacking.is_empty() {
                return Err(Error::new(format!("the {message}")));
            }
            // The term of the scale also writes the probes.
            kinds.extend((is_used || parameter == Parameter::Scale).then_some(kind));
        }
        let has_priors =
            context.errors.scale_prior_ppm.or(context.errors.scale_change_ppm).is_some();
        let (scale_priors, mean_scales) = match has_priors {
            true => ScalePriors::new(context, &mut estimated),
            false => (ScalePriors::default(), MeanScales::hold(context, &mut estimated)),
        };
        let mut all = Self { kinds, estimated, mean_scales, scale_priors, probed: Vec::new() };
        let mut held = vec![Vec::new(); context.network.campaigns.len()];
        for meter in context.meters.iter().filter(|_| !all.kinds.is_empty()) {
            if all.find(meter.index, Property::Scale).is_none() && meter.range_ugal > 0.0 {
                held[context.network.instruments[meter.index].campaign.index()].push(meter.index);
            }
        }
        all.probed.extend(held.into_iter().filter(|it| it.len() > 1).flatten().take(MAX_PROBES));
        Ok(all)
    }

    pub(crate) fn find(&self, meter: usize, property: Property) -> Option<&Estimated> {
        self.estimated[meter].iter().find(|it| it.property == property)
    }

    /// The number of columns that each of a meter's rows gets.
    pub(crate) fn columns(&self, meter: usize) -> usize {
        self.estimated[meter].len() + usize::from(self.probed.contains(&meter))
    }
}

impl Term for Calibration {
    fn declare(&self, system: &mut System) {
        let mut previous = BTreeMap::new();
        for (index, instrument) in system.context.network.instruments.iter().enumerate() {
            let earlier = previous.insert(&instrument.meter, index);
            for own in &self.estimated[index] {
                system.declare(own.unknown, Role::Dense);
                // The test of whether a meter moved between two campaigns needs their covariance.
                if let Some(same) = earlier.and_then(|at| self.find(at, own.property)) {
                    system.couple(same.unknown, own.unknown);
                }
            }
        }
        self.probed.iter().for_each(|&at| _ = system.declare(Unknown::ScaleProbe(at), Role::Probe));
    }

    fn constrain(&self, system: &mut System) {
        for own in self.estimated.iter().flatten() {
            let Some(variance) = own.prior_sd.map(|sd| (sd / own.unit).powi(2)) else { continue };
            system.declare_random(own.unknown, Role::Dense, Variance::fixed(variance));
        }
        self.scale_priors.constrain(system);
        self.mean_scales.constrain(system);
    }
}
