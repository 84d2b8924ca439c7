//! A temporary file that holds many bins of bytes.
//!
//! It has no name, so the system reclaims it however the process ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use crate::error::{Error, Result};
use crate::parallel::lock;

pub struct SpillFile {
    folder: PathBuf,
    file: Mutex<File>,
    /// For each bin, the offset and the length of each of its chunks.
    bins: Mutex<Vec<Vec<(u64, usize)>>>,
}

impl SpillFile {
    pub fn new(folder: PathBuf, bins: usize) -> Result<Self> {
        let file = tempfile::tempfile_in(&folder).map_err(|error| Error::no_room(&folder, error))?;
        Ok(Self { folder, file: Mutex::new(file), bins: Mutex::new(vec![Vec::new(); bins]) })
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T> {
        work(&mut lock(&self.file)).map_err(|error| Error::no_room(&self.folder, error))
    }

    /// Returns the chunk's place in its bin. An empty one is left out.
    pub fn append(&self, bin: usize, chunk: &[u8]) -> Result<usize> {
        let offset = self.with_file(|file| {
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(chunk).map(|()| offset)
        })?;
        let chunks = &mut lock(&self.bins)[bin];
        let place = chunks.len();
        chunks.extend((!chunk.is_empty()).then_some((offset, chunk.len())));
        Ok(place)
    }

    pub fn chunk_count(&self, bin: usize) -> usize {
        lock(&self.bins)[bin].len()
    }

    /// Reads a chunk back, and parses it.
    pub fn read<T>(&self, bin: usize, chunk: usize, parse: impl FnOnce(&[u8]) -> Option<T>) -> Result<T> {
        let (offset, len) = lock(&self.bins)[bin][chunk];
        let mut bytes = Vec::with_capacity(len);
        self.with_file(|file| {
            file.seek(SeekFrom::Start(offset))?;
            file.take(len as u64).read_to_end(&mut bytes)
        })?;
        parse(&bytes)
            .filter(|_| bytes.len() == len)
            .ok_or_else(|| Error::no_room(&self.folder, "one came back damaged"))
    }
}
