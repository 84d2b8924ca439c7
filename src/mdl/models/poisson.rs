//! Poisson weights, with an exponential prior of rate λ (by default `n / W`) on each part's mean.
//!
//! ```text
//! fixed = Σ log weight!        part(m, w) = (w + 1) log(m + λ) − log λ − log w!
//! ```
//!
//! That serves for small totals. For large ones, terms of 10^20 cancel to leave a few bits. Stirling's
//! formula turns them into deviances, which are small when the result is: about the group's mean for
//! the search, and about each part's own mean for the length.

use crate::mdl::formula::{EdgeCost, Formula, Sample};
use crate::mdl::numbers::{Block, Part, Tables, deviance, float, ln_ratio, stirling};

/// A greater rate makes the terms large too, and their rounding could then decide between splits.
const MODEST_RATE: f64 = 1e3;

pub struct Poisson {
    rate: f64,
    ln_rate: f64,
    total: Part<u128>,
    /// Present if the total is small.
    tables: Option<&'static Tables>,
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

#[inline(always)]
fn edge_cost(weight: u64, part: Part<u128>) -> f64 {
    if let Some(tables) = Tables::up_to(part.weight) {
        return tables.ln_factorial(weight.into());
    }
    let (x, mean) = (weight as f64, Mean::of(part));
    deviance(x, mean.value(), mean.excess(weight.into(), 1)) + stirling(x)
}

impl Poisson {
    #[inline(always)]
    fn as_written(&self, Part { edges, weight }: Part<u128>, tables: &Tables) -> f64 {
        if edges == 0 {
            return 0.0;
        }
        float(weight + 1) * (edges as f64 + self.rate).ln() - self.ln_rate - tables.ln_factorial(weight)
    }

    fn about(&self, mean: &Mean, part: Part<u128>) -> f64 {
        let expected = part.edges as f64 * mean.value();
        self.remainder(part) - deviance(float(part.weight), expected, mean.excess(part.weight, part.edges))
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

    #[inline(always)]
    fn new(Sample { total, prior_rate, .. }: Sample<u128, impl Copy + Into<Block>>) -> Self {
        let rate = prior_rate.unwrap_or(total.edges as f64 / float(total.weight));
        Self { rate, ln_rate: rate.ln(), total, tables: Tables::up_to(total.weight).filter(|_| rate < MODEST_RATE) }
    }

    #[inline(always)]
    fn split(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        if let Some(tables) = self.tables {
            return self.as_written(heavy, tables) + self.as_written(light, tables);
        }
        let mean = Mean::of(self.total);
        self.about(&mean, heavy) + self.about(&mean, light)
    }

    /// Each part takes the form that `edge_cost` takes for it.
    fn weights(&self, heavy: Part<u128>, light: Part<u128>) -> f64 {
        let cost = |part: Part<u128>| match Tables::up_to(part.weight) {
            Some(tables) => self.as_written(part, tables),
            None => self.remainder(part),
        };
        cost(heavy) + cost(light)
    }
}
