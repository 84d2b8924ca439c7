//! Writes Parquet, one row group for each batch of pending rows.

use std::fs::File;
use std::sync::Mutex;

use arrow_array::ArrayRef;
use arrow_schema::SchemaRef;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;

use super::sink::{Problem, Sink};
use crate::job::report::FOOTER_KEY;
use crate::parallel::{lock, unlock};

/// A column with more distinct values than fit here, such as node ids, gains nothing from a
/// dictionary. Giving up on it early saves much of the time to encode.
const DICTIONARY_BYTES: usize = 1 << 18;

pub struct ParquetSink<'a> {
    schema: SchemaRef,
    writer: Mutex<SerializedFileWriter<&'a File>>,
    factory: ArrowRowGroupWriterFactory,
}

impl<'a> ParquetSink<'a> {
    pub fn new(file: &'a File, schema: &SchemaRef, note: Option<&str>) -> Result<Self, Problem> {
        let kept = schema.metadata().iter().map(|(key, value)| (key.as_str(), value.as_str()));
        let footer = kept.chain(note.map(|note| (FOOTER_KEY, note)));
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_dictionary_page_size_limit(DICTIONARY_BYTES)
            .set_key_value_metadata(Some(
                footer.map(|(key, value)| KeyValue::new(key.into(), value.to_owned())).collect(),
            ))
            .build();
        let (writer, factory) =
            ArrowWriter::try_new(file, schema.clone(), Some(properties))?.into_serialized_writer()?;
        Ok(Self { schema: schema.clone(), writer: Mutex::new(writer), factory })
    }
}

impl Sink for ParquetSink<'_> {
    type Pending = Vec<ArrowColumnWriter>;

    fn begin(&self) -> Result<Self::Pending, Problem> {
        // The row group's index matters only for encryption.
        Ok(self.factory.create_column_writers(0)?)
    }

    fn encode(&self, pending: &mut Self::Pending, columns: Vec<ArrayRef>) -> Result<usize, Problem> {
        let mut writers = pending.iter_mut();
        for (field, column) in self.schema.fields().iter().zip(&columns) {
            for (leaf, writer) in compute_leaves(field, column)?.iter().zip(&mut writers) {
                writer.write(leaf)?;
            }
        }
        Ok(pending.iter().map(ArrowColumnWriter::get_estimated_total_bytes).sum())
    }

    fn append(&self, pending: Self::Pending, wait: &dyn Fn()) -> Result<(), Problem> {
        let chunks = pending.into_iter().map(ArrowColumnWriter::close).collect::<Result<Vec<_>, _>>()?;
        wait();
        let mut writer = lock(&self.writer);
        let mut row_group = writer.next_row_group()?;
        for chunk in chunks {
            chunk.append_to_row_group(&mut row_group)?;
        }
        row_group.close()?;
        Ok(())
    }

    fn finish(self) -> Result<(), Problem> {
        unlock(self.writer).close()?;
        Ok(())
    }
}
