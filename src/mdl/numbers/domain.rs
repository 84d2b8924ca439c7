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

/// How far from 1 a similarity can be and still mean "identical". Single precision gets there.
pub const NEARLY: f64 = 1e-6;
/// Identical pairs have no odds. They stand at this multiple of their similarity, beyond all that do.
pub const BEYOND_ODDS: f64 = (1_u64 << 40) as f64;

/// What stands for a similarity from 0 to `1 + NEARLY`.
#[inline]
pub fn odds(similarity: f64) -> f64 {
    if similarity < 1.0 - NEARLY { similarity / (1.0 - similarity) } else { similarity * BEYOND_ODDS }
}

impl Domain {
    /// How many of some blocks, heaviest first, stay whatever the fit. They are left out of it.
    #[inline]
    pub fn always_kept<B: Copy + Into<Block>>(self, blocks: &[B]) -> usize {
        let is_identical = |block: &&B| (**block).into().min > (BEYOND_ODDS / 2.0).to_bits();
        if self == Self::Odds { blocks.iter().take_while(is_identical).count() } else { 0 }
    }
}
