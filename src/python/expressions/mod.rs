//! What Polars calls: expressions on weights alone, on whole tables, and on networks.

pub mod inputs;
mod layout;
mod network;
mod repeats;
mod tables;
pub mod weights;
