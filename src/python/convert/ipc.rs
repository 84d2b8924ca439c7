//! Tables travel to Python as Arrow IPC files.

use arrow_array::RecordBatch;
use arrow_ipc::writer::FileWriter;

use crate::error::Result;

pub fn to_ipc(batch: &RecordBatch) -> Result<Vec<u8>> {
    let mut writer = FileWriter::try_new(Vec::new(), batch.schema_ref())?;
    writer.write(batch)?;
    Ok(writer.into_inner()?)
}
