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

use arrow_buffer::BooleanBuffer;
use serde::{Deserialize, Serialize};

use super::Graph;
use super::correction::is_below;
use crate::error::Result;
use crate::options::Options;
use crate::table::{Edges, Selection, Table, connect, select};

/// Every method, with the settings that only it has.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "method", rename_all = "kebab-case")]
pub enum Algorithm {
    // Local, global or the better of the two, as the options say. The rest are its rivals.
    Mdl,
    Disparity { alpha: f64, n_edges: Option<usize> },
    Lans { alpha: f64, n_edges: Option<usize> },
    MarginalLikelihood { alpha: f64, n_edges: Option<usize> },
    NoiseCorrected { delta: f64, n_edges: Option<usize> },
    Polya { reinforcement: f64, alpha: f64, n_edges: Option<usize> },
    HighSalience { cutoff: f64, max_roots: usize, seed: u64 },
    Metric,
    Percolation,
    SpanningForest,
}

impl Algorithm {
    pub fn select(self, edges: &Edges, options: &Options) -> Result<Selection> {
        let direction = options.direction;
        let mask = match self {
            Self::Mdl => return select(edges, options),
            Self::Disparity { alpha, n_edges } => disparity::score(edges, direction)?.keep(n_edges, is_below(alpha)),
            Self::Lans { alpha, n_edges } => lans::score(edges, direction)?.keep(n_edges, |p| p < alpha),
            Self::MarginalLikelihood { alpha, n_edges } => {
                marginal_likelihood::score(edges)?.keep(n_edges, is_below(alpha))
            }
            Self::NoiseCorrected { delta, n_edges } => {
                noise_corrected::score(edges)?.keep(n_edges, |minus_z| -minus_z > delta)
            }
            Self::Polya { reinforcement, alpha, n_edges } => {
                polya::score(edges, direction, reinforcement)?.keep(n_edges, is_below(alpha))
            }
            Self::HighSalience { cutoff, max_roots, seed } => {
                salience::skeleton(&Graph::new(edges)?, cutoff, max_roots, seed)
            }
            Self::Metric => metric::backbone(&Graph::new(edges)?, 0.0),
            Self::Percolation => percolation::backbone(edges),
            Self::SpanningForest => Ok(connect(edges, BooleanBuffer::new_unset(edges.len()), edges.sizes(None))?.0),
        };
        Ok(Selection { mask: mask?, choices: Vec::new(), split_groups: 0, added_edges: 0 })
    }
}
