//! Parquet and Arrow IPC, one file at a time.

pub mod format;
pub mod ipc;
pub mod ipc_index;
mod mapped;
pub mod parquet;
pub mod stored;
