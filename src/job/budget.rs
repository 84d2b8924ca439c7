//! Shares out the memory limit.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::{Error, Result};
use crate::parallel::Workers;

const MIB: usize = 1 << 20;

/// The least that is left to work in once the masks are paid for.
const LEAST_ROOM: usize = 8 * MIB;
/// What a thread needs to decode and encode at full speed.
const THREAD_ROOM: usize = 24 * MIB;

pub struct Budget {
    /// What the user allows.
    allowed: usize,
    /// The same, or the least that works if that is more. Then [`Self::check`] refuses the job, but
    /// only once all that it needs is known.
    limit: usize,
    /// What is held from start to end.
    fixed: usize,
    pub workers: Workers,
}

impl Budget {
    pub fn new(allowed: Option<u64>, fixed: usize, workers: &Workers) -> Self {
        let least = fixed.saturating_add(LEAST_ROOM);
        let allowed = allowed.unwrap_or_else(|| (available_memory() / 2).max(least as u64));
        let allowed = usize::try_from(allowed).unwrap_or(usize::MAX);
        let limit = allowed.max(least);
        // Up to a quarter of the room goes to the threads' buffers. Two always get to run: they
        // can make do with small ones.
        let workers = workers.at_most(((limit - fixed) / 4 / THREAD_ROOM).max(2));
        Self { allowed, limit, fixed, workers }
    }

    /// The same limit, with `bytes` more held from start to end.
    pub fn less(&self, bytes: usize) -> Self {
        Self::new(Some(self.allowed as u64), self.fixed.saturating_add(bytes), &self.workers)
    }

    /// Refuses a limit that leaves too little room to work in.
    pub fn check(&self) -> Result<()> {
        if self.allowed < self.limit {
            return Err(Error::Data(format!(
                "the memory limit of {} bytes is too small for this job; it needs at least {}MiB",
                self.allowed,
                self.limit.div_ceil(MIB)
            )));
        }
        Ok(())
    }

    /// All that is not held already.
    pub fn room(&self) -> usize {
        self.limit - self.fixed
    }

    /// For the edges in memory, and the work on them.
    pub fn for_edges(&self) -> usize {
        self.room() / 4 * 3
    }

    /// For each thread's buffers.
    pub fn for_thread(&self) -> usize {
        self.room() / 4 / self.workers.count()
    }

    /// How many rows of `row_bytes` a thread should decode at a time.
    pub fn batch_rows(&self, row_bytes: usize) -> usize {
        (self.for_thread() / 4 / row_bytes.max(1)).clamp(64, crate::table::MORSEL)
    }
}

/// Bytes that this process could take now. A container's file cache can be reclaimed, so only
/// its resident memory counts against its limit.
pub fn available_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    let own_limits = sysinfo::get_current_pid().ok().and_then(|pid| {
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    let containers = own_limits.into_iter().chain(system.cgroup_limits());
    containers.map(|limits| limits.total_memory.saturating_sub(limits.rss)).fold(system.available_memory(), u64::min)
}
