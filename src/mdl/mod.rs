//! Weights in, a cut out, by the method of Kirkley (arXiv:2409.06417). Knows no Arrow, Polars or Python.
//!
//! A group has `n` edges of total weight `W`. Keeping its `k` heaviest, of total weight `B`, costs
//!
//! ```text
//! L(k) = log(n + 1) + log C(n, k) + fixed + split(k, B)
//! ```
//!
//! and the backbone is the `k` with the least `L`. In the paper's models, `split` is
//! `part(k, B) + part(n − k, W − B)`. The paper writes `E`, `E⁽ᵇ⁾` and `W⁽ᵇ⁾` for `n`,
//! `k` and `B`. Read in this order:
//!
//! | file | holds |
//! | --- | --- |
//! | [`algorithm`] | the paper's Algorithm 1 |
//! | [`group`], [`lengths`] | `L`: the terms that decide, and the whole |
//! | [`formula`], [`models`] | `fixed` and `split`, one file for each model |
//! | [`shortcuts`] | what spares us most of Algorithm 1's work, and why the answer is the same |
//! | [`search`], [`fitter`] | those put together: for one model, and for all that a [`Task`] asks |
//!
//! Lengths are in nats inside this module, and in bits when they leave it. Every weight is handled
//! as a `u64` *key* that sorts as the weight does: see [`Domain`].

mod algorithm;
mod cut;
mod fitter;
mod formula;
mod group;
mod lengths;
mod models;
mod numbers;
mod search;
mod shortcuts;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use self::algorithm::shortest_first;
pub(crate) use self::cut::{Cut, Fallback, Rule};
pub(crate) use self::fitter::Fitter;
pub(crate) use self::lengths::Lengths;
pub use self::models::Model;
pub(crate) use self::numbers::{
    BEYOND_ODDS, Domain, ExactSum, ExactSums, GREATEST_SCORE, IDENTICAL, deviance, ln_choose, odds, stirling,
};
pub(crate) use self::shortcuts::narrowing::narrow;
pub(crate) use self::shortcuts::tally::{Counter, Probe, Tally};
pub(crate) use self::task::{GroupFit, Task};
