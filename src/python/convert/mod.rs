//! Python's and Polars' values as ours, and back.

pub mod arrow;
pub mod json;
pub mod options;
pub mod records;
pub mod series;
