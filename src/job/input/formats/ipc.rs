//! Reads Arrow IPC files and streams through memory maps, so that uncompressed columns are never copied.

use std::fs::File;
use std::ops::Range;
use std::sync::Mutex;

use arrow_array::{RecordBatch, UInt64Array};
use arrow_ipc::Block;
use arrow_ipc::reader::FileDecoder;
use arrow_schema::{DataType, Field, Metadata};
use hashbrown::HashMap;

use super::format::{Batches, Batching, Format, Group, Problem};
use super::ipc_batch::{Batch, map_block};
use super::ipc_index::Index;
use super::mapped::Mapped;
use crate::error::Error;
use crate::job::input::schema::column::InputColumn;
use crate::nested::{children, leaves};
use crate::parallel::lock;
use crate::table::stretches;

pub struct Ipc {
    index: Index,
    columns: Vec<InputColumn>,
    /// Temporary copies of the huge batches that cannot be decoded in place, by number.
    unpacked: Mutex<HashMap<usize, (File, Block)>>,
}

/// Lets go of the rest of a nested column, which a slice still holds and would be walked with it.
fn own_rows(batch: RecordBatch) -> Result<RecordBatch, Problem> {
    let rows = UInt64Array::from_iter_values(0..batch.num_rows() as u64);
    let columns = batch.columns().iter().map(|column| match children(column.data_type()) {
        [] => Ok(column.clone()),
        _ => arrow_select::take::take(column, &rows, None),
    });
    Ok(RecordBatch::try_new(batch.schema(), columns.collect::<Result<_, _>>()?)?)
}

impl Ipc {
    pub fn new(index: Index) -> Self {
        let columns = index.schema.fields().iter().map(|field| InputColumn::new(Field::clone(field))).collect();
        Self { index, columns, unpacked: Mutex::default() }
    }

    /// A huge batch, where decoding `columns` of it copies nothing.
    fn in_place(
        &self,
        file: &File,
        group: usize,
        batch: &Batch,
        columns: &[usize],
        batching: &Batching,
    ) -> Result<(Mapped, Block), Problem> {
        let mut fields = columns.iter().flat_map(|&column| leaves(self.index.schema.field(column)));
        let is_wide = |field: &Field| {
            matches!(field.data_type(), DataType::Utf8View | DataType::BinaryView)
                || field.data_type().primitive_width() > Some(8)
        };
        if !batch.is_compressed() && (batch.is_aligned() || !fields.any(is_wide)) {
            return Ok((map_block(file, &self.index.batches[group])?, self.index.batches[group]));
        }
        let mut unpacked = lock(&self.unpacked);
        if !unpacked.contains_key(&group) {
            let no_room = |error| Error::no_room(&batching.temp_dir, error);
            let copy = tempfile::tempfile_in(&batching.temp_dir).map_err(no_room)?;
            let block = batch.unpack(file, &copy).map_err(no_room)??;
            unpacked.insert(group, (copy, block));
        }
        let (copy, block) = &unpacked[&group];
        Ok((map_block(copy, block)?, *block))
    }
}

impl Format for Ipc {
    fn columns(&self) -> &[InputColumn] {
        &self.columns
    }

    fn metadata(&self) -> Metadata {
        self.index.schema.metadata().clone()
    }

    fn has_arrow_schema(&self) -> bool {
        true
    }

    fn footer_bytes(&self) -> usize {
        size_of_val(&self.index.batches[..])
    }

    fn groups(&self, file: &File) -> Result<Vec<Group>, Problem> {
        let groups = self.index.batches.iter().map(|block| {
            let batch = Batch::open(file, block)?;
            let bytes = batch.decoded_bytes(file)?.max(batch.rows.saturating_mul(8 * self.columns.len()));
            Ok(Group { rows: batch.rows, bytes, divisible: false })
        });
        groups.collect()
    }

    fn read(
        &self,
        file: File,
        group: usize,
        rows: Range<usize>,
        columns: &[usize],
        batching: &Batching,
    ) -> Result<Batches, Problem> {
        let mut decoder =
            FileDecoder::new(self.index.schema.clone(), self.index.version).with_projection(columns.to_vec());
        for (block, _) in self.index.dictionaries.iter().filter(|(_, served)| served.contains(&group)) {
            decoder.read_dictionary(block, &map_block(&file, block)?.bytes())?;
        }
        let header = Batch::open(&file, &self.index.batches[group])?;
        let is_huge = header.decoded_bytes(&file)? > batching.room;
        let (mapped, block) = match is_huge {
            true => self.in_place(&file, group, &header, columns, batching)?,
            false => (map_block(&file, &self.index.batches[group])?, self.index.batches[group]),
        };
        let decode = || decoder.read_record_batch(&block, &mapped.bytes());
        let batch = if is_huge { mapped.releasing(decode) } else { decode() }?.ok_or("a record batch is missing")?;
        Ok(Box::new(stretches(rows, batching.rows).map(move |rows| {
            if is_huge {
                mapped.release();
            }
            if rows.len() == batch.num_rows() {
                Ok(batch.clone())
            } else {
                own_rows(batch.slice(rows.start, rows.len()))
            }
        })))
    }
}
