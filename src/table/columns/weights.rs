//! Reads a weight column of any numeric type as keys, and refuses bad weights.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, Float64Array, UInt64Array};
use arrow_buffer::i256;
use arrow_schema::DataType;

use super::chunked::{Chunked, Column};
use super::ids::Ids;
use super::number::{Decimal, Number, odds_key, positive_key, real_key};
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::message::{Part, message};
use crate::simd::vectorised;

/// What becomes of negative weights.
#[derive(Clone, Copy, PartialEq)]
enum Signs {
    Refused,
    Ignored,
    Kept,
    /// They are not edges.
    Skipped,
}

/// A weight column.
#[derive(Clone)]
pub struct Weights {
    name: String,
    data_type: DataType,
    arrays: Chunked<ArrayRef>,
    signs: Signs,
    /// Whether the column holds keys that were read before.
    holds_keys: bool,
}

impl Weights {
    pub fn new(column: &Column) -> Result<Self> {
        let data_type = match &column.data_type {
            DataType::Dictionary(_, values) => values,
            other => other,
        };
        let usable = match *data_type {
            DataType::Decimal32(_, scale)
            | DataType::Decimal64(_, scale)
            | DataType::Decimal128(_, scale)
            | DataType::Decimal256(_, scale) => (0..=38).contains(&scale),
            _ => data_type.is_numeric() || data_type.is_null(),
        };
        if !usable {
            return Err(not_numeric(column, data_type));
        }
        let arrays = Chunked::try_new(&column.chunks, |array| match array.as_any_dictionary_opt() {
            Some(coded) => arrow_select::take::take(coded.values(), coded.keys(), None),
            None => Ok(array.clone()),
        })?;
        Ok(Self {
            name: column.name.clone(),
            data_type: data_type.clone(),
            arrays,
            signs: Signs::Refused,
            holds_keys: false,
        })
    }

    /// For a column that holds the keys of some reading, as floats if that is a real one.
    pub fn of_keys(self) -> Self {
        Self { holds_keys: true, ..self }
    }

    /// Takes negative weights for zeros.
    pub fn positive(self) -> Self {
        Self { signs: Signs::Skipped, ..self }
    }

    /// A column of keys has had any other reading applied already.
    fn as_stored(&self, reading: Reading) -> Reading {
        if self.holds_keys && reading.is_real() { Reading::Real } else { reading }
    }

    /// Takes each weight by its size, whatever its sign.
    pub fn by_size(self) -> Self {
        Self { signs: Signs::Ignored, ..self }
    }

    /// Whole weights that stand for these: twice the key of each one's size, and one more if it is positive.
    /// The type must be signed, so that there is room.
    pub fn with_signs(self, reading: Reading) -> Result<Self> {
        let (mut keys, signed) = (vec![0; self.len()], Self { signs: Signs::Kept, ..self });
        if !keys.is_empty() {
            signed.fill(0..keys.len(), reading, &mut keys)?;
        }
        Self::new(&Column::single(&signed.name, Arc::new(UInt64Array::from(keys))))
    }

