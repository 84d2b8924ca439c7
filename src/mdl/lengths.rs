//! Description lengths in full, in bits. The search needs only their differences.

use std::f64::consts::LN_2;

use super::formula::{Formula, Sample};
use super::group::{Sorted, Split};
use super::numbers::{Block, Compensated, Part, Scale, Total, ln_choose, ln_whole};

/// Description lengths in bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    pub best: f64,
    pub empty: f64,
}

/// `L` when the first `kept` edges are the backbone, whatever their order, and `L(0)`. The edge
/// costs of blocks that are not runs are left to the caller.
#[inline(always)]
pub fn lengths<F: Formula>(blocks: &[impl Copy + Into<Block>], kept: u64, prior_rate: Option<f64>) -> Lengths {
    let each = || blocks.iter().map(|&block| -> Block { block.into() });
    let Some(heaviest) = each().map(|block| block.max).max() else { return Lengths::default() };
    let scale = F::scale(each().map(|block| block.min).fold(heaviest, u64::min), heaviest);
    let total = each().fold(Part::default(), |sum, block| sum.plus(block, scale));
    let formula = F::new(Sample { total, blocks, scale, prior_rate });
    if formula.is_void() {
        return Lengths::default();
    }
    let length = |kept: u64| {
        let [heavy, light] = if kept == 0 { [Part::default(), total] } else { parts(blocks, kept, scale) };
        let edges = u128::from(total.edges);
        let mut length = ln_whole(edges + 1) + ln_choose(edges, kept.into()) + formula.weights(heavy, light);
        if let Some(edge_cost) = F::EDGE_COST {
            let (parts, mut costs) = (parts(blocks, kept, scale), Compensated::default());
            for_each_side(blocks, kept, |side, block| {
                if block.is_run() {
                    costs = costs.plus(block.count as f64 * edge_cost(block.min, parts[side]));
                }
            });
            length += costs.value();
        }
        length / LN_2
    };
    let empty = length(0);
    Lengths { best: if kept == 0 { empty } else { length(kept) }, empty }
}

/// `L(0) − L(k)` for each of `sizes`, which ascend. The blocks are runs.
pub fn savings<F: Formula>(runs: &Sorted<F, Block>, sizes: &[u64]) -> Vec<f64> {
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

/// Visits each block with its side: 0 among the first `kept` edges, else 1. A run can be on both.
#[inline(always)]
fn for_each_side(blocks: &[impl Copy + Into<Block>], mut kept: u64, mut visit: impl FnMut(usize, Block)) {
    let mut blocks = blocks.iter().map(|&block| -> Block { block.into() });
    while let Some(block) = (kept > 0).then(|| blocks.next()).flatten() {
        if block.count > kept {
            let (head, tail) = block.split(kept);
            visit(0, head);
            visit(1, tail);
            break;
        }
        visit(0, block);
        kept -= block.count;
    }
    blocks.for_each(|block| visit(1, block));
}

/// The totals of the first `kept` edges and of the rest.
#[inline(always)]
pub fn parts<W: Total>(blocks: &[impl Copy + Into<Block>], kept: u64, scale: Scale) -> Split<W> {
    let mut parts = [Part::default(); 2];
    for_each_side(blocks, kept, |side, block| parts[side] = parts[side].plus(block, scale));
    parts
}
