//! Fits one group after another from keys in memory, reusing its scratch space.

use super::block::{Block, Run};
use super::cut::{Cut, Fit, Lengths, Task};
use super::narrowing::narrow;
use super::search::Search;
use super::tally::Counter;
use crate::error::Result;

pub struct Solver<'a> {
    task: Task<'a>,
    searches: Vec<Box<dyn Search>>,
    runs: Vec<Run>,
    blocks: Vec<Block>,
    fits: Vec<Fit>,
}

impl<'a> Solver<'a> {
    /// Larger groups are counted instead: from here on that is faster than a sort.
    pub const MOST_SORTED: usize = 1 << 13;

    pub fn new(task: Task<'a>) -> Self {
        Self {
            task,
            searches: task.models.iter().map(|model| model.search(task.rule)).collect(),
            runs: Vec::new(),
            blocks: Vec::new(),
            fits: Vec::new(),
        }
    }

    /// One fit for each model of the task. `keys` are non-zero, and may be reordered.
    pub fn fit(&mut self, keys: &mut [u64]) -> Result<&[Fit]> {
        self.fits.clear();
        if self.searches.is_empty() {
            return Ok(&self.fits);
        }
        if keys.is_empty() || keys.len() > Self::MOST_SORTED {
            self.fits = narrow(&self.task, &mut |probe| {
                let mut counter = Counter::new(probe);
                counter.add(keys);
                Ok(vec![counter.finish()])
            })?;
            return Ok(&self.fits);
        }

        let Task { rule, with_lengths, .. } = self.task;
        let edges = keys.len() as u64;
        let key_sum = keys.iter().map(|&key| u128::from(key)).sum();
        let runs = runs_of(keys, &mut self.runs);
        if with_lengths {
            self.blocks.clear();
            self.blocks.extend(runs.iter().map(|&run| Block::from(run)));
        }
        for search in &mut self.searches {
            let (backbone_edges, cut) = match edges {
                1 => (0, Cut::NONE),
                _ => search.among_runs(runs),
            };
            let mut lengths = Lengths::default();
            if with_lengths {
                lengths.best = search.length(&self.blocks, backbone_edges);
                lengths.empty = search.length(&self.blocks, 0);
            }
            let cut = rule.apply(cut);
            self.fits.push(Fit { edges, key_sum, backbone_edges, cut, lengths });
        }
        Ok(&self.fits)
    }

    /// The first model's length in bits, when the backbone is `kept` whatever their weights.
    pub fn length(&mut self, kept: &mut [u64], dropped: &mut [u64]) -> f64 {
        let count = kept.len() as u64;
        self.blocks.clear();
        for keys in [kept, dropped].into_iter().filter(|keys| !keys.is_empty()) {
            self.blocks.extend(runs_of(keys, &mut self.runs).iter().map(|&run| Block::from(run)));
        }
        if self.blocks.is_empty() { 0.0 } else { self.searches[0].length(&self.blocks, count) }
    }

    /// The first model's `L(k)` in bits at each of `sizes`, which ascend to at most the count of `keys`.
    pub fn curve(&mut self, keys: &mut [u64], sizes: &[u64]) -> Vec<f64> {
        let empty = self.length(&mut [], keys);
        if keys.is_empty() {
            return vec![empty; sizes.len()];
        }
        self.searches[0].savings(&self.blocks, sizes).into_iter().map(|saving| empty - saving).collect()
    }
}

/// The runs of equal keys, heaviest first. `keys` is not empty.
fn runs_of<'a>(keys: &mut [u64], runs: &'a mut Vec<Run>) -> &'a [Run] {
    keys.sort_unstable_by(|a, b| b.cmp(a));
    if runs.len() < keys.len() {
        runs.resize(keys.len(), Run::default());
    }
    // No branches: where a run ends is as good as random.
    let (mut last, mut run) = (0, Run { key: keys[0], count: 0 });
    for &key in keys.iter() {
        let same = key == run.key;
        last += usize::from(!same);
        run = Run { key, count: run.count * u64::from(same) + 1 };
        runs[last] = run;
    }
    &runs[..=last]
}
