//! Weights as keys, blocks of keys, and their totals.

use serde::{Deserialize, Serialize};

use super::logs::float;
use super::sum::{Compensated, split_float};

/// The numbers that a model describes, and so what a key means. Key 0 is never an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Domain {
    /// The key is the weight.
    Whole,
    /// The key is the bits of a positive `f64`, which sort as the numbers do.
    Real,
}

/// Some edges of nearly equal weight. Real keys in one block share an exponent, so the sum of
/// the keys fixes the sum of the weights exactly, in whatever order they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    pub count: u64,
    pub min: u64,
    pub max: u64,
    pub key_sum: u128,
}

impl Block {
    pub const EMPTY: Self = Self { count: 0, min: u64::MAX, max: 0, key_sum: 0 };

    /// `count` edges of one weight.
    #[inline]
    pub fn run(key: u64, count: u64) -> Self {
        Self { count, min: key, max: key, key_sum: u128::from(key) * u128::from(count) }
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

/// `count` edges of one weight: a [`Block`] in a third of the space.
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

/// A total weight, in the arithmetic of one [`Domain`].
pub trait Total: Copy + Default + Send + 'static {
    const DOMAIN: Domain;

    /// The power of two by which a group's weights are multiplied, to keep their sum in range.
    fn scale(_heaviest: u64) -> f64 {
        1.0
    }

    fn plus(self, block: Block, scale: f64) -> Self;

    /// `self − part`, in a domain where that loses nothing.
    fn minus(self, _part: Self) -> Option<Self> {
        None
    }
}

impl Total for u128 {
    const DOMAIN: Domain = Domain::Whole;

    #[inline]
    fn plus(self, block: Block, _scale: f64) -> Self {
        self + block.key_sum
    }

    #[inline]
    fn minus(self, part: Self) -> Option<Self> {
        Some(self - part)
    }
}

impl Total for Compensated {
    const DOMAIN: Domain = Domain::Real;

    fn scale(heaviest: u64) -> f64 {
        const STEP: f64 = (1_u128 << 120) as f64;
        match f64::from_bits(heaviest) {
            1e270.. => STEP.recip(),
            ..1e-270 => STEP,
            _ => 1.0,
        }
    }

    #[inline]
    fn plus(self, block: Block, scale: f64) -> Self {
        let lightest = f64::from_bits(block.min) * scale;
        let total = self.plus(lightest * block.count as f64);
        if block.is_run() {
            return total;
        }
        let steps = block.key_sum - Block::run(block.min, block.count).key_sum;
        let step = libm::scalbn(scale, split_float(block.min).1 as i32 - 1075);
        total.plus(float(steps) * step)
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
    pub fn plus(self, block: Block, scale: f64) -> Self {
        Self { edges: self.edges + block.count, weight: self.weight.plus(block, scale) }
    }
}
