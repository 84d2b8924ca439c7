//! Weights as keys.

use serde::{Deserialize, Serialize};

use super::block::Block;

/// The numbers that a model describes, and so what a key means. Key 0 is never an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Domain {
    /// The key is the weight.
    Whole,
    /// The key is the bits of a positive `f64`, which sort as the numbers do.
    Real,
    /// As `Real`, for the odds `s / (1 − s)` of a similarity: see [`odds`].
    Odds,
}

/// By default, nodes are identical from this similarity up. Single precision gets there.
pub const IDENTICAL: f64 = 1.0 - 1e-6;
/// A similarity up to this size stands for ±1. Half precision gets there.
pub const GREATEST_SCORE: f64 = 1.001;
/// All odds lie below this.
const MOST_ODDS: f64 = (1_u128 << 100) as f64;
/// Identical pairs have no odds. They stand at this multiple of their similarity, beyond all that do.
pub const BEYOND_ODDS: f64 = MOST_ODDS * MOST_ODDS;

/// What stands for a similarity from 0 to [`GREATEST_SCORE`]. `identical` is from 2^-99 to 1.
#[inline]
pub fn odds(similarity: f64, identical: f64) -> f64 {
    if similarity < identical { similarity / (1.0 - similarity) } else { similarity * BEYOND_ODDS }
}

impl Domain {
    /// How many of some blocks, heaviest first, stay whatever the fit. They are left out of it.
    #[inline]
    pub fn always_kept<B: Copy + Into<Block>>(self, blocks: &[B]) -> usize {
        let is_identical = |block: &&B| (**block).into().min > MOST_ODDS.to_bits();
        if self == Self::Odds { blocks.iter().take_while(is_identical).count() } else { 0 }
    }
}
