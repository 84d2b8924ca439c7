//! The disparity filter of Serrano, Boguñá and Vespignani (2009).
//!
//! An edge of weight `w` at a node of degree `k` and strength `s` has `p = (1 − w/s)^(k − 1)`: the
//! chance of so large a share, were the strength split at random. We work with `ln p`, which still
//! tells edges apart where `p` underflows.

use arrow_buffer::BooleanBuffer;

use crate::error::Result;
use crate::mdl::ExactSum;
use crate::options::Direction;
use crate::table::{Codes, Edges, Mask, Reading, compare_ties, list_by_group};

/// Groups in one piece of work.
const STRIDE: usize = 1 << 10;

/// Appends `ln p` for each `(row, weight)` of a group.
fn group_log_pvalues(arcs: &[(u32, f64)], out: &mut Vec<f64>) {
    if arcs.len() == 1 {
        return out.push(0.0);
    }
    let strength = ExactSum::of(arcs.iter().map(|&(_, weight)| weight));
    let total = strength.value();
    out.extend(arcs.iter().map(|&(_, weight)| {
        let share = if total.is_finite() { weight / total } else { ExactSum::of([weight]).share_of(&strength) };
        let log_rest = if share <= 0.5 {
            (-share).ln_1p()
        } else {
            // `1 − share` would lose the digits of the other edges.
            let mut rest = strength.clone();
            rest.add(-weight);
            rest.share_of(&strength).ln()
        };
        (arcs.len() - 1) as f64 * log_rest
    }));
}

/// Lowers each row's entry in `least` to its `ln p` in each group that holds it.
fn lower(least: &mut [f64], table: &Edges, keys: &[u64], groups: &[u32], back: Option<&[u32]>) -> Result<()> {
    let groups = list_by_group(keys, groups, back, |row, key| (row, f64::from_bits(key)));
    let count = groups.len();
    let found = table.workers.map(count.div_ceil(STRIDE), |(): &mut (), piece| {
        let mut found = Vec::new();
        (piece * STRIDE..count.min((piece + 1) * STRIDE))
            .for_each(|group| group_log_pvalues(&groups[group], &mut found));
        Ok(found)
    })?;
    for (&(row, _), log_p) in groups.items.iter().zip(found.into_iter().flatten()) {
        least[row as usize] = least[row as usize].min(log_p);
    }
    Ok(())
}

/// `p` for each row, within its group. A row that is no edge has 1.
pub fn pvalues(table: &Edges, groups: Codes) -> Result<Vec<f64>> {
    let groups = groups.numbers(table.len(), &table.workers)?;
    let mut least = vec![0.0; table.len()];
    lower(&mut least, table, &table.keys(Reading::Real)?, &groups, None)?;
    Ok(least.into_iter().map(f64::exp).collect())
}

/// The edges with `p < alpha` or, given `count`, that many with the least `p`.
pub fn filter(table: &Edges, direction: Direction, alpha: f64, count: Option<usize>) -> Result<BooleanBuffer> {
    let (ends, rows, keys) = (table.require_ends()?, table.len(), table.keys(Reading::Real)?);
    let columns = match direction {
        Direction::Out if ends.directed => vec![&ends.source],
        Direction::In if ends.directed => vec![&ends.target],
        _ => vec![&ends.source, &ends.target],
    };
    let nodes = Codes::joint_numbers(Codes::shared(&columns, &table.workers)?, rows, &table.workers)?;
    let mut least = vec![0.0; rows];
    if ends.directed {
        nodes.iter().try_for_each(|nodes| lower(&mut least, table, &keys, nodes, None))?;
    } else {
        lower(&mut least, table, &keys, &nodes[0], Some(&nodes[1]))?;
    }

    let Some(count) = count else { return Ok(BooleanBuffer::collect_bool(rows, |row| least[row].exp() < alpha)) };
    let mut edges: Vec<_> = (0..rows).filter(|&row| keys[row] != 0).collect();
    if count < edges.len() {
        // Adding zero makes −0 and 0 equal.
        let by_p = |a: usize, b: usize| (least[a] + 0.0).total_cmp(&(least[b] + 0.0));
        edges.select_nth_unstable_by(count, |&a, &b| by_p(a, b).then_with(|| compare_ties(table, a, b)));
    }
    let mut mask = Mask::none(rows);
    edges.into_iter().take(count).for_each(|row| mask.set(row));
    Ok(mask.finish())
}
