//! Writes Parquet.

pub mod sink;
