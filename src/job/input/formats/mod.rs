//! Parquet and Arrow IPC, one file at a time.

pub mod format;
pub mod ipc;
pub mod parquet;
mod parquet_columns;
pub mod stored;
