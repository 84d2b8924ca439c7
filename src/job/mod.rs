//! Files to a file, in bounded memory.
//!
//! A job decides from the id and weight columns alone, keeps one bit for each row, and then
//! streams every column through that mask. If the deciding columns fit in memory it loads them.
//! If not, it reads them again for each pass, and spills to disk to bring groups together.

mod budget;
mod derived;
mod edges;
mod input;
mod merge;
mod output;
mod public;
mod report;
mod setup;
mod steps;
mod summary;
mod survey;

pub(crate) use self::budget::available_memory;
pub(crate) use self::input::dataset::{Dataset, Purpose};
pub(crate) use self::input::schema::column::InputColumn;
pub(crate) use self::input::{discover, files::Files, hive, table_formats};
pub(crate) use self::output::earlier;
pub(crate) use self::output::file::{Destination, Output};
pub(crate) use self::output::for_polars::printable;
pub(crate) use self::output::format::IPC_SUFFIXES;
pub use self::public::Job;
pub use self::report::Report;
pub use self::setup::Monitor;
pub(crate) use self::setup::Setup;
pub(crate) use self::steps::{Backbone, find_backbone, load, prepare, schema_for_polars};
pub(crate) use self::summary::summarize;
pub(crate) use self::survey::{judged_weights, weight_range};
