//! Scatters arcs, again if need be, until each partition fits in memory or is one group.

use std::ops::Range;

use super::arcs::Chunk;
use super::file::SpillFile;
use super::scatter::{HeavyGroup, Near, Partitioning, Scatter, Shared, Size};
use crate::error::Result;
use crate::job::edges::streamed::Streamed;
use crate::table::{
    BYTES_TO_GROUP_AN_ARC, Edges, Grouping, Needs, Outcome, Reading, Request, Rows, Side, Table, fit_single,
};

/// An arc's key, row number, network and two ids, once loaded.
const BYTES_PER_LOADED_ARC: usize = 44;
/// Shorter chunks would make reading a bin slow, and the list of chunks long.
const CHUNK_BYTES: Range<usize> = 1 << 14..1 << 20;

impl Size {
    fn bytes_in_memory(self) -> usize {
        self.arcs * (BYTES_PER_LOADED_ARC + BYTES_TO_GROUP_AN_ARC) + self.id_bytes
    }
}

/// Whole groups, as directed arcs from their near ends.
pub enum Partition<'a> {
    InMemory(&'a Edges),
    /// One group, and its network.
    OnDisk(&'a Bin<'a>, usize),
}

pub struct Bin<'a> {
    streamed: &'a Streamed,
    file: &'a SpillFile,
    index: usize,
    reading: Reading,
}

impl Bin<'_> {
    fn chunk_count(&self) -> usize {
        self.file.chunk_count(self.index)
    }

    fn load(&self, chunks: Range<usize>) -> Result<Edges> {
        let (workers, has_networks) = (&self.streamed.budget.workers, !self.streamed.by.is_empty());
        let read = |(): &mut (), chunk| {
            self.file.read(self.index, chunks.start + chunk, |bytes| Chunk::parse(bytes, has_networks))
        };
        let networks = has_networks.then(|| self.streamed.network_count());
        Chunk::into_edges(workers.map(chunks.len(), read)?, self.reading, networks, workers.clone())
    }
}

impl Rows for Bin<'_> {
    fn fold<S: Send>(
        &self,
        _needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        self.streamed.budget.workers.fold(self.chunk_count(), init, |state, chunk| {
            let edges = self.load(chunk..chunk + 1)?;
            step(state, &edges, 0..edges.len())
        })
    }
}

/// Calls `visit` with partitions that together hold every group once.
pub fn for_each_partition(
    streamed: &Streamed,
    partitioning: Partitioning,
    visit: &mut dyn FnMut(Partition) -> Result<()>,
) -> Result<()> {
    let size = Size { arcs: streamed.dataset.len() * partitioning.arcs.len(), id_bytes: 0 };
    let mut spill = Spill { streamed, visit };
    let (file, sizes) = spill.scatter(&streamed.during("spilling"), partitioning, size, None)?;
    streamed.budget.workers.begin("grouping", sizes.iter().map(|size| size.arcs).sum());
    spill.drain(&file, &sizes, Partitioning { arcs: &[(Side::Forward, Near::Source)], ..partitioning }, None)
}

struct Spill<'a> {
    streamed: &'a Streamed,
    visit: &'a mut dyn FnMut(Partition) -> Result<()>,
}

impl Spill<'_> {
    fn scatter(
        &self,
        rows: &impl Rows,
        partitioning: Partitioning,
        size: Size,
        heavy: Option<&HeavyGroup>,
    ) -> Result<(SpillFile, Vec<Size>)> {
        let budget = &self.streamed.budget;
        // While scattering, the room for edges is free to hold the outboxes, which can double.
        let outboxes = budget.for_edges() / 2 / budget.workers.count();
        // Half as many bins again as would just do, since groups do not spread evenly.
        let wanted = (size.bytes_in_memory() / 2 * 3).div_ceil(budget.for_edges());
        let bins = wanted.min(outboxes / CHUNK_BYTES.start).max(2);
        let file = SpillFile::new(self.streamed.setup.temp_dir.clone(), bins + 1)?;
        let chunk_bytes = (outboxes / bins).clamp(CHUNK_BYTES.start, CHUNK_BYTES.end).min(budget.for_thread() / 16);
        let sizes = Scatter { partitioning, file: &file, bins, heavy, chunk_bytes }.scatter(rows)?;
        Ok((file, sizes))
    }

    fn drain(
        &mut self,
        file: &SpillFile,
        sizes: &[Size],
        partitioning: Partitioning,
        heavy: Option<&HeavyGroup>,
    ) -> Result<()> {
        let streamed = self.streamed;
        for (index, &size) in sizes.iter().enumerate().filter(|(_, size)| size.arcs > 0) {
            let bin = Bin { streamed, file, index, reading: partitioning.reading };
            if size.bytes_in_memory() <= streamed.budget.for_edges() {
                (self.visit)(Partition::InMemory(&bin.load(0..bin.chunk_count())?))?;
            } else if let Some(heavy) = heavy.filter(|_| index == sizes.len() - 1) {
                (self.visit)(Partition::OnDisk(&bin, heavy.network))?;
            } else {
                let middle = bin.load(bin.chunk_count() / 2..bin.chunk_count() / 2 + 1)?;
                let heavy = HeavyGroup::of(&middle, middle.len() / 2)?;
                let (file, sizes) = self.scatter(&bin, partitioning, size, Some(&heavy))?;
                self.drain(&file, &sizes, partitioning, Some(&heavy))?;
                continue;
            }
            streamed.budget.workers.advance(size.arcs);
        }
        Ok(())
    }
}

/// As [`Table::fit_groups`], for edges that do not fit in memory.
pub fn fit_groups(streamed: &Streamed, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()> {
    use Side::{Back, Forward};
    let arcs: &[_] = match grouping {
        Grouping::Network if !streamed.setup.plan.options.directed => {
            &[(Forward, Near::Smaller), (Back, Near::Smaller)]
        }
        Grouping::Network | Grouping::Source => &[(Forward, Near::Source)],
        Grouping::Target => &[(Forward, Near::Target)],
        Grouping::BothEnds => {
            streamed.edges(Needs::Ids, &[])?.0.require_ends()?.check_comparable()?;
            &[(Forward, Near::Source), (Back, Near::Target)]
        }
    };
    let (shared, grouping) = match grouping {
        Grouping::Network => (Shared::Nothing, grouping),
        _ => (Shared::NearEnd, Grouping::Source),
    };
    for_each_partition(streamed, Partitioning { arcs, shared, reading: request.reading }, &mut |partition| {
        match partition {
            Partition::InMemory(edges) => edges.fit_groups(grouping, request, outcome),
            Partition::OnDisk(bin, network) => fit_single(bin, network, request, outcome),
        }
    })
}
