//! What Polars calls: expressions on weights alone, on whole tables, and on networks.

pub mod inputs;
mod network;
mod repeats;
mod tables;
pub mod weights;
