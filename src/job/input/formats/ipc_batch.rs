//! One record batch of an Arrow IPC file, before it is decoded.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use arrow_buffer::Buffer;
use arrow_ipc::{Block, CompressionType};

use super::format::Problem;
use super::ipc_index::CONTINUATION;
use super::mapped::Mapped;

/// What Arrow's widest values need. Anything less aligned is copied when it is decoded.
const ALIGNMENT: u64 = 16;
/// Each buffer of a compressed batch starts with its length when unpacked, or with this if it is not packed.
const NOT_PACKED: i64 = -1;
const PREFIX: u64 = size_of::<i64>() as u64;

pub fn map_block(file: &File, block: &Block) -> Result<Mapped, Problem> {
    let len = u64::try_from(block.bodyLength())? + u64::try_from(block.metaDataLength())?;
    Mapped::new(file, block.offset().try_into()?, len)
}

pub struct Batch {
    pub rows: usize,
    header: Buffer,
    /// Where the header lists the buffers.
    list_at: usize,
    /// Where each buffer starts in the file, and its length.
    buffers: Vec<(u64, u64)>,
    codec: Option<CompressionType>,
}

impl Batch {
    pub fn open(file: &File, block: &Block) -> Result<Self, Problem> {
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

    pub fn is_compressed(&self) -> bool {
        self.codec.is_some()
    }

    pub fn is_aligned(&self) -> bool {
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

    pub fn decoded_bytes(&self, file: &File) -> Result<usize, Problem> {
        let lengths = self.buffers.iter().map(|&buffer| match self.codec {
            None => Ok(buffer.1),
            Some(_) => self.contents(file, buffer).map(|(_, unpacked)| unpacked.unwrap_or(buffer.1)),
        });
        Ok(lengths.collect::<io::Result<Vec<_>>>()?.into_iter().fold(0, u64::saturating_add).try_into()?)
    }

    /// Writes the batch with its buffers unpacked and aligned, so that it can be decoded in place.
    ///
    /// The outer error is the copy's, and the inner one the file's.
    pub fn unpack(&self, file: &File, copy: &File) -> io::Result<Result<Block, Problem>> {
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
