//! Partitions arcs into buckets that fit in cache, with each group whole in one bucket.
//!
//! Each morsel of rows is sorted by bucket on its own, so no write strays far, and is stored in
//! as few bytes as its values need. A bucket is then one slice of every morsel.

use std::ops::Range;

use crate::error::Result;
use crate::simd::{prefetch, vectorised};
use crate::table::columns::{Codes, MORSEL, Packed, Reading, morsel, stretches};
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
    /// Where each bucket starts, and then where the last ends.
    starts: Vec<u32>,
    rows: Packed,
    codes: Packed,
    keys: Packed,
}

/// About the most arcs that a bucket can have and still be fitted within a core's own cache.
const BUCKET_ARCS: usize = 1 << 15;
/// With twice as many, 20M rows take a third longer: a bucket's slice of a morsel gets too short.
const MOST_BUCKETS: usize = 1 << 11;
/// A larger table has two levels: buckets with long slices, each of which is divided into parts.
const FIRST_OF_TWO: usize = 1 << 8;
const MOST_PARTS: usize = 1 << 6;

/// Calls `visit` with the arcs of each bucket, and the state of the thread that took it.
pub fn for_each_bucket<S: Send>(
    edges: &Edges,
    reading: Reading,
    sides: &[(&Codes, Side)],
    init: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, &Arcs) -> Result<()> + Sync,
) -> Result<()> {
    if edges.len() <= MORSEL {
        let mut arcs = Arcs::default();
        sides.iter().try_for_each(|&side| arcs.extend(edges, 0..edges.len(), reading, side))?;
        return visit(&mut init(), &arcs);
    }
    let wanted = (edges.len() * sides.len() / BUCKET_ARCS).next_power_of_two().max(2);
    let buckets = if wanted > MOST_BUCKETS { (wanted / MOST_PARTS).clamp(FIRST_OF_TWO, MOST_BUCKETS) } else { wanted };
    let partition = Partition::new(edges, reading, sides, buckets)?;
    let init = || (init(), Arcs::default());
    let step = |(state, arcs): &mut (S, Arcs), bucket| {
        partition.for_each_part(bucket, wanted / buckets, arcs, |arcs| visit(state, arcs))
    };
    edges.workers.fold(buckets, init, step).map(drop)
}

struct Partition {
    morsels: Vec<SortedMorsel>,
}

impl Partition {
    fn new(edges: &Edges, reading: Reading, sides: &[(&Codes, Side)], buckets: usize) -> Result<Self> {
        let pieces = edges.len().div_ceil(MORSEL) * sides.len();
        let morsels = edges.workers.map(pieces, |(arcs, scratch): &mut (Arcs, Scratch), piece| {
            let rows = morsel(piece / sides.len(), edges.len());
            arcs.read(0, edges, rows.clone(), reading, sides[piece % sides.len()])?;
            let span = (rows.start as u64, rows.end as u64 - 1);
            Ok(sort_by_bucket(arcs, buckets, scratch, (span, |_, place| span.0 + u64::from(place))))
        })?;
        Ok(Self { morsels })
    }

    /// Calls `visit` with the arcs of one bucket, which is first partitioned again unless it has just one of `parts`.
    fn for_each_part(
        &self,
        bucket: usize,
        parts: usize,
        arcs: &mut Arcs,
        mut visit: impl FnMut(&Arcs) -> Result<()>,
    ) -> Result<()> {
        if parts == 1 {
            self.gather(bucket, 0..self.morsels.len(), arcs);
            return visit(arcs);
        }
        let (mut scratch, buckets) = (Scratch::default(), self.morsels[0].starts.len() - 1);
        let morsels = stretches(0..self.morsels.len(), buckets / 4).map(|morsels| {
            self.gather(bucket, morsels, arcs);
            let row = |arcs: &Arcs, place: u32| arcs.rows[place as usize].into();
            sort_by_bucket(arcs, parts, &mut scratch, ((0, u32::MAX.into()), row))
        });
        let divided = Self { morsels: morsels.collect() };
        (0..parts).try_for_each(|part| {
            divided.gather(part, 0..divided.morsels.len(), arcs);
            visit(arcs)
        })
    }

