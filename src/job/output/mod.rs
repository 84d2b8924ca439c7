//! The kept rows as a file. [`write`] is the way in.

mod dictionary;
pub mod file;
mod ipc;
mod parquet;
mod sink;
pub mod write;
