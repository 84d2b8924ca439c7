//! Fits one group after another from keys in memory, reusing its scratch space.

use super::cut::Cut;
use super::lengths::Lengths;
use super::numbers::Block;
use super::search::Search;
use super::shortcuts::counting::Runs;
use super::shortcuts::narrowing::narrow;
use super::shortcuts::tally::Counter;
use super::task::{GroupFit, Task};
use crate::error::Result;

pub struct Fitter<'a> {
    task: Task<'a>,
    searches: Vec<Box<dyn Search>>,
    runs: Runs,
    fits: Vec<GroupFit>,
}

impl<'a> Fitter<'a> {
    /// Larger groups are counted instead: from here on that is faster than a sort.
    pub const MOST_SORTED: usize = 1 << 13;

    pub fn new(task: Task<'a>) -> Self {
        Self {
            task,
            searches: task.models.iter().map(|model| model.search(task.rule)).collect(),
            runs: Runs::default(),
            fits: Vec::new(),
        }
    }

    /// One fit for each model of the task. `keys` are non-zero, and are left in no useful state.
    #[inline]
    pub fn fit(&mut self, keys: &mut [u64]) -> Result<&[GroupFit]> {
        self.fits.clear();
        if self.searches.is_empty() {
            return Ok(&self.fits);
        }
        if keys.is_empty() {
            self.fits.resize(self.searches.len(), GroupFit::EMPTY);
            return Ok(&self.fits);
        }
        if keys.len() > Self::MOST_SORTED {
            self.fits = narrow(&self.task, &mut |probe| {
                let mut counter = Counter::new(probe);
                counter.add(keys);
                Ok(vec![counter.finish()])
            })?;
            return Ok(&self.fits);
        }

        let Task { domain, with_lengths, .. } = self.task;
        let edges = keys.len() as u64;
        let runs = self.runs.of(keys);
        let (always_kept, runs) = runs.split_at(domain.always_kept(runs));
        let key_sum = if with_lengths { runs.iter().map(|&run| Block::from(run).key_sum).sum() } else { 0 };
        for search in &mut self.searches {
            let best = if edges == 1 || runs.is_empty() { (0, Cut::NONE) } else { search.among_runs(runs) };
            let lengths = if with_lengths { search.lengths_of_runs(runs, best.0) } else { Lengths::default() };
            let (backbone_edges, cut) = self.task.conclude(always_kept, runs, best);
            self.fits.push(GroupFit { edges, key_sum, backbone_edges, cut, lengths });
        }
        Ok(&self.fits)
    }
}

impl Fitter<'_> {
    /// The first model's lengths, when the backbone is `kept` whatever their weights, and when it is empty.
    pub fn length(&mut self, kept: &mut [u64], dropped: &mut [u64]) -> Lengths {
        let count = kept.len() as u64;
        let mut runs = Vec::new();
        for keys in [kept, dropped].into_iter().filter(|keys| !keys.is_empty()) {
            runs.extend_from_slice(self.runs.of(keys));
        }
        self.searches[0].lengths_of_runs(&runs, count)
    }

    /// The first model's `L(k)` in bits at each of `sizes`, which ascend to at most the count of `keys`.
    pub fn curve(&mut self, keys: &mut [u64], sizes: &[u64]) -> Vec<f64> {
        let runs = if keys.is_empty() { &[] } else { self.runs.of(keys) };
        let (always_kept, runs) = runs.split_at(self.task.domain.always_kept(runs));
        let blocks: Vec<_> = runs.iter().map(|&run| Block::from(run)).collect();
        let empty = self.searches[0].lengths_of_runs(runs, 0).empty;
        if blocks.is_empty() {
            return vec![empty; sizes.len()];
        }
        let given: u64 = always_kept.iter().map(|run| run.count).sum();
        let sizes: Vec<_> = sizes.iter().map(|size| size.saturating_sub(given)).collect();
        self.searches[0].savings(&blocks, &sizes).into_iter().map(|saving| empty - saving).collect()
    }
}
