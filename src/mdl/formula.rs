//! What a weight model must supply.

use super::numbers::block::{Part, Total};

/// The cost of one whole weight, given the part that holds it.
pub type EdgeCost = fn(u64, Part<u128>) -> f64;

/// A model's terms for one group, in nats.
///
/// The search relies on `part` being concave in `(m, w)` once `convex_term` is taken out. That
/// holds for any exponential family under any prior, whose marginal likelihood is log-convex.
pub trait Formula: Sized + 'static {
    const NAME: &'static str;

    /// `u128` for whole weights, `Compensated` for real ones.
    type Weight: Total;

    /// A term for each edge, which the length includes and the search does not need.
    const EDGE_COST: Option<EdgeCost> = None;

    /// The terms for a non-empty `group`, whose weights have been multiplied by `scale`.
    fn new(group: Part<Self::Weight>, scale: f64, prior_rate: Option<f64>) -> Self;

    /// The cost of a part, which may be empty. Terms whose total is the same for every split
    /// are best left out: they only add rounding noise.
    fn part(&self, part: Part<Self::Weight>) -> f64;

    /// The cost of the weights in full, apart from [`Self::EDGE_COST`].
    fn weights(&self, heavy: Part<Self::Weight>, light: Part<Self::Weight>) -> f64;

    /// The term of `part` that is convex, if any. It must be monotone in the weight.
    fn convex_term(_part: Part<Self::Weight>) -> f64 {
        0.0
    }

    /// What the local method pays once for a network, beyond the lengths of its groups.
    fn strength_prior(_nodes: u64, _arcs: Part<u128>) -> f64 {
        0.0
    }
}
