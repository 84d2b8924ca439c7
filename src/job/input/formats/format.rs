//! What a file format must supply.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{Field, Metadata};
use parquet::schema::types::Type;

use super::stored::LeafReader;
use crate::job::input::schema::column::InputColumn;

/// Whatever a decoder complains of. The caller adds the file's name and the remedy.
pub type Problem = Box<dyn std::error::Error + Send + Sync>;

pub type Batches = Box<dyn Iterator<Item = Result<RecordBatch, Problem>>>;

/// A row group, or a record batch.
pub struct Group {
    pub rows: usize,
    /// About what it takes once decoded.
    pub bytes: usize,
    /// Whether some of its rows can be decoded without the rest.
    pub divisible: bool,
}

/// A group this small fits in what is allowed beyond the memory limit for libraries.
pub const LEAST_BATCH_ROOM: usize = 24 << 20;

/// How to cut a group into batches.
#[derive(Clone)]
pub struct Batching {
    /// Every batch but the last has this many.
    pub rows: usize,
    /// A group of more bytes than this must not be in memory whole.
    pub room: usize,
    pub temp_dir: PathBuf,
}

/// A file whose footer has been read.
pub trait Format: Send + Sync {
    fn columns(&self) -> &[InputColumn];

    fn metadata(&self) -> Metadata;

    /// Whether the file gives its columns' Arrow types.
    fn has_arrow_schema(&self) -> bool;

    /// What this value takes in memory.
    fn footer_bytes(&self) -> usize;

    fn groups(&self, file: &File) -> Result<Vec<Group>, Problem>;

    /// Asks for each column in a type that holds the same values. It comes so if the decoder can do that.
    fn prefer(&mut self, _fields: &[Option<&Field>]) -> Result<(), Problem> {
        Ok(())
    }

    /// The `columns`, which are ascending, of some rows of a group.
    fn read(
        &self,
        file: File,
        group: usize,
        rows: Range<usize>,
        columns: &[usize],
        batching: &Batching,
    ) -> Result<Batches, Problem>;

    /// A reader for each leaf of a column in a group, which gives its values as stored and its levels under `common`.
    fn read_stored(
        &self,
        _file: &Arc<File>,
        _group: usize,
        _column: usize,
        _common: &Type,
    ) -> Result<Vec<LeafReader>, Problem> {
        Err("only Parquet has Parquet's types".into())
    }
}
