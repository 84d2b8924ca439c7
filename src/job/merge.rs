//! Merges the rows of each pair into a temporary file, which the rest of the job reads.

use std::ops::Range;

use arrow_array::ArrayRef;
use arrow_schema::Field;

use super::derived::derive;
use super::edges::spill::file::SpillFile;
use super::edges::spill::partitions::{Partition, for_each_partition};
use super::edges::spill::scatter::{Near, Partitioning, Shared};
use super::edges::store::Store;
use super::edges::streamed::Streamed;
use super::input::dataset::Dataset;
use super::input::files::Files;
use super::input::schema::polars::is_from_polars;
use super::output::stream::Contents;
use super::setup::{Setup, Stage};
use crate::error::{Error, Result};
use crate::table::{Column, Ends, Ids, MORSEL, Mask, MergedWeights, Merger, Needs, Rows, Side, Totals, weigh};

/// The merged weights that wait on disk are binned by this many rows.
const STRIPE: usize = 4 * MORSEL;

/// For each row: the key of its pair's weight if it is the pair's first edge, else 0.
enum Merged {
    InMemory(Vec<u64>),
    /// (row, key) pairs, in a bin for each stripe of rows.
    OnDisk(SpillFile),
}

impl Merged {
    fn keys(&self, rows: Range<usize>) -> Result<Vec<u64>> {
        let file = match self {
            Self::InMemory(keys) => return Ok(keys[rows].to_vec()),
            Self::OnDisk(file) => file,
        };
        let mut keys = vec![0; rows.len()];
        for stripe in rows.start / STRIPE..rows.end.div_ceil(STRIPE) {
            for chunk in 0..file.chunk_count(stripe) {
                let pairs: Vec<[u64; 2]> =
                    file.read(stripe, chunk, |bytes| Some(bytemuck::pod_collect_to_vec(bytes)))?;
                for [row, key] in pairs.into_iter().filter(|&[row, _]| rows.contains(&(row as usize))) {
                    keys[row as usize - rows.start] = key;
                }
            }
        }
        Ok(keys)
    }
}

/// The merged edges, as `merge_edges` gives them.
///
/// It asks for room for the masks of the work to come, so that a refusal names a limit that does for both.
pub fn merge(setup: &Setup, stage: Stage, dataset: Dataset) -> Result<Files> {
    let store = Store::open(setup, stage, dataset, setup.plan.masks())?;
    let (streamed, dataset) = (&store.streamed, &store.streamed.dataset);
    let swaps = swaps_ends(streamed)?;
    let totals = Totals::total(&weigh(&store, &[], None)?, 0);
    let merger = streamed.merger.as_ref().ok_or_else(|| Error::Option("merge is not set".into()))?;
    let mut firsts = Mask::none(dataset.len());
    let merged = match store.in_memory(Needs::Ids) {
        Some(edges) => {
            edges.workers.begin("merging", 0);
            let keys = merger.merge(edges)?;
            (0..keys.len()).filter(|&row| keys[row] != 0).for_each(|row| firsts.set(row));
            Merged::InMemory(keys)
        }
        None => Merged::OnDisk(merge_on_disk(&store, merger, &mut firsts)?),
    };

    let columns: Vec<_> = streamed.by.iter().copied().chain(streamed.ends).collect();
    let weights = |rows| Ok(merger.array(merged.keys(rows)?.into_iter()));
    let contents = Contents {
        columns,
        swap: swaps.then_some(&put_in_order),
        added: vec![(Field::new(&setup.plan.columns.weight, merger.data_type.clone(), true), &weights)],
        rows: Some(&firsts.finish()),
        note: None,
    };
    derive(&store, &contents, Some(totals))
}

/// Whether the ends are undirected, and can trade values.
fn swaps_ends(streamed: &Streamed) -> Result<bool> {
    let [source, target] = streamed.ends.map(|end| &streamed.dataset.columns[end]);
    let [source_type, target_type] = streamed.ends.map(|end| streamed.dataset.schema().field(end).data_type());
    let swaps = !streamed.setup.plan.options.directed && source_type == target_type;
    if let Some(column) = [source, target].iter().find(|column| swaps && column.has_int96) {
        return Err(Error::Data(format!(
            "column {:?} holds INT96 timestamps, which merging undirected edges would change; store it in microseconds",
            column.name()
        )));
    }
    // An Enum cannot hold the other end's categories.
    Ok(swaps
        && !((is_from_polars(&source.field) || is_from_polars(&target.field))
            && source.field.metadata() != target.field.metadata()))
}

/// Puts the smaller id of each pair first.
fn put_in_order(source: &mut ArrayRef, target: &mut ArrayRef) -> Result<()> {
    let ids = |array: &ArrayRef| Ids::new(&Column::single("", array.clone()));
    let swap = Ends::new(ids(source)?, ids(target)?, false)?.out_of_order();
    (*source, *target) =
        (arrow_select::zip::zip(&swap, target, source)?, arrow_select::zip::zip(&swap, source, target)?);
    Ok(())
}

fn merge_on_disk(store: &Store, merger: &Merger, firsts: &mut Mask) -> Result<SpillFile> {
    let streamed = &store.streamed;
    let file = SpillFile::new(streamed.setup.temp_dir.clone(), streamed.dataset.len().div_ceil(STRIPE))?;
    let arcs: &[_] = if streamed.setup.plan.options.directed {
        &[(Side::Forward, Near::Source)]
    } else {
        &[(Side::Forward, Near::Smaller)]
    };
    let partitioning = Partitioning { arcs, shared: Shared::BothEnds, reading: merger.reading() };
    for_each_partition(streamed, partitioning, &mut |partition| {
        let mut pairs: Vec<[u64; 2]> = match partition {
            Partition::InMemory(edges) => {
                let keys = merger.merge(edges)?.into_iter().enumerate();
                keys.filter(|&(_, key)| key != 0).map(|(row, key)| [edges.number(row) as u64, key]).collect()
            }
            Partition::OnDisk(bin, _) => vec![merge_one_pair(bin, merger)?],
        };
        // Weights of both signs can cancel.
        pairs.retain(|&[_, key]| key != 0);
        pairs.sort_unstable();
        pairs.iter().for_each(|&[row, _]| firsts.set(row as usize));
        let stripe = |pair: &[u64; 2]| pair[0] as usize / STRIPE;
        let mut stripes = pairs.chunk_by(|a, b| stripe(a) == stripe(b));
        stripes.try_for_each(|pairs| file.append(stripe(&pairs[0]), bytemuck::cast_slice(pairs)).map(drop))
    })?;
    Ok(file)
}

/// The first row and the merged key of rows that all join one pair.
fn merge_one_pair(rows: &impl Rows, merger: &Merger) -> Result<[u64; 2]> {
    let blank = || (usize::MAX, MergedWeights::default());
    let partials = rows.fold(Needs::Weights, blank, |(first, merged), edges, rows| {
        *first = rows.clone().map(|row| edges.number(row)).fold(*first, usize::min);
        edges.read(rows, merger.reading(), Side::Forward, |_, keys| merger.add(merged, keys))
    })?;
    let (mut first, mut merged) = blank();
    for partial in &partials {
        first = first.min(partial.0);
        merged.merge(&partial.1);
    }
    Ok([first as u64, merger.finish(&merged)?])
}
