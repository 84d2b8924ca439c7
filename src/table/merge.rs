//! Makes one edge of all the rows that join one pair of nodes.

use std::sync::{Arc, Mutex};

use arrow_array::{ArrayRef, Float64Array, Int64Array, UInt64Array};
use arrow_schema::DataType;
use hashbrown::HashMap;

use super::columns::{Codes, Reading, Weights};
use super::groups::{Arcs, for_each_bucket};
use super::nodes;
use super::rows::{Edges, Side};
use crate::error::{Error, Result};
use crate::mdl::ExactSum;
use crate::options::Merge;
use crate::parallel::{lock, unlock};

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
        let keys = edges.keys(self.reading())?;
        // A pair of one row keeps its key, but that too must fit the type.
        self.finish(&self.start(keys.iter().copied().max().unwrap_or(0)))?;
        let pairs = Codes::Pairs { ends: nodes::codes(edges)?, ordered: edges.require_ends()?.directed };
        let keys = Mutex::new(keys);
        let merge_bucket = |seen: &mut HashMap<u64, (u32, Option<u32>)>, arcs: &Arcs| {
            // For each pair of several rows: its first row, and its weights.
            let (mut repeated, mut later_rows) = (Vec::<(u32, MergedWeights)>::new(), Vec::new());
            seen.clear();
            for (arc, &pair) in arcs.codes.iter().enumerate() {
                let Err(mut met) = seen.try_insert(pair, (arc as u32, None)) else { continue };
                let (earlier, place) = met.entry.get_mut();
                let place = *place.get_or_insert_with(|| {
                    repeated.push((arcs.rows[*earlier as usize], self.start(arcs.keys[*earlier as usize])));
                    repeated.len() as u32 - 1
                });
                let ((first, merged), row) = (&mut repeated[place as usize], arcs.rows[arc]);
                self.add(merged, &arcs.keys[arc..=arc]);
                let is_first = edges.number(row as usize) < edges.number(*first as usize);
                later_rows.push(if is_first { std::mem::replace(first, row) } else { row });
            }
            let finished = repeated.iter().map(|(first, merged)| Ok((*first, self.finish(merged)?)));
            let changes = finished.chain(later_rows.into_iter().map(|row| Ok((row, 0)))).collect::<Result<Vec<_>>>()?;
            let mut keys = lock(&keys);
            changes.into_iter().for_each(|(row, key)| keys[row as usize] = key);
            Ok(())
        };
        for_each_bucket(edges, self.reading(), &[(&pairs, Side::Forward)], HashMap::new, merge_bucket)?;
        Ok(unlock(keys))
    }

    fn start(&self, key: u64) -> MergedWeights {
        let mut merged = MergedWeights::default();
        self.add(&mut merged, &[key]);
        merged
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
        Err(error) if error.is_about_data() => merge(true),
        other => other,
    }
}
