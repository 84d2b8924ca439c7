//! Writes a column chunk whose dictionary has every category, used or not, in order.
//!
//! The `parquet` crate numbers values as they appear, and takes no dictionary from outside.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, Field};
use bytes::Bytes;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use super::copied::Pages;
use crate::job::output::categories::Categories;
use crate::job::output::sink::Problem;

const PAGE_ROWS: usize = 1 << 16;
const NULL: u32 = u32::MAX;

pub struct CategoricalLeaf {
    leaf: ColumnDescPtr,
    categories: Categories,
    codes: Vec<u32>,
    /// What the categories took after the first rows. A shorter row group would not save that.
    least_bytes: Option<usize>,
}

impl CategoricalLeaf {
    /// The dictionary starts with `categories`.
    pub fn new(leaf: ColumnDescPtr, categories: Categories) -> Self {
        Self { leaf, categories, codes: Vec::new(), least_bytes: None }
    }

    /// Returns how many bytes closing it would free.
    pub fn write(&mut self, column: &ArrayRef) -> Result<usize, Problem> {
        let (codes, nulls) = (self.categories.add(column)?, column.logical_nulls());
        let places =
            if codes.is_empty() { vec![0; column.len()] } else { column.as_any_dictionary().normalized_keys() };
        let is_null = |row| nulls.as_ref().is_some_and(|nulls| nulls.is_null(row));
        self.codes
            .extend(places.into_iter().enumerate().map(|(row, place)| if is_null(row) { NULL } else { codes[place] }));
        Ok(size_of_val(&self.codes[..]) + self.categories.bytes
            - *self.least_bytes.get_or_insert(self.categories.bytes))
    }

    pub fn close(mut self) -> Result<(Bytes, ColumnCloseResult), Problem> {
        let (mut pages, mut uncompressed_size) = (Pages::new(), 0);
        let mut write = |body: &[u8], page: &dyn Fn(Bytes) -> Page| -> Result<_, Problem> {
            let compressed = zstd::bulk::compress(body, ZstdLevel::default().compression_level())?;
            let written = pages.write_page(CompressedPage::new(page(compressed.into()), body.len()))?;
            uncompressed_size += written.uncompressed_size as i64;
            Ok(written.bytes_written as i64)
        };

        let values = self.categories.values(&Field::new("", DataType::LargeBinary, true))?;
        let (values, mut body) = (arrow_cast::cast(&values, &DataType::LargeBinary)?, Vec::new());
        for value in values.as_binary::<i64>().iter().flatten() {
            body.extend(u32::try_from(value.len())?.to_le_bytes());
            body.extend(value);
        }
        let num_values = values.len() as u32;
        let dictionary_size =
            write(&body, &|buf| Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false })?;

        let width = num_values.max(2).next_power_of_two().ilog2();
        for codes in self.codes.chunks(PAGE_ROWS) {
            body.clear();
            if self.leaf.max_def_level() > 0 {
                let definitions = bit_packed(&codes.iter().map(|&code| u32::from(code != NULL)).collect::<Vec<_>>(), 1);
                body.extend((definitions.len() as u32).to_le_bytes());
                body.extend(definitions);
            }
            body.push(width as u8);
            body.extend(bit_packed(&codes.iter().copied().filter(|&code| code != NULL).collect::<Vec<_>>(), width));
            write(&body, &|buf| Page::DataPage {
                buf,
                num_values: codes.len() as u32,
                encoding: Encoding::RLE_DICTIONARY,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            })?;
        }

        let (bytes, rows) = (pages.take()?, self.codes.len());
        let nulls = self.codes.iter().filter(|&&code| code == NULL).count() as u64;
        let metadata = ColumnChunkMetaData::builder(self.leaf)
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(uncompressed_size)
            .set_num_values(rows as i64)
            .set_dictionary_page_offset(Some(0))
            .set_data_page_offset(dictionary_size)
            .set_statistics(Statistics::byte_array(None, None, None, Some(nulls), false))
            .build()?;
        let (bytes_written, rows_written) = (bytes.len() as u64, rows as u64);
        Ok((
            bytes,
            ColumnCloseResult {
                bytes_written,
                rows_written,
                metadata,
                bloom_filter: None,
                column_index: None,
                offset_index: None,
            },
        ))
    }
}

/// Parquet's hybrid encoding, with bit-packed runs alone. The compression finds any repeats.
fn bit_packed(numbers: &[u32], width: u32) -> Vec<u8> {
    /// The most groups of eight whose count fits a header of one byte.
    const RUN_GROUPS: usize = 63;
    let mut bytes = Vec::new();
    for run in numbers.chunks(8 * RUN_GROUPS) {
        let groups = run.len().div_ceil(8);
        bytes.push((groups << 1 | 1) as u8);
        let (mut held, mut bits) = (0_u64, 0);
        for &number in run.iter().chain(std::iter::repeat(&0)).take(8 * groups) {
            (held, bits) = (held | u64::from(number) << bits, bits + width);
            while bits >= 8 {
                bytes.push(held as u8);
                (held, bits) = (held >> 8, bits - 8);
            }
        }
    }
    bytes
}
