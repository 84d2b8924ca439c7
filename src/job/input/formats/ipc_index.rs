//! Where the messages of an Arrow IPC file or stream lie.

use std::fs::File;
use std::ops::Range;

use arrow_ipc::convert::try_fb_to_schema;
use arrow_ipc::reader::read_footer_length;
use arrow_ipc::{Block, MetadataVersion, root_as_footer, root_as_message};
use arrow_schema::SchemaRef;
use hashbrown::HashMap;

use super::format::Problem;
use super::mapped::Mapped;

pub const FILE_MAGIC: &[u8] = b"ARROW1";
/// Each message starts with this, and so a stream does.
pub const CONTINUATION: &[u8] = &[0xff; 4];

pub struct Index {
    pub schema: SchemaRef,
    pub version: MetadataVersion,
    /// Each with the numbers of the batches that it serves.
    pub dictionaries: Vec<(Block, Range<usize>)>,
    pub batches: Vec<Block>,
}

impl Index {
    pub fn of_file(file: &File) -> Result<Self, Problem> {
        const TRAILER: usize = 10;
        let before = |end: u64, len: usize| end.checked_sub(len as u64).ok_or("its footer is missing");
        let trailer_at = before(file.metadata()?.len(), TRAILER)?;
        let footer_len = read_footer_length(Mapped::new(file, trailer_at, TRAILER as u64)?.bytes()[..].try_into()?)?;
        let bytes = Mapped::new(file, before(trailer_at, footer_len)?, footer_len as u64)?.bytes();
        let footer = root_as_footer(&bytes).map_err(|error| error.to_string())?;
        Ok(Self {
            schema: try_fb_to_schema(footer.schema().ok_or("it has no schema")?)?.into(),
            version: footer.version(),
            dictionaries: footer.dictionaries().into_iter().flatten().map(|&block| (block, 0..usize::MAX)).collect(),
            batches: footer.recordBatches().into_iter().flatten().copied().collect(),
        })
    }

    /// A stream has no footer, so this steps from each message to the next.
    pub fn of_stream(file: &File) -> Result<Self, Problem> {
        const PREFIX: u64 = 8;
        let (mut start, mut dictionaries, mut batches) = (None, Vec::<(Block, Range<usize>)>::new(), Vec::new());
        let mut in_force = HashMap::<i64, Vec<usize>>::new();
        let (mut offset, end) = (0, file.metadata()?.len());
        while offset < end {
            let prefix = Mapped::new(file, offset, PREFIX)?.bytes();
            let len = u32::from_le_bytes(prefix.strip_prefix(CONTINUATION).ok_or("a message is missing")?.try_into()?);
            if len == 0 {
                if offset + PREFIX < end {
                    return Err("it goes on after the end of its stream".into());
                }
                break;
            }
            let bytes = Mapped::new(file, offset + PREFIX, len.into())?.bytes();
            let message = root_as_message(&bytes).map_err(|error| error.to_string())?;
            let block = Block::new(offset.try_into()?, (PREFIX + u64::from(len)).try_into()?, message.bodyLength());
            offset += PREFIX + u64::from(len) + u64::try_from(message.bodyLength())?;
            if let Some(schema) = message.header_as_schema() {
                start = Some((try_fb_to_schema(schema)?, message.version()));
            } else if let Some(dictionary) = message.header_as_dictionary_batch() {
                let earlier = in_force.entry(dictionary.id()).or_default();
                if !dictionary.isDelta() {
                    earlier.drain(..).for_each(|replaced| dictionaries[replaced].1.end = batches.len());
                }
                earlier.push(dictionaries.len());
                dictionaries.push((block, batches.len()..usize::MAX));
            } else {
                batches.push(block);
            }
        }
        let (schema, version) = start.ok_or("it has no schema")?;
        Ok(Self { schema: schema.into(), version, dictionaries, batches })
    }
}
