//! Reads Parquet.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Metadata, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask};
use parquet::basic::ConvertedType;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::Type;

use super::format::{Batches, Batching, Format, Group, Problem};
use super::stored::LeafReader;
use crate::job::input::schema::arrow_types::{holds_bytes, values_of, with_wide_codes};
use crate::job::input::schema::column::{InputColumn, Nulls};
use crate::job::input::schema::parquet_types::{is_int96, leaf_nodes, level_maps, loss};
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

/// What a footer says of each column.
fn columns(footer: &ArrowReaderMetadata) -> Vec<InputColumn> {
    let (hints, mut first_leaf) = (arrow_schema(footer.metadata()), 0);
    let stored =
        footer.parquet_schema().root_schema().get_fields().iter().filter(|stored| !leaf_nodes(stored).is_empty());
    let columns = footer.schema().fields().iter().zip(stored).enumerate().map(|(place, (field, stored))| {
        let hint = hints.as_ref().and_then(|hints| hints.fields().get(place)).map(|hint| Field::clone(hint));
        let nodes = leaf_nodes(stored);
        let (mut each_node, mut each_hint) = (nodes.iter(), hint.iter().flat_map(leaves));
        let field = map_leaves(field, &mut |leaf| as_others_read_it(leaf, each_node.next().copied(), each_hint.next()));
        let column = InputColumn::new(field);
        let is_flat = stored.is_primitive() && stored.is_optional() && column.nulls != Nulls::Only;
        let nulls = if is_flat { nulls(footer.metadata(), first_leaf) } else { column.nulls };
        first_leaf += nodes.len();
        let has_int96 = nodes.into_iter().any(is_int96);
        InputColumn { stored: Some(stored.clone()), loss: loss(stored), hint, has_int96, nulls, ..column }
    });
    columns.collect()
}

fn arrow_schema(footer: &ParquetMetaData) -> Option<Schema> {
    let entry = footer.file_metadata().key_value_metadata()?.iter().find(|entry| entry.key == ARROW_SCHEMA_META_KEY)?;
    arrow_ipc::convert::try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(entry.value.as_ref()?).ok()?).ok()
}

/// Mends where the `parquet` crate takes a leaf for something else than the tool that wrote it does.
fn as_others_read_it(leaf: &Field, stored: Option<&Type>, hint: Option<&Field>) -> Field {
    let converted = stored.map(|stored| stored.get_basic_info().converted_type());
    let data_type = match (leaf.data_type(), hint.map(Field::data_type)) {
        // Seconds are stored as milliseconds, and keep their zone.
        (DataType::Timestamp(unit, Some(_)), Some(DataType::Timestamp(_, zone @ Some(_)))) => {
            DataType::Timestamp(*unit, zone.clone())
        }
        // Only text comes back as categories.
        (DataType::Dictionary(_, values), _) if !holds_bytes(values) => DataType::clone(values),
        (DataType::Date64, _) if converted == Some(ConvertedType::DATE) => DataType::Date32,
        (DataType::Binary, _) if converted == Some(ConvertedType::ENUM) => DataType::Utf8,
        (same, _) => same.clone(),
    };
    let is_ordered = hint.and_then(Field::dict_is_ordered) == Some(true);
    leaf.clone().with_data_type(data_type).with_dict_is_ordered(is_ordered)
}

fn nulls(footer: &ParquetMetaData, leaf: usize) -> Nulls {
    let each_group = |has: fn(u64, u64) -> bool| {
        footer.row_groups().iter().filter(|group| group.num_rows() > 0).all(|group| {
            let nulls = group.column(leaf).statistics().and_then(|known| known.null_count_opt());
            nulls.is_some_and(|nulls| has(nulls, group.num_rows() as u64))
        })
    };
    if each_group(|nulls, rows| nulls == rows) {
        Nulls::Only
    } else if each_group(|nulls, _| nulls == 0) {
        Nulls::None
    } else {
        Nulls::Perhaps
    }
}
