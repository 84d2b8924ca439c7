//! The edges of a dataset, read afresh for each pass.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use arrow_array::{ArrayRef, UInt8Array};
use foldhash::quality::FixedState;
use hashbrown::HashMap;

use super::decoded::Decoded;
use super::zero_distances;
use crate::error::{Error, Result};
use crate::job::budget::Budget;
use crate::job::input::dataset::Dataset;
use crate::job::input::files::Split;
use crate::job::input::formats::format::{Batching, LEAST_BATCH_ROOM};
use crate::job::input::schema::column::Nulls;
use crate::job::setup::{Setup, Stage};
use crate::options::Merge;
use crate::parallel::{lock, unlock};
use crate::plan::Plan;
use crate::table::{Column, Edges, Ids, Merger, Needs, Networks, Reading, RowNumbers, Rows, Weights, stretches};

type Visit<'a> = dyn FnMut(Range<usize>, Vec<ArrayRef>) -> Result<()> + 'a;

pub struct Streamed {
    pub setup: Setup,
    pub stage: Stage,
    pub dataset: Dataset,
    pub budget: Budget,
    batching: Batching,
    pub(super) decoded: Decoded,
    /// Absent when rows are counted, or all weighed by overlap.
    weight: Option<usize>,
    /// Present when rows are merged.
    pub merger: Option<Merger>,
    pub ends: [usize; 2],
    pub by: Vec<usize>,
    /// Whether the ends decide which rows are arcs.
    ends_matter: bool,
    /// The number of each network, by its key. Filled by [`Self::find_networks`].
    networks: HashMap<Vec<u8>, u32>,
}

impl Streamed {
    pub fn new(setup: &Setup, stage: Stage, dataset: Dataset, budget: Budget) -> Result<Self> {
        let Plan { columns, weighting, options, .. } = &*setup.plan;
        let ends = [dataset.column(&columns.source, "source")?, dataset.column(&columns.target, "target")?];
        let weight = match stage {
            Stage::Overlap => weighting.presence.as_ref(),
            Stage::Merge { how: Merge::Count, .. } => None,
            _ => Some(&columns.weight),
        };
        let mut streamed = Self {
            merger: None,
            decoded: Decoded::default(),
            setup: setup.clone(),
            stage,
            batching: Batching {
                rows: budget.batch_rows(dataset.files.row_bytes),
                room: budget.for_thread().max(LEAST_BATCH_ROOM),
                temp_dir: setup.temp_dir.clone(),
            },
            budget,
            weight: weight.map(|name| dataset.column(name, "weight")).transpose()?,
            ends,
            by: columns.by.iter().map(|name| dataset.column(name, "by")).collect::<Result<_>>()?,
            ends_matter: !options.directed
                || weighting.no_self_loops
                || stage == Stage::AddZeroDistances
                || ends.iter().any(|&end| dataset.columns[end].nulls != Nulls::None),
            networks: HashMap::new(),
            dataset,
        };
        if let Stage::Merge { how, has_signs } = stage {
            let merger = Merger::new(how, &streamed.edges(Needs::Ids, &[])?.0.weights);
            streamed.merger =
                Some(if weighting.absolute || has_signs { merger.with_signs(weighting.absolute) } else { merger });
        }
        Ok(streamed)
    }

    /// The columns that a pass reads.
    pub fn columns(&self, needs: Needs) -> Vec<usize> {
        // Without a column of weights, only the ends tell how many rows a batch has.
        let reads_ends = needs == Needs::Ids || self.ends_matter || self.weight.is_none();
        let ends = self.ends.into_iter().filter(|_| reads_ends);
        self.by.iter().copied().chain(self.weight).chain(ends).collect()
    }

    fn column(&self, index: usize, chunks: Vec<ArrayRef>) -> Column {
        let field = self.dataset.schema().field(index);
        Column { name: field.name().clone(), data_type: field.data_type().clone(), chunks }
    }

