//! Edges as steps of length `1 / weight`, for the methods that rest on shortest paths.

use crate::error::Result;
use crate::lists::Lists;
use crate::network::Graph;
use crate::options::Direction;

/// Paths whose lengths differ by less than this share are equally short: 1/3 + 1/6 equals 1/2.
pub const TOLERANCE: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
pub struct Step {
    pub to: u32,
    pub row: u32,
    pub length: f64,
}

/// The steps from each node, shortest first: along the arcs or, for `In`, against them.
pub fn steps(graph: &Graph, direction: Direction) -> Result<Lists<Step>> {
    // In units of the shortest edge, and capped so that no path's length overflows.
    let heaviest = graph.edges.iter().map(|edge| edge.weight).fold(0.0, f64::max);
    let mut steps = graph.at_nodes(direction, |arc| Step {
        to: if direction == Direction::In { arc.source } else { arc.target },
        row: arc.row,
        length: (heaviest / arc.weight).min(1e295),
    })?;
    steps.sort_each_by_key(|step| step.length.to_bits());
    Ok(steps)
}

pub fn longest(steps: &Lists<Step>) -> f64 {
    steps.items.iter().map(|step| step.length).fold(1.0, f64::max)
}
