//! What the statistical filters share: strengths and degrees, a score for each edge, and then a
//! limit on the score or on the number of edges. A lower score is a better one.

use std::sync::Mutex;

use arrow_array::Float64Array;
use arrow_buffer::BooleanBuffer;

use crate::error::{Error, Result};
use crate::mdl::ExactSum;
use crate::network::strengths::Strengths;
use crate::options::Direction;
use crate::parallel::{Workers, lock};
use crate::table::{Codes, Edges, Grouped, MORSEL, Mask, Needs, Reading, Rows, compare_ties, stretches};

/// Groups in one piece of work.
pub const STRIDE: usize = 1 << 10;

/// A score for each row. That of a row which is no edge means nothing.
pub struct Scores<'a> {
    table: &'a Edges,
    pub keys: Vec<u64>,
    pub values: Vec<f64>,
}

/// How a method's own score was turned into ours.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Plain,
    Log,
    Negated,
}

/// An edge, with its source's out-strength and its target's in-strength, or both plain strengths if undirected.
#[derive(Clone, Copy)]
pub struct EdgeWithStrengths {
    pub weight: f64,
    pub strengths: [f64; 2],
}

/// For keys of [`Reading::Real`].
pub fn strengths(grouped: Grouped, workers: &Workers) -> Result<Strengths> {
    let arcs = |rows| grouped.arcs(rows).map(move |(node, row)| (node, grouped.keys[row]));
    Strengths::new(grouped.count(), grouped.keys.len(), workers, arcs)
}

impl<'a> Scores<'a> {
    pub fn new(table: &'a Edges, reading: Reading) -> Result<Self> {
        Ok(Self { table, keys: table.keys(reading)?, values: vec![0.0; table.len()] })
    }

    /// The first weight that has a fraction. This is for [`Reading::Real`].
    pub fn fraction(&self) -> Option<f64> {
        self.keys.iter().map(|&key| f64::from_bits(key)).find(|weight| weight.fract() != 0.0)
    }

    /// The sum of the strengths: an undirected edge counts at both ends, but a self-loop once.
    pub fn total_strength(&self) -> Result<f64> {
        const MOST: f64 = 1e70;
        let partials = self.table.fold(Needs::Weights, ExactSum::default, |total, edges, rows| {
            let mut add = |_, keys: &[u64]| total.add_bits(keys.iter().copied());
            edges.sides().iter().try_for_each(|&side| edges.read(rows.clone(), Reading::Real, side, &mut add))
        })?;
        let mut total = ExactSum::default();
        partials.iter().for_each(|partial| total.merge(partial));
        if total.value() > MOST {
            let name = self.table.weights.name();
            return Err(Error::Data(format!(
                "the weights in column {name:?} add up to more than {MOST:e}; use a larger unit"
            )));
        }
        Ok(total.value())
    }

    /// The number of the node at each row's source, at its target, or at both.
    fn nodes(&self, direction: Direction) -> Result<Vec<Vec<u32>>> {
        let (ends, workers) = (self.table.require_ends()?, &self.table.workers);
        let columns = match direction {
            Direction::Out if ends.directed => vec![&ends.source],
            Direction::In if ends.directed => vec![&ends.target],
            _ => vec![&ends.source, &ends.target],
        };
        Codes::joint_numbers(Codes::shared(&columns, workers)?, self.table.len(), workers)
    }

    /// Calls `judge` for each way in which `direction` groups the rows by node.
    pub fn at_nodes(
        mut self,
        direction: Direction,
        judge: impl Fn(Grouped, &mut [f64], &Workers) -> Result<()>,
    ) -> Result<Self> {
        let (nodes, keys, workers) = (self.nodes(direction)?, &self.keys, &self.table.workers);
        self.values = workers.collect(keys.len(), |_| f64::INFINITY)?;
        if self.table.require_ends()?.directed {
            for groups in &nodes {
                judge(Grouped { keys, groups, back: None }, &mut self.values, workers)?;
            }
        } else {
            judge(Grouped { keys, groups: &nodes[0], back: Some(&nodes[1]) }, &mut self.values, workers)?;
        }
        Ok(self)
    }

