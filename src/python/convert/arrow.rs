//! Tables and schemas between Python and us, by Arrow's PyCapsule interface: no values are copied.

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::Schema;
use arrow_schema::ffi::FFI_ArrowSchema;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::error::Error;

/// One or more batches, which `polars.DataFrame` takes.
#[pyclass(frozen)]
pub struct ArrowStream(pub Vec<RecordBatch>);

impl From<RecordBatch> for ArrowStream {
    fn from(batch: RecordBatch) -> Self {
        Self(vec![batch])
    }
}

#[pymethods]
impl ArrowStream {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Py<PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The interface lets a producer keep its own schema.
        drop(requested_schema);
        let batches = RecordBatchIterator::new(self.0.clone().into_iter().map(Ok), self.0[0].schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), c"arrow_array_stream")
    }
}

/// Such as a `polars.Schema`.
pub fn to_schema(schema: &Bound<'_, PyAny>) -> PyResult<Schema> {
    let capsule = schema.call_method0("__arrow_c_schema__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
    // SAFETY: a capsule of this name holds that struct, and `capsule` keeps it alive while it is read.
    Ok(Schema::try_from(unsafe { pointer.as_ref() }).map_err(Error::from)?)
}

/// Such as a `polars.DataFrame`.
pub fn to_batch(table: &Bound<'_, PyAny>) -> PyResult<RecordBatch> {
    let capsule = table.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?.cast::<FFI_ArrowArrayStream>();
    // SAFETY: a capsule of this name holds that struct. It is moved out, and leaves a released one behind.
    let stream = unsafe { RecordBatchStreamReader::from_raw(pointer.as_ptr()) }.map_err(Error::from)?;
    let (schema, batches) = (stream.schema(), stream.collect::<Result<Vec<_>, _>>().map_err(Error::from)?);
    Ok(arrow_select::concat::concat_batches(&schema, &batches).map_err(Error::from)?)
}
