//! The crate as a Rust program uses it, without Python.

mod in_memory;
mod job;
mod release;
