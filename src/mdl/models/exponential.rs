//! Exponential weights, with an exponential prior of rate λ (by default `W / n`) on each part's rate.
//!
//! ```text
//! fixed = 0        part(m, w) = (m + 1) log(w + λ) − log λ − log m!
//! ```
//!
//! The search measures weights in units of their mean, so it cannot depend on the user's unit.

use crate::mdl::formula::{Formula, Sample};
use crate::mdl::numbers::{Block, Compensated, Part, Scale, ln_ratio, stirling};

pub struct Exponential {
    edges: f64,
    mean: f64,
    rate: f64,
    scale: f64,
}

impl Exponential {
    /// With `x = m + 1`, `log m!` is `x log x − x + stirling(x) − log x`.
    #[inline]
    fn part(&self, part: Part<Compensated>) -> f64 {
        let x = part.edges as f64 + 1.0;
        x * ln_ratio(part.weight.value() + self.rate, x * self.mean) + x.ln() - stirling(x)
    }
}

impl Formula for Exponential {
    const NAME: &'static str = "exponential";
    type Weight = Compensated;

    fn scale(_lightest: u64, heaviest: u64) -> Scale {
        Scale::in_range(heaviest)
    }

    fn new(group: Sample<Compensated, impl Copy + Into<Block>>) -> Self {
        let (edges, scale) = (group.total.edges as f64, group.scale.factor);
        let mean = group.total.weight.value() / edges;
        Self {
            edges,
            mean,
            rate: group.prior_rate.map_or(mean, |rate| rate * scale),
            scale,
        }
    }

    #[inline]
    fn split(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        self.part(heavy) + self.part(light)
    }

    fn weights(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        let left_out = self.edges * (ln_ratio(self.mean, self.scale) + 1.0)
            + 2.0 * (ln_ratio(self.mean, self.rate) + 1.0);
        left_out + self.part(heavy) + self.part(light)
    }
}
