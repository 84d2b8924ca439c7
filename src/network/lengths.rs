//! The description lengths of any backbone, not only the best one.

use arrow_buffer::BooleanBuffer;

use super::Graph;
use crate::error::Result;
use crate::lists::Lists;
use crate::mdl::{ExactSum, Fitter, Model, Task};
use crate::options::Options;
use crate::table::Edges;

pub struct Describer<'a> {
    task: Task<'a>,
    keys: Vec<u64>,
    /// The rows at each node.
    groups: Lists<u32>,
    strength_prior: f64,
}

impl<'a> Describer<'a> {
    pub fn new(table: &Edges, graph: &Graph, model: &'a Model, options: &Options) -> Result<Self> {
        let keys = table.keys(model.domain().into())?;
        let groups = graph.at_nodes(options.direction, |arc| arc.row);
        let weight = groups.items.iter().map(|&row| u128::from(keys[row as usize])).sum();
        let strength_prior = model.strength_prior(graph.nodes as u64, groups.items.len() as u64, weight);
        Ok(Self { task: Task::cut(model, options.rule()), keys, groups, strength_prior })
    }

    /// The global and the local length in bits, when `mask` is the backbone.
    pub fn lengths(&self, mask: &BooleanBuffer) -> [f64; 2] {
        let (mut fitter, mut parts) = (Fitter::new(self.task), <[Vec<u64>; 2]>::default());
        let mut length = |rows: &[u32]| {
            parts.iter_mut().for_each(Vec::clear);
            for &row in rows {
                parts[usize::from(!mask.value(row as usize))].push(self.keys[row as usize]);
            }
            let [kept, dropped] = &mut parts;
            fitter.length(kept, dropped)
        };
        let global = length(&self.groups.items);
        [global, self.strength_prior + ExactSum::of(self.groups.iter().map(length)).value()]
    }
}
