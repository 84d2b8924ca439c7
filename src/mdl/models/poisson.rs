//! Poisson weights, with an exponential prior of rate λ (by default `n / W`) on each part's mean.
//!
//! ```text
//! fixed = Σ log weight!        part(m, w) = (w + 1) log(m + λ) − log λ − log w!
//! ```
//!
//! As written, terms of 10^20 cancel to leave a few bits. Stirling's formula turns them into
//! deviances, which are small when the result is: about the group's mean for the search, and
//! about each part's own mean for the length.

use crate::mdl::numbers::block::Block;
use crate::mdl::numbers::total::Part;
use crate::mdl::formula::{EdgeCost, Formula, Sample};
use crate::mdl::numbers::logs::{deviance, float, ln_ratio, stirling};

pub struct Poisson {
    rate: f64,
    mean: Mean,
}

/// A mean weight in two pieces, so that differences from it keep their digits.
struct Mean {
    whole: u128,
    fraction: f64,
}

impl Mean {
    fn of(Part { edges, weight }: Part<u128>) -> Self {
        let whole = weight / u128::from(edges);
        Self {
            whole,
            fraction: float(weight - whole * u128::from(edges)) / edges as f64,
        }
    }

    fn value(&self) -> f64 {
        float(self.whole) + self.fraction
    }

    /// `weight − edges · mean`.
    fn excess(&self, weight: u128, edges: u64) -> f64 {
        let expected = self.whole * u128::from(edges);
        let gap = float(weight.abs_diff(expected));
        (if weight < expected { -gap } else { gap }) - edges as f64 * self.fraction
    }
}

fn edge_cost(weight: u64, part: Part<u128>) -> f64 {
    let (x, mean) = (weight as f64, Mean::of(part));
    deviance(x, mean.value(), mean.excess(weight.into(), 1)) + stirling(x)
}

impl Poisson {
    fn part(&self, part: Part<u128>) -> f64 {
        let expected = part.edges as f64 * self.mean.value();
        let excess = self.mean.excess(part.weight, part.edges);
        self.remainder(part) - deviance(float(part.weight), expected, excess)
    }

    /// `part` less `w − w log(w / m)`, the term that the deviances take over.
    fn remainder(&self, Part { edges, weight }: Part<u128>) -> f64 {
        if edges == 0 {
            return 0.0;
        }
        let (m, w) = (edges as f64, float(weight));
        ln_ratio(m + self.rate, self.rate) + w * (self.rate / m).ln_1p() - stirling(w)
    }
}

impl Formula for Poisson {
    const NAME: &'static str = "poisson";
    type Weight = u128;
    const EDGE_COST: Option<EdgeCost> = Some(edge_cost);

    fn new(Sample { total: group, prior_rate, .. }: Sample<u128, impl Copy + Into<Block>>) -> Self {
        let mean = Mean::of(group);
        Self {
            rate: prior_rate.unwrap_or(mean.value().recip()),
            mean,
        }
    }

    #[inline]
    fn split(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.part(heavy) + self.part(light)
    }

    fn weights(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        self.remainder(heavy) + self.remainder(light)
    }
}
