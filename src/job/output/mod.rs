//! The kept rows as a file. [`write`] is the way in.

mod categories;
pub mod file;
pub mod format;
mod ipc;
mod parquet;
pub mod plan;
mod sink;
mod stream;
pub mod text;
pub mod write;
