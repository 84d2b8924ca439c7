//! The crate as a Rust program uses it, without Python.

mod job;
mod release;
