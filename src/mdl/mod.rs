//! Weights in, a cut out. Knows no Arrow, Polars or Python.
//!
//! A group has `n` edges of total weight `W`. Keeping its `k` heaviest, of total weight `B`, costs
//!
//! ```text
//! L(k) = log(n + 1) + log C(n, k) + fixed + part(k, B) + part(n − k, W − B)
//! ```
//!
//! and the backbone is the `k` with the least `L` (Kirkley, arXiv:2409.06417). A model supplies
//! `fixed` and `part`. Lengths are in nats inside this module, and in bits when they leave it.
//!
//! Every weight is handled as a `u64` *key* that sorts as the weight does: see [`Domain`].

mod cut;
mod fitter;
mod formula;
mod models;
mod numbers;
mod search;
mod shortcuts;
#[cfg(test)]
mod tests;

pub(crate) use cut::{Cut, Fit, Lengths, Rule, Task, shortest_first};
pub(crate) use fitter::Solver;
pub use models::Model;
pub(crate) use numbers::block::Domain;
pub(crate) use numbers::sum::ExactSum;
pub(crate) use shortcuts::narrowing::narrow;
pub(crate) use shortcuts::tally::{Counter, Probe, Tally};
