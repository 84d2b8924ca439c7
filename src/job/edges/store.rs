//! A job's edges: in memory if they fit, and else read in passes and spilled.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::decoded::Decoded;
use super::spill::partitions;
use super::streamed::Streamed;
use crate::error::{Error, Result};
use crate::job::budget::Budget;
use crate::job::input::dataset::Dataset;
use crate::job::setup::{Setup, Stage};
use crate::nested::own_bytes;
use crate::table::{
    BYTES_TO_GROUP_AN_ARC, Edges, Grouping, Needs, Networks, Outcome, Request, Rows, Table, arcs_per_row, fit_single,
};

/// What each mask costs for each network: its lengths, counts and weights, on each thread.
const BYTES_PER_NETWORK_AND_MASK: usize = 400;
/// Work with this many masks compares backbones, so it counts nodes and always loads the ids.
pub const MASKS_THAT_NEED_IDS: usize = 2;
/// Footers up to this size fit in what is allowed beyond the limit for libraries.
const FOOTER_ALLOWANCE: usize = 32 << 20;

struct Loaded {
    /// The passes that `edges` can serve.
    needs: Needs,
    edges: Edges,
}

pub struct Store {
    pub streamed: Streamed,
    loaded: Option<Loaded>,
    /// The first row of each network.
    pub first_rows: Vec<usize>,
    has_integer_weights: bool,
}

impl Store {
    /// Prepares for work that holds `masks` bits for each row.
    pub fn open(setup: &Setup, stage: Stage, dataset: Dataset, masks: usize) -> Result<Self> {
        let mask_bytes = (dataset.len() / 8).saturating_mul(masks);
        let footer_bytes = dataset.footer_bytes().saturating_sub(FOOTER_ALLOWANCE);
        let budget = Budget::new(setup.memory_limit, mask_bytes.saturating_add(footer_bytes), &setup.monitor.workers());
        let mut streamed = Streamed::new(setup, stage, dataset, budget)?;
        let (loaded, first_rows) = match load(&streamed, masks)? {
            Some((loaded, first_rows)) => (Some(loaded), first_rows),
            None if streamed.by.is_empty() => (None, Vec::new()),
            None => (None, streamed.find_networks(masks * BYTES_PER_NETWORK_AND_MASK)?),
        };
        streamed.budget.check()?;
        if loaded.is_none() {
            streamed.decoded = Decoded::on_disk(setup.temp_dir.clone());
        }
        let has_integer_weights = streamed.edges(Needs::Ids, &[]).is_ok_and(|(edges, _)| edges.has_integer_weights());
        Ok(Self { streamed, loaded, first_rows, has_integer_weights })
    }

    pub fn in_memory(&self, needs: Needs) -> Option<&Edges> {
        self.loaded.as_ref().filter(|loaded| loaded.needs >= needs).map(|loaded| &loaded.edges)
    }
}

/// Loads the id and weight columns, unless they and the work on them would not fit.
fn load(streamed: &Streamed, masks: usize) -> Result<Option<(Loaded, Vec<usize>)>> {
    let Streamed { setup, stage, dataset, budget, .. } = streamed;
    let needs_both_ends = matches!(stage, Stage::Overlap | Stage::Merge { .. }) || masks >= MASKS_THAT_NEED_IDS;
    let arcs_per_row = arcs_per_row(&setup.plan.options, !streamed.by.is_empty(), needs_both_ends);
    // One cut for the whole table needs the ids only if it falls among equal weights.
    let needs = if arcs_per_row == 0 { Needs::Weights } else { Needs::Ids };
    // A rival works only in memory, so no limit applies to it.
    let room = if setup.plan.rival.is_none() { budget.for_edges() } else { usize::MAX };
    let columns = streamed.columns(needs);
    let used = dataset.len().saturating_mul(arcs_per_row * BYTES_TO_GROUP_AN_ARC);
    let width = |&column: &usize| dataset.schema().field(column).data_type().primitive_width().unwrap_or(4);
    let least = dataset.len().saturating_mul(columns.iter().map(width).sum());
    if budget.check().is_err() || used.saturating_add(least) > room || dataset.len() >= (u32::MAX / 2) as usize {
        return Ok(None);
    }

    // The size of text is known only once it is decoded.
    let used = AtomicUsize::new(used);
    let batches = streamed.fold_batches("reading", &columns, Vec::new, |batches, rows, arrays| {
        let bytes = arrays.iter().map(own_bytes).sum::<Result<usize>>()?;
        batches.push((rows.start, arrays));
        if used.fetch_add(bytes, Ordering::Relaxed) + bytes > room { Err(Error::Interrupted) } else { Ok(()) }
    });
    let Some(room) = room.checked_sub(used.into_inner()) else { return Ok(None) };
    let batches: BTreeMap<_, _> = batches?.into_iter().flatten().collect();
    let (mut edges, by) = streamed.edges(needs, &batches.values().map(Vec::as_slice).collect::<Vec<_>>())?;
    let mut first_rows = Vec::new();
    if !by.is_empty() {
        let networks;
        (networks, first_rows) = Networks::by(&by, edges.len(), &edges.workers)?;
        edges.networks = Some(networks);
    }
    let fits = first_rows.len() * masks * BYTES_PER_NETWORK_AND_MASK <= room;
    if !fits {
        return Ok(None);
    }
    for (first_row, arrays) in batches {
        columns.iter().zip(arrays).for_each(|(&column, array)| streamed.decoded.hold(column, first_row, array));
    }
    Ok(Some((Loaded { needs, edges }, first_rows)))
}

impl Rows for Store {
    fn fold<S: Send>(
        &self,
        needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        match self.in_memory(needs) {
            Some(edges) => edges.fold(needs, init, step),
            None => self.streamed.during("weighing").fold(needs, init, step),
        }
    }
}

impl Table for Store {
    fn row_count(&self) -> usize {
        self.streamed.dataset.len()
    }

    fn network_count(&self) -> usize {
        self.in_memory(Needs::Weights).map_or_else(|| self.streamed.network_count(), Table::network_count)
    }

    fn has_integer_weights(&self) -> bool {
        self.has_integer_weights
    }

    fn room(&self) -> Option<usize> {
        Some(self.streamed.budget.for_edges())
    }

    fn loaded(&self) -> Option<&Edges> {
        self.in_memory(Needs::Ids)
    }

    fn fit_groups(&self, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()> {
        self.streamed.budget.workers.begin("finding cuts", 0);
        match self.in_memory(Needs::Ids) {
            Some(edges) => edges.fit_groups(grouping, request, outcome),
            None if grouping == Grouping::Network && self.streamed.by.is_empty() => {
                fit_single(self, 0, request, outcome)
            }
            None => partitions::fit_groups(&self.streamed, grouping, request, outcome),
        }
    }
}
