//! Where a group is cut, and the options that move the cut.

use super::numbers::Block;

/// What a group keeps if its backbone is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    Nothing,
    Heaviest,
    Everything,
}

/// The options that bear on a single group.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub max_fraction: f64,
    pub prior_rate: Option<f64>,
    pub identical: f64,
    pub keep_ties: bool,
    pub fallback: Fallback,
}

impl Rule {
    #[cfg(test)]
    pub fn capped_at(max_fraction: f64) -> Self {
        Self {
            max_fraction,
            prior_rate: None,
            identical: super::numbers::IDENTICAL,
            keep_ties: false,
            fallback: Fallback::Nothing,
        }
    }

    /// The greatest `k` worth trying. Keeping all `n` costs the same as keeping none.
    #[inline]
    pub(super) fn cap(&self, edges: u64) -> u64 {
        ((edges as f64 * self.max_fraction + 1e-9) as u64).min(edges.saturating_sub(1))
    }

    /// `heaviest` is the group's first block, which must be a run if the fallback takes from it.
    #[inline]
    pub(super) fn apply(&self, best: Cut, heaviest: Block) -> Cut {
        let cut = match self.fallback {
            Fallback::Everything if best == Cut::NONE => Cut::down_to(1),
            Fallback::Heaviest if best == Cut::NONE && heaviest.count == 1 => Cut::down_to(heaviest.max),
            Fallback::Heaviest if best == Cut::NONE => Cut { floor: heaviest.max, ties: 1 },
            _ => best,
        };
        if self.keep_ties && cut.ties > 0 { Cut::down_to(cut.floor) } else { cut }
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
