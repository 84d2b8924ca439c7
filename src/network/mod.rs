//! What needs a graph: rival backbones, measures, overlap, projections, layouts, epidemics and generators.

pub(crate) mod backbones;
mod components;
mod correction;
pub(crate) mod epidemic;
mod graph;
pub(crate) mod layout;
pub(crate) mod measures;
pub(crate) mod overlap;
pub(crate) mod projection;
mod reachability;
mod strengths;
pub(crate) mod synthetic;

pub(crate) use graph::Graph;

/// A generator whose stream is fixed, so that a seed means the same on every machine.
fn seeded(seed: u64) -> rand::rngs::Xoshiro256PlusPlus {
    rand::SeedableRng::seed_from_u64(seed)
}
