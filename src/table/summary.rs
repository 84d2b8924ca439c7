//! How well each method and model describes a network.

use super::groups::Table;
use super::model_selection::ModelSelection;
use super::totals::weigh;
use crate::error::Result;
use crate::mdl::{Domain, Lengths, Model};
use crate::options::{Method, Options};

/// One method under one model, on one network. Lengths are in bits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Local or global.
    pub method: Method,
    /// The weight model.
    pub model: Model,
    /// Distinct sources and targets.
    pub nodes: u64,
    /// Rows that are edges.
    pub edges: u64,
    /// Rows with a null end, or a weight that is zero, null or, under `similarity`, negative.
    pub ignored_rows: u64,
    /// Rows in the backbone.
    pub backbone_edges: u64,
    /// The backbone's share of the weight.
    pub weight_share: f64,
    /// The length with the backbone.
    pub description_length: f64,
    /// The length with no backbone.
    pub empty_description_length: f64,
    /// The length over the longer of the model's two empty lengths. A density has none.
    pub compression_ratio: Option<f64>,
}

/// The summaries of each network, shortest description first.
pub fn summarize(table: &impl Table, options: &Options, models: Option<&[Model]>) -> Result<Vec<Vec<Summary>>> {
    options.check_has_length()?;
    let fitted = ModelSelection::fit(table, options, &[Method::Global, Method::Local], models)?;
    let masks: Vec<_> = fitted.candidates.iter().map(|candidate| &candidate.mask).collect();
    let summaries = weigh(table, &masks, models)?.into_iter().enumerate().map(|(network, totals)| {
        let ranking = fitted.ranking(network);
        let summary = |&(index, lengths): &(usize, Lengths)| {
            let candidate = &fitted.candidates[index];
            let same_model = ranking.iter().filter(|(other, _)| fitted.candidates[*other].model == candidate.model);
            let baseline = same_model.map(|(_, lengths)| lengths.empty).fold(0.0, f64::max);
            Summary {
                method: candidate.method,
                model: candidate.model,
                nodes: fitted.nodes[network],
                edges: totals.all.edges,
                ignored_rows: totals.rows - totals.all.edges,
                backbone_edges: totals.kept[index].edges,
                weight_share: totals.weight_share(index),
                description_length: lengths.best,
                empty_description_length: lengths.empty,
                compression_ratio: compression_ratio(candidate.model, lengths.best, baseline),
            }
        };
        ranking.iter().map(summary).collect()
    });
    Ok(summaries.collect())
}

/// A network without edges takes no bits, and so is not compressed at all.
pub fn compression_ratio(model: Model, length: f64, baseline: f64) -> Option<f64> {
    (model.domain() == Domain::Whole).then(|| if baseline > 0.0 { length / baseline } else { 1.0 })
}
