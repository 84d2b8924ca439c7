//! The kept rows as a file. [`write`] is the way in.

mod categories;
pub mod earlier;
pub mod file;
pub mod for_polars;
pub mod format;
mod ipc;
mod parquet;
mod sink;
pub mod stream;
pub mod write;
