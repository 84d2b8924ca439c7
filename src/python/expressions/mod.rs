//! What Polars calls: expressions on weights alone, on whole tables, and on networks.

mod arguments;
pub mod inputs;
mod network;
mod tables;
mod weights;
