//! The disparity filter of Serrano, Boguñá and Vespignani (2009).
//!
//! An edge of weight `w` at a node of degree `k` and strength `s` has `p = (1 − w/s)^(k − 1)`: the
//! chance of so large a share, were the strength split at random. We work with `ln p`, which still
//! tells edges apart where `p` underflows.

use super::scores::{Scores, strength};
use crate::error::Result;
use crate::mdl::ExactSum;
use crate::options::Direction;
use crate::table::{Codes, Edges, Reading};

/// `w/s` and `1 − w/s` for each of a node's `keys`. Both keep their digits, and neither overflows.
pub(super) fn shares(keys: &[u64]) -> impl Iterator<Item = (f64, f64)> {
    let strength = strength(keys);
    let total = strength.value();
    keys.iter().map(move |&key| {
        let weight = f64::from_bits(key);
        let share = if total.is_finite() { weight / total } else { ExactSum::of([weight]).share_of(&strength) };
        if share <= 0.5 {
            return (share, 1.0 - share);
        }
        let mut rest = strength.clone();
        rest.add(-weight);
        (share, rest.share_of(&strength))
    })
}

pub(super) fn ln_pvalues(keys: &[u64], out: &mut Vec<f64>) {
    if keys.len() == 1 {
        return out.push(0.0);
    }
    let ln_rest = |(share, rest): (f64, f64)| if share <= 0.5 { (-share).ln_1p() } else { rest.ln() };
    out.extend(shares(keys).map(|shares| (keys.len() - 1) as f64 * ln_rest(shares)));
}

pub(super) fn score(table: &Edges, direction: Direction) -> Result<Scores<'_>> {
    Scores::new(table, Reading::Real)?.at_nodes(direction, ln_pvalues)
}

/// `p` for each row, within its group. A row that is no edge has 1.
pub fn pvalues(table: &Edges, groups: Codes) -> Result<Vec<f64>> {
    let mut scores = Scores::new(table, Reading::Real)?;
    scores.within(&groups.numbers(table.len(), &table.workers)?, None, &ln_pvalues)?;
    Ok(scores.values.into_iter().map(|ln_p| ln_p.min(0.0).exp()).collect())
}