    /// Each edge gets the better of its scores at the nodes that judge it.
    ///
    /// `judge` appends a score for each of a node's keys, which come heaviest first.
    pub fn in_order(self, direction: Direction, judge: impl Fn(&[u64], &mut Vec<f64>) + Sync) -> Result<Self> {
        self.at_nodes(direction, |grouped, values, workers| {
            let (nodes, values) = (grouped.lists(workers)?, Mutex::new(values));
            let pieces: Vec<_> = stretches(0..nodes.len(), STRIDE).collect();
            workers.map(pieces.len(), |(arcs, keys): &mut (Vec<(u64, u32)>, Vec<u64>), piece| {
                let (mut rows, mut scores) = (Vec::new(), Vec::new());
                for node in pieces[piece].clone().filter(|&node| !nodes[node].is_empty()) {
                    workers.check()?;
                    nodes[node].clone_into(arcs);
                    arcs.sort_unstable_by_key(|&(key, _)| std::cmp::Reverse(key));
                    keys.clear();
                    keys.extend(arcs.iter().map(|&(key, _)| key));
                    rows.extend(arcs.iter().map(|&(_, row)| row as usize));
                    judge(keys, &mut scores);
                }
                let mut values = lock(&values);
                rows.into_iter().zip(scores).for_each(|(row, score)| values[row] = values[row].min(score));
                Ok(())
            })?;
            Ok(())
        })
    }

    /// Each edge is scored once, from the strengths of both its ends.
    pub fn between_nodes(mut self, judge: impl Fn(EdgeWithStrengths) -> f64 + Sync) -> Result<Self> {
        let (nodes, keys, workers) = (self.nodes(Direction::Both)?, &self.keys, &self.table.workers);
        let at = |end: usize, back| {
            let totals = strengths(Grouped { keys, groups: &nodes[end], back }, workers)?;
            workers.collect(totals.degrees.len(), |node| totals.value(node))
        };
        let strengths = match self.table.require_ends()?.directed {
            true => [at(0, None)?, at(1, None)?],
            false => std::array::repeat(at(0, Some(&nodes[1]))?),
        };
        workers.for_each_chunk(&mut self.values, MORSEL, |first, values| {
            // In a loop of their own, the misses of the cache overlap.
            let rows = first..first + values.len();
            let [sources, targets] = [0, 1].map(|end| -> Vec<_> {
                nodes[end][rows.clone()].iter().map(|&node| strengths[end][node as usize]).collect()
            });
            for ((value, &key), strengths) in values.iter_mut().zip(&keys[rows]).zip(sources.into_iter().zip(targets)) {
                if key != 0 {
                    *value = judge(EdgeWithStrengths { weight: f64::from_bits(key), strengths: strengths.into() });
                }
            }
            Ok(())
        })?;
        Ok(self)
    }

    pub fn of_edges(&self) -> impl Iterator<Item = f64> {
        self.keys.iter().zip(&self.values).filter(|&(&key, _)| key != 0).map(|(_, &value)| value)
    }

    /// The method's own scores.
    pub fn into_array(self, scale: Scale) -> Float64Array {
        let unscaled = |value: f64| match scale {
            Scale::Plain => value,
            Scale::Log => value.exp().min(1.0),
            Scale::Negated => 0.0 - value,
        };
        self.keys.iter().zip(self.values).map(|(&key, value)| (key != 0).then(|| unscaled(value))).collect()
    }

    /// The edges whose score `passes` or, given a `count`, that many with the lowest. Ties go by id.
    pub fn keep(&self, count: Option<usize>, passes: impl Fn(f64) -> bool + Sync) -> Result<BooleanBuffer> {
        let Self { table, keys, values } = self;
        let Some(count) = count else {
            return Mask::by(keys.len(), &table.workers, |row| (keys[row] != 0) & passes(values[row]));
        };
        let mut edges: Vec<_> = (0..keys.len()).filter(|&row| keys[row] != 0).collect();
        if count < edges.len() {
            // Adding zero makes −0 and 0 equal.
            let by_score = |a: usize, b: usize| (values[a] + 0.0).total_cmp(&(values[b] + 0.0));
            edges.select_nth_unstable_by(count, |&a, &b| by_score(a, b).then_with(|| compare_ties(table, a, b)));
        }
        table.workers.check().map(|()| Mask::of(keys.len(), edges.into_iter().take(count)))
    }
}
