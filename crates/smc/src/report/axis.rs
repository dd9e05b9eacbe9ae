//! Maps values to pixels, and chooses round values to label.

use super::text::rounded;

pub(super) struct Axis {
    pub title: String,
    /// The ends, as logarithms if `logarithmic`.
    low: f64,
    high: f64,
    logarithmic: bool,
}

/// Far enough from overflow that differences and margins stay finite.
const LIMIT: f64 = f64::MAX / 8.0;

impl Axis {
    /// An axis that holds the finite ones among `values`, with a margin except at zero.
    pub fn linear(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let finite =
            values.into_iter().filter(|value| value.is_finite()).map(|value| value.clamp(-LIMIT, LIMIT));
        let extent = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = extent.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let is_point = high - low <= size * 1e-12 + f64::MIN_POSITIVE;
        let margin = if is_point { size.max(1.0) / 2.0 } else { (high - low) / 25.0 };
        let low = if low == 0.0 { low } else { low - margin };
        Self { title: title.into(), low, high: high + margin, logarithmic: false }
    }

    /// An axis for counts from 1 up.
    pub fn logarithmic(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self { logarithmic: true, ..Self::linear(title, values.into_iter().map(f64::log10)) }
    }

    /// How far along the axis `value` lies, from 0 to 1. Values beyond the ends lie at the ends.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// A few round values, with their labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        if self.logarithmic {
            let multiples: &[f64] = if self.high - self.low > 2.5 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let values =
                (0..20).flat_map(|power| multiples.iter().map(move |multiple| multiple * 10f64.powi(power)));
            let inside = values.filter(|value| (self.low..=self.high).contains(&value.log10()));
            return inside.map(|value| (value, rounded(value, value))).collect();
        }
        let least = (self.high - self.low) / 7.0;
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|multiple| multiple * power).find(|&step| step >= least);
        let step = step.unwrap_or(10.0 * power);
        let values = (0..8).map(|index| ((self.low / step).ceil() + f64::from(index)) * step);
        values.filter(|&value| value <= self.high).map(|value| (value, rounded(value, step))).collect()
    }
}
