//! Writes Parquet under the input's own types.
//!
//! Deriving them again from Arrow's would lose some, such as INT96 and geometry. So a column goes
//! through Arrow only if it holds numbers or text, or has no stored type. The rest are copied as they are stored.

mod categorical;
mod copied;
pub mod sink;
