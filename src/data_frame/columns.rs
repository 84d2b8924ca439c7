//! Polars series as Arrow columns, through the C data interface: no values are copied.

use std::mem::transmute;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::{
    ArrayRef, Decimal256Array, FixedSizeListArray, LargeListArray, StructArray, make_array, new_empty_array,
    new_null_array,
};
use arrow_buffer::{NullBuffer, OffsetBuffer, i256};
use arrow_schema::DataType as ArrowType;
use polars_arrow::array::{
    Array as PolarsArray, BooleanArray as PolarsBooleans, FixedSizeListArray as PolarsArrays, ListArray as PolarsLists,
    PrimitiveArray, StructArray as PolarsStructs,
};
use polars_arrow::datatypes::PhysicalType;
use polars_arrow::ffi;
use polars_core::prelude::*;

use crate::error::Error;
use crate::table::Column;

fn export(array: Box<dyn PolarsArray>) -> Result<ArrayRef, Error> {
    let field = ArrowField::new("".into(), array.dtype().clone(), true);
    let (array, schema) = (ffi::export_array_to_c(array), ffi::export_field_to_c(&field));
    // SAFETY: both libraries declare the structs of the C data interface with `repr(C)`, and the
    // schema describes the array. Moving the structs moves the duty to release them.
    let data = unsafe {
        let schema = transmute::<ffi::ArrowSchema, FFI_ArrowSchema>(schema);
        from_ffi(transmute::<ffi::ArrowArray, FFI_ArrowArray>(array), &schema)
    };
    Ok(make_array(data?))
}

/// As [`export`], for any type. Arrow lacks some of Polars' types and lays out others differently,
/// and those can lie at any depth.
fn convert(array: &dyn PolarsArray) -> Result<ArrayRef, Error> {
    let any = array.as_any();
    let nulls = || -> Result<_, Error> {
        let bits = array.validity().map(|bits| export(PolarsBooleans::from_data_default(bits.clone(), None).boxed()));
        Ok(bits.transpose()?.map(|bits| NullBuffer::new(bits.as_boolean().values().clone())))
    };
    let field =
        |name: &str, values: &ArrayRef| Arc::new(arrow_schema::Field::new(name, values.data_type().clone(), true));
    Ok(if array.dtype().to_physical_type() == PhysicalType::Null {
        new_null_array(&ArrowType::Null, array.len())
    } else if let (Some(wide), ArrowDataType::Int128) = (any.downcast_ref::<PrimitiveArray<i128>>(), array.dtype()) {
        // Arrow has no 128-bit integers, but its decimals hold the same values.
        export(wide.clone().to(ArrowDataType::Decimal(38, 0)).boxed())?
    } else if let Some(wide) = any.downcast_ref::<PrimitiveArray<u128>>() {
        let wide: Decimal256Array = wide.iter().map(|value| Some(i256::from_parts(*value?, 0))).collect();
        Arc::new(wide.with_data_type(ArrowType::Decimal256(39, 0)))
    } else if let Some(structs) = any.downcast_ref::<PolarsStructs>() {
        let columns = structs.values().iter().map(|values| convert(values.as_ref())).collect::<Result<Vec<_>, _>>()?;
        let fields =
            structs.fields().iter().zip(&columns).map(|(theirs, values)| field(&theirs.name, values)).collect();
        Arc::new(StructArray::try_new_with_length(fields, columns, nulls()?, array.len())?)
    } else if let Some(lists) = any.downcast_ref::<PolarsLists<i64>>() {
        let values = convert(lists.values().as_ref())?;
        let offsets = OffsetBuffer::new(lists.offsets().as_slice().to_vec().into());
        Arc::new(LargeListArray::try_new(field("item", &values), offsets, values, nulls()?)?)
    } else if let Some(arrays) = any.downcast_ref::<PolarsArrays>() {
        let (values, size) = (convert(arrays.values().as_ref())?, arrays.size() as i32);
        Arc::new(FixedSizeListArray::try_new_with_length(field("item", &values), size, values, nulls()?, array.len())?)
    } else {
        export(array.to_boxed())?
    })
}

pub fn to_column(series: &Series) -> Result<Column, Error> {
    let series = series.to_storage();
    let chunks = (0..series.n_chunks()).map(|chunk| convert(series.to_arrow(chunk, CompatLevel::newest()).as_ref()));
    let chunks: Result<_, _> = chunks.collect();
    let mut chunks: Vec<_> = chunks.map_err(|error: Error| {
        Error::Data(format!(
            "column {:?} has the type {}, which cannot be used here ({error}); cast it",
            series.name().as_str(),
            series.dtype()
        ))
    })?;
    if chunks.is_empty() {
        chunks.push(new_empty_array(&ArrowType::Null));
    }
    Ok(Column { name: series.name().to_string(), data_type: chunks[0].data_type().clone(), chunks })
}