    /// `1 / w` for each weight. Zero stays zero.
    pub fn reciprocals(self) -> Result<Self> {
        let mut keys = vec![0; self.len()];
        if !keys.is_empty() {
            self.fill(0..keys.len(), Reading::Real, &mut keys)?;
        }
        let values = keys.into_iter().map(|key| if key == 0 { 0.0 } else { f64::from_bits(key).recip().min(f64::MAX) });
        Self::new(&Column::single(&self.name, Arc::new(Float64Array::from(values.collect::<Vec<_>>()))))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn data_type(&self) -> &DataType {
        &self.data_type
    }

    pub fn len(&self) -> usize {
        self.arrays.len()
    }

    /// The keys of `rows` without a copy, where the column holds them just as they are.
    #[inline]
    pub fn keys_in_place(&self, rows: Range<usize>, reading: Reading) -> Option<&[u64]> {
        let (array, start) = self.arrays.locate(rows.start);
        let places = start..start + rows.len();
        if array.null_count() > 0 {
            return None;
        }
        // The limit is the least bit pattern that is not a good weight.
        let (keys, limit): (&[u64], u64) = match (&self.data_type, self.as_stored(reading)) {
            (DataType::Float64, Reading::Real | Reading::Positive) => {
                let values = array.as_primitive::<Float64Type>().values();
                (bytemuck::cast_slice(values.get(places)?), f64::INFINITY.to_bits())
            }
            (DataType::Int64, Reading::Whole | Reading::WholeOrSkip) => {
                let values = array.as_primitive::<Int64Type>().values();
                (bytemuck::cast_slice(values.get(places)?), 1 << 63)
            }
            _ => return None,
        };
        let headroom = (1 << 63) - limit;
        let top_bits = vectorised(
            #[inline(always)]
            || keys.iter().fold(0, |all, key| all | key | key.wrapping_add(headroom)),
        );
        (top_bits >> 63 == 0).then_some(keys)
    }

    /// Writes the keys of `rows` to `keys`.
    pub fn fill(&self, rows: Range<usize>, reading: Reading, keys: &mut [u64]) -> Result<()> {
        for (array, places, slots) in self.arrays.pieces(rows) {
            let piece = Piece { name: &self.name, array, places, reading: self.as_stored(reading), signs: self.signs };
            let keys = &mut keys[slots];
            let decimal = |digits, scale: i8| Decimal { digits, unit: 10_i128.pow(scale as u32) };
            match self.data_type {
                DataType::Int8 => piece.fill::<Int8Type, _>(keys, |x| x),
                DataType::Int16 => piece.fill::<Int16Type, _>(keys, |x| x),
                DataType::Int32 => piece.fill::<Int32Type, _>(keys, |x| x),
                DataType::Int64 => piece.fill::<Int64Type, _>(keys, |x| x),
                DataType::UInt8 => piece.fill::<UInt8Type, _>(keys, |x| x),
                DataType::UInt16 => piece.fill::<UInt16Type, _>(keys, |x| x),
                DataType::UInt32 => piece.fill::<UInt32Type, _>(keys, |x| x),
                DataType::UInt64 => piece.fill::<UInt64Type, _>(keys, |x| x),
                DataType::Float16 => piece.fill::<Float16Type, _>(keys, f32::from),
                DataType::Float32 => piece.fill::<Float32Type, _>(keys, |x| x),
                DataType::Float64 => piece.fill::<Float64Type, _>(keys, |x| x),
                DataType::Decimal32(_, scale) => piece.fill::<Decimal32Type, _>(keys, |x| decimal(x.into(), scale)),
                DataType::Decimal64(_, scale) => piece.fill::<Decimal64Type, _>(keys, |x| decimal(x.into(), scale)),
                DataType::Decimal128(_, scale) => {
                    piece.fill::<Decimal128Type, _>(keys, |x| decimal(i256::from_i128(x), scale))
                }
                DataType::Decimal256(_, scale) => piece.fill::<Decimal256Type, _>(keys, |x| decimal(x, scale)),
                _ => {
                    keys.fill(0);
                    Ok(())
                }
            }?;
        }
        Ok(())
    }
}

/// Some rows of one chunk, to be read as keys.
struct Piece<'a> {
    name: &'a str,
    array: &'a ArrayRef,
    places: Range<usize>,
    reading: Reading,
    signs: Signs,
}

