//! Walks nested Arrow types down to their leaves, in the order of Parquet's leaves.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::DataType::{self, *};
use arrow_schema::{Field, FieldRef};

use crate::error::Result;

/// Unions and runs count as leaves: Parquet has neither.
pub fn children(data_type: &DataType) -> &[FieldRef] {
    match data_type {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) | FixedSizeList(item, _) | Map(item, _) => {
            std::slice::from_ref(item)
        }
        Struct(fields) => fields,
        _ => &[],
    }
}

pub fn with_children(data_type: &DataType, children: impl IntoIterator<Item = Field>) -> DataType {
    let (mut changed, mut children) = (data_type.clone(), children.into_iter());
    match &mut changed {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) | FixedSizeList(item, _) | Map(item, _) => {
            *item = children.next().map_or_else(|| item.clone(), Arc::new);
        }
        Struct(fields) => *fields = children.collect(),
        _ => {}
    }
    changed
}

/// The field and all that it holds, depth first.
pub fn all_fields(field: &Field) -> Vec<&Field> {
    std::iter::once(field).chain(children(field.data_type()).iter().flat_map(|child| all_fields(child))).collect()
}

pub fn leaves(field: &Field) -> Vec<&Field> {
    all_fields(field).into_iter().filter(|field| children(field.data_type()).is_empty()).collect()
}

pub fn map_leaves(field: &Field, change: &mut dyn FnMut(&Field) -> Field) -> Field {
    match children(field.data_type()) {
        [] => change(field),
        children => {
            let changed = with_children(field.data_type(), children.iter().map(|child| map_leaves(child, change)));
            field.clone().with_data_type(changed)
        }
    }
}

/// `array` in the type of `field`, which has the same shape. `change` converts each leaf to its field.
pub fn map_leaf_arrays(
    array: &ArrayRef,
    field: &Field,
    change: &mut dyn FnMut(&ArrayRef, &Field) -> Result<ArrayRef>,
) -> Result<ArrayRef> {
    let fields = children(field.data_type());
    if fields.is_empty() {
        return change(array, field);
    }
    let data = array.to_data();
    let children = data.child_data().iter().zip(fields);
    let children =
        children.map(|(child, field)| Ok(map_leaf_arrays(&make_array(child.clone()), field, change)?.to_data()));
    let children = children.collect::<Result<_>>()?;
    Ok(make_array(data.into_builder().data_type(field.data_type().clone()).child_data(children).build()?))
}

/// Lets go of the text of rows that were filtered out, which views still hold on to.
pub fn compact(array: &ArrayRef) -> ArrayRef {
    match array.data_type() {
        Utf8View => Arc::new(array.as_string_view().gc()),
        BinaryView => Arc::new(array.as_binary_view().gc()),
        _ => array.clone(),
    }
}

/// Slices of one batch of views share all its text, which must count only once.
pub fn own_bytes(array: &ArrayRef) -> Result<usize> {
    let text = match array.data_type() {
        Utf8View => array.as_string_view().total_buffer_bytes_used(),
        BinaryView => array.as_binary_view().total_buffer_bytes_used(),
        _ => return Ok(array.to_data().get_slice_memory_size()?),
    };
    Ok(text + array.len() * size_of::<u128>())
}
