//! Polars series as Arrow columns and back, through the C data interface: no buffer is copied.

use std::mem::transmute;
use std::sync::Arc;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi, to_ffi};
use arrow_array::{ArrayRef, Decimal256Array, make_array, new_empty_array};
use arrow_buffer::i256;
use arrow_schema::DataType as ArrowType;
use pyo3_polars::export::polars_arrow::array::{Array as PolarsArray, PrimitiveArray};
use pyo3_polars::export::polars_arrow::ffi;
use pyo3_polars::export::polars_core::prelude::*;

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

pub fn to_column(series: &Series) -> PolarsResult<Column> {
    let series = series.to_storage();
    let chunks = match series.dtype() {
        // Arrow has no 128-bit integers, but its decimals hold the same values.
        DataType::Int128 => {
            let relabel =
                |chunk: &PrimitiveArray<i128>| export(chunk.clone().to(ArrowDataType::Decimal(38, 0)).boxed());
            series.i128()?.downcast_iter().map(relabel).collect()
        }
        DataType::UInt128 => {
            let wide = series.u128()?.iter().map(|value| Some(i256::from_parts(value?, 0)));
            let wide = wide.collect::<Decimal256Array>().with_data_type(ArrowType::Decimal256(39, 0));
            Ok(vec![Arc::new(wide) as ArrayRef])
        }
        DataType::Null => Ok(vec![arrow_array::new_null_array(&ArrowType::Null, series.len())]),
        _ => (0..series.n_chunks()).map(|chunk| export(series.to_arrow(chunk, CompatLevel::newest()))).collect(),
    };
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

pub fn to_series(name: &str, array: &dyn arrow_array::Array) -> PolarsResult<Series> {
    let (array, schema) = to_ffi(&array.to_data()).map_err(Error::from)?;
    // SAFETY: as in `export`.
    let array = unsafe {
        let field = ffi::import_field_from_c(&transmute::<FFI_ArrowSchema, ffi::ArrowSchema>(schema))?;
        ffi::import_array_from_c(transmute::<FFI_ArrowArray, ffi::ArrowArray>(array), field.dtype)?
    };
    Series::from_arrow(name.into(), array)
}
