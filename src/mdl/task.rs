//! What is asked of a group, and what comes back.

use super::algorithm::Best;
use super::cut::{Cut, Rule};
use super::lengths::Lengths;
use super::models::Model;
use super::numbers::{Block, Domain};

/// Models to fit to each group. They share a domain, and so the work of sorting and counting.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    pub domain: Domain,
    pub models: &'a [Model],
    pub rule: Rule,
    pub with_lengths: bool,
}

impl<'a> Task<'a> {
    /// Only the cut, under one model.
    pub fn cut(model: &'a Model, rule: Rule) -> Self {
        Self { domain: model.domain(), models: std::slice::from_ref(model), rule, with_lengths: false }
    }

    /// The size and the cut of the whole backbone, given the `best` split of those that were `fitted`.
    #[inline]
    pub(super) fn conclude<B: Copy + Into<Block>>(&self, always_kept: &[B], fitted: &[B], best: Best) -> Best {
        let cut = fitted.first().map_or(Cut::NONE, |&heaviest| self.rule.apply(best.1, heaviest.into()));
        let Some(&lightest) = always_kept.last() else { return (best.0, cut) };
        let edges: u64 = always_kept.iter().map(|&block| block.into().count).sum();
        (best.0 + edges, if cut == Cut::NONE { Cut::down_to(lightest.into().min) } else { cut })
    }
}

/// A group's best split under one model.
#[derive(Clone, Copy, Debug)]
pub struct GroupFit {
    pub edges: u64,
    /// The sum of the group's keys: its weight, if that is whole. Known only along with lengths.
    pub key_sum: u128,
    /// The best `k`. The rules for ties and empty backbones change `cut`, not this.
    pub backbone_edges: u64,
    pub cut: Cut,
    /// Zero unless the task asked for lengths.
    pub lengths: Lengths,
}

impl GroupFit {
    pub(super) const EMPTY: Self =
        Self { edges: 0, key_sum: 0, backbone_edges: 0, cut: Cut::NONE, lengths: Lengths { best: 0.0, empty: 0.0 } };
}
