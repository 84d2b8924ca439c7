//! Writes Arrow IPC, uncompressed so that readers can map it.

use std::fs::File;
use std::io::BufWriter;
use std::sync::Mutex;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_ipc::writer::FileWriter;
use arrow_schema::{Schema, SchemaRef};

use super::sink::{Problem, Sink};
use crate::job::input::formats::stored::StoredRows;
use crate::job::input::schema::metadata::FOOTER_KEY;
use crate::nested::{compact, map_leaf_arrays};
use crate::parallel::{lock, unlock};

/// All the batches of a dictionary column must share one dictionary.
pub struct IpcSink<'a> {
    schema: SchemaRef,
    writer: Mutex<FileWriter<BufWriter<&'a File>>>,
}

impl<'a> IpcSink<'a> {
    pub fn new(file: &'a File, schema: Schema, note: Option<&str>) -> Result<Self, Problem> {
        let mut writer = FileWriter::try_new_buffered(file, &schema)?;
        if let Some(note) = note {
            writer.write_metadata(FOOTER_KEY, note);
        }
        Ok(Self { schema: schema.into(), writer: Mutex::new(writer) })
    }
}

impl Sink for IpcSink<'_> {
    type Pending = (Vec<RecordBatch>, usize);

    fn begin(&self) -> Result<Self::Pending, Problem> {
        Ok((Vec::new(), 0))
    }

    fn encode(
        &self,
        (batches, bytes): &mut Self::Pending,
        arrays: Vec<ArrayRef>,
        _: Vec<StoredRows>,
    ) -> Result<usize, Problem> {
        let arrays = arrays.iter().zip(self.schema.fields());
        let arrays = arrays.map(|(array, field)| map_leaf_arrays(array, field, &mut |leaf, _| Ok(compact(leaf))));
        let batch = RecordBatch::try_new(self.schema.clone(), arrays.collect::<Result<_, _>>()?)?;
        *bytes += batch.get_array_memory_size();
        batches.push(batch);
        Ok(*bytes)
    }

    fn append(&self, (batches, _): Self::Pending, wait: &dyn Fn()) -> Result<(), Problem> {
        wait();
        let mut writer = lock(&self.writer);
        Ok(batches.iter().try_for_each(|batch| writer.write(batch))?)
    }

    fn finish(self) -> Result<(), Problem> {
        Ok(unlock(self.writer).finish()?)
    }
}
