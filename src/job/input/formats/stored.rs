//! A Parquet leaf as it is stored: physical values and their levels. Copying these changes nothing,
//! whatever they mean.

use arrow_buffer::BooleanBuffer;
use bytes::Bytes;
use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescPtr;

/// Some rows of a leaf.
#[derive(Default)]
pub struct StoredRows {
    /// Absent where all the rows are null.
    values: Option<Values>,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
}

pub struct LeafReader {
    /// Absent where the column is null throughout the file.
    reader: Option<ColumnReader>,
    /// What each definition level becomes in the output. The last is that of a value.
    levels: Vec<i16>,
}

macro_rules! physical_types {
    ($($variant:ident($type:ty): $reader:ident, $writer:ident;)+) => {
        enum Values { $($variant(Vec<$type>),)+ }

        impl Values {
            /// Also returns how many rows there were.
            fn read(reader: &mut ColumnReader, rows: usize, levels: &mut StoredRows) -> Result<(Self, usize)> {
                let (definitions, repetitions) = (Some(&mut levels.definitions), Some(&mut levels.repetitions));
                match reader {
                    $(ColumnReader::$reader(reader) => {
                        let mut values = Vec::new();
                        let (rows, ..) = reader.read_records(rows, definitions, repetitions, &mut values)?;
                        Ok((Self::$variant(values), rows))
                    })+
                }
            }

            fn skip(reader: &mut ColumnReader, rows: usize) -> Result<usize> {
                match reader { $(ColumnReader::$reader(reader) => reader.skip_records(rows),)+ }
            }

            fn len(&self) -> usize {
                match self { $(Self::$variant(values) => values.len(),)+ }
            }

            /// Keeps those at `places`, which ascend.
            fn keep(&mut self, places: &[usize]) {
                match self {
                    $(Self::$variant(values) => {
                        places.iter().enumerate().for_each(|(to, &from)| values.swap(to, from));
                        values.truncate(places.len());
                    })+
                }
            }
        }

        impl StoredRows {
            pub fn write(&self, writer: &mut ColumnWriter) -> Result<usize> {
                let (definitions, repetitions) = (Some(&self.definitions[..]), Some(&self.repetitions[..]));
                match (writer, &self.values) {
                    $((ColumnWriter::$writer(writer), Some(Values::$variant(values))) => writer.write_batch(values, definitions, repetitions),
                    (ColumnWriter::$writer(writer), None) => writer.write_batch(&[], definitions, repetitions),)+
                    _ => Err(ParquetError::General("a column changed its physical type".into())),
                }
            }
        }
    };
}

physical_types! {
    Boolean(bool): BoolColumnReader, BoolColumnWriter;
    Int32(i32): Int32ColumnReader, Int32ColumnWriter;
    Int64(i64): Int64ColumnReader, Int64ColumnWriter;
    Int96(Int96): Int96ColumnReader, Int96ColumnWriter;
    Float(f32): FloatColumnReader, FloatColumnWriter;
    Double(f64): DoubleColumnReader, DoubleColumnWriter;
    Bytes(ByteArray): ByteArrayColumnReader, ByteArrayColumnWriter;
    FixedBytes(FixedLenByteArray): FixedLenByteArrayColumnReader, FixedLenByteArrayColumnWriter;
}

impl StoredRows {
    pub fn timestamps(&self) -> &[Int96] {
        match &self.values {
            Some(Values::Int96(values)) => values,
            _ => &[],
        }
    }

    /// The bytes of values of no fixed width. A writer's dictionary can keep them all alive.
    pub fn shared_bytes(&self) -> usize {
        match &self.values {
            Some(Values::Bytes(values)) => values.iter().map(ByteArray::len).sum(),
            Some(Values::FixedBytes(values)) => values.iter().map(|value| value.len()).sum(),
            _ => 0,
        }
    }
}

impl LeafReader {
    pub fn new(leaf: ColumnDescPtr, pages: Box<dyn PageReader>, levels: Vec<i16>) -> Self {
        Self { reader: Some(get_column_reader(leaf, pages)), levels }
    }

    pub fn of_nulls() -> Self {
        Self { reader: None, levels: Vec::new() }
    }

    pub fn skip(&mut self, rows: usize) -> Result<()> {
        self.reader.as_mut().map_or(Ok(()), |reader| check_count(Values::skip(reader, rows)?, rows))
    }

    /// Of the next rows, those that are `wanted`.
    pub fn read(&mut self, wanted: &BooleanBuffer) -> Result<StoredRows> {
        let Some(reader) = &mut self.reader else {
            let zeros = vec![0; wanted.count_set_bits()];
            return Ok(StoredRows { values: None, definitions: zeros.clone(), repetitions: zeros });
        };
        let mut all = StoredRows::default();
        let (mut values, rows) = Values::read(reader, wanted.len(), &mut all)?;
        check_count(rows, wanted.len())?;

        // A leaf stores only the kinds of level that it needs. The others are all 0.
        let slots = all.definitions.len().max(values.len());
        all.definitions.resize(slots, 0);
        all.repetitions.resize(slots, 0);
        let (mut kept, mut places) = (StoredRows::default(), Vec::new());
        let (mut rows, mut is_wanted, mut place) = (wanted.iter(), false, 0);
        for (&definition, &repetition) in all.definitions.iter().zip(&all.repetitions) {
            if repetition == 0 {
                is_wanted = rows.next() == Some(true);
            }
            let has_value = definition as usize == self.levels.len() - 1;
            if is_wanted {
                kept.definitions.push(self.levels[definition as usize]);
                kept.repetitions.push(repetition);
                places.extend(has_value.then_some(place));
            }
            place += usize::from(has_value);
        }
        values.keep(&places);
        match &mut values {
            Values::Bytes(values) => release_pages(values.iter_mut().collect()),
            Values::FixedBytes(values) => release_pages(values.iter_mut().map(|value| &mut **value).collect()),
            _ => {}
        }
        Ok(StoredRows { values: Some(values), ..kept })
    }
}

fn check_count(found: usize, listed: usize) -> Result<()> {
    if found == listed {
        Ok(())
    } else {
        Err(ParquetError::General("it holds other rows than its footer lists".into()))
    }
}

/// Each value points into its page, and would keep all of it in memory.
fn release_pages(values: Vec<&mut ByteArray>) {
    let mut own = Bytes::from(values.iter().map(|value| value.data()).collect::<Vec<_>>().concat());
    for value in values {
        value.set_data(own.split_to(value.len()));
    }
}
