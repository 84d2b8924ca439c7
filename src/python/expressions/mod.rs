//! What Polars calls: expressions on weights alone, on whole tables, and on networks.

pub mod inputs;
mod layout;
mod network;
mod tables;
mod weights;
