//! Shares out the memory limit.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::{Error, Result};
use crate::parallel::Workers;

const MIB: usize = 1 << 20;

/// The least that is left to work in once the masks are paid for.
const LEAST_ROOM: usize = 8 * MIB;
/// What a thread needs to decode and encode at full speed.
const THREAD_ROOM: usize = 24 * MIB;
/// The most that grouping takes for each arc, beyond its columns: when every id is new, or
/// when all the arcs are one group.
pub const BYTES_TO_GROUP_AN_ARC: usize = 80;

pub struct Budget {
    limit: usize,
    /// What is held from start to end.
    fixed: usize,
    pub workers: Workers,
}

impl Budget {
    /// Refuses a limit that leaves too little beside `fixed` bytes.
    pub fn new(limit: Option<u64>, fixed: usize, workers: &Workers) -> Result<Self> {
        let least = fixed + LEAST_ROOM;
        let limit = limit.unwrap_or_else(|| (available() / 2).max(least as u64));
        let limit = usize::try_from(limit).unwrap_or(usize::MAX);
        if limit < least {
            return Err(Error::Data(format!(
                "the memory limit of {limit} bytes is too small for this job; it needs at least {}MiB",
                least.div_ceil(MIB)
            )));
        }
        // Up to a quarter of the room goes to the threads' buffers. Two always get to run: they
        // can make do with small ones.
        let workers = workers.at_most(((limit - fixed) / 4 / THREAD_ROOM).max(2));
        Ok(Self { limit, fixed, workers })
    }

    /// The same limit, with `bytes` more held from start to end.
    pub fn less(&self, bytes: usize) -> Result<Self> {
        Self::new(Some(self.limit as u64), self.fixed + bytes, &self.workers)
    }

    /// For the edges in memory, and the work on them.
    pub fn for_edges(&self) -> usize {
        (self.limit - self.fixed) / 4 * 3
    }

    /// For each thread's buffers.
    pub fn for_thread(&self) -> usize {
        (self.limit - self.fixed) / 4 / self.workers.count()
    }

    /// How many rows of `row_bytes` a thread should decode at a time.
    pub fn batch_rows(&self, row_bytes: usize) -> usize {
        (self.for_thread() / 4 / row_bytes.max(1)).clamp(64, crate::table::MORSEL)
    }
}

/// Bytes that this process could take now. A container's file cache can be reclaimed, so only
/// its resident memory counts against its limit.
fn available() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let own_limits = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    let containers = own_limits.into_iter().chain(system.cgroup_limits());
    containers.map(|limits| limits.total_memory.saturating_sub(limits.rss)).fold(system.available_memory(), u64::min)
}
