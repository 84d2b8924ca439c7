//! Each part's total is sent, and all ways to share it among the part's edges are equally likely.
//!
//! ```text
//! fixed = log(W − n + 1)        part(m, w) = log C(w − 1, m − 1)
//! ```

use crate::mdl::formula::{Formula, Sample};
use crate::mdl::numbers::{Block, Part, Tables, float, ln_choose, ln_whole};

pub struct Microcanonical {
    /// `W − n`: the weight that is left once every edge has 1.
    spare_weight: u128,
    tables: Option<&'static Tables>,
}

impl Microcanonical {
    #[inline(always)]
    fn part(&self, Part { edges, weight }: Part<u128>) -> f64 {
        if edges == 0 {
            return 0.0;
        }
        let (places, bars) = (weight - 1, u128::from(edges - 1));
        self.tables.map_or_else(|| ln_choose(places, bars), |tables| tables.ln_choose(places, bars))
    }
}

impl Formula for Microcanonical {
    const NAME: &'static str = "microcanonical";
    type Weight = u128;

    #[inline(always)]
    fn new(Sample { total: group, .. }: Sample<u128, impl Copy + Into<Block>>) -> Self {
        Self {
            spare_weight: group.weight - u128::from(group.edges),
            tables: Tables::up_to(group.weight),
        }
    }

    #[inline(always)]
    fn split(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.part(heavy) + self.part(light)
    }

    fn weights(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        ln_whole(self.spare_weight + 1) + self.part(heavy) + self.part(light)
    }

    /// `part` is `−log Beta(m, w − m + 1) − log w`, and log Beta is convex.
    fn convex_term(part: Part<u128>) -> f64 {
        -float(part.weight).ln()
    }

    /// `log C(N + W − E − 1, W − E)`: the ways to share the spare weight among the nodes.
    fn strength_prior(nodes: u64, arcs: Part<u128>) -> f64 {
        if nodes == 0 {
            return 0.0;
        }
        let spare = arcs.weight - u128::from(arcs.edges);
        ln_choose(u128::from(nodes - 1) + spare, spare)
    }
}
