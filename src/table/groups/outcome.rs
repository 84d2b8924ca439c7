//! What to work out for a table's groups, and where threads gather the results.

use std::sync::Mutex;

use arrow_buffer::BooleanBuffer;

use crate::mdl::{ExactSum, GroupFit, Lengths, Task};
use crate::parallel::{lock, unlock};
use crate::table::columns::mask::Mask;
use crate::table::columns::weights::Reading;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub task: Task<'a>,
    pub reading: Reading,
}

impl<'a> From<Task<'a>> for Request<'a> {
    fn from(task: Task<'a>) -> Self {
        Self { task, reading: task.domain.into() }
    }
}

/// Sums over the groups of one network.
#[derive(Clone, Default)]
pub struct Totals {
    pub groups: u64,
    pub arcs: u64,
    pub key_sum: u128,
    /// For each model, the best and the empty length.
    lengths: Vec<[ExactSum; 2]>,
}

impl Totals {
    pub fn add_group(&mut self, fits: &[GroupFit]) {
        self.groups += 1;
        if let Some(fit) = fits.first() {
            self.arcs += fit.edges;
            self.key_sum += fit.key_sum;
        }
        self.lengths.resize(fits.len(), Default::default());
        for ([best, empty], fit) in self.lengths.iter_mut().zip(fits) {
            best.add(fit.lengths.best);
            empty.add(fit.lengths.empty);
        }
    }

    fn merge(&mut self, other: &Self) {
        self.groups += other.groups;
        self.arcs += other.arcs;
        self.key_sum += other.key_sum;
        self.lengths.resize(self.lengths.len().max(other.lengths.len()), Default::default());
        let theirs = other.lengths.iter().flatten();
        for (sum, other) in self.lengths.iter_mut().flatten().zip(theirs) {
            sum.merge(other);
        }
    }

    pub fn lengths(&self, model: usize) -> Lengths {
        self.lengths
            .get(model)
            .map_or_else(Lengths::default, |[best, empty]| Lengths { best: best.value(), empty: empty.value() })
    }
}

pub struct Outcome {
    /// The rows that each model keeps.
    pub masks: Vec<Mutex<Mask>>,
    /// For each network, if the task asks for lengths.
    totals: Mutex<Vec<Totals>>,
}

impl Outcome {
    pub fn new(task: &Task, rows: usize, networks: usize) -> Self {
        let networks = if task.with_lengths { networks } else { 0 };
        Self {
            masks: task.models.iter().map(|_| Mutex::new(Mask::none(rows))).collect(),
            totals: Mutex::new(vec![Totals::default(); networks]),
        }
    }

    pub fn add(&self, network: usize, totals: &Totals) {
        if let Some(sum) = lock(&self.totals).get_mut(network) {
            sum.merge(totals);
        }
    }

    pub fn finish(self) -> (Vec<BooleanBuffer>, Vec<Totals>) {
        let masks = self.masks.into_iter().map(|mask| unlock(mask).finish());
        (masks.collect(), unlock(self.totals))
    }
}
