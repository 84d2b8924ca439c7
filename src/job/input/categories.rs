//! Dictionary columns need care wherever rows from several dictionaries come together.

use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use arrow_schema::{DataType, Field};

use crate::error::Result;

/// Polars records a column's categories, or their kind, in the field's metadata.
fn is_from_polars(field: &Field) -> bool {
    field.metadata().keys().any(|key| key.starts_with("_PL_"))
}

/// Whether the codes may be too narrow to number the values of two dictionaries, as pandas' are.
pub fn may_overflow(field: &Field) -> bool {
    let is_narrow = |key: &DataType| key.primitive_width() < Some(4);
    matches!(field.data_type(), DataType::Dictionary(key, _) if is_narrow(key)) && !is_from_polars(field)
}

/// The field with plain values in place of codes that may overflow.
pub fn safe_field(field: &Field) -> Field {
    match field.data_type() {
        DataType::Dictionary(_, values) if may_overflow(field) => field.clone().with_data_type(DataType::clone(values)),
        _ => field.clone(),
    }
}

/// Each array in the type of its [`safe_field`].
pub fn safe_arrays<'a>(
    arrays: Vec<ArrayRef>,
    fields: impl IntoIterator<Item = &'a arrow_schema::FieldRef>,
) -> Result<Vec<ArrayRef>> {
    let safe = arrays.into_iter().zip(fields).map(|(array, field)| match array.as_any_dictionary_opt() {
        Some(coded) if array.data_type() != field.data_type() => {
            Ok(arrow_select::take::take(coded.values(), coded.keys(), None)?)
        }
        _ => Ok(array),
    });
    safe.collect()
}

/// The Parquet writer numbers values as they appear, so it must not claim that their order means anything.
pub fn unordered(field: &Field) -> Field {
    if is_from_polars(field) { field.clone() } else { field.clone().with_dict_is_ordered(false) }
}

/// Lets go of the text of rows that were filtered out, which views still hold on to.
pub fn compact(array: ArrayRef) -> ArrayRef {
    match array.data_type() {
        DataType::Utf8View => Arc::new(array.as_string_view().gc()),
        DataType::BinaryView => Arc::new(array.as_binary_view().gc()),
        _ => array,
    }
}
