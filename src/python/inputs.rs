//! A job's input files, and its rules for finding them and typing their columns, which Python's other readers share.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchOptions};
use arrow_schema::{Field, Schema};
use pyo3::prelude::*;

use super::convert::arrow::{ArrowStream, to_schema};
use super::convert::from_json;
use super::signals::wait_for;
use crate::error::{Error, Result};
use crate::job::table_formats::{self, Disk, Storage};
use crate::job::{self, Dataset, InputColumn, Purpose, discover, hive};
use crate::text::Grammar;

/// Parquet or Arrow IPC files, whose footers have been read.
#[pyclass(frozen)]
pub struct Files(pub Arc<job::Files>);

#[pymethods]
impl Files {
    /// Hive columns come from the `names` of the files, below the folder that `roots` share.
    #[new]
    #[pyo3(signature = (paths, names = Vec::new(), roots = Vec::new()))]
    fn new(py: Python<'_>, paths: Vec<PathBuf>, mut names: Vec<PathBuf>, roots: Vec<PathBuf>) -> PyResult<Self> {
        names.resize(paths.len(), PathBuf::new());
        let mut found = discover::with_folders(names, &roots);
        found.iter_mut().zip(paths).for_each(|(file, path)| file.path = path);
        wait_for(py, move || Ok(Self(job::Files::open(&found)?.into())))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn column_names(&self) -> Vec<String> {
        self.0.column_names()
    }

    fn columns_in_seconds(&self) -> Vec<&String> {
        self.0.columns.iter().filter(|column| column.is_in_seconds()).map(InputColumn::name).collect()
    }

    /// The INT96 columns with dates that nanoseconds cannot hold: all their rows, or at most the first `rows`.
    fn far_timestamps(&self, py: Python<'_>, rows: Option<usize>) -> PyResult<Option<ArrowStream>> {
        let files = self.0.clone();
        wait_for(py, move || {
            let dataset = Dataset::new(&files, &Purpose::default())?;
            let is_far = |&place: &usize| dataset.columns[place].field != files.columns[place].field;
            let far: Vec<_> = (0..files.columns.len()).filter(is_far).collect();
            (!far.is_empty()).then(|| Ok(dataset.load(&far, rows, std::env::temp_dir())?.into())).transpose()
        })
    }
}

/// The files of `input`, and the folder that it names or lies in.
#[pyfunction]
pub fn find_files(input: PathBuf, outputs: Vec<PathBuf>) -> Result<(Vec<OsString>, OsString)> {
    let (files, root) = discover::discover(&input, &outputs)?;
    Ok((files.into_iter().map(Into::into).collect(), root.into()))
}

/// Python's `Stores` for URLs, and else the disk.
struct Anywhere<'py>(Bound<'py, PyAny>, RefCell<Option<PyErr>>);

impl<'py> Anywhere<'py> {
    /// Keeps Python's own error, which may be `KeyboardInterrupt`.
    fn ask<T: FromPyObjectOwned<'py>>(&self, method: &str, url: String) -> Result<T> {
        let answer = self.0.call_method1(method, (url,)).and_then(|answer| answer.extract().map_err(Into::into));
        answer.map_err(|error| self.1.replace(Some(error))).map_err(|_| Error::Interrupted)
    }
}

fn as_url(path: &Path) -> Option<String> {
    let path = path.to_str().filter(|path| path.contains("://"))?;
    Some(path.replace(std::path::MAIN_SEPARATOR, "/"))
}

impl Storage for Anywhere<'_> {
    fn names(&self, folder: &Path) -> Result<Vec<String>> {
        as_url(folder).map_or_else(|| Disk.names(folder), |url| self.ask("some_below", url))
    }

    fn read(&self, file: &Path) -> Result<Vec<u8>> {
        as_url(file).map_or_else(|| Disk.read(file), |url| self.ask("read", url))
    }

    fn paths(&self, file: &Path) -> Vec<PathBuf> {
        as_url(file).map_or_else(|| Disk.paths(file), |_| vec![file.to_owned()])
    }
}

#[pyfunction]
pub fn check_tables(
    files: Vec<PathBuf>,
    named: Vec<PathBuf>,
    stores: Bound<'_, PyAny>,
) -> PyResult<(Vec<OsString>, Vec<String>)> {
    let storage = Anywhere(stores, RefCell::default());
    let checked = table_formats::check(files, &named, &storage);
    let (files, warnings) = checked.map_err(|error| storage.1.take().unwrap_or_else(|| error.into()))?;
    Ok((files.into_iter().map(Into::into).collect(), warnings))
}

#[pyfunction]
pub fn would_find(input: PathBuf, path: PathBuf) -> bool {
    discover::would_find(&input, &path)
}

#[pyfunction]
pub fn matching(pattern: &str, files: Vec<String>) -> Result<Vec<String>> {
    discover::matching(pattern, &files)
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

/// The rows of a block of text, if it is regular under a [`Grammar`] in JSON.
#[pyfunction]
pub fn parse_regular(py: Python<'_>, text: &[u8], grammar: &str) -> Result<Option<ArrowStream>> {
    py.detach(|| Ok(from_json::<Grammar>(grammar)?.parse(text)?.map(ArrowStream)))
}

#[pyfunction]
pub fn count_lines(text: &[u8]) -> usize {
    crate::text::count_lines(text)
}
