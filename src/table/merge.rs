//! Makes one edge of all the rows that join one pair of nodes.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, UInt64Array};
use arrow_schema::DataType;

use super::columns::codes::Codes;
use super::columns::weights::{Reading, Weights};
use super::groups::listing::list_by_group;
use super::rows::edges::Edges;
use super::rows::networks::Networks;
use crate::error::{Error, Result};
use crate::mdl::ExactSum;
use crate::options::Merge;

/// How the weights of a pair are combined, and the type of the result.
pub struct Merger {
    how: Merge,
    column: String,
    pub data_type: DataType,
}

/// The weights of one pair so far. Both sums are exact, so the order of the rows cannot matter.
#[derive(Default)]
pub struct MergedWeights {
    greatest: u64,
    whole: u128,
    real: ExactSum,
}

impl MergedWeights {
    pub fn merge(&mut self, other: &Self) {
        self.greatest = self.greatest.max(other.greatest);
        self.whole += other.whole;
        self.real.merge(&other.real);
    }
}

impl Merger {
    /// To count rows, give them all the weight 1.
    pub fn new(how: Merge, weights: &Weights) -> Self {
        let data_type = match weights.data_type() {
            DataType::UInt64 => DataType::UInt64,
            DataType::Decimal128(_, 0) | DataType::Decimal256(_, 0) => DataType::Int64,
            other if other.is_integer() => DataType::Int64,
            _ => DataType::Float64,
        };
        Self { how, column: weights.name().to_owned(), data_type }
    }

    pub fn reading(&self) -> Reading {
        if self.data_type.is_integer() { Reading::Whole } else { Reading::Real }
    }

    pub fn add(&self, merged: &mut MergedWeights, keys: &[u64]) {
        match (self.how, self.reading()) {
            (Merge::Max, _) => merged.greatest = keys.iter().copied().fold(merged.greatest, u64::max),
            (_, Reading::Real) => keys.iter().for_each(|&key| merged.real.add(f64::from_bits(key))),
            _ => merged.whole += keys.iter().map(|&key| u128::from(key)).sum::<u128>(),
        }
    }

    /// The key of the merged weight.
    pub fn finish(&self, merged: &MergedWeights) -> Result<u64> {
        let (key, greatest_allowed) = match (self.how, &self.data_type) {
            (Merge::Max, DataType::Float64) => return Ok(merged.greatest),
            (_, DataType::Float64) => (merged.real.value().to_bits().into(), f64::MAX.to_bits()),
            (_, DataType::Int64) => (merged.whole.max(merged.greatest.into()), i64::MAX as u64),
            _ => (merged.whole.max(merged.greatest.into()), u64::MAX),
        };
        if key > u128::from(greatest_allowed) {
            return Err(Error::Data(format!(
                "column {:?} gives one pair a weight too large for {}; \
                 cast it to Float64, or use a larger unit",
                self.column, self.data_type
            )));
        }
        Ok(key as u64)
    }

    /// For each row: the key of its pair's merged weight if it is the pair's first edge, else 0.
    pub fn merge(&self, edges: &Edges) -> Result<Vec<u64>> {
        let mut keys = edges.keys(self.reading())?;
        let pairs = pairs(edges)?;
        for rows in list_by_group(&keys, &pairs.of_row, None, |row, _| row).iter() {
            edges.workers.check()?;
            let Some(&first) = rows.iter().min_by_key(|&&row| edges.number(row as usize)) else { continue };
            let mut merged = MergedWeights::default();
            for &row in rows {
                self.add(&mut merged, &[std::mem::take(&mut keys[row as usize])]);
            }
            keys[first as usize] = self.finish(&merged)?;
        }
        Ok(keys)
    }

    /// Merged keys as weights.
    pub fn array(&self, keys: impl Iterator<Item = u64>) -> ArrayRef {
        match self.data_type {
            DataType::UInt64 => Arc::new(UInt64Array::from_iter_values(keys)),
            DataType::Int64 => Arc::new(Int64Array::from_iter_values(keys.map(|key| key as i64))),
            _ => Arc::new(Float64Array::from_iter_values(keys.map(f64::from_bits))),
        }
    }
}

/// Numbers the pairs of nodes, within each network.
fn pairs(edges: &Edges) -> Result<Networks> {
    let (ends, rows, workers) = (edges.require_ends()?, edges.len(), &edges.workers);
    let mut nodes = Codes::shared(&[&ends.source, &ends.target], workers)?;
    if !ends.directed {
        let mut numbers = Codes::joint_numbers(nodes, rows, workers)?;
        if let [sources, targets] = &mut numbers[..] {
            for (source, target) in sources.iter_mut().zip(targets) {
                (*source, *target) = ((*source).min(*target), (*source).max(*target));
            }
        }
        nodes = numbers.into_iter().map(|numbers| Codes::Numbers(numbers.into())).collect();
    }
    let mut pair = edges.network_codes();
    for node in nodes {
        pair = pair.paired_with(vec![node], rows, workers)?.remove(0);
    }
    Ok(Networks::in_order_of_appearance(pair.numbers(rows, workers)?.into_owned()).0)
}
