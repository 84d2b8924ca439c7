//! Each node's `k` heaviest edges. Ties go to the smaller id at the far end.

use arrow_buffer::BooleanBuffer;

use super::scores::{STRIDE, Scores};
use crate::error::Result;
use crate::options::Direction;
use crate::table::{Edges, Table, compare_ties, stretches};

pub fn backbone(table: &Edges, direction: Direction, k: usize) -> Result<BooleanBuffer> {
    let scores = Scores::new(table, table.sizes(None))?.at_nodes(direction, |grouped, values, workers| {
        let nodes = grouped.lists(workers)?;
        let pieces: Vec<_> = stretches(0..nodes.len(), STRIDE).collect();
        let kept = workers.map(pieces.len(), |arcs: &mut Vec<(u64, u32)>, piece| {
            let mut rows = Vec::new();
            for node in pieces[piece].clone() {
                nodes[node].clone_into(arcs);
                if k < arcs.len() {
                    let by_id = |a: u32, b: u32| compare_ties(table, a as usize, b as usize);
                    arcs.select_nth_unstable_by(k, |a, b| b.0.cmp(&a.0).then_with(|| by_id(a.1, b.1)));
                }
                rows.extend(arcs.iter().take(k).map(|&(_, row)| row));
            }
            Ok(rows)
        })?;
        kept.into_iter().flatten().for_each(|row| values[row as usize] = 0.0);
        Ok(())
    })?;
    scores.keep(None, |value| value == 0.0)
}
