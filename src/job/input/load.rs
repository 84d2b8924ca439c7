//! Some of a table in memory, for Python.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;

use super::dataset::Dataset;
use super::files::Split;
use super::formats::format::{Batching, LEAST_BATCH_ROOM};
use crate::error::Result;

impl Dataset<'_> {
    /// Some columns in full or, given `rows`, for that many rows at most: fewer if they are wide.
    pub fn load(&self, columns: &[usize], rows: Option<usize>, temp_dir: PathBuf) -> Result<RecordBatch> {
        const MOST_BYTES: usize = 1 << 24;
        let end = rows.map_or(self.len(), |rows| rows.min(MOST_BYTES / self.files.row_bytes.max(1)).max(1));
        let (schema, mut batches) = (Arc::new(self.schema().project(columns)?), Vec::new());
        let batching = Batching { rows: 0, room: rows.map_or(usize::MAX, |_| LEAST_BATCH_ROOM), temp_dir };
        for split in self.files.splits.iter().take_while(|split| split.rows.start < end) {
            let (rows, first) = (split.rows.start..split.rows.end.min(end), split.in_group.start);
            let (batching, in_group) = (Batching { rows: rows.len(), ..batching.clone() }, first..first + rows.len());
            self.read(&Split { in_group, rows, ..*split }, columns, &batching, &mut |_, arrays| {
                batches.push(RecordBatch::try_new(schema.clone(), arrays)?);
                Ok(())
            })?;
        }
        Ok(arrow_select::concat::concat_batches(&schema, &batches)?)
    }
}
