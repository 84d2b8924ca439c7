//! Files as one table. [`dataset`] is the way in.

pub mod categories;
pub mod dataset;
pub mod discover;
mod file;
mod format;
mod hive;
mod ipc;
mod parquet;
pub mod schema;
