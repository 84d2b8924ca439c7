//! Algorithm 1 and its shortcuts for one model, whose type callers need not know.

use super::algorithm::{Best, shortest};
use super::cut::Rule;
use super::formula::Formula;
use super::group::Sorted;
use super::lengths::{self, Lengths};
use super::numbers::{Block, Run};
use super::shortcuts::bounds::mark_open;
use super::shortcuts::run_ends::RunEnds;

/// Runs and blocks come heaviest first.
pub trait Search: Send {
    fn among_runs(&mut self, runs: &[Run]) -> Best;

    /// The best split that the blocks show. It is the best of all unless a block inside which a
    /// better one could lie gets marked in `open`.
    fn among_blocks(&mut self, blocks: &[Block], open: &mut [bool]) -> Best;

    /// See [`lengths::lengths`].
    fn lengths_of_runs(&self, runs: &[Run], kept: u64) -> Lengths;

    fn lengths_of_blocks(&self, blocks: &[Block], kept: u64) -> Lengths;

    /// See [`lengths::savings`].
    fn savings(&mut self, runs: &[Block], sizes: &[u64]) -> Vec<f64>;
}

pub fn search<F: Formula>(rule: Rule) -> Box<dyn Search> {
    Box::new(Under::<F> { rule, scratch: Vec::new() })
}

struct Under<F: Formula> {
    rule: Rule,
    scratch: Vec<F::Weight>,
}

impl<F: Formula> Search for Under<F> {
    fn among_runs(&mut self, runs: &[Run]) -> Best {
        let sorted = &Sorted::<F, _>::new(runs, self.rule.prior_rate, &mut self.scratch);
        shortest(&sorted.group, &RunEnds { sorted, cap: self.rule.cap(sorted.group.total.edges) }).0
    }

    fn among_blocks(&mut self, blocks: &[Block], open: &mut [bool]) -> Best {
        let sorted = &Sorted::<F, _>::new(blocks, self.rule.prior_rate, &mut self.scratch);
        let cap = self.rule.cap(sorted.group.total.edges);
        let (best, enough) = shortest(&sorted.group, &RunEnds { sorted, cap });
        mark_open(sorted, cap, enough, open);
        best
    }

    fn lengths_of_runs(&self, runs: &[Run], kept: u64) -> Lengths {
        lengths::lengths::<F>(runs, kept, self.rule.prior_rate)
    }

    fn lengths_of_blocks(&self, blocks: &[Block], kept: u64) -> Lengths {
        lengths::lengths::<F>(blocks, kept, self.rule.prior_rate)
    }

    fn savings(&mut self, runs: &[Block], sizes: &[u64]) -> Vec<f64> {
        lengths::savings(&Sorted::<F, _>::new(runs, self.rule.prior_rate, &mut self.scratch), sizes)
    }
}
