//! What the command needs to know of the edges to choose a model, and to explain or draw a result.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, RecordBatch, UInt64Array};
use arrow_buffer::BooleanBuffer;
use serde::Serialize;

use super::edges::store::{MASKS_THAT_NEED_IDS, Store};
use super::edges::streamed::Streamed;
use super::input::files::Files;
use super::setup::{Setup, Stage};
use super::steps::{Backbone, load, on_edges, prepare};
use crate::error::Result;
use crate::table::{Column, Edges, Ids, Needs, Reading, Rows, Side, Table, Weights, nodes_reached};

/// The weights of the edges, by their size.
#[derive(Clone, Copy, Serialize)]
pub struct WeightRange {
    least: f64,
    greatest: f64,
    has_fractions: bool,
    has_negatives: bool,
}

impl WeightRange {
    const EMPTY: Self = Self { least: f64::MAX, greatest: 0.0, has_fractions: false, has_negatives: false };

    fn of_one(size: f64, is_negative: bool) -> Self {
        Self { least: size, greatest: size, has_fractions: size.fract() != 0.0, has_negatives: is_negative }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            has_fractions: self.has_fractions || other.has_fractions,
            has_negatives: self.has_negatives || other.has_negatives,
        }
    }
}

pub fn weight_range(setup: &Setup, files: &Arc<Files>) -> Result<WeightRange> {
    on_edges(setup, files, Stage::Judge, None, 1, |store| {
        let partials = store.fold(
            Needs::Weights,
            || WeightRange::EMPTY,
            |range, edges, rows| {
                let mut sizes = vec![0; rows.len()];
                edges.weights.clone().by_size().fill(rows.clone(), Reading::Real, &mut sizes)?;
                edges.clear_others(rows.clone(), Side::Forward, &mut sizes);
                let mut positives = vec![0; rows.len()];
                edges.fill(rows, Reading::Positive, Side::Forward, &mut positives)?;
                for (size, positive) in sizes.into_iter().zip(positives) {
                    if size != 0 {
                        *range = range.merge(WeightRange::of_one(f64::from_bits(size), positive == 0));
                    }
                }
                Ok(())
            },
        )?;
        Ok(partials.into_iter().fold(WeightRange::EMPTY, WeightRange::merge))
    })
}

/// For all rows, or at most the first `rows`: the `weight` that is judged, which is 0 for a row that is no
/// edge, and whether the edge `is_loop`.
pub fn judged_weights(setup: &Setup, files: &Arc<Files>, rows: Option<usize>) -> Result<RecordBatch> {
    let plan = &setup.plan;
    let names = [&plan.columns.source, &plan.columns.target, &plan.columns.weight].map(String::clone);
    let batch = load(setup, &prepare(setup, files)?, &names, rows)?;
    let [source, target, weight] = [0, 1, 2].map(|place| Column::single(&names[place], batch.column(place).clone()));
    let ends = plan.ends(Ids::new(&source)?, Ids::new(&target)?)?;
    let edges = Edges::new(plan.weighting.judged(Weights::new(&weight)?)?, Some(ends), setup.monitor.workers());

    let reading = edges.sizes(plan.named_models());
    if reading == Reading::Positive {
        check_similarities(&edges, plan.options.identical)?;
    }
    let keys = edges.keys(reading)?;
    let is_loop = self_loops(&edges, &keys);
    let weights: ArrayRef = if reading.is_real() {
        Arc::new(Float64Array::from_iter_values(keys.into_iter().map(f64::from_bits)))
    } else {
        Arc::new(UInt64Array::from(keys))
    };
    Ok(RecordBatch::try_from_iter([("weight", weights), ("is_loop", Arc::new(is_loop) as ArrayRef)])?)
}

/// Refuses a score beyond ±1, as the model would. [`Reading::Positive`] takes any.
fn check_similarities(edges: &Edges, identical: f64) -> Result<()> {
    edges.keys(Reading::Odds(identical)).map(drop)
}

/// The rows that are edges by their `keys`, but have no arc back.
fn self_loops(edges: &Edges, keys: &[u64]) -> BooleanArray {
    let mut arcs_back = keys.to_vec();
    edges.clear_others(0..edges.len(), Side::Back, &mut arcs_back);
    BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0 && arcs_back[row] == 0).into()
}

#[derive(Serialize)]
pub struct NodeCounts {
    network: usize,
    backbone: usize,
    /// Those that the backbone would reach if it were connected: all but the lost ones that have only self-loops.
    if_connected: usize,
}

impl Backbone {
    /// `None` if the ids do not fit in memory.
    pub fn count_nodes(&self) -> Result<Option<NodeCounts>> {
        let Streamed { setup, stage, dataset, .. } = &self.store.streamed;
        let count = |store: &Store| {
            let reading = store.sizes(setup.plan.named_models());
            store.loaded().map(|edges| self.count_among(edges, reading)).transpose()
        };
        if self.report.spilled || self.store.loaded().is_some() {
            return count(&self.store);
        }
        // A global cut loads only the weights.
        on_edges(setup, &dataset.files, *stage, None, MASKS_THAT_NEED_IDS, |store| count(&store))
    }

    fn count_among(&self, edges: &Edges, reading: Reading) -> Result<NodeCounts> {
        let [network, backbone] = nodes_reached(edges, reading, &self.mask)?;
        let mut if_connected = network;
        if backbone < network {
            let loops = self_loops(edges, &edges.keys(reading)?);
            if loops.true_count() > 0 {
                [_, if_connected] = nodes_reached(edges, reading, &(&self.mask | &!loops.values()))?;
            }
        }
        Ok(NodeCounts { network, backbone, if_connected })
    }
}
