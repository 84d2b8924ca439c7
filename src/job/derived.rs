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
use super::output::stream::Contents;
use super::output::write::write;
use super::setup::{Setup, Stage};
use crate::error::{Error, Result};
use crate::network::overlap::overlap;
use crate::plan::Format;
use crate::table::{Table, Totals};

/// Writes them in a format that holds every column as it is.
pub fn derive(store: &Store, contents: &Contents, merged_from: Option<Totals>) -> Result<Files> {
    let mut columns = contents.columns.iter().map(|&column| &store.streamed.dataset.columns[column]);
    let fits_parquet = Format::Parquet.check(columns.clone()).is_ok() && !columns.any(|column| column.is_in_seconds());
    let file = Output::temporary(store.streamed.setup.temp_dir.clone())?;
    write(store, contents, if fits_parquet { Format::Parquet } else { Format::Ipc }, &file)?;
    let mut files = Files::open(&[Found { path: file.path().to_owned(), folders: Vec::new() }])?;
    files.derived = Some(Derived { _file: file.name, merged_from });
    Ok(files)
}

/// Every row, with its overlap as the job's weight.
pub fn with_overlap(setup: &Setup, dataset: Dataset) -> Result<Files> {
    let store = Store::open(setup, Stage::Overlap, dataset, 1)?;
    let too_large = "overlap needs the network in memory, at about 200 bytes for each edge; raise the memory limit";
    let values = overlap(store.loaded().ok_or_else(|| Error::Data(too_large.into()))?)?;
    let weights = |rows: Range<usize>| Ok(Arc::new(values.slice(rows.start, rows.len())) as ArrayRef);
    let columns = (0..store.streamed.dataset.columns.len()).collect();
    let added = vec![(Field::new(&setup.plan.columns.weight, DataType::Float64, true), &weights as _)];
    derive(&store, &Contents { columns, swap: None, added, rows: None, note: None }, None)
}
