//! Writes Parquet, one row group for each batch of pending rows.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use arrow_array::ArrayRef;
use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;

use crate::job::input::categories::unordered;
use crate::job::input::schema::unify::FOOTER_KEY;
use crate::job::output::sink::{Problem, Sink};
use crate::parallel::{lock, unlock};

pub struct ParquetSink<'a> {
    file: &'a File,
    schema: SchemaRef,
    writer: Mutex<SerializedFileWriter<&'a File>>,
    factory: ArrowRowGroupWriterFactory,
}

impl<'a> ParquetSink<'a> {
    pub fn new(file: &'a File, schema: &SchemaRef, note: Option<&str>, ends: [&str; 2]) -> Result<Self, Problem> {
        let fields: Vec<_> = schema.fields().iter().map(|field| unordered(field)).collect();
        let schema = Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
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
        Ok(Self { file, schema, writer: Mutex::new(writer), factory })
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
        let leaves = unlock(self.writer).close()?.file_metadata().schema_descr().num_columns();
        Ok(declare_classic_orders(self.file, leaves)?)
    }
}

/// Relabels float columns from the IEEE 754 total order to the order of their type.
///
/// The `parquet` crate has no setting for this, and Polars 1.40 and earlier refuse a whole file
/// that names the newer order. Statistics that hold for the one hold for the other. The orders
/// are the footer's last field: three bytes for each leaf, in Thrift's compact encoding.
fn declare_classic_orders(mut file: &File, leaves: usize) -> io::Result<()> {
    const CLASSIC: [u8; 3] = [0x1c, 0, 0];
    const TOTAL: [u8; 3] = [0x2c, 0, 0];
    /// The footer's stop byte, its length, and the magic number.
    const TRAILER: usize = 9;
    let mut orders = vec![[0; 3]; leaves];
    let start = file.seek(SeekFrom::End(-((3 * leaves + TRAILER) as i64)))?;
    file.read_exact(orders.as_flattened_mut())?;
    if orders.iter().all(|order| [CLASSIC, TOTAL].contains(order)) {
        file.seek(SeekFrom::Start(start))?;
        file.write_all(&CLASSIC.repeat(leaves))?;
    }
    Ok(())
}
