//! The high-salience skeleton of Grady, Thiemann and Brockmann (2012).
//!
//! An edge's salience is the share of roots from which it lies on a shortest path, where an edge
//! is as long as `1 / weight`. Of equally short paths all count, so no order of rows can matter.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arrow_buffer::BooleanBuffer;

use super::paths::{Step, TOLERANCE, steps};
use crate::error::Result;
use crate::lists::Lists;
use crate::network::{Graph, seeded};
use crate::options::Direction;
use crate::table::Mask;

/// Dijkstra's algorithm, with its scratch space. petgraph's keeps no predecessors.
struct Explorer {
    /// Negative once a node is settled, with the sign bit set even for the root.
    distances: Vec<f64>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// Steps that were as short as any when taken, each with the length of its whole path.
    hopefuls: Vec<Step>,
    /// For each row, the roots so far from which it is on a shortest path.
    votes: Vec<u32>,
}

impl Explorer {
    fn explore(&mut self, steps: &Lists<Step>, root: u32) {
        let Self { distances, reached, queue, hopefuls, votes } = self;
        distances[root as usize] = 0.0;
        queue.push(Reverse((0, root)));
        while let Some(Reverse((_, node))) = queue.pop() {
            let here = distances[node as usize];
            if here.is_sign_negative() {
                continue;
            }
            distances[node as usize] = -here;
            reached.push(node);
            for &step in &steps[node as usize] {
                let (length, known) = (here + step.length, &mut distances[step.to as usize]);
                if length <= *known * (1.0 + TOLERANCE) {
                    hopefuls.push(Step { length, ..step });
                    if length < *known {
                        *known = length;
                        queue.push(Reverse((length.to_bits(), step.to)));
                    }
                }
            }
        }
        for step in hopefuls.drain(..) {
            votes[step.row as usize] += u32::from(step.length <= -distances[step.to as usize] * (1.0 + TOLERANCE));
        }
        reached.drain(..).for_each(|node| distances[node as usize] = f64::INFINITY);
    }
}

pub fn skeleton(graph: &Graph, cutoff: f64, max_roots: usize, seed: u64) -> Result<BooleanBuffer> {
    let steps = steps(graph, Direction::Out);
    let roots = rand::seq::index::sample(&mut seeded(seed), graph.nodes, max_roots.min(graph.nodes)).into_vec();
    let explorer = || Explorer {
        distances: vec![f64::INFINITY; graph.nodes],
        reached: Vec::new(),
        queue: BinaryHeap::new(),
        hopefuls: Vec::new(),
        votes: vec![0; graph.rows],
    };
    let explorers = graph.workers.fold(roots.len(), explorer, |explorer, root| {
        explorer.explore(&steps, roots[root] as u32);
        Ok(())
    })?;
    let votes = |row: u32| explorers.iter().map(|explorer| explorer.votes[row as usize]).sum::<u32>();
    let salient = graph.edges.iter().filter(|edge| f64::from(votes(edge.row)) / roots.len() as f64 >= cutoff);
    Ok(Mask::of(graph.rows, salient.map(|edge| edge.row as usize)))
}
