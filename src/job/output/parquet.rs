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

pub struct ParquetSink<'a> {
    schema: SchemaRef,
    writer: Mutex<SerializedFileWriter<&'a File>>,
    factory: ArrowRowGroupWriterFactory,
}

impl<'a> ParquetSink<'a> {
    pub fn new(file: &'a File, schema: &SchemaRef, note: Option<&str>, ends: [&str; 2]) -> Result<Self, Problem> {
        let kept = schema.metadata().iter().map(|(key, value)| (key.as_str(), value.as_str()));
        let footer = kept.chain(note.map(|note| (FOOTER_KEY, note)));
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_key_value_metadata(Some(
                footer.map(|(key, value)| KeyValue::new(key.into(), value.to_owned())).collect(),
            ));
        // Integer ids are too many for a dictionary to pay, and trying one takes as long as the rest.
        let is_integer = |name: &&str| schema.field_with_name(name).is_ok_and(|field| field.data_type().is_integer());
        let plain = ends.into_iter().filter(is_integer);
        let properties =
            plain.fold(properties, |all, name| all.set_column_dictionary_enabled(name.into(), false)).build();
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
