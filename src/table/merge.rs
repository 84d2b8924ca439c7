//! Makes one edge of all the rows that join one pair of nodes.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, UInt64Array};
use arrow_schema::DataType;

use super::columns::{Codes, Reading, Weights};
use super::groups::list_by_group;
use super::rows::{Edges, Networks};
use crate::error::{Error, Result};
use crate::mdl::ExactSum;
use crate::options::Merge;

/// How the weights of a pair are combined, and the type of the result.
pub struct Merger {
    how: Merge,
    column: String,
    pub data_type: DataType,
    /// Whether keys are those of [`Weights::with_signs`], on the way in and out.
    has_signs: bool,
    /// Whether the greatest weight is the greatest in size.
    by_size: bool,
}

/// The weights of one pair so far. Both sums are exact, so the order of the rows cannot matter.
#[derive(Default)]
pub struct MergedWeights {
    /// The rank of the greatest, and its key.
    greatest: Option<(i128, u64)>,
    whole: i128,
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
        Self { how, column: weights.name().to_owned(), data_type, has_signs: false, by_size: false }
    }

    /// The same for weights that may be negative.
    pub fn with_signs(self, by_size: bool) -> Self {
        Self { has_signs: self.data_type != DataType::UInt64, by_size, ..self }
    }

    /// The weights in the form that the other methods take.
    pub fn prepare(&self, weights: Weights) -> Result<Weights> {
        let reading = if self.is_real() { Reading::Real } else { Reading::Whole };
        if self.has_signs { weights.with_signs(reading) } else { Ok(weights) }
    }

    fn is_real(&self) -> bool {
        self.data_type == DataType::Float64
    }

    pub fn reading(&self) -> Reading {
        if self.is_real() && !self.has_signs { Reading::Real } else { Reading::Whole }
    }

    /// The key of a weight's size, and its sign.
    fn split(&self, key: u64) -> (u64, i8) {
        if self.has_signs { (key / 2, if key % 2 == 1 { 1 } else { -1 }) } else { (key, 1) }
    }

    pub fn add(&self, merged: &mut MergedWeights, keys: &[u64]) {
        let weights = keys.iter().map(|&key| self.split(key));
        match self.how {
            Merge::Max => {
                let rank = |(size, sign)| i128::from(size) * if self.by_size { 1 } else { i128::from(sign) };
                merged.greatest = merged.greatest.max(weights.map(rank).zip(keys.iter().copied()).max());
            }
            _ if self.is_real() => {
                weights.for_each(|(size, sign)| merged.real.add(f64::from_bits(size) * f64::from(sign)))
            }
            _ => merged.whole += weights.map(|(size, sign)| i128::from(size) * i128::from(sign)).sum::<i128>(),
        }
    }

    /// The key of the merged weight.
    pub fn finish(&self, merged: &MergedWeights) -> Result<u64> {
        let (size, is_positive) = match self.how {
            Merge::Max => {
                let (size, sign) = self.split(merged.greatest.map_or(0, |(_, key)| key));
                (size.into(), sign > 0)
            }
            _ if self.is_real() => {
                let sum = merged.real.value();
                (sum.abs().to_bits().into(), sum > 0.0)
            }
            _ => (merged.whole.unsigned_abs(), merged.whole > 0),
        };
        let greatest_allowed = match self.data_type {
            DataType::Float64 => f64::MAX.to_bits(),
            DataType::Int64 => i64::MAX as u64,
            _ => u64::MAX,
        };
        if size > u128::from(greatest_allowed) {
            return Err(Error::Data(format!(
                "column {:?} gives one pair a weight too large for {}; \
                 cast it to Float64, or use a larger unit",
                self.column, self.data_type
            )));
        }
        Ok(if self.has_signs { 2 * size as u64 + u64::from(is_positive) } else { size as u64 })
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
        let weights = keys.map(|key| self.split(key));
        match self.data_type {
            DataType::UInt64 => Arc::new(UInt64Array::from_iter_values(weights.map(|(size, _)| size))),
            DataType::Int64 => {
                Arc::new(Int64Array::from_iter_values(weights.map(|(size, sign)| size as i64 * i64::from(sign))))
            }
            _ => Arc::new(Float64Array::from_iter_values(
                weights.map(|(size, sign)| f64::from_bits(size) * f64::from(sign)),
            )),
        }
    }
}

/// Runs `merge` without signs and, if the data refuse that, with them. Few tables have any, and they take longer.
pub fn with_signs_if_needed<T>(mut merge: impl FnMut(bool) -> Result<T>) -> Result<T> {
    match merge(false) {
        Err(Error::Data(_)) => merge(true),
        other => other,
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
