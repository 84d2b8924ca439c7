//! Description lengths in full, in bits. The search needs only their differences.

use std::f64::consts::LN_2;

use super::formula::{Formula, Sample};
use super::group::Split;
use super::numbers::block::Block;
use super::numbers::logs::ln_choose;
use super::numbers::sum::Compensated;
use super::numbers::total::{Part, Scale, Total};

/// `L` when the first `kept` edges are the backbone, whatever their order. The edge costs of
/// blocks that are not runs are left to the caller.
pub fn length<F: Formula>(blocks: &[Block], kept: u64, prior_rate: Option<f64>) -> f64 {
    let Some(heaviest) = blocks.iter().map(|block| block.max).max() else { return 0.0 };
    let scale = F::scale(blocks.iter().map(|block| block.min).fold(heaviest, u64::min), heaviest);
    let total = blocks.iter().fold(Part::default(), |sum, &block| sum.plus(block, scale));
    let formula = F::new(Sample { total, blocks, scale, prior_rate });
    if formula.is_void() {
        return 0.0;
    }
    let [heavy, light] = parts(blocks, kept, scale);
    let mut length =
        (total.edges as f64).ln_1p() + ln_choose(total.edges.into(), kept.into()) + formula.weights(heavy, light);
    if let Some(edge_cost) = F::EDGE_COST {
        let parts = parts(blocks, kept, scale);
        let runs = sides(blocks, kept).filter(|(_, block)| block.is_run());
        let costs = runs.map(|(side, run)| run.count as f64 * edge_cost(run.min, parts[side]));
        length += costs.fold(Compensated::default(), Compensated::plus).value();
    }
    length / LN_2
}

/// `L(0) − L(k)` for each of `sizes`, which ascend. The blocks are runs.
#[cfg(feature = "python")]
pub fn savings<F: Formula>(runs: &super::group::Sorted<F, Block>, sizes: &[u64]) -> Vec<f64> {
    let group = &runs.group;
    let (mut before, mut sizes, mut savings) = (Part::default(), sizes.iter().peekable(), Vec::new());
    let empty = group.price(before, group.total);
    for (place, &run) in runs.blocks.iter().enumerate() {
        let after = runs.after(place, before, run);
        while let Some(size) = sizes.next_if(|&&size| size <= before.edges + run.count) {
            let [heavy, light] = group.split(before, run, size - before.edges, after);
            savings.push((empty - group.price(heavy, light)) / LN_2);
        }
        before = before.plus(run, group.scale);
    }
    savings
}

/// Each block with its side: 0 among the first `kept` edges, else 1. A run can be on both.
fn sides(blocks: &[Block], mut kept: u64) -> impl Iterator<Item = (usize, Block)> {
    let halves = blocks.iter().flat_map(move |block| {
        let (head, tail) = block.split(kept.min(block.count));
        kept -= head.count;
        [(0, head), (1, tail)]
    });
    halves.filter(|(_, block)| block.count > 0)
}

/// The totals of the first `kept` edges and of the rest.
pub fn parts<W: Total>(blocks: &[Block], kept: u64, scale: Scale) -> Split<W> {
    let mut parts = [Part::default(); 2];
    for (side, block) in sides(blocks, kept) {
        parts[side] = parts[side].plus(block, scale);
    }
    parts
}
