//! One input file: opened afresh for each read, and checked for changes each time.

use std::fs::{File, Metadata};
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::SystemTime;

use super::formats::format::{Format, Problem};
use super::formats::ipc_index::{CONTINUATION, FILE_MAGIC, Index};
use super::formats::{ipc, parquet};
use crate::error::{Error, Result};

/// What any write to a file, or its replacement, would alter.
#[derive(PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    identity: (u64, i64, i64),
}

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            len: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            identity: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

pub struct InputFile {
    pub path: PathBuf,
    stamp: Stamp,
}

impl InputFile {
    pub fn open(path: PathBuf) -> Result<Self> {
        let unreadable = |error| Error::file(&path, format!("cannot be opened: {error}; check the path"));
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(Error::file(&path, "is not a regular file, so it cannot be read twice; save it to one"));
        }
        let file = File::open(&path).map_err(unreadable)?;
        let stamp = file.metadata().map_err(unreadable)?.into();
        Ok(Self { path, stamp })
    }

    pub fn read_footer(&self) -> Result<Box<dyn Format>> {
        let file = self.reopen()?;
        decode(&self.path, || -> Result<Box<dyn Format>, Problem> {
            let mut magic = Vec::new();
            (&file).take(8).read_to_end(&mut magic)?;
            if magic.starts_with(parquet::MAGIC) {
                Ok(Box::new(parquet::Parquet::open(&file)?))
            } else if magic.starts_with(FILE_MAGIC) {
                Ok(Box::new(ipc::Ipc::new(Index::of_file(&file)?)))
            } else if magic.starts_with(CONTINUATION) {
                Ok(Box::new(ipc::Ipc::new(Index::of_stream(&file)?)))
            } else {
                Err("it starts like neither a Parquet nor an Arrow IPC file".into())
            }
        })
    }

    pub fn reopen(&self) -> Result<File> {
        let is_same = |file: &File| file.metadata().is_ok_and(|now| Stamp::from(now) == self.stamp);
        match File::open(&self.path) {
            Ok(file) if is_same(&file) => Ok(file),
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::file(&self.path, format!("cannot be opened: {error}")))
            }
            _ => Err(Error::file(&self.path, "changed while it was being read; run again once it is complete")),
        }
    }
}

/// Runs a decoder, and blames the file for whatever goes wrong. Some damage makes decoders panic.
pub fn decode<T>(path: &std::path::Path, work: impl FnOnce() -> Result<T, Problem>) -> Result<T> {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its contents are inconsistent".into()));
    result.map_err(|problem| {
        let problem = match problem.downcast::<Error>() {
            Ok(not_the_files) => return *not_the_files,
            Err(problem) => problem,
        };
        // Arrow's error has no kind for this.
        if problem.to_string().contains("bit width of 128") {
            let problem = "has 128-bit integers, which only Polars reads; cast them to Int64 or Decimal".into();
            return Error::OnlyPolars { path: path.to_owned(), problem };
        }
        Error::file(path, format!("cannot be read ({problem}); if it is cut short or damaged, write or copy it again"))
    })
}
