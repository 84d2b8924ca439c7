//! Parquet and Arrow IPC, one file at a time.

pub mod format;
pub mod ipc;
mod ipc_batch;
pub mod ipc_index;
mod mapped;
pub mod parquet;
mod parquet_columns;
pub mod stored;
