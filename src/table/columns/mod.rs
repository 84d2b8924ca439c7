//! Arrow arrays as plain words: weights as keys, ids as codes, and rows as bits.

pub mod chunked;
pub mod codes;
pub mod ids;
mod intern;
pub mod mask;
mod number;
pub mod packed;
pub mod reading;
mod suffix;
pub mod weights;
