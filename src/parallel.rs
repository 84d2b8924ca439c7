//! The thread pool, and the one way in which work is spread over it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

/// Rows in one piece of work. A row's place within it fits in 16 bits.
pub(crate) const MORSEL: usize = 1 << 16;

/// The rows of morsel `index`, in a table of `len` rows.
pub(crate) fn morsel(index: usize, len: usize) -> Range<usize> {
    index * MORSEL..len.min((index + 1) * MORSEL)
}

/// Locks a mutex. Poison is ignored: the panic behind it is already on its way up.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn unlock<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// The pool, started on first use and again after a fork, which copies no threads.
/// `None` if the system refuses threads; `Workers` then run on the caller's.
fn pool() -> Option<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut slot = lock(&POOL);
    let process = std::process::id();
    if slot.is_none_or(|(owner, _)| owner != process) {
        let threads = std::env::var("POLARS_MAX_THREADS").ok();
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads.and_then(|text| text.parse().ok()).unwrap_or(0))
            .thread_name(|index| format!("backbone-{index}"))
            .build()
            .ok()?;
        *slot = Some((process, Box::leak(Box::new(pool))));
    }
    slot.map(|(_, pool)| pool)
}

/// Runs `work` so that rayon's iterators in it use our pool.
pub(crate) fn on_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match pool() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

fn thread_count() -> usize {
    pool().map_or(1, ThreadPool::current_num_threads)
}

/// What long work and its caller share: how far it has come, and whether it should stop.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    stop: AtomicBool,
    /// The phase in words, the steps done in it, and how many it has: 0 if that is not known.
    phase: Mutex<(&'static str, u64, u64)>,
}

impl Progress {
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    pub fn phase(&self) -> (&'static str, u64, u64) {
        *lock(&self.phase)
    }
}

/// How many threads a piece of work may use, and who follows it.
#[derive(Clone, Debug)]
pub(crate) struct Workers {
    most: usize,
    progress: Option<Arc<Progress>>,
}

impl Workers {
    pub const ALL: Self = Self { most: usize::MAX, progress: None };

    pub fn followed_by(self, progress: Arc<Progress>) -> Self {
        Self { progress: Some(progress), ..self }
    }

    pub fn at_most(&self, most: usize) -> Self {
        Self { most: self.most.min(most.max(1)), progress: self.progress.clone() }
    }

    pub fn unstoppable(&self) -> Self {
        Self { most: self.most, progress: None }
    }

    pub fn begin(&self, phase: &'static str, steps: usize) {
        self.progress.iter().for_each(|progress| *lock(&progress.phase) = (phase, 0, steps as u64));
    }

    pub fn advance(&self, steps: usize) {
        self.progress.iter().for_each(|progress| lock(&progress.phase).1 += steps as u64);
    }

    pub fn count(&self) -> usize {
        self.most.min(thread_count())
    }

    pub fn check(&self) -> Result<()> {
        match &self.progress {
            Some(progress) if progress.stop.load(Ordering::Relaxed) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }

    /// Runs `step` on each of `0..items`, and returns the state of each thread that took part.
    ///
    /// Items start in order, so the error returned is always that of the first item to fail.
    /// A single item runs on the calling thread, and starts no pool.
    pub fn fold<S: Send>(
        &self,
        items: usize,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, usize) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let next = AtomicUsize::new(0);
        let states = Mutex::new(Vec::new());
        let failures = Mutex::new(Vec::new());
        self.on_threads(items, &|| {
            let mut state = init();
            loop {
                let item = next.fetch_add(1, Ordering::Relaxed);
                if item >= items {
                    break;
                }
                if let Err(error) = self.check().and_then(|()| step(&mut state, item)) {
                    next.fetch_max(items, Ordering::Relaxed);
                    lock(&failures).push((item, error));
                }
            }
            lock(&states).push(state);
        });
        match unlock(failures).into_iter().min_by_key(|(item, _)| *item) {
            Some((_, error)) => Err(error),
            None => Ok(unlock(states)),
        }
    }

    /// Runs `make` on each of `0..items`, with scratch space for each thread, and keeps the order.
    pub fn map<S: Default + Send, T: Send>(
        &self,
        items: usize,
        make: impl Fn(&mut S, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let made: Vec<_> = (0..items).map(|_| Mutex::new(None)).collect();
        self.fold(items, S::default, |scratch, item| {
            let value = make(scratch, item)?;
            *lock(&made[item]) = Some(value);
            Ok(())
        })?;
        Ok(made.into_iter().filter_map(unlock).collect())
    }

    /// Runs `work` on each stretch of `size` items, with the place of its first.
    pub fn for_each_chunk<T: Send>(
        &self,
        items: &mut [T],
        size: usize,
        work: impl Fn(usize, &mut [T]) -> Result<()> + Sync,
    ) -> Result<()> {
        let chunks: Vec<_> = items.chunks_mut(size).map(Mutex::new).collect();
        self.fold(chunks.len(), || (), |(), chunk| work(chunk * size, &mut lock(&chunks[chunk]))).map(drop)
    }

    /// What `make` gives for each of `0..len`, where that is quick.
    pub fn collect<T: Clone + Default + Send>(&self, len: usize, make: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let mut made = vec![T::default(); len];
        self.for_each_chunk(&mut made, MORSEL, |first, slots| {
            slots.iter_mut().zip(first..).for_each(|(slot, item)| *slot = make(item));
            Ok(())
        })?;
        Ok(made)
    }

    /// What `make` gives for each morsel of `0..len`.
    pub fn map_morsels<T: Send>(&self, len: usize, make: impl Fn(Range<usize>) -> T + Sync) -> Result<Vec<T>> {
        self.map(len.div_ceil(MORSEL), |(): &mut (), index| Ok(make(morsel(index, len))))
    }

    fn on_threads(&self, items: usize, work: &(dyn Fn() + Sync)) {
        let wanted = self.most.min(items);
        match (wanted > 1).then(pool).flatten() {
            Some(pool) if pool.current_num_threads() > 1 => pool.install(|| {
                let threads = wanted.min(pool.current_num_threads());
                (0..threads).into_par_iter().for_each(|_| work());
            }),
            _ => work(),
        }
    }
}
