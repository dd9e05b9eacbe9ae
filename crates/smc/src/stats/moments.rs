//! The first four moments of a stream, by the one-pass updates of Welford and Terriberry.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Moments {
    count: u64,
    /// A power of two near the largest magnitude. The fields below are in this unit, so that fourth
    /// powers neither overflow nor vanish.
    unit: f64,
    mean: f64,
    /// The sums of the second, third and fourth powers of the deviations from the mean.
    sums: [f64; 3],
}

/// The largest power of two that is at most `|value|`, or the smallest normal number.
pub(super) fn power_of_two_below(value: f64) -> f64 {
    let exponent_bits = f64::INFINITY.to_bits();
    f64::from_bits(value.to_bits() & exponent_bits).max(f64::MIN_POSITIVE)
}

impl Moments {
    pub fn new() -> Self {
        Self { count: 0, unit: f64::MIN_POSITIVE, mean: 0.0, sums: [0.0; 3] }
    }

    pub fn add(&mut self, value: f64) {
        let unit = power_of_two_below(value);
        if unit > self.unit {
            self.rescale(unit);
        }
        let before = self.count as f64;
        self.count += 1;
        let n = self.count as f64;
        let deviation = value / self.unit - self.mean;
        let shift = deviation / n;
        let square = deviation * shift * before;
        let [m2, m3, m4] = self.sums;
        self.mean += shift;
        self.sums = [
            m2 + square,
            m3 + shift * (square * (n - 2.0) - 3.0 * m2),
            m4 + shift * (shift * (square * (n * n - 3.0 * n + 3.0) + 6.0 * m2) - 4.0 * m3),
        ];
    }

    fn rescale(&mut self, unit: f64) {
        let ratio = self.unit / unit;
        let mut power = ratio;
        for sum in &mut self.sums {
            power *= ratio;
            *sum *= power;
        }
        self.mean *= ratio;
        self.unit = unit;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn mean(&self) -> f64 {
        self.mean * self.unit
    }

    /// Whether any two values differ. The statistics below need that.
    pub fn varies(&self) -> bool {
        self.sums[0] > 0.0
    }

    pub fn standard_error(&self) -> f64 {
        let n = self.count as f64;
        (self.sums[0] / (n - 1.0) / n).sqrt() * self.unit
    }

    pub fn skewness(&self) -> f64 {
        let [m2, m3, _] = self.sums;
        (self.count as f64 / m2).sqrt() * m3 / m2
    }

    /// 3 for a normal distribution, and about `n / k` when `k` of `n` values hold all the variance.
    pub fn kurtosis(&self) -> f64 {
        let [m2, _, m4] = self.sums;
        self.count as f64 * m4 / (m2 * m2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_definitions_at_any_scale() {
        for scale in [1.0, 1e-300, 1e300] {
            let mut moments = Moments::new();
            for value in [0.0, 1.0, 2.0, 3.0, 14.0] {
                moments.add(value * scale);
            }
            // The deviations are -4, -3, -2, -1 and 10.
            let found = [
                moments.mean() / scale,
                moments.standard_error() / scale,
                moments.skewness(),
                moments.kurtosis(),
            ];
            let expected = [4.0, 6.5f64.sqrt(), 180.0 / 26f64.powf(1.5), 2070.8 / 676.0];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
            }
        }
    }
}
