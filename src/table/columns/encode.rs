//! Ids that are stored neither as integers nor as bytes, as bytes that sort as they do.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, Float64Array, LargeBinaryArray};
use arrow_row::{RowConverter, SortField};
use arrow_schema::{DataType, Field};

use crate::error::Result;
use crate::nested::{leaves, map_leaf_arrays, map_leaves};

pub fn encode(array: &ArrayRef) -> Result<LargeBinaryArray> {
    let (nulls, array) = (array.logical_nulls(), with_tidy_floats(array)?);
    let converter = RowConverter::new(vec![SortField::new(array.data_type().clone())])?;
    let (offsets, bytes, _) =
        LargeBinaryArray::from_iter_values(converter.convert_columns(&[array])?.iter()).into_parts();
    Ok(LargeBinaryArray::try_new(offsets, bytes, nulls)?)
}

/// At any depth, −0 equals 0 and every NaN equals every other, as in a Polars group.
fn with_tidy_floats(array: &ArrayRef) -> Result<ArrayRef> {
    let field = Field::new("", array.data_type().clone(), true);
    if !leaves(&field).iter().any(|leaf| leaf.data_type().is_floating()) {
        return Ok(array.clone());
    }
    let widened = map_leaves(&field, &mut |leaf| match leaf.data_type().is_floating() {
        true => leaf.clone().with_data_type(DataType::Float64),
        false => leaf.clone(),
    });
    let tidy = |x: f64| if x.is_nan() { f64::NAN } else { x + 0.0 };
    map_leaf_arrays(array, &widened, &mut |leaf, _| {
        let floats: Float64Array = match leaf.data_type() {
            DataType::Float16 => leaf.as_primitive::<Float16Type>().unary(|x| tidy(x.into())),
            DataType::Float32 => leaf.as_primitive::<Float32Type>().unary(|x| tidy(x.into())),
            DataType::Float64 => leaf.as_primitive::<Float64Type>().unary(tidy),
            _ => return Ok(leaf.clone()),
        };
        Ok(Arc::new(floats))
    })
}