    fn gather(&self, bucket: usize, morsels: Range<usize>, arcs: &mut Arcs) {
        arcs.clear();
        let slice_of = |sorted: &SortedMorsel| sorted.starts[bucket] as usize..sorted.starts[bucket + 1] as usize;
        for (index, sorted) in morsels.clone().zip(&self.morsels[morsels]) {
            // The slices are short and far apart, so the processor cannot guess the next.
            if let Some([soon, .., later]) = self.morsels.get(index + 2..index + 6) {
                prefetch(&later.starts[bucket]);
                soon.codes.prefetch(slice_of(soon));
                soon.keys.prefetch(slice_of(soon));
                soon.rows.prefetch(slice_of(soon));
            }
            let slice = slice_of(sorted);
            sorted.codes.unpack(slice.clone(), &mut arcs.codes);
            sorted.keys.unpack(slice.clone(), &mut arcs.keys);
            sorted.rows.unpack_as(slice, &mut arcs.rows, |row| row as u32);
        }
    }
}

/// One of `2^bits` buckets for a code, and what is left of the code.
///
/// The low bits, offset by a hash of the high bits, pick the bucket. Within a bucket the high
/// bits then tell codes apart, so only they are kept, and codes that were dense stay dense.
#[inline(always)]
fn split(code: u64, bits: u32) -> (u32, u64) {
    const GOLDEN_RATIO: u32 = 0x9E37_79B9;
    let high = code >> bits;
    let offset = (high as u32 ^ (high >> 32) as u32).wrapping_mul(GOLDEN_RATIO) >> (32 - bits);
    ((code as u32).wrapping_add(offset) & ((1 << bits) - 1), high)
}

/// The bucket of each arc, and the places of the arcs in order of those.
type Scratch = (Vec<u16>, Vec<u32>);

/// A counting sort by bucket. Rows that are not arcs go to a last bucket, which is dropped.
/// `row` gives the row at each place, which lies within `span`.
fn sort_by_bucket(
    arcs: &mut Arcs,
    buckets: usize,
    (bucket_of, places): &mut Scratch,
    (span, row): ((u64, u64), impl Fn(&Arcs, u32) -> u64),
) -> SortedMorsel {
    let bits = buckets.ilog2();
    bucket_of.resize(arcs.keys.len(), 0);
    vectorised(
        #[inline(always)]
        || {
            for ((code, &key), slot) in arcs.codes.iter_mut().zip(&arcs.keys).zip(bucket_of.iter_mut()) {
                let bucket;
                (bucket, *code) = split(*code, bits);
                *slot = if key == 0 { buckets as u32 } else { bucket } as u16;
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
    places.resize(bucket_of.len(), 0);
    let starts = next[..=buckets].to_vec();
    for (place, &bucket) in bucket_of.iter().enumerate() {
        let next = &mut next[usize::from(bucket) % (2 * MOST_BUCKETS)];
        places[*next as usize] = place as u32;
        *next += 1;
    }
    places.truncate(starts[buckets] as usize);

    let pack = |words: &[u64]| Packed::new(Packed::span(words), places.iter().map(|&place| words[place as usize]));
    let rows = Packed::new(span, places.iter().map(|&place| row(arcs, place)));
    SortedMorsel { codes: pack(&arcs.codes), keys: pack(&arcs.keys), starts, rows }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::sync::Arc;

    use arrow_array::UInt64Array;

    use super::*;
    use crate::parallel::Workers;
    use crate::table::columns::{Column, Weights};

    /// Only a table of over 67M rows would come to the second level by itself.
    #[test]
    fn two_levels_give_each_arc_once_and_each_group_whole() -> Result<()> {
        let (rows, weight) = (5 * MORSEL as u32 + 7, |row: u32| u64::from(row % 11));
        let groups: Vec<_> = (0..rows).map(|row| if row % 3 == 0 { 5 } else { row % 9973 * 7 }).collect();
        let weights = Column::single("weight", Arc::new(UInt64Array::from_iter_values((0..rows).map(weight))));
        let (edges, codes) =
            (Edges::new(Weights::new(&weights)?, None, Workers::ALL), Codes::Numbers((&groups).into()));
        let partition = Partition::new(&edges, Reading::Whole, &[(&codes, Side::Forward)], 8)?;
        let (mut seen, mut homes, mut tenants, mut part) = (Vec::new(), HashMap::new(), HashMap::new(), 0);
        for bucket in 0..8 {
            partition.for_each_part(bucket, 4, &mut Arcs::default(), |arcs| {
                part += 1;
                for ((&code, &key), &row) in arcs.codes.iter().zip(&arcs.keys).zip(&arcs.rows) {
                    let group = groups[row as usize];
                    assert_eq!((key, *homes.entry(group).or_insert((part, code))), (weight(row), (part, code)));
                    assert_eq!(*tenants.entry((part, code)).or_insert(group), group);
                    seen.push(row);
                }
                Ok(())
            })?;
        }
        seen.sort_unstable();
        assert_eq!(seen, (0..rows).filter(|&row| weight(row) != 0).collect::<Vec<_>>());
        Ok(())
    }
}
