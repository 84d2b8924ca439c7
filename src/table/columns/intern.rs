//! Gives each distinct id a small number. Ids are compared in full, never by their hashes alone.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::ids::Cell;
use crate::error::{Error, Result};
use crate::parallel::{MORSEL, Workers, lock};
use crate::simd::{prefetch, prefetch_all};

/// Row numbers and codes in memory take 32 bits.
pub fn check_fits(rows: usize) -> Result<()> {
    if rows >= u32::MAX as usize {
        return Err(Error::Data(format!(
            "{rows} ids are too many to group in memory; for an MDL backbone, backbone_parquet has no such limit"
        )));
    }
    Ok(())
}

/// An id, held in place if it has at most 12 bytes, so that comparing it follows no pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'a> {
    /// Twelve bytes, and their count or else one of the tags below.
    Short([u32; 4]),
    Long(&'a [u8]),
}

const NULL: u32 = 13;
const NUMBER: u32 = 14;

impl Name<'_> {
    #[inline]
    pub fn pair(first: u32, second: u64) -> Self {
        Self::Short([second as u32, (second >> 32) as u32, first, NUMBER])
    }
}

impl<'a> From<Cell<'a>> for Name<'a> {
    #[inline(always)]
    fn from(cell: Cell<'a>) -> Self {
        match cell {
            Cell::Null => Self::Short([0, 0, 0, NULL]),
            Cell::Integer(integer) => Self::pair((integer >> 64) as u32, integer as u64),
            Cell::Bytes(bytes) => {
                let len = bytes.len();
                let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
                // Three reads that overlap as needed cover every byte without a loop.
                match len {
                    0 => Self::Short([0; 4]),
                    1..4 => Self::Short([bytes[0].into(), bytes[len / 2].into(), bytes[len - 1].into(), len as u32]),
                    4..=12 => Self::Short([word(0), word((len - 4) / 2), word(len - 4), len as u32]),
                    _ => Self::Long(bytes),
                }
            }
        }
    }
}

/// Enough that threads seldom want the same one at once.
const SHARDS_PER_THREAD: usize = 2;

#[derive(Default)]
struct Shard<'a> {
    short: HashTable<([u32; 4], u32)>,
    long: HashTable<(&'a [u8], u32)>,
    /// Room for copies of long ids. Side by side, they take far fewer pages than where they were found.
    room: &'a mut [u8],
}

impl<'a> Shard<'a> {
    fn keep(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let Some(copy) = self.room.split_off_mut(..bytes.len()) else { return bytes };
        copy.copy_from_slice(bytes);
        copy
    }
}

/// A dictionary that threads share. Its numbers run from 0, in no fixed order.
pub struct Interner<'a> {
    hasher: RandomState,
    shards: Vec<Mutex<Shard<'a>>>,
    count: AtomicUsize,
}

impl<'a> Interner<'a> {
    /// For about `rows` ids.
    pub fn new(rows: usize) -> Self {
        Self::with_room(rows, &mut [])
    }

    /// As [`Self::new`], but long ids are copied to `room` while it lasts.
    pub fn with_room(rows: usize, mut room: &'a mut [u8]) -> Self {
        let shards = if rows > MORSEL { (SHARDS_PER_THREAD * Workers::ALL.count()).next_power_of_two() } else { 1 };
        let share = room.len() / shards;
        let mut shard = || Shard { room: room.split_off_mut(..share).unwrap_or_default(), ..Shard::default() };
        Self {
            hasher: RandomState::default(),
            shards: (0..shards).map(|_| Mutex::new(shard())).collect(),
            count: AtomicUsize::new(0),
        }
    }

    /// The number of each of `rows` ids. `read` appends the ids of a stretch of rows.
    pub fn intern(
        &self,
        rows: usize,
        workers: &Workers,
        read: &(dyn Fn(Range<usize>, &mut Vec<Name<'a>>) + Sync),
    ) -> Result<Vec<u32>> {
        // Small enough that a stretch's ids stay in cache while the shards take turns.
        const STRETCH: usize = 1 << 14;
        let mut numbers = vec![0; rows];
        workers.for_each_chunk(&mut numbers, MORSEL, |first, numbers| {
            let (mut names, mut queues) = (Vec::new(), vec![Vec::new(); self.shards.len()]);
            for (numbers, start) in numbers.chunks_mut(STRETCH).zip((first..).step_by(STRETCH)) {
                names.clear();
                read(start..start + numbers.len(), &mut names);
                self.number(&names, &mut queues, numbers);
            }
            Ok(())
        })?;
        check_fits(self.count.load(Ordering::Relaxed)).map(|()| numbers)
    }

    #[inline(always)]
    fn hash_short(&self, words: [u32; 4]) -> u64 {
        self.hasher.hash_one(bytemuck::cast::<_, u128>(words))
    }

    fn number(&self, names: &[Name<'a>], queues: &mut [Vec<(u64, u32)>], numbers: &mut [u32]) {
        for (place, name) in (0..).zip(names) {
            let hash = match *name {
                Name::Short(words) => self.hash_short(words),
                Name::Long(bytes) => self.hasher.hash_one(bytes),
            };
            // The tables use the top and the bottom bits of the hash.
            queues[(hash >> 32) as usize & (queues.len() - 1)].push((hash, place));
        }
        let next = || self.count.fetch_add(1, Ordering::Relaxed) as u32;
        // Threads start at different shards, so as not to queue up behind each other.
        let first = rayon::current_thread_index().unwrap_or(0) * SHARDS_PER_THREAD;
        for shard in (first..first + queues.len()).map(|shard| shard % self.shards.len()) {
            let (shard, queue) = (&self.shards[shard], &mut queues[shard]);
            let shard = &mut *lock(shard);
            // A large table misses the cache on each look-up. Asking for all first lets the misses overlap.
            for &(hash, _) in queue.iter() {
                shard.short.iter_hash(hash).take(1).for_each(|entry| prefetch(entry));
            }
            if !shard.long.is_empty() {
                let entries = || queue.iter().filter_map(|&(hash, _)| shard.long.iter_hash(hash).next());
                entries().for_each(|entry| prefetch(entry));
                entries().for_each(|entry| prefetch_all(entry.0));
            }
            for (hash, place) in queue.drain(..) {
                numbers[place as usize] = match names[place as usize] {
                    Name::Short(words) => match shard.short.find(hash, |entry| entry.0 == words) {
                        Some(entry) => entry.1,
                        None => {
                            shard.short.insert_unique(hash, (words, next()), |entry| self.hash_short(entry.0)).get().1
                        }
                    },
                    Name::Long(bytes) => match shard.long.find(hash, |entry| entry.0 == bytes) {
                        Some(entry) => entry.1,
                        None => {
                            let entry = (shard.keep(bytes), next());
                            shard.long.insert_unique(hash, entry, |entry| self.hasher.hash_one(entry.0)).get().1
                        }
                    },
                };
            }
        }
    }
}
