//! Files as one table. [`dataset`] is the way in.

pub mod categories;
pub mod dataset;
pub mod discover;
mod file;
pub mod formats;
mod hive;
pub mod schema;
