//! The search for the shortest description.
//!
//! The paper's Algorithm 1 sorts the edges and tries every `k` up to the cap. Along a run of
//! equal weights `L` is concave, so its least value there lies at an end: only 0, 1, the cap and
//! the ends of runs need trying. (The microcanonical model has a small convex term too; the
//! property tests hold it to the literal search.)
//!
//! Concavity also bounds `L` inside a block of unequal weights, so most blocks of a large group
//! are ruled out without ever being sorted.

use std::f64::consts::LN_2;
use std::hint::select_unpredictable;

use super::cut::{Cut, Rule, tolerance};
use super::formula::Formula;
use super::numbers::block::{Block, Part, Run, Total};
use super::numbers::logs::ln_choose;
use super::numbers::sum::Compensated;

/// The best `k`, and the cut that keeps exactly that many.
pub type Best = (u64, Cut);

/// One model's search, with its scratch space. Runs and blocks come heaviest first.
pub trait Search: Send {
    fn among_runs(&mut self, runs: &[Run]) -> Best;

    /// The best split that the blocks show. It is the best of all unless a block inside which a
    /// better one could lie gets marked in `open`.
    fn among_blocks(&mut self, blocks: &[Block], open: &mut [bool]) -> Best;

    /// `L` in bits when the first `kept` edges are the backbone, whatever their order. The edge
    /// costs of blocks that are not runs are left to the caller.
    fn length(&self, blocks: &[Block], kept: u64) -> f64;

    /// `L(0) − L(k)` in bits for each of `sizes`, which ascend. The blocks are runs.
    fn savings(&mut self, runs: &[Block], sizes: &[u64]) -> Vec<f64>;
}

pub struct Searcher<F: Formula> {
    rule: Rule,
    /// The weight of the last 0, 1, 2, … blocks. Subtracting from the group's total instead would
    /// lose light real weights beside heavy ones.
    suffixes: Vec<F::Weight>,
}

/// A group, ready to price its splits.
struct Group<F: Formula> {
    formula: F,
    total: Part<F::Weight>,
    scale: f64,
}

impl<F: Formula> Group<F> {
    /// The terms of `L` that depend on the split.
    #[inline(always)]
    fn price(&self, heavy: Part<F::Weight>, light: Part<F::Weight>) -> f64 {
        ln_choose(self.total.edges.into(), heavy.edges.into()) + (self.formula.part(heavy) + self.formula.part(light))
    }

    /// The two parts when the `count` heaviest edges of `block` join those `before` it.
    #[inline(always)]
    fn split(&self, before: Part<F::Weight>, block: Block, count: u64, after: Part<F::Weight>) -> [Part<F::Weight>; 2] {
        let (head, tail) = block.split(count);
        [before.plus(head, self.scale), after.plus(tail, self.scale)]
    }

    /// A floor under `L` for every split inside `block`, which has at least two weights.
    ///
    /// The points `(k, B)` lie in a polygon. Its corners are the first and last splits, and the
    /// two between which taking the greatest weight each time must give way to taking the least.
    /// A concave function is least at a corner.
    fn bound(&self, before: Part<F::Weight>, block: Block, after: Part<F::Weight>) -> f64 {
        let last = block.count - 1;
        let spare = block.key_sum - Block::run(block.min, block.count).key_sum;
        let bend = (spare / u128::from(block.max - block.min)) as u64;
        let corners =
            [1, bend.min(last), (bend + 1).min(last), last].map(|count| self.split(before, block, count, after));
        let drift = |side: usize| (F::convex_term(corners[0][side]) - F::convex_term(corners[3][side])).abs();
        let prices = corners.iter().map(|&[heavy, light]| self.price(heavy, light));
        prices.fold(f64::INFINITY, f64::min) - drift(0) - drift(1)
    }
}

impl<F: Formula> Searcher<F> {
    pub fn new(rule: Rule) -> Self {
        Self { rule, suffixes: Vec::new() }
    }

    fn group(&self, total: Part<F::Weight>, scale: f64) -> Group<F> {
        Group { formula: F::new(total, scale, self.rule.prior_rate), total, scale }
    }

    /// Totals the group, and fills `suffixes` if its domain needs them.
    #[inline(always)]
    fn prepare<B: Copy + Into<Block>>(&mut self, blocks: &[B]) -> Group<F> {
        let scale = F::Weight::scale(blocks[0].into().max);
        let mut total = Part::<F::Weight>::default();
        self.suffixes.clear();
        for &block in blocks.iter().rev() {
            if total.weight.minus(total.weight).is_none() {
                self.suffixes.push(total.weight);
            }
            total = total.plus(block.into(), scale);
        }
        self.group(total, scale)
    }

    /// The total of the blocks after the one at `place`, which is `block` and follows `before`.
    #[inline(always)]
    fn after(&self, group: &Group<F>, place: usize, before: Part<F::Weight>, block: Block) -> Part<F::Weight> {
        let through = before.plus(block, group.scale);
        let weight =
            group.total.weight.minus(through.weight).unwrap_or_else(|| self.suffixes[self.suffixes.len() - 1 - place]);
        Part { edges: group.total.edges - through.edges, weight }
    }

