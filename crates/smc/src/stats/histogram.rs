//! A histogram of fixed size whose bins double in width as the values spread.

use serde::{Deserialize, Serialize};

use super::moments::power_of_two_below;

const BINS: usize = 64;

/// The first width, relative to the first value: fine, yet leaving bin numbers exact as floats.
const FINEST: f64 = 1.0 / (1u64 << 40) as f64;

/// One bar of a histogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bin {
    /// The least value that falls here.
    pub low: f64,
    /// The least value that falls in the next bin.
    pub high: f64,
    /// The number of samples.
    pub count: u64,
}

/// Bin `i` holds the values with `floor(value / width) == first + i`. Widths are powers of two, so
/// each old bin lies within one new bin and counts stay exact.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Histogram {
    width: f64,
    first: f64,
    /// Neither end is empty.
    counts: Vec<u64>,
}

impl Histogram {
    pub fn add(&mut self, value: f64) {
        if self.counts.is_empty() {
            self.width = power_of_two_below(value * FINEST);
            self.first = self.bin_of(value);
            self.counts.push(0);
        }
        let mut offset = self.bin_of(value) - self.first;
        if !(0.0..self.counts.len() as f64).contains(&offset) {
            self.extend_to(value);
            offset = self.bin_of(value) - self.first;
        }
        self.counts[offset as usize] += 1;
    }

    fn bin_of(&self, value: f64) -> f64 {
        (value / self.width).floor()
    }

    fn extend_to(&mut self, value: f64) {
        loop {
            let bin = self.bin_of(value);
            let first = self.first.min(bin);
            let last = (self.first + (self.counts.len() - 1) as f64).max(bin);
            if last - first < BINS as f64 {
                let added_before = (self.first - first) as usize;
                self.counts.resize((last - first) as usize + 1, 0);
                self.counts.rotate_right(added_before);
                self.first = first;
                return;
            }
            self.double_width();
        }
    }

    fn double_width(&mut self) {
        if self.first % 2.0 != 0.0 {
            self.counts.insert(0, 0);
        }
        self.counts = self.counts.chunks(2).map(|pair| pair.iter().sum()).collect();
        self.first = (self.first / 2.0).floor();
        self.width *= 2.0;
    }

    pub fn bins(&self) -> Vec<Bin> {
        let edge = |index: usize| ((self.first + index as f64) * self.width).clamp(f64::MIN, f64::MAX);
        let bin = |(index, &count)| Bin { low: edge(index), high: edge(index + 1), count };
        self.counts.iter().enumerate().map(bin).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_stay_exact_as_the_bins_widen() {
        let spiral: Vec<f64> = (0..500).map(|i| (-1.03f64).powi(i)).collect();
        for values in [&spiral[..], &[0.0, 1.0, 1.0], &[7.5], &[1e-300, -1e308, 1e308, 0.0]] {
            let mut histogram = Histogram::default();
            values.iter().for_each(|&value| histogram.add(value));
            let bins = histogram.bins();
            assert!(bins.len() <= BINS);
            assert_eq!(bins.iter().map(|bin| bin.count).sum::<u64>(), values.len() as u64);
            for bin in bins {
                let inside = values.iter().filter(|value| (bin.low..bin.high).contains(value));
                assert_eq!(inside.count() as u64, bin.count);
            }
        }
    }
}
