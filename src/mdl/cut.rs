//! What is asked of a group, and what comes back.

use super::models::Model;
use super::numbers::block::Domain;

/// The options that bear on a single group.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub max_fraction: f64,
    pub prior_rate: Option<f64>,
    pub keep_ties: bool,
    pub keep_if_empty: bool,
}

impl Rule {
    /// The greatest `k` worth trying. Keeping all `n` costs the same as keeping none.
    #[inline]
    pub(super) fn cap(&self, edges: u64) -> u64 {
        ((edges as f64 * self.max_fraction + 1e-9) as u64).min(edges.saturating_sub(1))
    }

    #[inline]
    pub(super) fn apply(&self, best: Cut) -> Cut {
        if self.keep_if_empty && best == Cut::NONE {
            Cut::down_to(1)
        } else if self.keep_ties && best.ties > 0 {
            Cut::down_to(best.floor)
        } else {
            best
        }
    }
}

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
}

/// The edges that stay: every key above `floor`, and the first `ties` of those equal to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub floor: u64,
    pub ties: u64,
}

impl Cut {
    pub const NONE: Self = Self { floor: u64::MAX, ties: 0 };

    /// Every edge at least as heavy as `key`.
    #[inline]
    pub(super) fn down_to(key: u64) -> Self {
        Self { floor: key - 1, ties: 0 }
    }

    /// The least key that stays, if any does.
    pub fn threshold(self) -> Option<u64> {
        self.floor.checked_add(u64::from(self.ties == 0))
    }
}

/// A group's best split under one model.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub edges: u64,
    /// The sum of the group's keys: its weight, if that is whole. Known only along with lengths.
    pub key_sum: u128,
    /// The best `k`. The rules for ties and empty backbones change `cut`, not this.
    pub backbone_edges: u64,
    pub cut: Cut,
    /// Zero unless the task asked for lengths.
    pub lengths: Lengths,
}

/// Description lengths in bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lengths {
    pub best: f64,
    pub empty: f64,
}

/// How far apart two lengths can be and still count as equal, given the size of the terms that
/// were added to make them. `unit` is one bit in the unit of those terms.
#[inline]
pub(super) fn tolerance(magnitude: f64, unit: f64) -> f64 {
    (1e-9 * unit).max(8.0 * f64::EPSILON * magnitude)
}

/// Sorts by a length in bits. Lengths that are equal to within rounding keep their order.
pub fn shortest_first<T>(items: &mut [T], bits: impl Fn(&T) -> f64) {
    for start in 0..items.len() {
        let rest = &mut items[start..];
        let least = rest.iter().map(&bits).fold(f64::INFINITY, f64::min);
        let enough = least + tolerance(least.abs(), 1.0);
        let first = rest.iter().position(|item| bits(item) <= enough);
        rest[..=first.unwrap_or(0)].rotate_right(1);
    }
}
