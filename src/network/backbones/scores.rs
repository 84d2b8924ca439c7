//! What the statistical filters share: strengths and degrees, a score for each edge, and then a
//! limit on the score or on the number of edges. A lower score is a better one.

use arrow_buffer::BooleanBuffer;

use crate::error::{Error, Result};
use crate::mdl::ExactSum;
use crate::options::Direction;
use crate::table::{Codes, Edges, MORSEL, Mask, Reading, compare_ties, list_by_group, stretches};

/// Groups in one piece of work.
const STRIDE: usize = 1 << 10;

/// A score for each row. That of a row which is no edge means nothing.
pub struct Scores<'a> {
    table: &'a Edges,
    keys: Vec<u64>,
    pub values: Vec<f64>,
}

/// An edge, with its source's out-strength and its target's in-strength, or both plain strengths if undirected.
#[derive(Clone, Copy)]
pub struct Link {
    pub weight: f64,
    pub strengths: [f64; 2],
}

/// Whether `p < alpha`, given `ln p`. Whole weights often give a `p` that equals `alpha` but for rounding.
pub fn is_below(alpha: f64) -> impl Fn(f64) -> bool {
    let limit = alpha.ln() - 2e-10 * (1.0 - alpha);
    move |ln_p| ln_p < limit
}

/// The exact sum of some keys of [`Reading::Real`].
pub fn strength(keys: &[u64]) -> ExactSum {
    ExactSum::of(keys.iter().map(|&key| f64::from_bits(key)))
}

impl<'a> Scores<'a> {
    pub fn new(table: &'a Edges, reading: Reading) -> Result<Self> {
        Ok(Self { table, keys: table.keys(reading)?, values: vec![f64::INFINITY; table.len()] })
    }

    /// The first weight that has a fraction. This is for [`Reading::Real`].
    pub fn fraction(&self) -> Option<f64> {
        self.keys.iter().map(|&key| f64::from_bits(key)).find(|weight| weight.fract() != 0.0)
    }

    /// The sum of the strengths: an undirected edge counts at both ends, but a self-loop once.
    pub fn total_strength(&self) -> Result<f64> {
        const MOST: f64 = 1e70;
        let mut total = ExactSum::default();
        for &side in self.table.sides() {
            self.table
                .read(0..self.table.len(), Reading::Real, side, |_, keys| total.add_bits(keys.iter().copied()))?;
        }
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

    /// Lowers each row's score to the one that it gets in its group, and in its group `back`.
    ///
    /// `judge` appends a score for each of a group's keys, which come heaviest first.
    pub fn within(
        &mut self,
        groups: &[u32],
        back: Option<&[u32]>,
        judge: &(impl Fn(&[u64], &mut Vec<f64>) + Sync),
    ) -> Result<()> {
        let (groups, workers) = (list_by_group(&self.keys, groups, back, |row, key| (key, row)), &self.table.workers);
        let pieces: Vec<_> = stretches(0..groups.len(), STRIDE).collect();
        let found = workers.map(pieces.len(), |(arcs, keys): &mut (Vec<(u64, u32)>, Vec<u64>), piece| {
            let (mut rows, mut scores) = (Vec::new(), Vec::new());
            for group in pieces[piece].clone().filter(|&group| !groups[group].is_empty()) {
                workers.check()?;
                groups[group].clone_into(arcs);
                arcs.sort_unstable_by_key(|&(key, _)| std::cmp::Reverse(key));
                keys.clear();
                keys.extend(arcs.iter().map(|&(key, _)| key));
                rows.extend(arcs.iter().map(|&(_, row)| row));
                judge(keys, &mut scores);
            }
            Ok((rows, scores))
        })?;
        for (row, score) in found.into_iter().flat_map(|(rows, scores)| rows.into_iter().zip(scores)) {
            self.values[row as usize] = self.values[row as usize].min(score);
        }
        Ok(())
    }

    /// Each edge gets the better of its scores at the nodes that judge it.
    pub fn at_nodes(mut self, direction: Direction, judge: impl Fn(&[u64], &mut Vec<f64>) + Sync) -> Result<Self> {
        let nodes = self.nodes(direction)?;
        if self.table.require_ends()?.directed {
            nodes.iter().try_for_each(|nodes| self.within(nodes, None, &judge))?;
        } else {
            self.within(&nodes[0], Some(&nodes[1]), &judge)?;
        }
        Ok(self)
    }

    /// Each edge is scored once, from the strengths of both its ends.
    pub fn between_nodes(self, judge: impl Fn(Link) -> f64 + Sync) -> Result<Self> {
        let (nodes, workers) = (self.nodes(Direction::Both)?, &self.table.workers);
        let strengths_of = |end: usize, back: Option<&[u32]>| -> Vec<f64> {
            let keys = list_by_group(&self.keys, &nodes[end], back, |_, key| key);
            keys.iter().map(|keys| strength(keys).value()).collect()
        };
        let strengths = match self.table.require_ends()?.directed {
            true => [strengths_of(0, None), strengths_of(1, None)],
            false => std::array::repeat(strengths_of(0, Some(&nodes[1]))),
        };
        let score = |row: usize| match self.keys[row] {
            0 => f64::INFINITY,
            key => judge(Link {
                weight: f64::from_bits(key),
                strengths: [0, 1].map(|end| strengths[end][nodes[end][row] as usize]),
            }),
        };
        let pieces: Vec<_> = stretches(0..self.keys.len(), MORSEL).collect();
        let values =
            workers.map(pieces.len(), |(): &mut (), piece| Ok(pieces[piece].clone().map(score).collect::<Vec<_>>()))?;
        Ok(Self { values: values.concat(), ..self })
    }

    /// The edges whose score `passes` or, given a `count`, that many with the lowest. Ties go by id.
    pub fn keep(self, count: Option<usize>, passes: impl Fn(f64) -> bool) -> Result<BooleanBuffer> {
        let Self { table, keys, values } = self;
        let Some(count) = count else {
            return Ok(BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0 && passes(values[row])));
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
