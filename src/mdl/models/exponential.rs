//! Exponential weights, with an exponential prior of rate λ (by default `W / n`) on each part's rate.
//!
//! ```text
//! fixed = 0        part(m, w) = (m + 1) log(w + λ) − log λ − log m!
//! ```
//!
//! The search measures weights in units of their mean, so it cannot depend on the user's unit.

use crate::mdl::numbers::block::{Part};
use crate::mdl::formula::{Formula};
use crate::mdl::numbers::logs::{ln_ratio, stirling};
use crate::mdl::numbers::sum::{Compensated};

pub struct Exponential {
    edges: f64,
    mean: f64,
    rate: f64,
    scale: f64,
}

impl Formula for Exponential {
    const NAME: &'static str = "exponential";
    type Weight = Compensated;

    fn new(group: Part<Compensated>, scale: f64, prior_rate: Option<f64>) -> Self {
        let edges = group.edges as f64;
        let mean = group.weight.value() / edges;
        Self {
            edges,
            mean,
            rate: prior_rate.map_or(mean, |rate| rate * scale),
            scale,
        }
    }

    /// With `x = m + 1`, `log m!` is `x log x − x + stirling(x) − log x`.
    #[inline]
    fn part(&self, part: Part<Compensated>) -> f64 {
        let x = part.edges as f64 + 1.0;
        x * ln_ratio(part.weight.value() + self.rate, x * self.mean) + x.ln() - stirling(x)
    }

    fn weights(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        let left_out = self.edges * (ln_ratio(self.mean, self.scale) + 1.0)
            + 2.0 * (ln_ratio(self.mean, self.rate) + 1.0);
        left_out + self.part(heavy) + self.part(light)
    }
}
