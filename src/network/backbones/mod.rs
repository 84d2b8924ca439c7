//! The backbones that people compare the MDL one with. `scores`, `tails`, `paths` and `queue` are what they share.

pub(crate) mod disparity;
mod lans;
mod marginal_likelihood;
mod metric;
mod noise_corrected;
mod paths;
mod percolation;
mod polya;
mod queue;
mod salience;
mod scores;
mod tails;
mod top_k;

use arrow_array::Float64Array;
use arrow_buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};

use self::scores::{Scale, Scores};
use super::Graph;
use super::correction::{Correction, is_below};
use crate::error::Result;
use crate::options::Options;
use crate::table::{Edges, Selection, Table, connect};

/// Every method but MDL, with the settings that only it has. `_methods/` has a class for each, with the same fields.
///
/// A variant without settings has braces too, or Serde would not refuse unknown ones.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "method", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Rival {
    Disparity(Test),
    Lans(Test),
    MarginalLikelihood(Test),
    NoiseCorrected { delta: f64, n_edges: Option<usize> },
    Polya { reinforcement: f64, alpha: f64, n_edges: Option<usize>, correction: Option<Correction> },
    HighSalience { cutoff: f64, max_roots: usize, seed: u64 },
    Metric {},
    Percolation {},
    SpanningForest {},
    TopK { k: usize },
}

/// Which p-values stay.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Test {
    alpha: f64,
    n_edges: Option<usize>,
    correction: Option<Correction>,
}

impl Test {
    fn keep(self, scores: &Scores, scale: Scale) -> Result<BooleanBuffer> {
        let is_below = is_below(self.alpha);
        let Some(correction) = self.correction else {
            // A plain `p` is one division, with no rounding to allow for.
            let passes = |value: f64| if scale == Scale::Plain { value < self.alpha } else { is_below(value) };
            return scores.keep(self.n_edges, passes);
        };
        let ln = |value: f64| if scale == Scale::Plain { value.ln() } else { value };
        let mut ascending: Vec<_> = scores.of_edges().map(ln).filter(|&ln_p| is_below(ln_p)).collect();
        ascending.sort_unstable_by(f64::total_cmp);
        let tests = scores.of_edges().count() as f64;
        let limit = correction.limit(self.alpha, tests, ascending.into_iter().map(|ln_p| (ln_p, 1)));
        scores.keep(self.n_edges, |value| Some(ln(value)) <= limit)
    }
}

impl Rival {
    /// The backbone and, if they are `wanted` and the method has any, the scores. A row that is no edge has none.
    pub fn select(self, edges: &Edges, options: &Options, wanted: bool) -> Result<(Selection, Option<Float64Array>)> {
        let direction = options.direction;
        let scored = |mask, scores: Scores, scale| (mask, wanted.then(|| scores.into_array(scale)));
        let tested = |test: Test, scores, scale| test.keep(&scores, scale).map(|mask| scored(mask, scores, scale));
        let forest = |mask| connect(edges, mask, edges.sizes(None));
        let (mask, scores) = match self {
            Self::Disparity(test) => tested(test, disparity::score(edges, direction)?, Scale::Log)?,
            Self::Lans(test) => tested(test, lans::score(edges, direction)?, Scale::Plain)?,
            Self::MarginalLikelihood(test) => tested(test, marginal_likelihood::score(edges)?, Scale::Log)?,
            Self::Polya { reinforcement, alpha, n_edges, correction } => {
                tested(Test { alpha, n_edges, correction }, polya::score(edges, direction, reinforcement)?, Scale::Log)?
            }
            Self::NoiseCorrected { delta, n_edges } => {
                let scores = noise_corrected::score(edges)?;
                scored(scores.keep(n_edges, |minus_z| -minus_z > delta)?, scores, Scale::Negated)
            }
            Self::HighSalience { cutoff, max_roots, seed } => {
                let scores = salience::score(edges, max_roots, seed)?;
                scored(scores.keep(None, |negated| -negated >= cutoff)?, scores, Scale::Negated)
            }
            Self::Metric {} => (metric::backbone(&Graph::new(edges)?, 0.0)?, None),
            Self::Percolation {} => (percolation::backbone(edges)?, None),
            Self::SpanningForest {} => (forest(BooleanBuffer::new_unset(edges.len()))?.0, None),
            Self::TopK { k } => (top_k::backbone(edges, direction, k)?, None),
        };
        let (mask, added_edges) = if options.connected { forest(mask)? } else { (mask, 0) };
        Ok((Selection { mask, winners: Vec::new(), split_groups: 0, added_edges }, scores))
    }
}
