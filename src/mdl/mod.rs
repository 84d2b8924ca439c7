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

mod block;
mod cut;
mod formula;
mod logs;
mod models;
mod narrowing;
mod runs;
mod search;
mod solver;
mod sum;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use block::Domain;
pub(crate) use cut::{Cut, Fit, Lengths, Rule, Task, shortest_first};
pub use models::Model;
pub(crate) use narrowing::narrow;
pub(crate) use solver::Solver;
pub(crate) use sum::ExactSum;
pub(crate) use tally::{Counter, Probe, Tally};
