//! Fits a group of any size in a few passes and little memory, without sorting it.
//!
//! The first pass counts the keys in narrow blocks. Each later pass zooms in on the blocks that
//! could still hide the shortest description, until none is left. Every `k` has then been either
//! tried or ruled out by a bound, so the answer is that of the sorted group.

use std::f64::consts::LN_2;

use super::tally::{Probe, Tally, Window};
use crate::error::Result;
use crate::mdl::algorithm::Best;
use crate::mdl::cut::{Cut, Fallback};
use crate::mdl::lengths::{Lengths, parts};
use crate::mdl::models::Model;
use crate::mdl::numbers::{Block, Scale};
use crate::mdl::search::Search;
use crate::mdl::task::{GroupFit, Task};

/// About the most blocks that one zoom brings back.
const ZOOM_SLOTS: u64 = 1 << 17;

/// Fits each model of `task`. `pass` counts a probe over all the group's keys, in any batches.
pub fn narrow(task: &Task, pass: &mut dyn FnMut(&Probe) -> Result<Vec<Tally>>) -> Result<Vec<GroupFit>> {
    let mut count = |probe: Probe| Ok(probe.merge(pass(&probe)?));
    let mut blocks = count(Probe::Survey(task.domain))?.blocks;
    let edges = blocks.iter().map(|block| block.count).sum();
    let key_sum = blocks.iter().map(|block| block.key_sum).sum();
    let always_kept: Vec<_> = blocks.drain(..task.domain.always_kept(&blocks)).collect();
    let fit = |blocks: &[Block], best: Best, lengths| {
        let (backbone_edges, cut) = task.conclude(&always_kept, blocks, best);
        GroupFit { edges, key_sum, backbone_edges, cut, lengths }
    };
    if blocks.is_empty() {
        return Ok(vec![fit(&[], (0, Cut::NONE), Lengths::default()); task.models.len()]);
    }

    let mut searches: Vec<_> = task.models.iter().map(|model| model.search(task.rule)).collect();
    let bests = loop {
        let mut open = vec![false; blocks.len()];
        let search = |search: &mut Box<dyn Search>| search.among_blocks(&blocks, &mut open);
        let bests: Vec<_> = searches.iter_mut().map(search).collect();
        open[0] |=
            task.rule.fallback == Fallback::Heaviest && !blocks[0].is_run() && bests.iter().any(|best| best.0 == 0);
        if !open.contains(&true) {
            break bests;
        }
        let mut open = open.into_iter();
        let unsure: Vec<_> = blocks.extract_if(.., |_| open.next() == Some(true)).collect();
        blocks.extend(count(Probe::Zoom(zoom(&unsure)))?.blocks);
        blocks.sort_by_key(|block| std::cmp::Reverse(block.min));
    };

    let mut fits = Vec::new();
    for ((&model, search), best) in task.models.iter().zip(&searches).zip(bests) {
        let mut lengths = Lengths::default();
        if task.with_lengths {
            let tally: Result<_> = costs(model, &blocks, best).map(&mut count).transpose();
            let [best_costs, empty_costs] = tally?.unwrap_or_default().costs;
            lengths = search.lengths_of_blocks(&blocks, best.0);
            lengths.best += best_costs.value() / LN_2;
            lengths.empty += empty_costs.value() / LN_2;
        }
        fits.push(fit(&blocks, best, lengths));
    }
    Ok(fits)
}

fn window(block: &Block, shift: u32) -> Window {
    Window { min: block.min, max: block.max, shift }
}

/// Windows that split `blocks` into single weights if those are few, else into narrower blocks.
fn zoom(blocks: &[Block]) -> Vec<Window> {
    let few = blocks.iter().map(|block| block.count).sum::<u64>() <= ZOOM_SLOTS;
    let slot_bits = (ZOOM_SLOTS / blocks.len() as u64).max(2).ilog2();
    let windows = blocks.iter().rev().map(|block| {
        let width_bits = (block.max - block.min).ilog2() + 1;
        window(block, if few { 0 } else { width_bits.saturating_sub(slot_bits) })
    });
    windows.collect()
}

/// The pass that prices the edges whose exact weights `blocks` do not show, if one is needed.
fn costs(model: Model, blocks: &[Block], (kept, cut): Best) -> Option<Probe> {
    model.edge_cost()?;
    let mixed = blocks.iter().rev().filter(|block| !block.is_run());
    let windows: Vec<_> = mixed.map(|block| window(block, 0)).collect();
    (!windows.is_empty()).then(|| Probe::Costs {
        windows,
        model,
        floor: cut.floor,
        parts: parts(blocks, kept, Scale::NONE),
        group: parts(blocks, 0, Scale::NONE)[1],
    })
}