    /// Calls `visit` with each split that `blocks` show, by ascending `k`: its parts and its cut.
    #[inline(always)]
    fn for_each_split<B: Copy + Into<Block>>(
        &self,
        group: &Group<F>,
        blocks: &[B],
        mut visit: impl FnMut([Part<F::Weight>; 2], Cut),
    ) {
        let cap = self.rule.cap(group.total.edges);
        let (mut before, first): (_, Block) = (Part::default(), blocks[0].into());
        visit([before, group.total], Cut::NONE);
        if first.is_run() && first.count.min(cap) > 1 {
            visit(
                group.split(before, first, 1, self.after(group, 0, before, first)),
                Cut { floor: first.min, ties: 1 },
            );
        }
        for (place, &block) in blocks.iter().enumerate() {
            let (block, room): (Block, _) = (block.into(), cap - before.edges);
            let after = self.after(group, place, before, block);
            if block.count > room {
                if block.is_run() && room > 0 {
                    visit(group.split(before, block, room, after), Cut { floor: block.min, ties: room });
                }
                break;
            }
            before = before.plus(block, group.scale);
            visit([before, after], Cut::down_to(block.min));
        }
    }

    /// The first split that is as short as any, and the length above which no other could matter.
    #[inline(always)]
    fn shortest<B: Copy + Into<Block>>(&self, group: &Group<F>, blocks: &[B]) -> (Best, f64) {
        let (mut best, mut least, mut least_before) = ((0, Cut::NONE), f64::INFINITY, f64::INFINITY);
        self.for_each_split(
            group,
            blocks,
            #[inline(always)]
            |[heavy, light], cut| {
                let length = group.price(heavy, light);
                (best, least_before) =
                    select_unpredictable(length < least, ((heavy.edges, cut), least), (best, least_before));
                least = if length < least { length } else { least };
            },
        );
        // Terms of opposite sign cancel by no more than a few nats for each edge.
        let slack = tolerance(least.abs() + 2.0 * group.total.edges as f64, LN_2);
        if least_before <= least + slack {
            self.for_each_split(group, blocks, |[heavy, light], cut| {
                if heavy.edges < best.0 && group.price(heavy, light) <= least + slack {
                    best = (heavy.edges, cut);
                }
            });
        }
        (best, least + 2.0 * slack)
    }
}

impl<F: Formula> Search for Searcher<F> {
    fn among_runs(&mut self, runs: &[Run]) -> Best {
        let group = self.prepare(runs);
        self.shortest(&group, runs).0
    }

    fn among_blocks(&mut self, blocks: &[Block], open: &mut [bool]) -> Best {
        let group = self.prepare(blocks);
        let (best, enough) = self.shortest(&group, blocks);
        let cap = self.rule.cap(group.total.edges);
        let mut before = Part::default();
        for (place, (&block, open)) in blocks.iter().zip(open).enumerate() {
            if before.edges >= cap {
                break;
            }
            *open |= !block.is_run() && group.bound(before, block, self.after(&group, place, before, block)) <= enough;
            before = before.plus(block, group.scale);
        }
        best
    }

    fn length(&self, blocks: &[Block], kept: u64) -> f64 {
        let scale = F::Weight::scale(blocks.iter().map(|block| block.max).max().unwrap_or(0));
        let total = blocks.iter().fold(Part::default(), |sum, &block| sum.plus(block, scale));
        let group = self.group(total, scale);
        let [heavy, light] = parts(blocks, kept, scale);
        let mut length = (group.total.edges as f64).ln_1p()
            + ln_choose(group.total.edges.into(), kept.into())
            + group.formula.weights(heavy, light);
        if let Some(edge_cost) = F::EDGE_COST {
            let parts = parts(blocks, kept, scale);
            let runs = sides(blocks, kept).filter(|(_, block)| block.is_run());
            let costs = runs.map(|(side, run)| run.count as f64 * edge_cost(run.min, parts[side]));
            length += costs.fold(Compensated::default(), Compensated::plus).value();
        }
        length / LN_2
    }

    fn savings(&mut self, runs: &[Block], sizes: &[u64]) -> Vec<f64> {
        let group = self.prepare(runs);
        let (mut before, mut sizes, mut savings) = (Part::default(), sizes.iter().peekable(), Vec::new());
        let empty = group.price(before, group.total);
        for (place, &run) in runs.iter().enumerate() {
            let after = self.after(&group, place, before, run);
            while let Some(size) = sizes.next_if(|&&size| size <= before.edges + run.count) {
                let [heavy, light] = group.split(before, run, size - before.edges, after);
                savings.push((empty - group.price(heavy, light)) / LN_2);
            }
            before = before.plus(run, group.scale);
        }
        savings
    }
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
pub fn parts<W: Total>(blocks: &[Block], kept: u64, scale: f64) -> [Part<W>; 2] {
    let mut parts = [Part::default(); 2];
    for (side, block) in sides(blocks, kept) {
        parts[side] = parts[side].plus(block, scale);
    }
    parts
}
