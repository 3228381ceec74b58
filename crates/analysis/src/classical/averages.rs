//! Means and medians. Those of nothing are NaN, which a result shows as null.

/// A value with its standard deviation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    pub sd: f64,
}

impl Estimate {
    pub(crate) const UNKNOWN: Self = Self { value: f64::NAN, sd: f64::NAN };

    /// The mean with its standard error.
    pub(crate) fn mean_of(values: &[f64]) -> Self {
        let (value, count) = (mean(values.iter().copied()), values.len() as f64);
        let squares: f64 = values.iter().map(|each| (each - value).powi(2)).sum();
        Self { value, sd: (squares / (count * (count - 1.0))).sqrt() }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, sd: self.sd * factor.abs() }
    }
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count): (f64, f64), value: f64| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), add);
    sum / count
}

/// The least and the greatest.
pub(crate) fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::NAN, f64::NAN), widen)
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    weighted_median(values.into_iter().map(|value| (value, 1.0)))
}

/// The value with half of the weight on either side, of pairs of a value and its weight.
pub(crate) fn weighted_median(values: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let usable = |&(value, weight): &(f64, f64)| value.is_finite() && weight > 0.0;
    let mut values: Vec<_> = values.into_iter().filter(usable).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let half = values.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    let mut below = 0.0;
    for (index, &(value, weight)) in values.iter().enumerate() {
        below += weight;
        match values.get(index + 1) {
            Some((next, _)) if (below - half).abs() <= 1e-12 * half => return (value + next) / 2.0,
            _ if below >= half => return value,
            _ => {}
        }
    }
    f64::NAN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medians_split_the_weight_in_two() {
        assert_eq!(median([3.0, 1.0, 2.0]), 2.0);
        assert_eq!(median([4.0, 1.0, 2.0, 100.0]), 3.0);
        assert_eq!(weighted_median([(1.0, 1.0), (2.0, 1.0), (9.0, 2.5)]), 9.0);
        assert!(median([]).is_nan());
    }

    #[test]
    fn a_mean_of_one_value_has_no_standard_error() {
        let Estimate { value, sd } = Estimate::mean_of(&[1.0, 3.0]);
        assert_eq!((value, sd), (2.0, 1.0));
        assert!(Estimate::mean_of(&[1.0]).sd.is_nan());
    }
}
