//! Files as one table. [`files`] finds out what they hold, and [`dataset`] reads it.

pub mod dataset;
pub mod discover;
mod file;
pub mod files;
pub mod formats;
pub mod hive;
mod int96;
pub mod schema;
pub mod table_formats;
