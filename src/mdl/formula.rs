//! What a weight model must supply.

use super::numbers::{Block, Domain, Part, Scale, Total};

/// The cost of one whole weight, given the part that holds it.
pub type EdgeCost = fn(u64, Part<u128>) -> f64;

/// A non-empty group, as a model sees it before any split.
pub struct Sample<'a, W, B> {
    pub total: Part<W>,
    /// Its runs or blocks, for a model that needs more than the total.
    pub blocks: &'a [B],
    pub scale: Scale,
    pub prior_rate: Option<f64>,
}

/// A model's terms for one group, in nats.
///
/// The search relies on `split` being concave in `(k, B)` once `convex_term` is taken out. That
/// holds for any exponential family under any prior, whose marginal likelihood is log-convex.
pub trait Formula: Sized + 'static {
    const NAME: &'static str;

    /// `u128` for whole weights, `Compensated` for real ones.
    type Weight: Total;
    const DOMAIN: Domain = Self::Weight::DOMAIN;

    /// Whether `"auto"`, and a summary that names no models, try this one.
    const IS_TRIED: bool = true;

    /// A term for each edge, which the length includes and the search does not need.
    const EDGE_COST: Option<EdgeCost> = None;

    /// How to measure real weights from the key `lightest` to `heaviest`.
    fn scale(_lightest: u64, _heaviest: u64) -> Scale {
        Scale::NONE
    }

    fn new(group: Sample<Self::Weight, impl Copy + Into<Block>>) -> Self;

    /// The cost of a split, of which `heavy` may be empty. Terms that are the same for every split
    /// are best left out: they only add rounding noise.
    fn split(&self, heavy: Part<Self::Weight>, light: Part<Self::Weight>) -> f64;

    /// Whether there is nothing to describe, so that the whole length is 0.
    fn is_void(&self) -> bool {
        false
    }

    /// The cost of the weights in full, apart from [`Self::EDGE_COST`].
    fn weights(&self, heavy: Part<Self::Weight>, light: Part<Self::Weight>) -> f64;

    /// The term for one part that is convex, if any. It must be monotone in the weight.
    fn convex_term(_part: Part<Self::Weight>) -> f64 {
        0.0
    }

    /// What the local method pays once for a network, beyond the lengths of its groups.
    fn strength_prior(_nodes: u64, _arcs: Part<u128>) -> f64 {
        0.0
    }
}
