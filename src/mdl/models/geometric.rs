//! Geometric weights, with a uniform prior on each part's success probability.
//!
//! ```text
//! fixed = 0        part(m, w) = log(w + 1) + log C(w, m)
//! ```

use crate::mdl::formula::{Formula, Sample};
use crate::mdl::numbers::{Block, Part, ln_choose, ln_whole};

pub struct Geometric;

impl Geometric {
    #[inline(always)]
    fn part(&self, Part { edges, weight }: Part<u128>) -> f64 {
        ln_whole(weight + 1) + ln_choose(weight, edges.into())
    }
}

impl Formula for Geometric {
    const NAME: &'static str = "geometric";
    type Weight = u128;

    fn new(_group: Sample<u128, impl Copy + Into<Block>>) -> Self {
        Self
    }

    #[inline(always)]
    fn split(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.part(heavy) + self.part(light)
    }

    fn weights(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.split(heavy, light)
    }
}
