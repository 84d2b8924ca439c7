//! What a file format must supply.

use std::fs::File;
use std::ops::Range;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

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

pub trait Format: Send + Sync {
    fn schema(&self) -> &SchemaRef;

    fn groups(&self) -> Vec<Group>;

    /// False only if the column is known to have no nulls.
    fn may_have_nulls(&self, column: usize) -> bool;

    /// Asks for columns as other Arrow types that hold the same values.
    fn read_as(&mut self, schema: SchemaRef) -> Result<(), Problem>;

    /// The `columns`, which are ascending, of some rows of a group. Every batch but the last
    /// has `batch_rows` rows.
    fn read(
        &self,
        file: File,
        group: usize,
        rows: Range<usize>,
        columns: &[usize],
        batch_rows: usize,
    ) -> Result<Batches, Problem>;
}
