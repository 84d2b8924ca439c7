//! Readies columns for Polars, which panics on some of Arrow's types and values, and changes others.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, RecordBatch, StringArray};
use arrow_cast::cast;
use arrow_schema::DataType::{self, *};
use arrow_schema::{Field, TimeUnit};

use crate::error::{Error, Result};
use crate::job::input::schema::arrow_types::values_of;
use crate::nested::{children, map_leaf_arrays, map_leaves};

fn is_uuid(field: &Field) -> bool {
    field.extension_type_name() == Some("arrow.uuid") && *field.data_type() == FixedSizeBinary(16)
}

pub fn repeated_name<'a>(fields: impl Iterator<Item = &'a Field>) -> Option<&'a String> {
    let mut seen = hashbrown::HashSet::new();
    fields.map(Field::name).find(|&name| !seen.insert(name))
}

/// Looks at the field itself, and not at what it holds.
pub fn can_convert(field: &Field) -> bool {
    // The storage of an unknown extension, such as pandas' periods, means nothing without it.
    if field.extension_type_name().is_some_and(|name| !name.starts_with("arrow.")) {
        return false;
    }
    match field.data_type() {
        Dictionary(_, values) if values.is_nested() => false,
        Struct(fields) => !fields.is_empty() && repeated_name(fields.iter().map(AsRef::as_ref)).is_none(),
        Map(entries, _) => {
            children(entries.data_type()).first().is_some_and(|key| values_of(key.data_type()).is_string())
        }
        List(_) | LargeList(_) | FixedSizeList(_, 1..) => true,
        flat => match values_of(flat) {
            Null | Boolean | Date32 | Date64 | Time32(_) | Time64(_) | Timestamp(..) | Duration(_) => true,
            other => other.is_numeric() || other.is_string() || is_uuid(field),
        },
    }
}

/// Each column that text can hold, in its [`converted`] type.
pub fn printable(batch: &RecordBatch) -> Result<RecordBatch> {
    let columns = batch.schema_ref().fields().iter().zip(batch.columns()).map(|(field, array)| {
        Ok((field.name(), if can_convert(field) { convert(array, field)? } else { array.clone() }))
    });
    Ok(RecordBatch::try_from_iter(columns.collect::<Result<Vec<_>>>()?)?)
}

/// A column of `field`, in its [`converted`] type.
pub fn convert(array: &ArrayRef, field: &Field) -> Result<ArrayRef> {
    map_leaf_arrays(array, field, &mut |leaf, to| {
        let leaf = match leaf.data_type() {
            FixedSizeBinary(_) => {
                Arc::new(leaf.as_fixed_size_binary().iter().map(|id| id.map(uuid)).collect::<StringArray>())
            }
            Dictionary(_, values) => cast(leaf, values)?,
            _ => leaf.clone(),
        };
        if !is_in_range(&leaf)? {
            return Err(Error::Data(format!(
                "column '{}' has a value that text cannot hold, such as an infinite date; \
                     write Parquet or Arrow instead",
                field.name().escape_debug()
            )));
        }
        Ok(match (leaf.data_type(), to.data_type()) {
            // A change of zone or label must leave the instants alone.
            (Timestamp(..), _) => {
                arrow_array::make_array(leaf.to_data().into_builder().data_type(to.data_type().clone()).build()?)
            }
            _ => cast(&leaf, to.data_type())?,
        })
    })
}

fn is_in_range(leaf: &ArrayRef) -> Result<bool> {
    const DAY: i64 = 86_400;
    /// Within the 262,000 years either way that Polars' calendar has.
    const DAYS: i64 = 94_000_000;
    let ticks = |unit: &TimeUnit| 1000_i64.pow(*unit as u32);
    let (least, greatest) = match leaf.data_type() {
        Date32 => (-DAYS, DAYS),
        Date64 => (-DAYS * DAY * 1000, DAYS * DAY * 1000),
        Timestamp(unit, _) | Duration(unit) => {
            ((-DAYS * DAY).saturating_mul(ticks(unit)), (DAYS * DAY).saturating_mul(ticks(unit)))
        }
        Time32(unit) | Time64(unit) => (0, DAY * ticks(unit) - 1),
        _ => return Ok(true),
    };
    let counts = if leaf.data_type().primitive_width() == Some(4) { cast(leaf, &Int32)? } else { leaf.clone() };
    Ok(cast(&counts, &Int64)?
        .as_primitive::<Int64Type>()
        .iter()
        .flatten()
        .all(|count| (least..=greatest).contains(&count)))
}

/// The field in types that Polars reads, and without metadata.
pub fn converted(field: &Field) -> Field {
    map_leaves(field, &mut |leaf| {
        let data_type: DataType = match values_of(leaf.data_type()) {
            FixedSizeBinary(_) | Decimal256(..) | Decimal32(_, ..0) | Decimal64(_, ..0) | Decimal128(_, ..0) => Utf8,
            Decimal32(all, after) | Decimal64(all, after) => Decimal128(*all, *after),
            Float16 => Float32,
            // Polars knows only the offsets that are whole hours.
            Timestamp(unit, Some(zone))
                if &**zone == "Z" || (zone.starts_with(['+', '-']) && !zone.ends_with(":00")) =>
            {
                Timestamp(*unit, Some("UTC".into()))
            }
            same => same.clone(),
        };
        Field::new(leaf.name(), data_type, leaf.is_nullable())
    })
    .with_metadata(arrow_schema::Metadata::new())
}

fn uuid(bytes: &[u8]) -> String {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|digits| &hex[digits]).join("-")
}
