//! Columns that have been decoded once, kept for the passes to come.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, Int64Array};
use hashbrown::HashMap;

use super::spill::file::SpillFile;
use crate::error::Result;
use crate::parallel::lock;
use crate::table::Packed;

/// Up to about this size a temporary file stays in the system's cache, and is far quicker than unpacking Parquet.
const MOST_BYTES_ON_DISK: usize = 1 << 30;
/// Makes signed integers sort as words.
const BIAS: u64 = 1 << 63;

#[derive(Clone)]
enum Kept {
    InMemory(ArrayRef),
    /// A chunk of the file, and its count of integers.
    OnDisk(usize, usize),
}

/// Arrays by their column and first row.
#[derive(Default)]
pub struct Decoded {
    arrays: Mutex<HashMap<(usize, usize), Kept>>,
    file: Option<SpillFile>,
    bytes_on_disk: AtomicUsize,
}

impl Decoded {
    /// One that takes what it is offered, as far as the disk allows.
    pub fn on_disk(folder: PathBuf) -> Self {
        Self { file: SpillFile::new(folder, 1).ok(), ..Self::default() }
    }

    pub fn hold(&self, column: usize, first_row: usize, array: ArrayRef) {
        lock(&self.arrays).insert((column, first_row), Kept::InMemory(array));
    }

    /// Only plain 64-bit integers are taken: they are the usual ids and weights, and pack into far less.
    pub fn offer(&self, column: usize, first_row: usize, array: &ArrayRef) {
        let file = self.file.as_ref().filter(|_| self.bytes_on_disk.load(Ordering::Relaxed) < MOST_BYTES_ON_DISK);
        let integers = array.as_primitive_opt::<Int64Type>().filter(|integers| integers.null_count() == 0);
        let Some((file, integers)) = file.zip(integers) else { return };
        let (words, mut bytes) = (integers.values().iter().map(|&integer| integer as u64 ^ BIAS), Vec::new());
        Packed::new(Packed::span_of(words.clone()), words).write(&mut bytes);
        let written = file.append(0, &bytes).inspect(|&chunk| {
            lock(&self.arrays).insert((column, first_row), Kept::OnDisk(chunk, array.len()));
        });
        self.bytes_on_disk.fetch_add(written.map_or(MOST_BYTES_ON_DISK, |_| bytes.len()), Ordering::Relaxed);
    }

    pub fn has(&self, column: usize, first_row: usize) -> bool {
        lock(&self.arrays).contains_key(&(column, first_row))
    }

    pub fn get(&self, column: usize, first_row: usize) -> Result<Option<ArrayRef>> {
        let kept = lock(&self.arrays).get(&(column, first_row)).cloned();
        match (kept, &self.file) {
            (Some(Kept::InMemory(array)), _) => Ok(Some(array)),
            (Some(Kept::OnDisk(chunk, count)), Some(file)) => {
                let mut words = Vec::new();
                file.read(0, chunk, |mut bytes| Packed::read(&mut bytes, count, &mut words))?;
                let integers: Vec<_> = words.into_iter().map(|word| (word ^ BIAS) as i64).collect();
                Ok(Some(Arc::new(Int64Array::from(integers))))
            }
            _ => Ok(None),
        }
    }
}
