//! Reads Arrow IPC files through memory maps, so that uncompressed columns are never copied.

use std::fs::File;
use std::ops::Range;
use std::sync::Mutex;

use arrow_array::{RecordBatch, UInt64Array};
use arrow_ipc::reader::{FileDecoder, read_footer_length};
use arrow_ipc::{Block, MetadataVersion};
use arrow_schema::{DataType, Field, Metadata, SchemaRef};
use hashbrown::HashMap;

use super::format::{Batches, Batching, Format, Group, Problem};
use super::ipc_batch::{Batch, map_block};
use super::mapped::Mapped;
use crate::error::Error;
use crate::job::input::schema::column::InputColumn;
use crate::job::nested::{children, leaves};
use crate::parallel::lock;
use crate::table::stretches;

pub const MAGIC: &[u8] = b"ARROW1";

pub struct Ipc {
    schema: SchemaRef,
    version: MetadataVersion,
    dictionaries: Vec<Block>,
    batches: Vec<Block>,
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
    pub fn open(file: &File) -> Result<Self, Problem> {
        const TRAILER: usize = 10;
        let before = |end: u64, len: usize| end.checked_sub(len as u64).ok_or("its footer is missing");
        let trailer_at = before(file.metadata()?.len(), TRAILER)?;
        let footer_len = read_footer_length(Mapped::new(file, trailer_at, TRAILER as u64)?.bytes()[..].try_into()?)?;
        let bytes = Mapped::new(file, before(trailer_at, footer_len)?, footer_len as u64)?.bytes();
        let footer = arrow_ipc::root_as_footer(&bytes).map_err(|error| error.to_string())?;
        let schema = arrow_ipc::convert::try_fb_to_schema(footer.schema().ok_or("it has no schema")?)?;
        Ok(Self {
            columns: schema.fields().iter().map(|field| InputColumn::new(Field::clone(field))).collect(),
            schema: schema.into(),
            version: footer.version(),
            dictionaries: footer.dictionaries().into_iter().flatten().copied().collect(),
            batches: footer.recordBatches().into_iter().flatten().copied().collect(),
            unpacked: Mutex::default(),
        })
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
        let mut fields = columns.iter().flat_map(|&column| leaves(self.schema.field(column)));
        let is_wide = |field: &Field| {
            matches!(field.data_type(), DataType::Utf8View | DataType::BinaryView)
                || field.data_type().primitive_width() > Some(8)
        };
        if !batch.is_compressed() && (batch.is_aligned() || !fields.any(is_wide)) {
            return Ok((map_block(file, &self.batches[group])?, self.batches[group]));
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
        self.schema.metadata().clone()
    }

    fn has_arrow_schema(&self) -> bool {
        true
    }

    fn footer_bytes(&self) -> usize {
        size_of_val(&self.batches[..])
    }

    fn groups(&self, file: &File) -> Result<Vec<Group>, Problem> {
        let groups = self.batches.iter().map(|block| {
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
        let mut decoder = FileDecoder::new(self.schema.clone(), self.version).with_projection(columns.to_vec());
        for block in &self.dictionaries {
            decoder.read_dictionary(block, &map_block(&file, block)?.bytes())?;
        }
        let header = Batch::open(&file, &self.batches[group])?;
        let is_huge = header.decoded_bytes(&file)? > batching.room;
        let (mapped, block) = match is_huge {
            true => self.in_place(&file, group, &header, columns, batching)?,
            false => (map_block(&file, &self.batches[group])?, self.batches[group]),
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
