//! The rows that are edges, between numbered nodes.

use arrow_buffer::BooleanBuffer;
use rayon::prelude::*;

use crate::error::Result;
use crate::lists::Lists;
use crate::options::Direction;
use crate::parallel::{Workers, on_pool};
use crate::table::{Codes, Edges, Reading};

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
}

pub struct Graph {
    /// Nodes are numbered by ascending id, so nothing here depends on the order of the rows.
    pub nodes: usize,
    pub edges: Vec<Edge>,
    pub directed: bool,
    pub rows: usize,
    /// Long loops ask these whether to stop.
    pub workers: Workers,
}

impl Graph {
    pub fn new(table: &Edges) -> Result<Self> {
        let (ends, rows, keys) = (table.require_ends()?, table.len(), table.keys(Reading::Real)?);
        ends.check_comparable()?;
        let columns = [&ends.source, &ends.target];
        let codes = Codes::joint_numbers(Codes::shared(&columns, &table.workers)?, rows, &table.workers)?;
        let edge_rows = (0..rows).filter(|&row| keys[row] != 0);

        let mut rank = vec![u32::MAX; codes.iter().flatten().max().map_or(0, |&code| code as usize + 1)];
        let mut nodes = Vec::new();
        for (ids, codes) in columns.iter().zip(&codes) {
            for row in edge_rows.clone() {
                if std::mem::replace(&mut rank[codes[row] as usize], 0) != 0 {
                    nodes.push((ids.get(row), codes[row]));
                }
            }
        }
        on_pool(|| nodes.par_sort_unstable());
        table.workers.check()?;
        for (number, &(_, code)) in (0..).zip(&nodes) {
            rank[code as usize] = number;
        }
        let edges = edge_rows.map(|row| Edge {
            source: rank[codes[0][row] as usize],
            target: rank[codes[1][row] as usize],
            row: row as u32,
            weight: f64::from_bits(keys[row]),
        });
        Ok(Self {
            nodes: nodes.len(),
            edges: edges.collect(),
            directed: ends.directed,
            rows,
            workers: table.workers.clone(),
        })
    }

    /// The same nodes, with only the edges whose rows are in `mask`.
    pub fn only(&self, mask: &BooleanBuffer) -> Self {
        let edges = self.edges.iter().copied().filter(|edge| mask.value(edge.row as usize));
        Self { edges: edges.collect(), workers: self.workers.clone(), ..*self }
    }

    /// Each edge and, if it is undirected and no self-loop, its reverse.
    pub fn arcs(&self) -> impl Iterator<Item = Edge> + Clone {
        let back = if self.directed { &[][..] } else { &self.edges };
        let back = back.iter().filter(|edge| edge.source != edge.target).map(|edge| edge.reversed());
        self.edges.iter().copied().chain(back)
    }

    /// Something of each arc, listed under the node that judges it: its target for `In`, else its source.
    pub fn at_nodes<T: Copy + Default>(&self, direction: Direction, item: impl Fn(Edge) -> T + Clone) -> Lists<T> {
        let node = |arc: Edge| if direction == Direction::In { arc.target } else { arc.source };
        Lists::new(self.nodes, self.arcs().map(move |arc| (node(arc), item(arc))))
    }
}
