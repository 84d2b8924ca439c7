//! Files to a file, in bounded memory.
//!
//! A job decides from the id and weight columns alone, keeps one bit for each row, and then
//! streams every column through that mask. If the deciding columns fit in memory it loads them.
//! If not, it reads them again for each pass, and spills to disk to bring groups together.

mod budget;
mod edges;
mod input;
mod merge;
mod monitor;
mod output;
mod prepare;
mod report;
mod run;
mod settings;
mod summary;

pub use self::monitor::Monitor;
pub use self::report::Report;
pub use self::settings::Job;
pub(crate) use self::{
    input::dataset::{Dataset, Purpose},
    input::files::Files,
    input::schema::column::InputColumn,
    input::table_formats::TABLE_FORMATS,
    input::{discover, hive},
    output::file::{Destination, Output},
    output::format::{Format, IPC_SUFFIXES, check_polars_keeps},
    output::text::Style,
};
