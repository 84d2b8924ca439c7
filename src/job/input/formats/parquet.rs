//! Reads Parquet.

use std::fs::File;
use std::ops::Range;

use arrow_schema::SchemaRef;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::file::metadata::ColumnChunkMetaData;

use super::format::{Batches, Format, Group, Problem};

pub const MAGIC: &[u8] = b"PAR1";

pub struct Parquet(ArrowReaderMetadata);

impl Parquet {
    pub fn open(file: &File) -> Result<Self, Problem> {
        Ok(Self(ArrowReaderMetadata::load(file, ArrowReaderOptions::new())?))
    }
}

/// Encoding can shrink a value to a few bits, so the stored size alone says too little.
fn decoded_bytes(chunk: &ColumnChunkMetaData) -> usize {
    let stored = chunk.uncompressed_size().max(chunk.unencoded_byte_array_data_bytes().unwrap_or(0));
    stored.max(chunk.num_values().saturating_mul(8)) as usize
}

impl Format for Parquet {
    fn schema(&self) -> &SchemaRef {
        self.0.schema()
    }

    fn groups(&self) -> Vec<Group> {
        let groups = self.0.metadata().row_groups().iter().map(|group| Group {
            rows: group.num_rows().max(0) as usize,
            bytes: group.columns().iter().map(decoded_bytes).fold(0, usize::saturating_add),
            divisible: true,
        });
        groups.collect()
    }

    fn may_have_nulls(&self, column: usize) -> bool {
        let leaves = self.0.parquet_schema();
        let leaf = (0..leaves.num_columns()).find(|&leaf| leaves.get_column_root_idx(leaf) == column);
        let Some(leaf) = leaf else { return true };
        let mut groups = self.0.metadata().row_groups().iter();
        self.schema().field(column).is_nullable()
            && !groups.all(|group| group.column(leaf).statistics().and_then(|known| known.null_count_opt()) == Some(0))
    }

    fn read_as(&mut self, schema: SchemaRef) -> Result<(), Problem> {
        let options = ArrowReaderOptions::new().with_schema(schema);
        self.0 = ArrowReaderMetadata::try_new(self.0.metadata().clone(), options)?;
        Ok(())
    }

    fn read(
        &self,
        file: File,
        group: usize,
        rows: Range<usize>,
        columns: &[usize],
        batch_rows: usize,
    ) -> Result<Batches, Problem> {
        let mut reader = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.0.clone())
            .with_row_groups(vec![group])
            .with_projection(ProjectionMask::roots(self.0.parquet_schema(), columns.iter().copied()))
            .with_batch_size(batch_rows);
        if rows.len() as i64 != self.0.metadata().row_group(group).num_rows() {
            reader = reader.with_offset(rows.start).with_limit(rows.len());
        }
        Ok(Box::new(reader.build()?.map(|batch| Ok(batch?))))
    }
}
