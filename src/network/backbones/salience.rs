//! The high-salience skeleton of Grady, Thiemann and Brockmann (2012).
//!
//! An edge's salience is the share of roots from which it lies on a shortest path, where an edge
//! is as long as `1 / weight`. Of equally short paths all count, so no order of rows can matter.

use super::metric;
use super::paths::{Step, TOLERANCE, longest, steps};
use super::queue::Queue;
use super::scores::Scores;
use crate::error::Result;
use crate::lists::Lists;
use crate::network::{Graph, seeded};
use crate::options::Direction;
use crate::simd::prefetch_all;
use crate::table::{Edges, Reading};

/// Dijkstra's algorithm, with its scratch space. petgraph's keeps no predecessors.
struct Explorer {
    /// Negative once a node is settled, with the sign bit set even for the root.
    distances: Vec<f64>,
    reached: Vec<u32>,
    queue: Queue,
    /// Steps that were as short as any when taken, each with the length of its whole path.
    hopefuls: Vec<Step>,
    /// For each row, the roots so far from which it is on a shortest path.
    votes: Vec<u32>,
}

impl Explorer {
    fn explore(&mut self, steps: &Lists<Step>, root: u32) {
        let Self { distances, reached, queue, hopefuls, votes } = self;
        distances[root as usize] = 0.0;
        queue.push(0.0, root);
        let mut count = 0;
        while let Some(node) = queue.pop(|distance, node| {
            let is_current = distance == distances[node as usize];
            if is_current {
                prefetch_all(&steps[node as usize]);
            }
            is_current
        }) {
            let (here, first) = (distances[node as usize], count);
            if here.is_sign_negative() {
                continue;
            }
            distances[node as usize] = -here;
            reached.push(node);
            for &step in &steps[node as usize] {
                // Always writing, and then moving on or not, spares a branch that cannot be predicted.
                hopefuls[count] = Step { length: here + step.length, ..step };
                count += usize::from(here + step.length <= distances[step.to as usize] * (1.0 + TOLERANCE));
            }
            for step in &hopefuls[first..count] {
                if step.length < distances[step.to as usize] {
                    distances[step.to as usize] = step.length;
                    queue.push(step.length, step.to);
                }
            }
        }
        for step in &hopefuls[..count] {
            votes[step.row as usize] += u32::from(step.length <= -distances[step.to as usize] * (1.0 + TOLERANCE));
        }
        reached.drain(..).for_each(|node| distances[node as usize] = f64::INFINITY);
    }
}

/// Gives the salience, negated.
pub fn score(table: &Edges, max_roots: usize, seed: u64) -> Result<Scores<'_>> {
    let graph = &Graph::new(table)?;
    let roots = rand::seq::index::sample(&mut seeded(seed), graph.nodes, max_roots.min(graph.nodes)).into_vec();
    let mut steps = steps(graph, Direction::Out)?;
    // An edge with a shortcut is on no shortest path. Finding those pays from about this many roots on.
    if roots.len() >= graph.nodes / 10 {
        // A long path hides a larger difference within its tolerance.
        let useful = metric::backbone(graph, 2.0 * TOLERANCE * graph.nodes as f64)?;
        let all = steps.iter().zip(0..).flat_map(|(steps, node)| steps.iter().map(move |&step| (node, step)));
        steps = Lists::new(graph.nodes, all.filter(|(_, step)| useful.value(step.row as usize)));
    }
    graph.workers.begin("finding shortest paths", roots.len());
    let explorer = || Explorer {
        distances: vec![f64::INFINITY; graph.nodes],
        reached: Vec::new(),
        queue: Queue::new(longest(&steps)),
        hopefuls: vec![Step::default(); steps.items.len() + 1],
        votes: vec![0; graph.rows],
    };
    let explorers = graph.workers.fold(roots.len(), explorer, |explorer, root| {
        explorer.explore(&steps, roots[root] as u32);
        graph.workers.advance(1);
        Ok(())
    })?;
    let mut scores = Scores::new(table, Reading::Real)?;
    for (row, value) in scores.values.iter_mut().enumerate() {
        *value = -f64::from(explorers.iter().map(|explorer| explorer.votes[row]).sum::<u32>()) / roots.len() as f64;
    }
    Ok(scores)
}
