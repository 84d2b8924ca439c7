//! The metric backbone of Simas, Correia and Rocha (2021): the edges with no strictly shorter path
//! between their ends, where an edge is as long as `1 / weight`.
//!
//! The simple way is a shortest-path search from every node. But any shorter path rules an edge out,
//! so here two searches grow from its ends, one step at a time, and soon meet. The search from a
//! source serves all its edges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arrow_buffer::BooleanBuffer;

use super::paths::{Step, TOLERANCE, longest, steps};
use crate::error::Result;
use crate::lists::Lists;
use crate::network::Graph;
use crate::options::Direction;
use crate::table::Mask;

/// Dijkstra's algorithm in Spira's form: a node offers its next step only once its last is taken.
struct Search<'a> {
    steps: &'a Lists<Step>,
    distances: Vec<f64>,
    reached: Vec<u32>,
    /// The bits of a path's length, the node of its last step, and that step's place.
    offers: BinaryHeap<Reverse<(u64, u32, u32)>>,
    /// No path this long is offered.
    horizon: f64,
    /// How many steps the nodes reached have.
    step_count: usize,
}

impl<'a> Search<'a> {
    fn new(steps: &'a Lists<Step>) -> Self {
        let distances = vec![f64::INFINITY; steps.len()];
        Self { steps, distances, reached: Vec::new(), offers: BinaryHeap::new(), horizon: 0.0, step_count: 0 }
    }

    fn restart(&mut self, root: u32, horizon: f64) {
        self.reached.drain(..).for_each(|node| self.distances[node as usize] = f64::INFINITY);
        self.offers.clear();
        (self.horizon, self.step_count) = (horizon, 0);
        self.reach(root, 0.0);
    }

    fn reach(&mut self, node: u32, distance: f64) {
        self.distances[node as usize] = distance;
        self.reached.push(node);
        self.step_count += self.steps[node as usize].len();
        self.offer(node, 0);
    }

    fn offer(&mut self, node: u32, place: u32) {
        let Some(step) = self.steps[node as usize].get(place as usize) else { return };
        let length = self.distances[node as usize] + step.length;
        if length < self.horizon {
            self.offers.push(Reverse((length.to_bits(), node, place)));
        }
    }

    /// Every node nearer than this, and than the horizon, has been reached.
    fn radius(&self) -> f64 {
        self.offers.peek().map_or(f64::INFINITY, |offer| f64::from_bits(offer.0.0))
    }

    /// Takes the shortest step on offer. True if that makes a path shorter than `limit` with `other`.
    fn advance(&mut self, other: &Self, limit: f64) -> bool {
        let Some(Reverse((length, node, place))) = self.offers.pop() else { return false };
        let (length, to) = (f64::from_bits(length), self.steps[node as usize][place as usize].to);
        self.offer(node, place + 1);
        if self.distances[to as usize] == f64::INFINITY {
            self.reach(to, length);
        }
        length + other.distances[to as usize] < limit
    }

    /// Whether any one step joins the two searches in less than `limit`.
    fn bridges(&self, other: &Self, limit: f64) -> bool {
        self.reached.iter().any(|&node| {
            let room = limit - self.distances[node as usize];
            let mut steps = self.steps[node as usize].iter().take_while(|step| step.length < room);
            steps.any(|step| step.length + other.distances[step.to as usize] < room)
        })
    }
}

/// Whether a path from the root of `ahead` is shorter than `step`, by more than `margin`.
///
/// `lead` is how many more steps have been taken from this root than towards it. The searches keep it near 0.
fn has_shortcut([ahead, behind]: &mut [Search; 2], lead: &mut i64, step: &Step, margin: f64) -> bool {
    let limit = step.length / (1.0 + TOLERANCE) - margin;
    if ahead.distances[step.to as usize] < limit {
        return true;
    }
    behind.restart(step.to, limit);
    while ahead.radius() + behind.radius() < limit {
        let have_met = if *lead < 0 { ahead.advance(behind, limit) } else { behind.advance(ahead, limit) };
        *lead += if *lead < 0 { 1 } else { -1 };
        if have_met {
            return true;
        }
    }
    // Every node of a shorter path has now been reached from one end or the other.
    if ahead.step_count <= behind.step_count { ahead.bridges(behind, limit) } else { behind.bridges(ahead, limit) }
}

/// An edge goes only if a path is shorter by more than `slack` times the longest edge.
pub fn backbone(graph: &Graph, slack: f64) -> Result<BooleanBuffer> {
    let forward = steps(graph, Direction::Out)?;
    let backward = graph.directed.then(|| steps(graph, Direction::In)).transpose()?;
    let margin = slack * longest(&forward);
    graph.workers.begin("looking for shortcuts", graph.nodes);
    let init = || ([&forward, backward.as_ref().unwrap_or(&forward)].map(Search::new), Vec::new());
    let partials = graph.workers.fold(graph.nodes, init, |(searches, kept), node| {
        // Staying put is shorter than any self-loop, and one end decides for an undirected edge.
        let is_judged = |step: &&Step| if graph.directed { step.to as usize != node } else { step.to as usize > node };
        searches[0].restart(node as u32, forward[node].last().map_or(0.0, |longest| longest.length));
        let mut lead = 0;
        for step in forward[node].iter().filter(is_judged) {
            graph.workers.check()?;
            if !has_shortcut(searches, &mut lead, step, margin) {
                kept.push(step.row);
            }
        }
        graph.workers.advance(1);
        Ok(())
    })?;
    Ok(Mask::of(graph.rows, partials.iter().flat_map(|(_, kept)| kept).map(|&row| row as usize)))
}