    /// The edges in `batches` of the [`Self::columns`], and the columns that name their networks.
    pub fn edges(&self, needs: Needs, batches: &[&[ArrayRef]]) -> Result<(Edges, Vec<Ids>)> {
        let columns = self.columns(needs).into_iter().enumerate();
        let mut columns: Vec<_> = columns
            .map(|(place, index)| self.column(index, batches.iter().map(|batch| batch[place].clone()).collect()))
            .collect();
        let ids = |columns: Vec<Column>| columns.iter().map(Ids::new).collect::<Result<Vec<_>>>();
        let by = ids(columns.drain(..self.by.len()).collect())?;
        let column = match self.weight {
            Some(_) => columns.remove(0),
            None => {
                let rows = batches.iter().map(|batch| batch[0].len()).sum();
                Column::single(&self.setup.plan.columns.weight, Arc::new(UInt8Array::from_value(1, rows)))
            }
        };
        let ends = match <[_; 2]>::try_from(ids(columns)?) {
            Ok([source, target]) => Some(self.setup.plan.ends(source, target)?),
            Err(_) => None,
        };
        let mut weights = self.for_stage(Weights::new(&column)?)?;
        if let (Stage::AddZeroDistances, Some(ends)) = (self.stage, &ends) {
            weights = zero_distances::as_edges(&column, &weights, ends)?;
        }
        Ok((Edges::new(weights, ends, self.budget.workers.clone()), by))
    }

    fn for_stage(&self, weights: Weights) -> Result<Weights> {
        let plan = &self.setup.plan;
        match (self.stage, &self.merger) {
            (Stage::Overlap, _) => Ok(weights.by_size()),
            // A negative similarity is no edge, so it must not cancel a positive one.
            (_, Some(merger)) if Reading::of_sizes(false, plan.named_models()) == Reading::Positive => {
                merger.prepare(weights.positive())
            }
            (_, Some(merger)) => merger.prepare(weights),
            (_, None) => plan.weighting.judged(weights),
        }
    }

    /// As [`Dataset::read`], but takes the columns that have been decoded before from where they are kept.
    pub fn read(&self, split: &Split, columns: &[usize], visit: &mut Visit) -> Result<()> {
        self.read_and_keep(split, columns, false, visit)
    }

    fn read_and_keep(&self, split: &Split, columns: &[usize], keeps: bool, visit: &mut Visit) -> Result<()> {
        let batches = stretches(split.rows.clone(), self.batching.rows).collect::<Vec<_>>();
        let is_missing = |&column: &usize| !batches.iter().all(|rows| self.decoded.has(column, rows.start));
        let missing: Vec<_> = columns.iter().copied().filter(is_missing).collect();
        self.dataset.read(split, &missing, &self.batching, &mut |rows, fresh| {
            let mut fresh = fresh.into_iter();
            let arrays = columns.iter().map(|&column| {
                if !missing.contains(&column) {
                    return self.decoded.get(column, rows.start);
                }
                let is_packed = self.dataset.columns[column].stored.is_some() && self.dataset.files.derived.is_none();
                let is_wanted = keeps && is_packed && !self.decoded.has(column, rows.start);
                Ok(fresh.next().inspect(|array| _ = is_wanted.then(|| self.decoded.offer(column, rows.start, array))))
            });
            visit(rows.clone(), arrays.filter_map(Result::transpose).collect::<Result<_>>()?)
        })
    }

    /// Runs `step` on each batch of `columns`, in no fixed order, and returns each thread's state.
    pub fn fold_batches<S: Send>(
        &self,
        phase: &'static str,
        columns: &[usize],
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, Range<usize>, Vec<ArrayRef>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let (splits, workers) = (&self.dataset.files.splits, &self.budget.workers);
        workers.begin(phase, self.dataset.len());
        workers.fold(splits.len(), init, |state, split| {
            self.read_and_keep(&splits[split], columns, true, &mut |rows, arrays| {
                workers.check()?;
                workers.advance(rows.len());
                step(state, rows, arrays)
            })
        })
    }

    /// Numbers the networks in order of appearance, and returns the first row of each.
    /// Each network costs `network_bytes` beside its key.
    pub fn find_networks(&mut self, network_bytes: usize) -> Result<Vec<usize>> {
        let found = Mutex::new(NetworkIndex::new(network_bytes, self.budget.room()));
        self.fold_batches(
            "finding networks",
            &self.by,
            || (),
            |(), rows, arrays| {
                let columns =
                    self.by.iter().zip(arrays).map(|(&index, array)| Ids::new(&self.column(index, vec![array])));
                let by = columns.collect::<Result<Vec<_>>>()?;
                let (_, firsts) = Networks::by(&by, rows.len(), &self.budget.workers)?;
                let mut found = lock(&found);
                firsts.into_iter().for_each(|row| found.add(key_of(&by, row), rows.start + row));
                Ok(())
            },
        )?;
        let found = unlock(found);
        self.budget = self.budget.less(found.bytes());
        self.budget.check()?;
        let (keys, first_rows): (Vec<_>, _) = found.in_order_of_appearance().into_iter().unzip();
        self.networks = keys.into_iter().zip(0..).collect();
        Ok(first_rows)
    }

