//! What finding a backbone takes in memory, beside the columns.

use super::groups::Table;
use super::rows::Edges;
use crate::error::Result;
use crate::mdl::Domain;
use crate::options::{Direction, Method, Options};

/// The most that grouping takes for each arc: when every id is new, or when all the arcs are one group.
pub const BYTES_TO_GROUP_AN_ARC: usize = 80;

/// How many arcs of each row are grouped at once. Merging, and comparing lengths, look at `both_ends`.
pub fn arcs_per_row(options: &Options, has_networks: bool, both_ends: bool) -> usize {
    match options.method {
        // A forest takes no more than this, even if every end is a new node.
        _ if options.connected => 3,
        _ if both_ends => 2,
        Method::Global if !has_networks => 0,
        _ => 1 + usize::from(!options.directed),
    }
}

/// A closer bound for edges that are at hand. Integer ids need no dictionary, and a sample shows any hub.
pub fn bytes_to_select(edges: &Edges, options: &Options) -> Result<usize> {
    const SAMPLE: usize = 1 << 12;
    let (ends, rows) = (edges.require_ends()?, edges.len());
    let arcs = arcs_per_row(options, edges.networks.is_some(), options.masks() > 1);
    let ids = if options.direction == Direction::In { &ends.target } else { &ends.source };
    let is_simple = arcs == 1 && edges.networks.is_none() && options.direction != Direction::Both;
    let Some(id_bytes) = ids.integer_bytes().filter(|_| is_simple && rows > 0) else {
        return Ok(rows * arcs.max(1) * BYTES_TO_GROUP_AN_ARC);
    };
    let is_whole = edges.has_integer_weights() && options.model.is_some_and(|model| model.domain() == Domain::Whole);
    let key_bytes = edges.weights.data_type().primitive_width().filter(|_| is_whole).unwrap_or(8);
    let mut sample: Vec<_> = (0..SAMPLE).map(|place| ids.get(place * rows / SAMPLE)).collect();
    sample.sort_unstable();
    let largest = sample.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0);
    let in_buckets = (rows * (largest + 8) / SAMPLE * edges.workers.count()).min(rows);
    Ok(rows * (size_of::<u16>() + id_bytes + key_bytes) + in_buckets * BYTES_TO_GROUP_AN_ARC)
}
