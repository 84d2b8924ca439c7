//! The job's rules for finding files and typing their columns, for the inputs that Python reads.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::convert::arrow::{ArrowStream, to_schema};
use crate::error::{Error, Result};
use crate::job::{InputColumn, discover, hive};

/// The files of `input`, and the folder that it names or lies in.
#[pyfunction]
pub fn find_files(input: PathBuf) -> Result<(Vec<OsString>, OsString)> {
    let (files, mut roots) = discover::discover(&[input])?;
    Ok((files.into_iter().map(Into::into).collect(), roots.remove(0).into()))
}

#[pyfunction]
pub fn is_visible(below_root: PathBuf) -> bool {
    discover::is_visible(&below_root)
}

fn columns_of(schema: &Bound<'_, PyAny>) -> PyResult<Vec<InputColumn>> {
    Ok(to_schema(schema)?.fields().iter().map(|field| InputColumn::new(Field::clone(field))).collect())
}

/// The Hive columns, with a row for each of `files`. `stored` is the schema of the files' own columns.
#[pyfunction]
pub fn hive_columns(
    files: Vec<PathBuf>,
    roots: Vec<PathBuf>,
    stored: &Bound<'_, PyAny>,
    ends: [String; 2],
) -> PyResult<ArrowStream> {
    let (stored, rows) = (columns_of(stored)?, RecordBatchOptions::new().with_row_count(Some(files.len())));
    let is_stored = |name: &str| stored.iter().any(|column| column.name() == name);
    let partitions = hive::partitions(&discover::with_folders(files, &roots), is_stored)?;
    let (fields, values): (Vec<_>, _) =
        hive::typed(&partitions, &stored, ends.each_ref().map(String::as_str)).into_iter().unzip();
    Ok(RecordBatch::try_new_with_options(Schema::new(fields).into(), values, &rows).map_err(Error::from)?.into())
}

/// An empty table whose columns hold those of two schemas, which have the same names in the same order.
#[pyfunction]
pub fn common_columns(ours: &Bound<'_, PyAny>, theirs: &Bound<'_, PyAny>) -> PyResult<ArrowStream> {
    let fields = columns_of(ours)?.into_iter().zip(columns_of(theirs)?).map(|(ours, theirs)| {
        let common =
            ours.merge(&theirs).map_err(|difference| Error::Data(format!("column {:?} {difference}", ours.name())));
        Ok(common?.field)
    });
    Ok(RecordBatch::new_empty(Arc::new(Schema::new(fields.collect::<Result<Vec<_>>>()?))).into())
}
