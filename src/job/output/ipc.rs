//! Writes Arrow IPC, uncompressed so that readers can map it.

use std::fs::File;
use std::io::BufWriter;
use std::sync::Mutex;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_ipc::writer::FileWriter;
use arrow_schema::SchemaRef;

use super::categories::Dictionary;
use super::sink::{Problem, Sink};
use crate::job::input::categories::compact;
use crate::job::input::schema::unify::FOOTER_KEY;
use crate::parallel::{lock, unlock};

pub struct IpcSink<'a> {
    schema: SchemaRef,
    /// For each column, the one dictionary that all its batches must share, if it has any.
    dictionaries: Vec<Option<Dictionary>>,
    writer: Mutex<FileWriter<BufWriter<&'a File>>>,
}

impl<'a> IpcSink<'a> {
    pub fn new(
        file: &'a File,
        schema: &SchemaRef,
        note: Option<&str>,
        dictionaries: Vec<Option<Dictionary>>,
    ) -> Result<Self, Problem> {
        let mut writer = FileWriter::try_new_buffered(file, schema)?;
        if let Some(note) = note {
            writer.write_metadata(FOOTER_KEY, note);
        }
        Ok(Self { schema: schema.clone(), dictionaries, writer: Mutex::new(writer) })
    }
}

impl Sink for IpcSink<'_> {
    type Pending = Vec<RecordBatch>;

    fn begin(&self) -> Result<Self::Pending, Problem> {
        Ok(Vec::new())
    }

    fn encode(&self, pending: &mut Self::Pending, columns: Vec<ArrayRef>) -> Result<usize, Problem> {
        let columns = columns.into_iter().zip(&self.dictionaries).map(|(column, dictionary)| match dictionary {
            Some(dictionary) => dictionary.recode(&column),
            None => Ok(compact(column)),
        });
        pending.push(RecordBatch::try_new(self.schema.clone(), columns.collect::<Result<_, _>>()?)?);
        Ok(pending.iter().map(RecordBatch::get_array_memory_size).sum())
    }

    fn append(&self, pending: Self::Pending, wait: &dyn Fn()) -> Result<(), Problem> {
        wait();
        let mut writer = lock(&self.writer);
        Ok(pending.iter().try_for_each(|batch| writer.write(batch))?)
    }

    fn finish(self) -> Result<(), Problem> {
        Ok(unlock(self.writer).finish()?)
    }
}
