//! Geometric weights, with a uniform prior on each part's success probability.
//!
//! ```text
//! fixed = 0        part(m, w) = log(w + 1) + log C(w, m)
//! ```

use crate::mdl::numbers::block::{Part};
use crate::mdl::formula::{Formula};
use crate::mdl::numbers::logs::{float, ln_choose};

pub struct Geometric;

impl Formula for Geometric {
    const NAME: &'static str = "geometric";
    type Weight = u128;

    fn new(_group: Part<u128>, _scale: f64, _prior_rate: Option<f64>) -> Self {
        Self
    }

    #[inline]
    fn part(&self, Part { edges, weight }: Part<u128>) -> f64 {
        float(weight + 1).ln() + ln_choose(weight, edges.into())
    }

    fn weights(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.part(heavy) + self.part(light)
    }
}
