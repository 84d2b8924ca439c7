//! Reads Arrow IPC files and streams through memory maps, so that uncompressed columns are never copied.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

use arrow_array::{RecordBatch, UInt64Array};
use arrow_buffer::Buffer;
use arrow_ipc::reader::FileDecoder;
use arrow_ipc::{Block, CompressionType};
use arrow_schema::{DataType, Field, Metadata};
use hashbrown::HashMap;

use super::format::{Batches, Batching, Format, Group, Problem};
use super::ipc_index::{CONTINUATION, Index};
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

/// What Arrow's widest values need. Anything less aligned is copied when it is decoded.
const ALIGNMENT: u64 = 16;
/// Each buffer of a compressed batch starts with its length when unpacked, or with this if it is not packed.
const NOT_PACKED: i64 = -1;
const PREFIX: u64 = size_of::<i64>() as u64;

fn map_block(file: &File, block: &Block) -> Result<Mapped, Problem> {
    let len = u64::try_from(block.bodyLength())? + u64::try_from(block.metaDataLength())?;
    Mapped::new(file, block.offset().try_into()?, len)
}

/// One record batch, before it is decoded.
struct Batch {
    rows: usize,
    header: Buffer,
    /// Where the header lists the buffers.
    list_at: usize,
    /// Where each buffer starts in the file, and its length.
    buffers: Vec<(u64, u64)>,
    codec: Option<CompressionType>,
}

impl Batch {
    fn open(file: &File, block: &Block) -> Result<Self, Problem> {
        let (start, header_len) = (u64::try_from(block.offset())?, u64::try_from(block.metaDataLength())?);
        let header = Mapped::new(file, start, header_len)?.bytes();
        let message = header.strip_prefix(CONTINUATION).unwrap_or(&header).get(4..).unwrap_or_default();
        let message = arrow_ipc::root_as_message(message).map_err(|error| error.to_string())?;
        let batch = message.header_as_record_batch().ok_or("a record batch is missing")?;
        let list = batch.buffers().ok_or("a record batch has no buffers")?;
        let buffers = list
            .iter()
            .map(|buffer| Ok((start + header_len + u64::try_from(buffer.offset())?, buffer.length().try_into()?)));
        Ok(Self {
            rows: batch.length().try_into()?,
            list_at: list.bytes().as_ptr().addr() - header.as_ptr().addr(),
            buffers: buffers.collect::<Result<_, Problem>>()?,
            codec: batch.compression().map(|compression| compression.codec()),
            header,
        })
    }

    fn is_compressed(&self) -> bool {
        self.codec.is_some()
    }

    fn is_aligned(&self) -> bool {
        self.buffers.iter().all(|(start, _)| start % ALIGNMENT == 0)
    }

    /// A buffer's contents as they are in the file, and its length when unpacked if it is packed.
    fn contents<'a>(
        &self,
        mut file: &'a File,
        (start, len): (u64, u64),
    ) -> io::Result<(io::Take<&'a File>, Option<u64>)> {
        file.seek(SeekFrom::Start(start))?;
        let (mut contents, mut prefix) = (file.take(len), NOT_PACKED.to_le_bytes());
        if self.is_compressed() && len > 0 {
            contents.read_exact(&mut prefix)?;
        }
        Ok((contents, i64::from_le_bytes(prefix).try_into().ok()))
    }

    fn decoded_bytes(&self, file: &File) -> Result<usize, Problem> {
        let lengths = self.buffers.iter().map(|&buffer| match self.codec {
            None => Ok(buffer.1),
            Some(_) => self.contents(file, buffer).map(|(_, unpacked)| unpacked.unwrap_or(buffer.1)),
        });
        Ok(lengths.collect::<io::Result<Vec<_>>>()?.into_iter().fold(0, u64::saturating_add).try_into()?)
    }

    /// Writes the batch with its buffers unpacked and aligned, so that it can be decoded in place.
    ///
    /// The outer error is the copy's, and the inner one the file's.
    fn unpack(&self, file: &File, copy: &File) -> io::Result<Result<Block, Problem>> {
        let (mut header, mut out) = (self.header.to_vec(), BufWriter::new(copy));
        let (body, prefix) = (header.len() as u64, if self.is_compressed() { PREFIX } else { 0 });
        let (mut end, mut piece) = (body, vec![0; 1 << 16]);
        for (index, &buffer) in self.buffers.iter().enumerate() {
            let start = (end + prefix).next_multiple_of(ALIGNMENT) - prefix;
            out.seek(SeekFrom::Start(start))?;
            out.write_all(&NOT_PACKED.to_le_bytes()[..prefix as usize])?;
            end = start + prefix;
            let mut contents = match self.unpacked(file, buffer) {
                Ok(contents) => contents,
                Err(problem) => return Ok(Err(problem.into())),
            };
            loop {
                match contents.read(&mut piece) {
                    Ok(0) => break,
                    Ok(len) => end += out.write_all(&piece[..len]).map(|()| len as u64)?,
                    Err(problem) => return Ok(Err(problem.into())),
                }
            }
            let entry = arrow_ipc::Buffer::new((start - body) as i64, (end - start) as i64).0;
            header[self.list_at + index * entry.len()..][..entry.len()].copy_from_slice(&entry);
        }
        out.rewind()?;
        out.write_all(&header)?;
        out.flush()?;
        copy.set_len(end)?;
        Ok(Ok(Block::new(0, body as i32, (end - body) as i64)))
    }

    fn unpacked<'a>(&self, file: &'a File, buffer: (u64, u64)) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match (self.contents(file, buffer)?, self.codec) {
            ((packed, Some(len)), Some(CompressionType::ZSTD)) => Box::new(zstd::Decoder::new(packed)?.take(len)),
            ((packed, Some(len)), _) => Box::new(lz4_flex::frame::FrameDecoder::new(packed).take(len)),
            ((raw, None), _) => Box::new(raw),
        })
    }
}