    pub fn network_count(&self) -> usize {
        if self.by.is_empty() { 1 } else { self.networks.len() }
    }

    fn networks_of(&self, by: &[Ids], rows: usize) -> Result<Networks> {
        let (mut networks, firsts) = Networks::by(by, rows, &self.budget.workers)?;
        let numbers = firsts.into_iter().map(|row| self.networks.get(&key_of(by, row)).copied());
        let numbers: Vec<_> = numbers.collect::<Option<_>>().ok_or_else(Error::input_changed)?;
        networks.of_row.iter_mut().for_each(|network| *network = numbers[*network as usize]);
        networks.count = self.networks.len();
        Ok(networks)
    }

    /// The same rows, under the name of a phase.
    pub fn during(&self, phase: &'static str) -> impl Rows {
        Pass { streamed: self, phase }
    }
}

fn key_of(by: &[Ids], row: usize) -> Vec<u8> {
    let mut key = Vec::new();
    for ids in by {
        ids.get(row).write(&mut key);
        key.extend(key.len().to_ne_bytes());
    }
    key
}

struct Pass<'a> {
    streamed: &'a Streamed,
    phase: &'static str,
}

impl Rows for Pass<'_> {
    fn fold<S: Send>(
        &self,
        needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let streamed = self.streamed;
        streamed.fold_batches(self.phase, &streamed.columns(needs), init, |state, rows, arrays| {
            let (mut edges, by) = streamed.edges(needs, &[&arrays])?;
            edges.numbers = RowNumbers::From(rows.start);
            edges.networks = (!by.is_empty()).then(|| streamed.networks_of(&by, rows.len())).transpose()?;
            step(state, &edges, 0..rows.len())
        })
    }
}

/// Half this many in a sample give the total to a third of a percent.
const SAMPLE: usize = 200_000;
/// Covers that error many times over, so that the limit which a refusal names does work.
const MARGIN: f64 = 1.03;

/// The list of a table's networks or, if they are too many to hold, a measure of how many.
struct NetworkIndex {
    /// The first row of each network whose key has a hash with `halvings` leading zeros.
    first_rows: HashMap<Vec<u8>, usize>,
    halvings: u32,
    /// What each network will cost, beside its key.
    network_bytes: usize,
    listed_bytes: usize,
    most_bytes: usize,
}

fn is_sampled(key: &[u8], halvings: u32) -> bool {
    halvings == 0 || FixedState::default().hash_one(key).leading_zeros() >= halvings
}

impl NetworkIndex {
    /// The list is whole unless the networks would cost more than `room`.
    fn new(network_bytes: usize, room: usize) -> Self {
        let most_bytes = room.max(SAMPLE * network_bytes);
        Self { first_rows: HashMap::new(), halvings: 0, network_bytes, listed_bytes: 0, most_bytes }
    }

    fn add(&mut self, key: Vec<u8>, row: usize) {
        if !is_sampled(&key, self.halvings) {
            return;
        }
        let bytes = key.len() + self.network_bytes;
        let first = self.first_rows.entry(key).or_insert_with(|| {
            self.listed_bytes += bytes;
            row
        });
        *first = row.min(*first);
        if self.listed_bytes > self.most_bytes {
            self.halvings += 1;
            self.first_rows.retain(|key, _| is_sampled(key, self.halvings));
            self.listed_bytes = self.first_rows.keys().map(|key| key.len() + self.network_bytes).sum();
        }
    }

    /// What all the networks will cost. It is more than the room if the list is not whole.
    fn bytes(&self) -> usize {
        match self.halvings {
            0 => self.listed_bytes,
            _ => ((self.listed_bytes as f64 * f64::from(self.halvings).exp2() * MARGIN) as usize).max(self.most_bytes),
        }
    }

    fn in_order_of_appearance(self) -> Vec<(Vec<u8>, usize)> {
        let mut networks: Vec<_> = self.first_rows.into_iter().collect();
        networks.sort_unstable_by_key(|&(_, first)| first);
        networks
    }
}
