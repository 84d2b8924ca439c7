//! A group under one model, ready to price its splits.

use super::formula::{Formula, Sample};
use super::numbers::{Block, Part, Scale, Total, ln_choose};

/// The heavy part of a group, and the light one.
pub type Split<W> = [Part<W>; 2];

pub struct Group<F: Formula> {
    pub formula: F,
    pub total: Part<F::Weight>,
    pub scale: Scale,
}

impl<F: Formula> Group<F> {
    #[inline(always)]
    pub fn new(sample: Sample<F::Weight, impl Copy + Into<Block>>) -> Self {
        Self { total: sample.total, scale: sample.scale, formula: F::new(sample) }
    }

    /// The terms of `L` that depend on the split.
    #[inline(always)]
    pub fn price(&self, heavy: Part<F::Weight>, light: Part<F::Weight>) -> f64 {
        ln_choose(self.total.edges.into(), heavy.edges.into()) + self.formula.split(heavy, light)
    }

    /// The two parts when the `count` heaviest edges of `block` join those `before` it.
    #[inline(always)]
    pub fn split(&self, before: Part<F::Weight>, block: Block, count: u64, after: Part<F::Weight>) -> Split<F::Weight> {
        let (head, tail) = block.split(count);
        [before.plus(head, self.scale), after.plus(tail, self.scale)]
    }
}

/// A group with its edges in runs or blocks, heaviest first.
pub struct Sorted<'a, F: Formula, B> {
    pub group: Group<F>,
    pub blocks: &'a [B],
    /// The weight of the last 0, 1, 2, … blocks, if they are real. Subtracting from the group's
    /// total instead would lose light weights beside heavy ones.
    suffixes: &'a [F::Weight],
}

impl<'a, F: Formula, B: Copy + Into<Block>> Sorted<'a, F, B> {
    /// There is at least one block. `suffixes` is scratch space.
    #[inline(always)]
    pub fn new(blocks: &'a [B], prior_rate: Option<f64>, suffixes: &'a mut Vec<F::Weight>) -> Self {
        let scale = F::scale(blocks[blocks.len() - 1].into().min, blocks[0].into().max);
        let mut total = Part::<F::Weight>::default();
        suffixes.clear();
        for &block in blocks.iter().rev() {
            if !F::Weight::SUBTRACTS_EXACTLY {
                suffixes.push(total.weight);
            }
            total = total.plus(block.into(), scale);
        }
        Self { group: Group::new(Sample { total, blocks, scale, prior_rate }), blocks, suffixes }
    }

    /// The total of the blocks after the one at `place`, which is `block` and follows `before`.
    #[inline(always)]
    pub fn after(&self, place: usize, before: Part<F::Weight>, block: Block) -> Part<F::Weight> {
        let (total, through) = (self.group.total, before.plus(block, self.group.scale));
        let weight =
            total.weight.minus(through.weight).unwrap_or_else(|| self.suffixes[self.suffixes.len() - 1 - place]);
        Part { edges: total.edges - through.edges, weight }
    }
}
