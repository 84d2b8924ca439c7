//! What to work out for a table's groups, and where threads gather the results.

use std::sync::Mutex;

use arrow_buffer::BooleanBuffer;

use crate::mdl::{ExactSum, GroupFit, Lengths, Task};
use crate::parallel::{lock, unlock};
use crate::table::columns::{Mask, Reading};

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub task: Task<'a>,
    pub reading: Reading,
}

impl<'a> From<Task<'a>> for Request<'a> {
    fn from(task: Task<'a>) -> Self {
        Self { task, reading: task.into() }
    }
}

/// Sums over the groups of one network.
#[derive(Clone, Default)]
pub struct FitTotals {
    pub groups: u64,
    pub arcs: u64,
    pub key_sum: u128,
    /// For each model, the best and the empty length.
    lengths: Vec<[ExactSum; 2]>,
    /// For each model, the groups whose cut fell among equal weights.
    split_groups: Vec<u64>,
}

impl FitTotals {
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
        self.add_split_groups(fits.iter().map(|fit| u64::from(fit.cut.ties > 0)));
    }

    pub fn add_split_groups(&mut self, counts: impl ExactSizeIterator<Item = u64>) {
        self.split_groups.resize(self.split_groups.len().max(counts.len()), 0);
        self.split_groups.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }

    pub fn split_groups(&self, model: usize) -> u64 {
        self.split_groups.get(model).copied().unwrap_or(0)
    }

    fn merge(&mut self, other: &Self) {
        self.groups += other.groups;
        self.arcs += other.arcs;
        self.key_sum += other.key_sum;
        self.add_split_groups(other.split_groups.iter().copied());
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
    /// For each network if the task asks for lengths, and else for all as one.
    totals: Mutex<Vec<FitTotals>>,
}

impl Outcome {
    pub fn new(task: &Task, rows: usize, networks: usize) -> Self {
        let networks = if task.with_lengths { networks } else { 1 };
        Self {
            masks: task.models.iter().map(|_| Mutex::new(Mask::none(rows))).collect(),
            totals: Mutex::new(vec![FitTotals::default(); networks]),
        }
    }

    pub fn add(&self, network: usize, totals: &FitTotals) {
        let mut sums = lock(&self.totals);
        let place = if sums.len() == 1 { 0 } else { network };
        if let Some(sum) = sums.get_mut(place) {
            sum.merge(totals);
        }
    }

    pub fn finish(self) -> (Vec<BooleanBuffer>, Vec<FitTotals>) {
        let masks = self.masks.into_iter().map(|mask| unlock(mask).finish());
        (masks.collect(), unlock(self.totals))
    }
}
