//! Reads Arrow IPC files through memory maps, so that uncompressed columns are never copied.

use std::fs::File;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Arc;

use arrow_buffer::Buffer;
use arrow_ipc::reader::{FileDecoder, read_footer_length};
use arrow_ipc::{Block, MetadataVersion};
use arrow_schema::{Field, Metadata, SchemaRef};
use memmap2::MmapOptions;

use super::format::{Batches, Batching, Format, Group, Problem};
use crate::job::input::schema::column::InputColumn;
use crate::table::stretches;

pub const MAGIC: &[u8] = b"ARROW1";

pub struct Ipc {
    schema: SchemaRef,
    version: MetadataVersion,
    dictionaries: Vec<Block>,
    batches: Vec<Block>,
    columns: Vec<InputColumn>,
}

/// Maps a stretch of the file. Its pages leave memory when the last array that uses them goes.
fn map(file: &File, offset: u64, len: u64) -> Result<Buffer, Problem> {
    if offset.saturating_add(len) > file.metadata()?.len() {
        return Err("it refers to data beyond its end".into());
    }
    // SAFETY: the stretch lies within the file, and is only read. No map is proof against another
    // process rewriting the file; the job checks for that and discards its result.
    let map = unsafe { MmapOptions::new().offset(offset).len(usize::try_from(len)?).map(file)? };
    let (start, len) = (NonNull::from(&map[..]).cast(), map.len());
    // SAFETY: the buffer owns the map, so the bytes outlive it.
    Ok(unsafe { Buffer::from_custom_allocation(start, len, Arc::new(map)) })
}

fn map_block(file: &File, block: &Block) -> Result<Buffer, Problem> {
    let len = u64::try_from(block.bodyLength())? + u64::try_from(block.metaDataLength())?;
    map(file, block.offset().try_into()?, len)
}

fn row_count(file: &File, block: &Block) -> Result<usize, Problem> {
    const CONTINUATION: [u8; 4] = [0xff; 4];
    let bytes = map_block(file, block)?;
    let message = bytes.strip_prefix(&CONTINUATION).unwrap_or(&bytes).get(4..).unwrap_or_default();
    let message = arrow_ipc::root_as_message(message).map_err(|error| error.to_string())?;
    let batch = message.header_as_record_batch().ok_or("a record batch is missing")?;
    Ok(batch.length().try_into()?)
}

impl Ipc {
    pub fn open(file: &File) -> Result<Self, Problem> {
        const TRAILER: usize = 10;
        let before = |end: u64, len: usize| end.checked_sub(len as u64).ok_or("its footer is missing");
        let trailer_at = before(file.metadata()?.len(), TRAILER)?;
        let footer_len = read_footer_length(map(file, trailer_at, TRAILER as u64)?[..].try_into()?)?;
        let bytes = map(file, before(trailer_at, footer_len)?, footer_len as u64)?;
        let footer = arrow_ipc::root_as_footer(&bytes).map_err(|error| error.to_string())?;
        let schema = arrow_ipc::convert::try_fb_to_schema(footer.schema().ok_or("it has no schema")?)?;
        Ok(Self {
            columns: schema.fields().iter().map(|field| InputColumn::new(Field::clone(field))).collect(),
            schema: schema.into(),
            version: footer.version(),
            dictionaries: footer.dictionaries().into_iter().flatten().copied().collect(),
            batches: footer.recordBatches().into_iter().flatten().copied().collect(),
        })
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
            let rows = row_count(file, block)?;
            let bytes = (block.bodyLength() as usize).max(rows.saturating_mul(8 * self.columns.len()));
            Ok(Group { rows, bytes, divisible: false })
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
            decoder.read_dictionary(block, &map_block(&file, block)?)?;
        }
        let block = &self.batches[group];
        let batch = decoder.read_record_batch(block, &map_block(&file, block)?)?.ok_or("a record batch is missing")?;
        Ok(Box::new(stretches(rows, batching.rows).map(move |rows| Ok(batch.slice(rows.start, rows.len())))))
    }
}
