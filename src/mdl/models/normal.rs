//! Normal weights, with a mean for each part and one variance σ² for both.
//!
//! The group has the mean μ and the variance `v`. Each part's mean has the prior Normal(μ, σ²), and
//! σ² has a scaled inverse χ² prior with one degree of freedom and the scale `v`. With `D = B − kμ`,
//!
//! ```text
//! fixed = n/2 log(π v) + (n + 1)/2 log(n + 1) + log Γ(½) − log Γ((n + 1)/2)
//! split = ½ log((k + 1)(n − k + 1)) + (n + 1)/2 log(1 − D² (1/(k + 1) + 1/(n − k + 1)) / ((n + 1) v))
//! ```

use std::f64::consts::PI;

use crate::mdl::formula::{Formula, Sample};
use crate::mdl::numbers::{Block, Compensated, Part, Scale, Total};

pub struct Normal {
    edges: f64,
    mean: f64,
    variance: f64,
    factor: f64,
}

/// The sum of the squared distances of a block's weights from `mean`.
#[inline]
fn squares_about(mean: f64, block: Block, scale: Scale) -> f64 {
    let count = block.count as f64;
    if block.is_run() {
        return count * (scale.of(block.min) - mean).powi(2);
    }
    let own_mean = Total::plus(Compensated::default(), block, scale).value() / count;
    count * (own_mean - mean).powi(2) + block.spread() * scale.step(block.min).powi(2)
}

impl Formula for Normal {
    const NAME: &'static str = "normal";
    type Weight = Compensated;
    const IS_TRIED: bool = false;

    #[inline]
    fn scale(lightest: u64, heaviest: u64) -> Scale {
        Scale::spanning(lightest, heaviest)
    }

    #[inline]
    fn new(Sample { total, blocks, scale, .. }: Sample<Compensated, impl Copy + Into<Block>>) -> Self {
        let edges = total.edges as f64;
        let mean = total.weight.value() / edges;
        let squares = blocks.iter().map(|&block| squares_about(mean, block.into(), scale));
        let variance = squares.fold(Compensated::default(), Compensated::plus).value() / edges;
        Self { edges, mean, variance, factor: scale.factor }
    }

    #[inline]
    fn split(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        let sizes = (heavy.edges as f64 + 1.0) * (light.edges as f64 + 1.0);
        if self.is_void() {
            return 0.5 * sizes.ln();
        }
        let excess = heavy.weight.value() - heavy.edges as f64 * self.mean;
        let explained = excess * excess * (self.edges + 2.0) / (sizes * (self.edges + 1.0) * self.variance);
        // A bound's corner is no real split, and can explain more than all. Then it rules nothing out.
        0.5 * (sizes.ln() + (self.edges + 1.0) * (1.0 - explained).max(f64::MIN_POSITIVE).ln())
    }

    #[inline]
    fn is_void(&self) -> bool {
        self.variance == 0.0
    }

    fn weights(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        let (n, half) = (self.edges, (self.edges + 1.0) / 2.0);
        let spread = 0.5 * (PI * self.variance).ln() - self.factor.ln();
        n * spread + half * (n + 1.0).ln() + 0.5 * PI.ln() - libm::lgamma(half) + self.split(heavy, light)
    }
}
