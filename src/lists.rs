//! Many short lists in one array: the compressed sparse row layout.

use std::ops::{Index, Range};
use std::sync::Mutex;

use crate::error::Result;
use crate::parallel::{MORSEL, Workers, lock};

pub(crate) struct Lists<T> {
    /// Where each list starts, and then where the last ends.
    starts: Vec<usize>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// A counting sort of `(list, item)` pairs into `count` lists, which keeps their order.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let (mut starts, mut items) = (vec![0; count + 1], Vec::new());
        items.resize(count_into(&mut starts[1..], 0, pairs.clone()), T::default());
        place_into(&mut starts[1..], 0, pairs, &mut items);
        Self { starts, items }
    }

    /// The same on all threads, for the pairs that `pairs` gives for each stretch of `0..len`.
    ///
    /// Each morsel is first sorted into buckets of lists that fit in cache, so that no write strays far.
    pub fn build<I: Iterator<Item = (u32, T)> + Clone>(
        count: usize,
        len: usize,
        workers: &Workers,
        pairs: impl Fn(Range<usize>) -> I + Sync,
    ) -> Result<Self>
    where
        T: Send + Sync,
    {
        const BUCKETS: usize = 1 << 8;
        if len <= MORSEL {
            return Ok(Self::new(count, pairs(0..len)));
        }
        let width = count.div_ceil(BUCKETS).next_power_of_two();
        let in_bucket = |(list, item): (u32, T)| (list >> width.ilog2(), (list & (width as u32 - 1), item));
        let morsels = workers.map_morsels(len, |rows| Lists::new(BUCKETS, pairs(rows).map(in_bucket)))?;

        let total = morsels.iter().map(|sorted| sorted.items.len()).sum();
        let (mut starts, mut items) = (vec![0; count + 1], vec![T::default(); total]);
        let (mut rest, mut buckets) = (&mut items[..], Vec::new());
        for (bucket, ends) in starts[1..].chunks_mut(width).enumerate() {
            let (first, own) = (total - rest.len(), morsels.iter().map(|sorted| sorted[bucket].len()).sum());
            buckets.push(Mutex::new((ends, first, rest.split_off_mut(..own).unwrap_or_default())));
        }
        workers.map(buckets.len(), |(): &mut (), bucket| {
            let (ends, first, items) = &mut *lock(&buckets[bucket]);
            let pairs = morsels.iter().flat_map(|sorted| &sorted[bucket]).copied();
            count_into(ends, *first, pairs.clone());
            place_into(ends, *first, pairs, items);
            Ok(())
        })?;
        Ok(Self { starts, items })
    }
}

/// Turns zeros into the start of each list, from `first` on, and returns the end of the last.
fn count_into<T>(starts: &mut [usize], first: usize, pairs: impl Iterator<Item = (u32, T)>) -> usize {
    pairs.for_each(|(list, _)| starts[list as usize] += 1);
    starts.iter_mut().fold(first, |next, start| next + std::mem::replace(start, next))
}

/// Fills the lists, which moves each one's start to its end.
fn place_into<T>(starts: &mut [usize], first: usize, pairs: impl Iterator<Item = (u32, T)>, items: &mut [T]) {
    pairs.for_each(|(list, item)| {
        items[starts[list as usize] - first] = item;
        starts[list as usize] += 1;
    });
}

impl<T> Lists<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where the lists `lists` lie among the items.
    #[inline]
    pub fn places(&self, lists: Range<usize>) -> Range<usize> {
        self.starts[lists.start]..self.starts[lists.end]
    }

    pub fn sort_each_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.starts.windows(2).for_each(|list| self.items[list[0]..list[1]].sort_unstable_by_key(&key));
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|list| &self[list])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.places(list..list + 1)]
    }
}
