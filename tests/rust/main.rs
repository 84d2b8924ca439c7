//! The crate as a Rust program uses it, without Python.

#[cfg(feature = "polars")]
mod data_frame;
mod in_memory;
mod job;
mod release;
