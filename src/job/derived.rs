//! Temporary copies of the edges with new weights, which the rest of the job reads.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field};

use super::edges::store::Store;
use super::input::dataset::Dataset;
use super::input::discover::Found;
use super::input::files::{Derived, Files};
use super::output::file::Output;
use super::output::format::Format;
use super::output::stream::Plan;
use super::output::write::write;
use super::settings::Job;
use crate::error::{Error, Result};
use crate::network::overlap::overlap;
use crate::table::{Table, Totals};

/// Writes them in a format that holds every column as it is.
pub fn derive(store: &Store, plan: &Plan, merged_from: Option<Totals>) -> Result<Files> {
    let mut columns = plan.columns.iter().map(|&column| &store.streamed.dataset.columns[column]);
    let fits_parquet = Format::Parquet.check(columns.clone()).is_ok() && !columns.any(|column| column.is_in_seconds());
    let file = Output::temporary(store.streamed.job.temp_dir())?;
    write(store, plan, if fits_parquet { Format::Parquet } else { Format::Ipc }, &file)?;
    let mut files = Files::open(&[Found { path: file.path().to_owned(), folders: Vec::new() }])?;
    files.derived = Some(Derived { _file: file.name, merged_from });
    Ok(files)
}

/// Every row, with its overlap as the job's weight.
pub fn with_overlap(job: &Job, dataset: Dataset) -> Result<Files> {
    let store = Store::open(job, dataset, 1)?;
    let too_large = "overlap needs the network in memory, at about 200 bytes for each edge; raise the memory limit";
    let values = overlap(store.loaded().ok_or_else(|| Error::Data(too_large.into()))?)?;
    let weights = |rows: Range<usize>| Ok(Arc::new(values.slice(rows.start, rows.len())) as ArrayRef);
    let columns = (0..store.streamed.dataset.columns.len()).collect();
    let added = vec![(Field::new(&job.weight, DataType::Float64, true), &weights as _)];
    derive(&store, &Plan { columns, swap: None, added, rows: None, note: None }, None)
}
