//! Partitions arcs into buckets that fit in cache, with each group whole in one bucket.
//!
//! Each morsel of rows is sorted by bucket on its own, so no write strays far, and is stored in
//! as few bytes as its values need. A bucket is then one slice of every morsel.

use std::ops::Range;

use crate::error::Result;
use crate::simd::{prefetch, prefetch_all, vectorised};
use crate::table::columns::{Codes, MORSEL, Packed, Reading, morsel};
use crate::table::rows::{Edges, Side};

/// Arcs, with the code of each one's group.
#[derive(Default)]
pub struct Arcs {
    pub codes: Vec<u64>,
    pub keys: Vec<u64>,
    pub rows: Vec<u32>,
}

impl Arcs {
    fn clear(&mut self) {
        self.codes.clear();
        self.keys.clear();
        self.rows.clear();
    }

    /// Puts the codes and keys of `rows`, arcs or not, after the first `start`.
    fn read(
        &mut self,
        start: usize,
        edges: &Edges,
        rows: Range<usize>,
        reading: Reading,
        (codes, side): (&Codes, Side),
    ) -> Result<()> {
        self.codes.resize(start + rows.len(), 0);
        self.keys.resize(start + rows.len(), 0);
        codes.fill(rows.clone(), &mut self.codes[start..]);
        edges.fill(rows, reading, side, &mut self.keys[start..])
    }

    /// Appends the arcs among `rows`.
    fn extend(&mut self, edges: &Edges, rows: Range<usize>, reading: Reading, side: (&Codes, Side)) -> Result<()> {
        let start = self.keys.len();
        self.read(start, edges, rows.clone(), reading, side)?;
        self.rows.extend(rows.start as u32..rows.end as u32);
        if self.keys[start..].contains(&0) {
            let mut end = start;
            for from in start..self.keys.len() {
                (self.codes[end], self.keys[end], self.rows[end]) =
                    (self.codes[from], self.keys[from], self.rows[from]);
                end += usize::from(self.keys[from] != 0);
            }
            self.codes.truncate(end);
            self.keys.truncate(end);
            self.rows.truncate(end);
        }
        Ok(())
    }
}

/// The arcs of one morsel on one side, sorted by bucket.
struct SortedMorsel {
    first_row: u32,
    /// Where each bucket starts, and then where the last ends.
    starts: Vec<u32>,
    places: Vec<u16>,
    codes: Packed,
    keys: Packed,
}

/// About the most arcs that a bucket can have and still be fitted within a core's own cache.
const BUCKET_ARCS: usize = 1 << 15;
/// With twice as many, 20M rows take a third longer: a bucket's slice of a morsel gets too short.
const MOST_BUCKETS: usize = 1 << 11;

/// Calls `visit` with the arcs of each bucket, and the state of the thread that took it.
pub fn for_each_bucket<S: Send>(
    edges: &Edges,
    reading: Reading,
    sides: &[(&Codes, Side)],
    init: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, &Arcs) -> Result<()> + Sync,
) -> Result<()> {
    let init = || (init(), Arcs::default());
    if edges.len() <= MORSEL {
        let (mut state, mut arcs) = init();
        sides.iter().try_for_each(|&side| arcs.extend(edges, 0..edges.len(), reading, side))?;
        return visit(&mut state, &arcs);
    }
    let partition = Partition::new(edges, reading, sides)?;
    let step = |(state, arcs): &mut (S, Arcs), bucket| {
        partition.gather(bucket, arcs);
        visit(state, arcs)
    };
    edges.workers.fold(partition.buckets, init, step).map(drop)
}

struct Partition {
    morsels: Vec<SortedMorsel>,
    buckets: usize,
}

impl Partition {
    fn new(edges: &Edges, reading: Reading, sides: &[(&Codes, Side)]) -> Result<Self> {
        let buckets = (edges.len() * sides.len() / BUCKET_ARCS).next_power_of_two().clamp(2, MOST_BUCKETS);
        let pieces = edges.len().div_ceil(MORSEL) * sides.len();
        let morsels = edges.workers.map(pieces, |(arcs, bucket_of): &mut (Arcs, Vec<u16>), piece| {
            let rows = morsel(piece / sides.len(), edges.len());
            arcs.read(0, edges, rows.clone(), reading, sides[piece % sides.len()])?;
            Ok(sort_by_bucket(arcs, rows.start as u32, buckets, bucket_of))
        })?;
        Ok(Self { morsels, buckets })
    }

    fn gather(&self, bucket: usize, arcs: &mut Arcs) {
        arcs.clear();
        let slice_of = |sorted: &SortedMorsel| sorted.starts[bucket] as usize..sorted.starts[bucket + 1] as usize;
        for (index, sorted) in self.morsels.iter().enumerate() {
            // The slices are short and far apart, so the processor cannot guess the next.
            if let Some([soon, .., later]) = self.morsels.get(index + 2..index + 6) {
                prefetch(&later.starts[bucket]);
                soon.codes.prefetch(slice_of(soon));
                soon.keys.prefetch(slice_of(soon));
                prefetch_all(&soon.places[slice_of(soon)]);
            }
            let slice = slice_of(sorted);
            sorted.codes.unpack(slice.clone(), &mut arcs.codes);
            sorted.keys.unpack(slice.clone(), &mut arcs.keys);
            arcs.rows.extend(sorted.places[slice].iter().map(|&place| sorted.first_row + u32::from(place)));
        }
    }
}

/// A counting sort by bucket. Rows that are not arcs go to a last bucket, which is dropped.
///
/// A code's low bits, offset by a hash of its high bits, pick its bucket. Within a bucket the high
/// bits then tell codes apart, so only they are kept, and codes that were dense stay dense.
fn sort_by_bucket(arcs: &mut Arcs, first_row: u32, buckets: usize, bucket_of: &mut Vec<u16>) -> SortedMorsel {
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    let bits = buckets.ilog2();
    bucket_of.resize(arcs.keys.len(), 0);
    vectorised(
        #[inline(always)]
        || {
            for ((code, &key), slot) in arcs.codes.iter_mut().zip(&arcs.keys).zip(bucket_of.iter_mut()) {
                let (low, high) = (*code as u32, *code >> bits);
                *code = high;
                let offset = (high as u32 ^ (high >> 32) as u32).wrapping_mul(GOLDEN_RATIO) >> (32 - bits);
                *slot = if key == 0 { buckets as u32 } else { low.wrapping_add(offset) & (buckets as u32 - 1) } as u16;
            }
        },
    );

    // The remainders change nothing, and spare the bounds checks.
    let mut next = [0_u32; 2 * MOST_BUCKETS];
    for &bucket in bucket_of.iter() {
        next[usize::from(bucket) % (2 * MOST_BUCKETS)] += 1;
    }
    let mut total = 0;
    for start in &mut next[..=buckets] {
        (*start, total) = (total, total + *start);
    }
    let mut places = vec![0_u16; bucket_of.len()];
    let starts = next[..=buckets].to_vec();
    for (place, &bucket) in bucket_of.iter().enumerate() {
        let next = &mut next[usize::from(bucket) % (2 * MOST_BUCKETS)];
        places[*next as usize] = place as u16;
        *next += 1;
    }
    places.truncate(starts[buckets] as usize);

    let pack = |words: &[u64]| Packed::new(Packed::span(words), places.iter().map(|&place| words[usize::from(place)]));
    SortedMorsel { first_row, codes: pack(&arcs.codes), keys: pack(&arcs.keys), starts, places }
}
