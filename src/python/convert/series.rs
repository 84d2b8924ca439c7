//! Arrow columns as Polars series, through the C data interface: no values are copied.

use std::mem::transmute;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, to_ffi};
use polars_arrow::ffi;
use polars_core::prelude::*;

use crate::error::Error;

pub fn to_series(name: &str, array: &dyn arrow_array::Array) -> PolarsResult<Series> {
    let (array, schema) = to_ffi(&array.to_data()).map_err(Error::from)?;
    // SAFETY: both libraries declare the structs of the C data interface with `repr(C)`, and the
    // schema describes the array. Moving the structs moves the duty to release them.
    let array = unsafe {
        let field = ffi::import_field_from_c(&transmute::<FFI_ArrowSchema, ffi::ArrowSchema>(schema))?;
        ffi::import_array_from_c(transmute::<FFI_ArrowArray, ffi::ArrowArray>(array), field.dtype)?
    };
    Series::from_arrow(name.into(), array)
}
