//! The kept rows as a file. [`write`] is the way in.

mod categories;
pub mod file;
mod ipc;
mod parquet;
mod sink;
pub mod write;
