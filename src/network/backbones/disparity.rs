//! The disparity filter of Serrano, Boguñá and Vespignani (2009).
//!
//! An edge of weight `w` at a node of degree `k` and strength `s` has `p = (1 − w/s)^(k − 1)`: the
//! chance of so large a share, were the strength split at random. We work with `ln p`, which still
//! tells edges apart where `p` underflows.

use super::scores::{Scores, strengths};
use crate::error::Result;
use crate::mdl::ExactSum;
use crate::options::Direction;
use crate::parallel::{MORSEL, Workers};
use crate::simd::BLOCK;
use crate::table::{Codes, Edges, Grouped, Reading, stretches};

/// `w/s` and `1 − w/s`. Both keep their digits, and neither overflows, since they fall back on the `exact` strength.
#[inline]
pub(super) fn shares(weight: f64, strength: f64, exact: impl Fn() -> ExactSum) -> (f64, f64) {
    let share = if strength.is_finite() { weight / strength } else { ExactSum::of([weight]).share_of(&exact()) };
    if share <= 0.5 {
        return (share, 1.0 - share);
    }
    let (strength, mut rest) = (exact(), ExactSum::of([-weight]));
    rest.merge(&strength);
    (share, rest.share_of(&strength))
}

/// For a degree of at least 2.
#[inline]
pub(super) fn ln_pvalue(degree: f64, (share, rest): (f64, f64)) -> f64 {
    (degree - 1.0) * if share <= 0.5 { (-share).ln_1p() } else { rest.ln() }
}

/// Lowers each row's value to its `ln p` in each of its groups.
fn judge(grouped: Grouped, values: &mut [f64], workers: &Workers) -> Result<()> {
    let totals = strengths(grouped, workers)?;
    let nodes = workers.collect(totals.degrees.len(), |node| (totals.degrees[node], totals.value(node)))?;
    workers.for_each_chunk(values, MORSEL, |first, values| {
        let mut arcs = Vec::new();
        for rows in stretches(first..first + values.len(), BLOCK) {
            // In a loop of their own, the misses of the cache overlap.
            grouped.arcs(rows).for_each(|(node, row)| arcs.push((node, row, nodes[node as usize])));
            for (node, row, (degree, strength)) in arcs.drain(..) {
                let shares = || shares(f64::from_bits(grouped.keys[row]), strength, || totals.of(node as usize));
                let ln_p = if degree == 1 { 0.0 } else { ln_pvalue(degree.into(), shares()) };
                values[row - first] = values[row - first].min(ln_p);
            }
        }
        Ok(())
    })
}

pub(super) fn score(table: &Edges, direction: Direction) -> Result<Scores<'_>> {
    Scores::new(table, Reading::Real)?.at_nodes(direction, judge)
}

/// `p` for each row, within its group. A row that is no edge has 1.
pub fn pvalues(table: &Edges, groups: Codes) -> Result<Vec<f64>> {
    let (mut scores, groups) = (Scores::new(table, Reading::Real)?, groups.numbers(table.len(), &table.workers)?);
    judge(Grouped { keys: &scores.keys, groups: &groups, back: None }, &mut scores.values, &table.workers)?;
    Ok(scores.values.into_iter().map(|ln_p| ln_p.exp()).collect())
}
