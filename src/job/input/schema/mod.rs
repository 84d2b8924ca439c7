//! One schema for many files, and metadata that is true of some of their rows.

pub mod arrow_types;
pub mod column;
mod geo;
pub mod metadata;
pub mod pandas;
pub mod parquet_types;
pub mod polars;
mod spark;
