//! A stretch of a file, mapped into memory.

use std::fs::File;
use std::ptr::NonNull;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use arrow_buffer::Buffer;
use memmap2::{Mmap, MmapOptions};

use super::format::Problem;

/// Its pages leave memory when the last array that uses them goes.
pub struct Mapped(Arc<Mmap>);

impl Mapped {
    pub fn new(file: &File, offset: u64, len: u64) -> Result<Self, Problem> {
        if offset.saturating_add(len) > file.metadata()?.len() {
            return Err("it refers to data beyond its end".into());
        }
        // SAFETY: the stretch lies within the file, and is only read. No map is proof against another
        // process rewriting the file; the job checks for that and discards its result.
        Ok(Self(unsafe { MmapOptions::new().offset(offset).len(usize::try_from(len)?).map(file)? }.into()))
    }

    pub fn bytes(&self) -> Buffer {
        // SAFETY: the buffer owns the map, so the bytes outlive it.
        unsafe { Buffer::from_custom_allocation(NonNull::from(&self.0[..]).cast(), self.0.len(), self.0.clone()) }
    }

    /// Takes the pages read so far out of this process's memory.
    pub fn release(&self) {
        // SAFETY: the map is shared and read-only, so a page that is used again comes back unchanged.
        #[cfg(unix)]
        drop(unsafe { self.0.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) });
    }

    /// Releases pages again and again while `work` runs. Arrow checks all of a column in one call.
    pub fn releasing<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        std::thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while ended.recv_timeout(Duration::from_millis(2)) == Err(mpsc::RecvTimeoutError::Timeout) {
                    self.release();
                }
            });
            let result = work();
            drop(running);
            result
        })
    }
}
