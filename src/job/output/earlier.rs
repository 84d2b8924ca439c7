//! Keeps a user's file that an output is about to replace.
//!
//! An output that lies in an input folder is not read, so that a job can be run again. But a file of that name may
//! be one of the user's inputs, and not an earlier output.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use arrow_ipc::reader::FileReader;
use parquet::file::metadata::ParquetMetaDataReader;

use crate::job::input::schema::metadata::FOOTER_KEY;

/// Before `new` replaces `old`, gives `old` a second name, and returns that.
///
/// There is no need if we wrote it, or if `new` or a file kept before has the same bytes. The latter keeps reruns
/// from piling up copies of outputs that have no footer.
pub fn keep(old: &Path, new: &Path) -> io::Result<Option<PathBuf>> {
    if !old.exists() || has_our_footer(old) || have_same_bytes(old, new)? {
        return Ok(None);
    }
    let name = old.file_name().unwrap_or_default().to_string_lossy();
    let mut number = 1;
    loop {
        let kept = old.with_file_name(kept_name(&name, number));
        if kept.symlink_metadata().is_err() {
            link_or_copy(old, &kept)?;
            return Ok(Some(kept));
        }
        if kept.is_file() && have_same_bytes(old, &kept)? {
            return Ok(None);
        }
        number += 1;
    }
}

/// Readers of folders skip a name that starts with `_`, and patterns such as `*.parquet` miss its ending.
pub fn kept_name(name: &str, number: u32) -> String {
    // With `=` in it, such a name would be taken for a Hive partition.
    let name = name.replace('=', "-");
    if number == 1 { format!("_{name}.kept") } else { format!("_{name}.kept-{number}") }
}

/// A file that cannot be read as Parquet or Arrow IPC has none.
pub fn has_our_footer(path: &Path) -> bool {
    let in_parquet = || {
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&File::open(path).ok()?).ok()?;
        Some(metadata.file_metadata().key_value_metadata()?.iter().any(|pair| pair.key == FOOTER_KEY))
    };
    let in_ipc = || {
        let reader = FileReader::try_new_buffered(File::open(path).ok()?, None).ok()?;
        Some(reader.custom_metadata().contains_key(FOOTER_KEY))
    };
    // Decoders can panic on a damaged file.
    std::panic::catch_unwind(|| in_parquet().or_else(in_ipc) == Some(true)).unwrap_or(false)
}

fn have_same_bytes(one: &Path, other: &Path) -> io::Result<bool> {
    if fs::metadata(one)?.len() != fs::metadata(other)?.len() {
        return Ok(false);
    }
    let mut one = BufReader::new(File::open(one)?);
    let mut other = BufReader::new(File::open(other)?);
    loop {
        let (ours, theirs) = (one.fill_buf()?, other.fill_buf()?);
        let len = ours.len().min(theirs.len());
        if len == 0 || ours[..len] != theirs[..len] {
            return Ok(ours.is_empty() && theirs.is_empty());
        }
        one.consume(len);
        other.consume(len);
    }
}

/// Neither way overwrites a file that has appeared meanwhile.
fn link_or_copy(from: &Path, to: &Path) -> io::Result<()> {
    if fs::hard_link(from, to).is_ok() {
        return Ok(());
    }
    let mut copy = File::create_new(to)?;
    io::copy(&mut File::open(from)?, &mut copy)?;
    copy.sync_all()
}
