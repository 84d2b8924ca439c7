//! Blocks and runs of keys.

use serde::{Deserialize, Serialize};

use super::logs::float;

/// Some edges of nearly equal weight. Real keys in one block share an exponent, so the sum of
/// the keys fixes the sum of the weights exactly, in whatever order they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    pub count: u64,
    pub min: u64,
    pub max: u64,
    pub key_sum: u128,
    /// The sum of the keys' squares, modulo 2^128: see [`Self::spread`].
    squares: u128,
}

impl Block {
    pub const EMPTY: Self = Self { count: 0, min: u64::MAX, max: 0, key_sum: 0, squares: 0 };

    /// `count` edges of one weight.
    #[inline]
    pub fn run(key: u64, count: u64) -> Self {
        let key_sum = u128::from(key) * u128::from(count);
        Self { count, min: key, max: key, key_sum, squares: key_sum.wrapping_mul(key.into()) }
    }

    #[inline]
    pub fn is_run(&self) -> bool {
        self.min == self.max
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.min = self.min.min(other.min);
        self.max = self.max.max(other.max);
        self.key_sum += other.key_sum;
        self.squares = self.squares.wrapping_add(other.squares);
    }

    /// The sum of the squared distances of real keys from their mean, in a block that was not split.
    ///
    /// They differ by less than 2^43, so the sum about the nearest whole number fits 128 bits and is exact.
    pub fn spread(&self) -> f64 {
        let count = u128::from(self.count);
        let centre = (self.key_sum + count / 2) / count;
        let about_centre = self.squares.wrapping_sub(centre.wrapping_mul(2 * self.key_sum - centre * count));
        float(about_centre) - float(self.key_sum.abs_diff(centre * count)).powi(2) / self.count as f64
    }

    /// Splits off the `count` heaviest edges, taken to be as heavy as the block allows.
    /// Exact for a run.
    #[inline]
    pub fn split(self, count: u64) -> (Self, Self) {
        let rest = self.count - count;
        let key_sum = Self::run(self.max, count).key_sum.min(self.key_sum - Self::run(self.min, rest).key_sum);
        let part = |count, key_sum| Self { count, key_sum, ..self };
        (part(count, key_sum), part(rest, self.key_sum - key_sum))
    }
}

/// `count` edges of one weight: a [`Block`] in a quarter of the space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub key: u64,
    pub count: u64,
}

impl From<Run> for Block {
    #[inline]
    fn from(run: Run) -> Self {
        Self::run(run.key, run.count)
    }
}
