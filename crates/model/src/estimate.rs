//! A value with its standard deviation.

/// A value with its standard deviation. Either is NaN where it cannot be had.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// Its standard deviation.
    pub sd: f64,
}

impl Estimate {
    #[doc(hidden)]
    pub const NONE: Self = Self { value: f64::NAN, sd: f64::NAN };

    #[doc(hidden)]
    pub fn new(value: f64, variance: f64) -> Self {
        Self { value, sd: if variance < 0.0 { 0.0 } else { variance.sqrt() } }
    }

    /// The value in standard deviations.
    pub fn t(self) -> f64 {
        self.value / self.sd
    }

    /// The estimate of `factor` times the quantity.
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, sd: self.sd * factor.abs() }
    }
}
