//! The `[meter.NAME]` sections.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Drift, Parameter};
use crate::units::HPA_PER_MMHG;

/// One section of a long-range meter.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Section {
    /// The reading at which it ends.
    pub up_to: f64,
    /// mGal per unit of reading within it.
    pub scale: f64,
}

/// Whether sections are used, or their mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SectionRule {
    /// The sections if they differ by more than 1/1400, else their mean (DZ/T 0082-93).
    #[default]
    Standard,
    /// Always the sections.
    Sections,
    /// Always their mean.
    Mean,
}

/// The line on which a meter's scale was calibrated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CalibrationLine {
    /// The gravity difference along it.
    pub dg_mgal: f64,
    /// The pressure difference along it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dp_mmhg: Option<f64>,
    /// The same in hPa.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dp_hpa: Option<f64>,
}

/// A periodic error of a meter's screw: `amplitude·sin(360°·reading/period + phase)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Screw {
    /// The period, in units of reading.
    pub period: f64,
    /// The amplitude.
    #[schemars(range(min = 0, max = 1000))]
    pub amplitude_ugal: f64,
    /// The phase.
    #[schemars(range(min = -360, max = 360))]
    pub phase_deg: f64,
}

macro_rules! meter_keys {
    ($($(#[$doc:meta])* $key:ident: $type:ty,)*) => {
        /// What the project says about a meter.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct MeterSettings {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
            /// Keys that differ in one campaign.
            #[serde(skip_serializing_if = "BTreeMap::is_empty")]
            pub campaign: BTreeMap<String, MeterSettings>,
        }

        impl MeterSettings {
            fn over(&self, base: &Self) -> Self {
                Self {
                    $($key: self.$key.as_ref().or(base.$key.as_ref()).cloned(),)*
                    campaign: BTreeMap::new(),
                }
            }
        }
    };
}

meter_keys! {
    /// Multiplies the reading, after any table or sections; 1 by default.
    scale: f64,
    /// Makes `scale` a weighted prior.
    scale_sd: f64,
    /// The scale at some dates or years; it is linear between them, and constant outside.
    scale_by_date: BTreeMap<String, f64>,
    /// The change of scale per degree.
    scale_per_c: f64,
    /// Makes `scale_per_c` a weighted prior.
    scale_per_c_sd: f64,
    /// The file with the maker's calibration table.
    table: String,
    /// A scale factor per section of the range.
    sections: Vec<Section>,
    /// Whether the sections are used, or their mean; `standard` by default.
    section_rule: SectionRule,
    /// The file with the scale corrections.
    scale_corrections: String,
    /// The standard deviation of a scale correction.
    correction_sd_ugal: f64,
    /// A known error of the reading z, `c1·z + c2·z² + …`, which is subtracted.
    polynomial_mgal: Vec<f64>,
    /// The known periodic errors of the screw, which are subtracted.
    screw: Vec<Screw>,
    /// The periods of the screw's errors that can be estimated; by default, those of `screw`.
    periods: Vec<f64>,
    /// What the reading gains per hPa.
    pressure_ugal_per_hpa: f64,
    /// What the reading gains per mmHg.
    pressure_ugal_per_mmhg: f64,
    /// Makes the pressure coefficient a weighted prior.
    pressure_sd_ugal_per_hpa: f64,
    /// The same per mmHg.
    pressure_sd_ugal_per_mmhg: f64,
    /// The line on which the scale was calibrated.
    calibration_line: CalibrationLine,
    /// Replaces `model.drift` for this meter, among the classical models.
    drift: Drift,
    /// Replaces `model.estimate` for this meter.
    estimate: Vec<Parameter>,
    /// The standard deviation of one occupation or tie, where the file gives none; 10 by default.
    sd_ugal: f64,
    /// The jolts of smooth drift: a start value, held by `variance = "given"`; 10 by default.
    jolts_ugal_per_sqrt_h: f64,
    /// How fast the rate of smooth drift wanders, used in the same way; 0.5 by default.
    wander_ugal_per_h_per_sqrt_h: f64,
    /// The depth of the sensor, where a format logs the height of the case.
    sensor_below_top_m: f64,
}

impl MeterSettings {
    /// The settings that hold in `campaign`.
    pub fn in_campaign(&self, campaign: Option<&str>) -> Self {
        let own = campaign.and_then(|name| self.campaign.get(name)).unwrap_or(self);
        let mut merged = own.over(self);
        // A campaign's value in one unit replaces the meter's in the other.
        if own.pressure_ugal_per_mmhg.is_some() {
            merged.pressure_ugal_per_hpa = own.pressure_ugal_per_hpa;
        }
        if own.pressure_sd_ugal_per_mmhg.is_some() {
            merged.pressure_sd_ugal_per_hpa = own.pressure_sd_ugal_per_hpa;
        }
        if own.scale.is_some() || own.scale_by_date.is_some() {
            (merged.scale, merged.scale_by_date) = (own.scale, own.scale_by_date.clone());
        }
        let of_screw = || Some(merged.screw.as_ref()?.iter().map(|it| it.period).collect());
        merged.periods = merged.periods.clone().or_else(of_screw);
        merged
    }

    /// `scale`, or 1.
    pub fn scale(&self) -> f64 {
        self.scale.unwrap_or(1.0)
    }

    /// The pressure coefficient in µGal/hPa, whichever key gave it.
    pub fn pressure_coefficient(&self) -> Option<f64> {
        self.pressure_ugal_per_hpa.or(self.pressure_ugal_per_mmhg.map(|k| k / HPA_PER_MMHG))
    }

    /// The pressure coefficient's standard deviation in µGal/hPa, whichever key gave it.
    pub fn pressure_coefficient_sd(&self) -> Option<f64> {
        self.pressure_sd_ugal_per_hpa.or(self.pressure_sd_ugal_per_mmhg.map(|k| k / HPA_PER_MMHG))
    }

    /// `sd_ugal`, or 10.
    pub fn sd_ugal(&self) -> f64 {
        self.sd_ugal.unwrap_or(10.0)
    }

    /// `jolts_ugal_per_sqrt_h`, or 10.
    pub fn jolts(&self) -> f64 {
        self.jolts_ugal_per_sqrt_h.unwrap_or(10.0)
    }

    /// `wander_ugal_per_h_per_sqrt_h`, or 0.5.
    pub fn wander(&self) -> f64 {
        self.wander_ugal_per_h_per_sqrt_h.unwrap_or(0.5)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_campaigns_keys_replace_the_meters_in_either_unit() {
        let meter: MeterSettings = serde_json::from_str(
            r#"{"scale": 1.1, "pressure_ugal_per_hpa": 9,
                "campaign": {"b": {"pressure_ugal_per_mmhg": 1.333224}}}"#,
        )
        .unwrap();
        assert_eq!(meter.in_campaign(Some("a")).pressure_coefficient(), Some(9.0));
        assert_eq!(meter.in_campaign(Some("b")).pressure_coefficient(), Some(1.0));
        assert_eq!(meter.in_campaign(Some("b")).scale(), 1.1);
    }
}
