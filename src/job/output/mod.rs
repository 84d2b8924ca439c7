//! The kept rows as a file. [`write`] is the way in.

mod categories;
pub mod file;
pub mod format;
mod ipc;
mod parquet;
mod sink;
pub mod stream;
pub mod text;
pub mod write;
