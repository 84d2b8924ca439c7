//! The marginal likelihood filter of Dianati (2016).
//!
//! Each of the network's `T` units of weight falls between two nodes of strengths `a` and `b` with the
//! chance `ab / T²`, or half that if undirected. An edge's `p` is the chance of at least its weight.
//! `T` is the sum of the strengths, or half that if undirected.

use super::scores::{EdgeWithStrengths, Scores};
use super::tails::ln_beta_below;
use crate::error::{Error, Result};
use crate::table::{Edges, Reading};

/// Gives `ln p`.
pub fn score(table: &Edges) -> Result<Scores<'_>> {
    let scores = Scores::new(table, Reading::Real)?;
    if let Some(weight) = scores.fraction() {
        return Err(Error::Data(format!(
            "column {:?} has the weight {weight}, and the marginal likelihood filter needs whole numbers; \
             scale and round the weights, or use the disparity filter",
            table.weights.name()
        )));
    }
    let ends = if table.require_ends()?.directed { 1.0 } else { 2.0 };
    let total = scores.total_strength()? / ends;
    let pairs = total * total * ends;
    scores.between_nodes(|EdgeWithStrengths { weight, strengths: [a, b] }| {
        // A self-loop that holds most of the weight would be more than certain, and heavier than `T`.
        let (product, trials) = ((a * b).min(pairs), total.max(weight));
        // A binomial's upper tail is a beta's lower one.
        ln_beta_below([weight, trials - weight + 1.0], [product / pairs, (pairs - product) / pairs])
    })
}
