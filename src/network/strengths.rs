//! The degree and the strength of each node, in one pass with no graph and no sort.

use std::ops::Range;

use crate::error::Result;
use crate::mdl::{ExactSum, ExactSums};
use crate::parallel::{MORSEL, Workers, morsel};
use crate::simd::{BLOCK, prefetch};
use crate::table::stretches;

pub struct Strengths {
    pub degrees: Vec<u32>,
    /// Exact, so that the order of the rows cannot matter.
    sums: ExactSums,
}

impl Strengths {
    /// `arcs` gives a node and the bits of a weight for each arc in a stretch of `0..len`.
    pub fn new<I: Iterator<Item = (u32, u64)>>(
        nodes: usize,
        len: usize,
        workers: &Workers,
        arcs: impl Fn(Range<usize>) -> I + Sync,
    ) -> Result<Self> {
        let span = |(least, greatest): (u64, u64), bits: u64| (least.min(bits), greatest.max(bits));
        let spans = workers.map_morsels(len, |rows| arcs(rows).map(|(_, bits)| bits).fold((u64::MAX, 0), span))?;
        let span = spans.into_iter().fold((u64::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));

        let blank = || Self { degrees: vec![0; nodes], sums: ExactSums::new(nodes, span) };
        // Each thread has totals of its own, which together must not outweigh the rows.
        let workers = workers.at_most(len / (nodes * ExactSums::new(0, span).bins()).max(1));
        let partials = workers.fold(len.div_ceil(MORSEL), blank, |own, index| {
            let mut block = Vec::new();
            for rows in stretches(morsel(index, len), BLOCK / 4) {
                // Asking for all first lets the misses of the cache overlap.
                arcs(rows).for_each(|arc| block.push(arc));
                block.iter().for_each(|&(node, _)| prefetch(own.sums.address(node as usize)));
                block.iter().for_each(|&(node, _)| own.degrees[node as usize] += 1);
                block.drain(..).for_each(|(node, bits)| own.sums.add(node as usize, bits));
            }
            Ok(())
        })?;
        let merged = partials.into_iter().reduce(|mut all, own| {
            all.degrees.iter_mut().zip(&own.degrees).for_each(|(all, own)| *all += own);
            all.sums.merge(&own.sums);
            all
        });
        Ok(merged.unwrap_or_else(blank))
    }

    pub fn of(&self, node: usize) -> ExactSum {
        self.sums.get(node)
    }

    pub fn value(&self, node: usize) -> f64 {
        self.sums.value(node)
    }

    pub fn total(&self) -> ExactSum {
        self.sums.total()
    }
}
