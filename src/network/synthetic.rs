//! The paper's random networks. Every node has the same number of out-edges, to distinct nodes
//! that may include itself.

use rand::distr::OpenClosed01;
use rand::{Rng, RngExt};
use rand_distr::{Binomial, Gamma};

use super::seeded;
use crate::error::{Error, Result};

/// The size of a network, and the seed for everything random in it.
#[derive(Clone, Copy)]
pub struct Shape {
    pub nodes: usize,
    pub degree: usize,
    pub seed: u64,
}

fn bad(problem: impl std::fmt::Display) -> Error {
    Error::Option(problem.to_string())
}

impl Shape {
    /// The target of each edge, for source 0 first.
    fn targets(self, random: &mut impl Rng) -> Result<Vec<i64>> {
        if self.degree > self.nodes {
            return Err(bad(format!("degree must be at most nodes ({}), not {}", self.nodes, self.degree)));
        }
        let mut targets = Vec::new();
        let too_many =
            |_| bad(format!("{} nodes of degree {} do not fit in memory; ask for fewer", self.nodes, self.degree));
        targets.try_reserve_exact(self.nodes.saturating_mul(self.degree)).map_err(too_many)?;
        for _ in 0..self.nodes {
            targets.extend(rand::seq::index::sample(random, self.nodes, self.degree).iter().map(|node| node as i64));
        }
        Ok(targets)
    }
}

fn uniform(random: &mut impl Rng) -> f64 {
    random.sample(OpenClosed01)
}

/// Targets, weights, and whether each edge was planted.
///
/// The share of planted edges and the success probability θ of the others' geometric weights are
/// uniform: drawn once, or for each node if `local`. Planted edges have `noise · θ`, and so are
/// heavier by `1 / noise` on average.
pub fn planted(shape: Shape, noise: f64, local: bool) -> Result<(Vec<i64>, Vec<i64>, Vec<bool>)> {
    let random = &mut seeded(shape.seed);
    let targets = shape.targets(random)?;
    let (mut share, mut theta) = (0.0, 0.0);
    let edges = (0..targets.len()).map(|edge| {
        if edge == 0 || (local && edge % shape.degree == 0) {
            (share, theta) = (uniform(random), uniform(random));
        }
        let is_planted = uniform(random) <= share;
        let success = if is_planted { noise * theta } else { theta };
        let failures = uniform(random).ln() / (-success).ln_1p();
        ((failures as i64).saturating_add(1), is_planted)
    });
    let (weights, flags) = edges.unzip();
    Ok((targets, weights, flags))
}

/// Shares `total` among `count` places, by a symmetric Dirichlet-multinomial.
fn share_out(random: &mut impl Rng, mut total: u64, count: usize, concentration: f64) -> Result<Vec<u64>> {
    // A gamma variate of small shape underflows, so draw its logarithm: G(a) = G(a + 1) · U^(1/a).
    let gamma = Gamma::new(concentration + 1.0, 1.0).map_err(bad)?;
    let logs: Vec<_> =
        (0..count).map(|_| random.sample::<f64, _>(gamma).ln() + uniform(random).ln() / concentration).collect();
    let greatest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // Each place in turn takes a binomial share of what is left for it and those before it.
    let mut sum = 0.0;
    let chances = logs.iter().map(|log| {
        let mass = (log - greatest).exp();
        sum += mass;
        if sum > 0.0 { mass / sum } else { 0.0 }
    });
    let mut shares = vec![0; count];
    for (share, chance) in shares.iter_mut().zip(chances.collect::<Vec<_>>()).rev() {
        *share = random.sample(Binomial::new(total, chance).map_err(bad)?);
        total -= *share;
    }
    Ok(shares)
}

/// Targets and weights. Every edge has weight 1, and the rest of `nodes · mean_strength` is shared
/// among the nodes and then among each node's edges, with the two `concentrations`.
pub fn dirichlet(shape: Shape, mean_strength: f64, concentrations: [f64; 2]) -> Result<(Vec<i64>, Vec<i64>)> {
    let random = &mut seeded(shape.seed);
    let targets = shape.targets(random)?;
    let spare = (mean_strength * shape.nodes as f64).round() - targets.len() as f64;
    if !(0.0..1e15).contains(&spare) {
        let degree = shape.degree;
        return Err(bad(format!(
            "mean_strength must be at least degree ({degree}) and total below 1e15, not {mean_strength}"
        )));
    }
    let mut weights = Vec::with_capacity(targets.len());
    for strength in share_out(random, spare as u64, shape.nodes, concentrations[0])? {
        weights.extend(
            share_out(random, strength, shape.degree, concentrations[1])?.iter().map(|&extra| extra as i64 + 1),
        );
    }
    Ok((targets, weights))
}
