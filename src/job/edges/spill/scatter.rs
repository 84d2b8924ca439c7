//! Scatters arcs into the bins of a spill file, with each group whole in one bin.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::RandomState;

use super::arcs::{self, BatchArc, EndIds, Id};
use super::file::SpillFile;
use crate::error::Result;
use crate::table::{Edges, Needs, Reading, Rows, Side, stretches};

/// Which end of a row is the near one.
#[derive(Clone, Copy)]
pub enum Near {
    Source,
    Target,
    Smaller,
}

/// What the arcs of a group share, beside their network.
#[derive(Clone, Copy, PartialEq)]
pub enum Shared {
    Nothing,
    NearEnd,
    BothEnds,
}

/// How rows become arcs, and arcs groups.
#[derive(Clone, Copy)]
pub struct Partitioning {
    pub arcs: &'static [(Side, Near)],
    pub shared: Shared,
    pub reading: Reading,
}

type GroupKey<'a> = (usize, Id<'a>, Id<'a>);

/// Spelled out, since hashing the tuple as it is takes several times as long.
#[inline(always)]
fn hash(hasher: &RandomState, (network, near, far): GroupKey) -> u64 {
    let word = |id| match id {
        Id::Word(word) => word,
        Id::Bytes(bytes) => hasher.hash_one(bytes),
    };
    hasher.hash_one((word(near), word(far), network))
}

impl Partitioning {
    #[inline]
    fn group<'a>(&self, network: usize, ids: &'a EndIds, arc: BatchArc) -> GroupKey<'a> {
        let id = |place, counts: bool| if counts { ids.get(place) } else { Id::Word(0) };
        (network, id(arc.near, self.shared != Shared::Nothing), id(arc.far, self.shared == Shared::BothEnds))
    }
}

/// The group of one arc, which gets a bin to itself.
pub struct HeavyGroup {
    pub network: usize,
    ids: EndIds,
}

impl HeavyGroup {
    pub fn of(edges: &Edges, row: usize) -> Result<Self> {
        Ok(Self { network: edges.network(row), ids: EndIds::new(edges.require_ends()?, row..row + 1) })
    }
}

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub arcs: usize,
    pub id_bytes: usize,
}

/// One thread's arcs on their way to one bin.
#[derive(Clone, Default)]
struct Outbox {
    arcs: Vec<BatchArc>,
    bytes: Vec<u8>,
    size: Size,
}

pub struct Scatter<'a> {
    pub partitioning: Partitioning,
    pub file: &'a SpillFile,
    /// The bins that groups are hashed to. The heavy group's comes after them.
    pub bins: usize,
    pub heavy: Option<&'a HeavyGroup>,
    pub chunk_bytes: usize,
}

impl Scatter<'_> {
    /// Spills `rows`, and returns the size of each bin.
    pub fn scatter(&self, rows: &impl Rows) -> Result<Vec<Size>> {
        // A new seed each time, so that scattering a bin again splits it.
        let hasher = RandomState::default();
        let blank = || vec![Outbox::default(); self.bins + 1];
        let threads = rows.fold(Needs::Ids, blank, |outboxes, edges, rows| {
            // Few enough rows to stay in cache while the bins take turns, but a fair number for each bin.
            let mut pieces = stretches(rows, (self.bins << 8).max(1 << 12));
            pieces.try_for_each(|rows| self.scatter_batch(&hasher, edges, rows, outboxes))
        })?;
        let mut sizes = vec![Size::default(); self.bins + 1];
        for (bin, outbox) in threads.iter().flat_map(|outboxes| outboxes.iter().enumerate()) {
            self.file.append(bin, &outbox.bytes)?;
            sizes[bin].arcs += outbox.size.arcs;
            sizes[bin].id_bytes += outbox.size.id_bytes;
        }
        Ok(sizes)
    }

    fn scatter_batch(
        &self,
        hasher: &RandomState,
        edges: &Edges,
        rows: Range<usize>,
        outboxes: &mut [Outbox],
    ) -> Result<()> {
        let ids = EndIds::new(edges.require_ends()?, rows.clone());
        let heavy = self
            .heavy
            .map(|heavy| self.partitioning.group(heavy.network, &heavy.ids, BatchArc { row: 0, near: 0, far: 1 }));
        let mut keys = vec![0; rows.len()];
        for &(side, near) in self.partitioning.arcs {
            edges.fill(rows.clone(), self.partitioning.reading, side, &mut keys)?;
            for (row, _) in (0..).zip(&keys).filter(|&(_, &key)| key != 0) {
                let (source, target) = (row, row + rows.len() as u32);
                let arc = match near {
                    Near::Target => BatchArc { row, near: target, far: source },
                    Near::Smaller if ids.get(target) < ids.get(source) => BatchArc { row, near: target, far: source },
                    _ => BatchArc { row, near: source, far: target },
                };
                let group = self.partitioning.group(edges.network(rows.start + row as usize), &ids, arc);
                let bin = match heavy {
                    Some(heavy) if heavy == group => self.bins,
                    _ => (((hash(hasher, group) >> 32) * self.bins as u64) >> 32) as usize,
                };
                outboxes[bin].arcs.push(arc);
            }
            for (bin, outbox) in outboxes.iter_mut().enumerate().filter(|(_, outbox)| !outbox.arcs.is_empty()) {
                outbox.size.arcs += outbox.arcs.len();
                outbox.size.id_bytes += arcs::write(edges, rows.start, &keys, &ids, &outbox.arcs, &mut outbox.bytes);
                // Sorted input sends whole batches to one bin after another: keep no slack.
                outbox.arcs.clear();
                outbox.arcs.shrink_to(4 * rows.len() / self.bins);
                if outbox.bytes.len() >= self.chunk_bytes {
                    self.file.append(bin, &std::mem::take(&mut outbox.bytes))?;
                }
            }
        }
        Ok(())
    }
}