impl Piece<'_> {
    fn fill<T: ArrowPrimitiveType, N: Number>(&self, keys: &mut [u64], number: impl Fn(T::Native) -> N) -> Result<()> {
        let values = &self.array.as_primitive::<T>().values()[self.places.clone()];
        let numbers = values.iter().map(|&value| number(value));
        let all_good = match self.reading {
            Reading::Real => convert(numbers.clone().map(|number| real_key(number.real())), keys),
            Reading::Positive => convert(numbers.clone().map(|number| positive_key(self.score(number))), keys),
            Reading::Odds(identical) => {
                convert(numbers.clone().map(|number| odds_key(self.score(number), identical)), keys)
            }
            Reading::Whole | Reading::WholeOrSkip => convert(numbers.clone().map(N::whole), keys),
        };
        let nulls = self.array.nulls().filter(|nulls| nulls.null_count() > 0);
        if all_good && nulls.is_none() && self.signs != Signs::Kept {
            return Ok(());
        }
        let are_scores = || {
            let is_null = |place| nulls.is_some_and(|nulls| nulls.is_null(place));
            numbers
                .clone()
                .zip(self.places.clone())
                .all(|(number, place)| is_null(place) || odds_key(number.real(), 1.0).1)
        };
        for ((key, number), place) in keys.iter_mut().zip(numbers.clone()).zip(self.places.clone()) {
            if nulls.is_some_and(|nulls| nulls.is_null(place)) {
                *key = 0;
            } else if !all_good || self.signs == Signs::Kept {
                *key = self.checked_key(number, are_scores)?;
            }
        }
        Ok(())
    }

    /// The weight for a reading that would pass over a negative one.
    #[inline(always)]
    fn score(&self, number: impl Number) -> f64 {
        if self.signs == Signs::Ignored { number.real().abs() } else { number.real() }
    }

    /// `are_scores` tells whether the weights around this one could be similarities.
    fn checked_key(&self, number: impl Number, are_scores: impl Fn() -> bool) -> Result<u64> {
        let real = number.real();
        let is_skipped = self.signs == Signs::Skipped || self.reading == Reading::Positive;
        if let Reading::Odds(identical) = self.reading
            && real.is_finite()
        {
            let (key, is_score) = odds_key(self.score(number), identical);
            return if is_score { Ok(key) } else { Err(not_a_score(self.name, &number.show())) };
        } else if is_skipped && self.score(number) < 0.0 && real.is_finite() {
            return Ok(0);
        }
        let is_negated = self.signs != Signs::Refused && real < 0.0;
        let (size, whole) = if is_negated { (-real, number.whole_size()) } else { (real, number.whole()) };
        let key = match (self.reading, real_key(size), whole) {
            (Reading::Real | Reading::Positive, (key, true), _)
            | (Reading::Whole | Reading::WholeOrSkip, (_, true), (key, true)) => key,
            (Reading::WholeOrSkip, (_, true), _) => 0,
            _ => return Err(bad_weight(self.name, size, &number.show(), are_scores())),
        };
        match self.signs {
            Signs::Kept if key > 0 => (key.checked_mul(2).map(|key| key + u64::from(!is_negated))).ok_or_else(|| {
                Error::Data(format!(
                    "column {:?} has the weight {}, which is too large to merge; cast it to Float64",
                    self.name,
                    number.show()
                ))
            }),
            _ => Ok(key),
        }
    }
}

/// Stores each key, and tells whether all were good. Has no branch, so that it vectorises.
#[inline(always)]
fn convert(checked: impl Iterator<Item = (u64, bool)>, keys: &mut [u64]) -> bool {
    keys.iter_mut().zip(checked).fold(true, |all_good, (slot, (key, good))| {
        *slot = key;
        all_good & good
    })
}

/// Why a weight cannot be used, and what to do.
#[cold]
fn bad_weight(column: &str, weight: f64, shown: &str, are_scores: bool) -> Error {
    let problem = if weight.is_nan() {
        message!["which is not a number; drop those rows, or make their weight null"]
    } else if weight.is_infinite() {
        message!["which is infinite; weights must be finite, so drop or cap those rows"]
    } else if weight < 0.0 {
        message!["which is negative; drop those rows, or use ", Part::switch("absolute", "the absolute value")]
    } else if weight >= u64::MAX as f64 {
        message![
            format!("which is above {}, the largest whole weight; use ", u64::MAX),
            Part::setting("model", "exponential", "the \"exponential\" model"),
            ", or a larger unit",
        ]
    } else {
        message![
            "which has a fraction, and this model needs whole numbers; use ",
            Part::setting("model", "exponential", "the \"exponential\" or \"auto\" model"),
            ", or scale and round the weights",
        ]
    };
    let mut message = message![format!("column {column:?} has the weight {shown}, ")].followed_by(problem);
    if are_scores {
        message = message.followed_by(message![
            ". For cosines or correlations, the MDL backbone has ",
            Part::setting("model", "similarity", "the \"similarity\" model"),
        ]);
    }
    Error::bad_data(message)
}

fn not_numeric(column: &Column, data_type: &DataType) -> Error {
    let kind = if data_type.is_string() {
        let text = Ids::new(column).ok().and_then(|ids| ids.first_text());
        text.map_or("text".into(), |text| format!("text, such as {text:?}"))
    } else {
        format!("values of type {data_type}")
    };
    Error::bad_data(message![
        format!("column {:?} holds {kind}, but weights must be numeric; ", column.name),
        "cast it to a number type, or choose another ",
        Part::any_value("weight", "column as the weight"),
    ])
}

#[cold]
fn not_a_score(column: &str, shown: &str) -> Error {
    Error::bad_data(message![
        format!("column {column:?} has the weight {shown}, but a similarity lies between -1 and 1; "),
        "rescale the weights, or use ",
        Part::setting("model", "normal", "the \"normal\" model"),
    ])
}
