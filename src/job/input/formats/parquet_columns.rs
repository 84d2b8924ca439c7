//! What a Parquet footer says of each column.

use arrow_schema::{DataType, Field, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::arrow::ARROW_SCHEMA_META_KEY;
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::basic::ConvertedType;
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::Type;

use crate::job::input::schema::arrow_types::holds_bytes;
use crate::job::input::schema::column::{InputColumn, Nulls};
use crate::job::input::schema::parquet_types::{is_int96, leaf_nodes, loss};
use crate::nested::{leaves, map_leaves};

pub fn columns(footer: &ArrowReaderMetadata) -> Vec<InputColumn> {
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
