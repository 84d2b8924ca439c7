//! The total weight of some edges.

use serde::{Deserialize, Serialize};

use super::block::Block;
use super::domain::Domain;
use super::logs::float;
use super::sum::{Compensated, MANTISSA_BITS, split_float};

/// How a group's real weights are measured: as `(weight − origin) · factor`.
#[derive(Clone, Copy)]
pub struct Scale {
    origin: f64,
    /// A power of two, so that it rounds nothing.
    pub factor: f64,
}

impl Scale {
    pub const NONE: Self = Self { origin: 0.0, factor: 1.0 };

    /// One that keeps the sum of the weights in range.
    pub fn in_range(heaviest: u64) -> Self {
        const STEP: f64 = (1_u128 << 120) as f64;
        let factor = match f64::from_bits(heaviest) {
            1e270.. => STEP.recip(),
            ..1e-270 => STEP,
            _ => 1.0,
        };
        Self { origin: 0.0, factor }
    }

    /// One that puts the lightest weight at 0 and the heaviest near 1, so that no offset costs digits.
    #[inline]
    pub fn spanning(lightest: u64, heaviest: u64) -> Self {
        let origin = f64::from_bits(lightest);
        let exponent = split_float((f64::from_bits(heaviest) - origin).to_bits()).1.min(2045);
        Self { origin, factor: f64::from_bits(u64::from(2046 - exponent) << MANTISSA_BITS) }
    }

    #[inline]
    pub fn of(self, key: u64) -> f64 {
        (f64::from_bits(key) - self.origin) * self.factor
    }

    /// The distance from `key` to the next.
    pub fn step(self, key: u64) -> f64 {
        libm::scalbn(self.factor, split_float(key).1 as i32 - 1075)
    }
}

/// A total weight, in whole or in real arithmetic.
pub trait Total: Copy + Default + Send + 'static {
    const DOMAIN: Domain;
    /// Whether [`Self::minus`] gives an answer.
    const SUBTRACTS_EXACTLY: bool = false;

    fn plus(self, block: Block, scale: Scale) -> Self;

    /// `self − part`, in a domain where that loses nothing.
    fn minus(self, _part: Self) -> Option<Self> {
        None
    }
}

impl Total for u128 {
    const DOMAIN: Domain = Domain::Whole;
    const SUBTRACTS_EXACTLY: bool = true;

    #[inline]
    fn plus(self, block: Block, _scale: Scale) -> Self {
        self + block.key_sum
    }

    #[inline]
    fn minus(self, part: Self) -> Option<Self> {
        Some(self - part)
    }
}

impl Total for Compensated {
    const DOMAIN: Domain = Domain::Real;

    #[inline]
    fn plus(self, block: Block, scale: Scale) -> Self {
        let total = self.plus(scale.of(block.min) * block.count as f64);
        if block.is_run() {
            return total;
        }
        let steps = block.key_sum - Block::run(block.min, block.count).key_sum;
        total.plus(float(steps) * scale.step(block.min))
    }
}

/// Some of a group's edges: the `(m, w)` of the formulas.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Part<W> {
    pub edges: u64,
    pub weight: W,
}

impl<W: Total> Part<W> {
    #[inline]
    pub fn plus(self, block: Block, scale: Scale) -> Self {
        Self { edges: self.edges + block.count, weight: self.weight.plus(block, scale) }
    }
}
