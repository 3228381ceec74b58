//! What `gradient` warns of, once for all the sites that it concerns.

use microgal_survey::{Warning, listed_in_full};

use super::GradientOptions;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Concern {
    Nonlinear,
    MethodsDiffer,
    Imprecise,
    OneLevel,
    NoReturn,
    OneMeter,
    NotAtOnce,
    NoSwap,
    ManyMeters,
    NoJoint,
    NoDrift,
    RunsLeftOut,
    CalibrationHeld,
    APriori,
    Unsettled,
    LowerDegree,
    HigherDegree,
    InsideBody,
    NoParabola,
    SeveralProfiles,
}

pub(super) fn warnings(mut all: Vec<(Concern, String)>, options: &GradientOptions) -> Vec<Warning> {
    all.sort_by_key(|(concern, _)| *concern);
    let kinds = all.chunk_by(|a, b| a.0 == b.0);
    kinds
        .map(|all| all[0].0.warning(&listed_in_full(all.iter().map(|(_, site)| site)), options))
        .collect()
}

impl Concern {
    fn warning(self, sites: &str, options: &GradientOptions) -> Warning {
        let GradientOptions { tolerance_ugal, simultaneous_s, .. } = options;
        let missing = |method, cause| format!("There is no {method} result at {sites}: {cause}.");
        let message = match self {
            Self::Nonlinear => format!(
                "Drift is not linear at {sites}. The simultaneous method assumes that it is; the \
                 joint method with smooth drift does not."
            ),
            Self::MethodsDiffer => format!(
                "The conventional and simultaneous methods differ by more than {tolerance_ugal} \
                 µGal at {sites}."
            ),
            Self::Imprecise => {
                format!("The sd of the difference is over {tolerance_ugal} µGal at {sites}.")
            }
            Self::OneLevel => format!(
                "There is no gradient at {sites}, read at one height only. If stations are levels \
                 of one site, name it with --site or `rename`."
            ),
            Self::NoReturn => {
                missing("conventional", "no meter goes bottom-top-bottom or top-bottom-top")
            }
            Self::OneMeter => missing("simultaneous", "it needs two meters, and one was read"),
            Self::NotAtOnce => format!(
                "There is no simultaneous result at {sites}: no two meters were read within \
                 {simultaneous_s} s of each other (--simultaneous-s), one up and one down."
            ),
            Self::NoSwap => missing(
                "simultaneous",
                "it needs three pairs of readings or more, between which the meters swap places",
            ),
            Self::ManyMeters => format!(
                "The simultaneous method uses only two of the meters at {sites}; the joint method \
                 uses all."
            ),
            Self::NoJoint => missing("joint", "no run has readings at two heights"),
            Self::NoDrift => format!(
                "Too few returns to a height tell drift from gravity at {sites}, so the joint \
                 result assumes that there is no drift."
            ),
            Self::RunsLeftOut => {
                format!("The joint result at {sites} leaves out runs that return to no height.")
            }
            Self::CalibrationHeld => format!(
                "The readings at {sites} do not determine all that `estimate` asks for, so the \
                 joint result takes part or all of the meters' calibration as given."
            ),
            Self::APriori => {
                format!("No reading is redundant at {sites}, so the joint sd is a priori.")
            }
            Self::Unsettled => format!("The joint fit had not settled at {sites}, so it is rough."),
            Self::LowerDegree => format!(
                "The levels at {sites} bear no profile of the `degree` that was asked for, so a lower one is fitted."
            ),
            Self::HigherDegree => format!(
                "The profile at {sites} clearly has a term above the degree in use, so transfers may be off by more than their sds."
            ),
            Self::InsideBody => {
                format!("A level at {sites} lies inside a body. Depths count down from the mark.")
            }
            Self::NoParabola => format!(
                "The station list has a parabola, which misses the profile at {sites}. Its sd allows \
                 for that; --transfer-m gives exact values."
            ),
            Self::SeveralProfiles => format!(
                "There are several profiles at {sites}. The station list has the first of them, \
                 which is the most precise of the most curved."
            ),
        };
        let code = match self {
            Self::Nonlinear => "nonlinear-drift",
            Self::MethodsDiffer | Self::Imprecise => "gradient-tolerance",
            Self::OneLevel => "gradient-height",
            Self::NoReturn | Self::OneMeter | Self::NotAtOnce => "gradient-method",
            Self::NoSwap | Self::ManyMeters | Self::NoJoint => "gradient-method",
            Self::NoDrift | Self::RunsLeftOut => "gradient-drift",
            Self::CalibrationHeld => "parameter-held",
            Self::APriori | Self::Unsettled => "gradient-variances",
            Self::LowerDegree | Self::HigherDegree => "gradient-degree",
            Self::InsideBody => "gradient-body",
            Self::NoParabola | Self::SeveralProfiles => "gradient-list",
        };
        Warning::new(code, message)
    }
}
