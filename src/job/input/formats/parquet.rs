//! Reads Parquet.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Metadata, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::Type;

use super::format::{Batches, Batching, Format, Group, Problem};
use super::parquet_columns::columns;
use super::stored::LeafReader;
use crate::job::input::schema::arrow_types::{holds_bytes, values_of, with_wide_codes};
use crate::job::input::schema::column::InputColumn;
use crate::job::input::schema::parquet_types::{is_int96, leaf_nodes, level_maps};
use crate::nested::{leaves, map_leaves};

pub const MAGIC: &[u8] = b"PAR1";

pub struct Parquet {
    footer: ArrowReaderMetadata,
    columns: Vec<InputColumn>,
}

impl Parquet {
    pub fn open(file: &File) -> Result<Self, Problem> {
        let footer = ArrowReaderMetadata::load(file, ArrowReaderOptions::new())?;
        Ok(Self { columns: columns(&footer), footer })
    }
}

/// The type nearest to `wanted` in which the decoder can give a column.
fn decodable(column: &InputColumn, wanted: &Field) -> Field {
    let nodes = column.stored.as_deref().map(leaf_nodes).unwrap_or_default();
    let mut pairs = nodes.into_iter().zip(leaves(wanted).into_iter().map(Field::data_type));
    map_leaves(&with_wide_codes(&column.field), &mut |leaf| {
        let own = values_of(leaf.data_type());
        let wanted = pairs.next().filter(|&(node, wanted)| {
            let is_layout =
                holds_bytes(own) && holds_bytes(values_of(wanted)) && own.is_string() == values_of(wanted).is_string();
            is_layout || (is_int96(node) && matches!(wanted, DataType::Timestamp(..)))
        });
        wanted.map_or_else(|| leaf.clone(), |(_, wanted)| leaf.clone().with_data_type(wanted.clone()))
    })
}

/// Encoding can shrink a value to a few bits, so the stored size alone says too little.
fn decoded_bytes(chunk: &ColumnChunkMetaData) -> usize {
    let stored = chunk.uncompressed_size().max(chunk.unencoded_byte_array_data_bytes().unwrap_or(0));
    stored.max(chunk.num_values().saturating_mul(8)) as usize
}

impl Format for Parquet {
    fn columns(&self) -> &[InputColumn] {
        &self.columns
    }

    fn metadata(&self) -> Metadata {
        self.footer.schema().metadata().clone()
    }

    fn has_arrow_schema(&self) -> bool {
        self.columns.iter().any(|column| column.hint.is_some())
    }

    fn footer_bytes(&self) -> usize {
        self.footer.metadata().memory_size()
    }

    fn groups(&self, _file: &File) -> Result<Vec<Group>, Problem> {
        let groups = self.footer.metadata().row_groups().iter().map(|group| Group {
            rows: group.num_rows().max(0) as usize,
            bytes: group.columns().iter().map(decoded_bytes).fold(0, usize::saturating_add),
            divisible: true,
        });
        Ok(groups.collect())
    }

    fn prefer(&mut self, fields: &[Option<&Field>]) -> Result<(), Problem> {
        let fields =
            self.columns.iter().zip(fields).map(|(column, wanted)| decodable(column, wanted.unwrap_or(&column.field)));
        let schema = Schema::new(fields.collect::<Vec<_>>());
        if schema.fields() != self.footer.schema().fields() {
            let options = ArrowReaderOptions::new().with_schema(schema.into());
            self.footer = ArrowReaderMetadata::try_new(self.footer.metadata().clone(), options)?;
        }
        Ok(())
    }

    fn read_stored(
        &self,
        file: &Arc<File>,
        group: usize,
        column: usize,
        common: &Type,
    ) -> Result<Vec<LeafReader>, Problem> {
        let own = self.columns[column].stored.as_deref().ok_or("a column has no type")?;
        let before =
            self.columns[..column].iter().flat_map(|column| &column.stored).map(|stored| leaf_nodes(stored).len());
        let group = self.footer.metadata().row_group(group);
        let chunks = group.columns().iter().skip(before.sum());
        let readers = chunks.zip(level_maps(own, common)).map(|(chunk, levels)| {
            let pages = SerializedPageReader::new(file.clone(), chunk, group.num_rows().try_into()?, None)?;
            Ok(LeafReader::new(chunk.column_descr_ptr(), Box::new(pages), levels))
        });
        readers.collect()
    }

    fn read(
        &self,
        file: File,
        group: usize,
        rows: Range<usize>,
        columns: &[usize],
        batching: &Batching,
    ) -> Result<Batches, Problem> {
        let mut reader = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.footer.clone())
            .with_row_groups(vec![group])
            .with_projection(ProjectionMask::roots(self.footer.parquet_schema(), columns.iter().copied()))
            .with_batch_size(batching.rows);
        if rows.len() as i64 != self.footer.metadata().row_group(group).num_rows() {
            reader = reader.with_offset(rows.start).with_limit(rows.len());
        }
        Ok(Box::new(reader.build()?.map(|batch| Ok(batch?))))
    }
}
