//! The rows that are edges, between numbered nodes.

use std::ops::Range;

use arrow_buffer::BooleanBuffer;
use rayon::prelude::*;

use super::strengths::Strengths;
use crate::error::Result;
use crate::lists::Lists;
use crate::options::Direction;
use crate::parallel::{Workers, on_pool};
use crate::table::{Edges, NodeNumbers, Reading};

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub source: u32,
    pub target: u32,
    pub row: u32,
    pub weight: f64,
}

impl Edge {
    pub fn reversed(self) -> Self {
        Self { source: self.target, target: self.source, ..self }
    }

    fn judge(self, direction: Direction) -> u32 {
        if direction == Direction::In { self.target } else { self.source }
    }
}

pub struct Graph {
    /// They are numbered by ascending id.
    pub nodes: usize,
    pub edges: Vec<Edge>,
    pub directed: bool,
    pub rows: usize,
    /// Long loops ask these whether to stop.
    pub workers: Workers,
}

impl Graph {
    pub fn new(table: &Edges) -> Result<Self> {
        let keys = table.keys(Reading::Real)?;
        let nodes = NodeNumbers::new(table, &keys)?;
        let edge = |row: usize| {
            let [source, target] = nodes.of_row(row);
            Edge { source, target, row: row as u32, weight: f64::from_bits(keys[row]) }
        };
        let mut edges: Vec<_> = on_pool(|| (0..keys.len()).into_par_iter().with_min_len(1 << 14).map(edge).collect());
        edges.retain(|edge| edge.weight != 0.0);
        let (directed, workers) = (table.require_ends()?.directed, table.workers.clone());
        Ok(Self { nodes: nodes.count, edges, directed, rows: table.len(), workers })
    }

    /// The same nodes, with only the edges whose rows are in `mask`.
    pub fn only(&self, mask: &BooleanBuffer) -> Self {
        let edges = self.edges.iter().copied().filter(|edge| mask.value(edge.row as usize));
        Self { edges: edges.collect(), workers: self.workers.clone(), ..*self }
    }

    /// Each of some edges and, if it is undirected and no self-loop, its reverse.
    pub fn arcs_among(&self, edges: Range<usize>) -> impl Iterator<Item = Edge> + Clone {
        let back = if self.directed { &[][..] } else { &self.edges[edges.clone()] };
        let back = back.iter().filter(|edge| edge.source != edge.target).map(|edge| edge.reversed());
        self.edges[edges].iter().copied().chain(back)
    }

    pub fn arcs(&self) -> impl Iterator<Item = Edge> + Clone {
        self.arcs_among(0..self.edges.len())
    }

    /// Something of each arc, listed under the node that judges it.
    pub fn at_nodes<T: Copy + Default + Send + Sync>(
        &self,
        direction: Direction,
        item: impl Fn(Edge) -> T + Sync,
    ) -> Result<Lists<T>> {
        let pairs = |edges| self.arcs_among(edges).map(|arc| (arc.judge(direction), item(arc)));
        Lists::build(self.nodes, self.edges.len(), &self.workers, pairs)
    }

    pub fn strengths(&self, direction: Direction) -> Result<Strengths> {
        let arcs = |edges| self.arcs_among(edges).map(move |arc| (arc.judge(direction), arc.weight.to_bits()));
        Strengths::new(self.nodes, self.edges.len(), &self.workers, arcs)
    }
}
