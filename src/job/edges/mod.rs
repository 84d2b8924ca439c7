//! The edges of a job's input: in memory if they fit, and else read in passes and spilled.

mod decoded;
pub mod spill;
pub mod store;
pub mod streamed;
pub mod zero_distances;
