//! Reads a weight column of any numeric type as keys, and refuses bad weights.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType};
use arrow_buffer::i256;
use arrow_schema::DataType;

use super::chunked::Chunked;
use super::column::Column;
use crate::error::{Error, Result};
use crate::mdl::Domain;
use crate::simd::vectorised;

/// How weights become keys. Nulls and zeros become 0 in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Whole,
    /// As `Whole`, but a weight that only a real model accepts becomes 0 too.
    WholeOrSkip,
    Real,
}

impl From<Domain> for Reading {
    fn from(domain: Domain) -> Self {
        match domain {
            Domain::Whole => Self::Whole,
            Domain::Real => Self::Real,
        }
    }
}

/// A value of any numeric type.
trait Number: Copy {
    /// The key of a whole weight, and whether this is one.
    fn whole(self) -> (u64, bool);
    fn real(self) -> f64;
    fn show(self) -> String;
}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Number for $type {
            #[inline(always)]
            fn whole(self) -> (u64, bool) { (self as u64, u64::try_from(self).is_ok()) }
            #[inline(always)]
            fn real(self) -> f64 { self as f64 }
            fn show(self) -> String { self.to_string() }
        }
    )+};
}
integers!(i8, i16, i32, i64, u8, u16, u32, u64);

macro_rules! floats {
    ($($type:ty),+) => {$(
        impl Number for $type {
            #[inline(always)]
            fn whole(self) -> (u64, bool) {
                let (real, key) = (self.real(), self.real() as u64);
                (key, (key as f64 == real) & (real < u64::MAX as f64))
            }
            #[inline(always)]
            fn real(self) -> f64 { self.into() }
            fn show(self) -> String { format!("{self:?}") }
        }
    )+};
}
floats!(f32, f64);

/// `digits / unit`, where the unit is a power of ten.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i256,
    unit: i128,
}

impl Number for Decimal {
    fn whole(self) -> (u64, bool) {
        let digits = self.digits.to_i128().filter(|digits| digits % self.unit == 0);
        let key = digits.and_then(|digits| u64::try_from(digits / self.unit).ok());
        (key.unwrap_or(0), key.is_some())
    }

    fn real(self) -> f64 {
        let (low, high) = self.digits.to_parts();
        let wide = || libm::scalbn(high as f64, 128) + low as f64;
        self.digits.to_i128().map_or_else(wide, |digits| digits as f64) / self.unit as f64
    }

    fn show(self) -> String {
        Decimal256Type::format_decimal(self.digits, u8::MAX, self.unit.ilog10() as i8)
    }
}

/// The key of a real weight, and whether this is one. Adding zero turns −0 into 0.
#[inline(always)]
fn real_key(weight: f64) -> (u64, bool) {
    let key = (weight + 0.0).to_bits();
    (key, key < f64::INFINITY.to_bits())
}

/// A weight column.
#[derive(Clone)]
pub struct Weights {
    name: String,
    data_type: DataType,
    arrays: Chunked<ArrayRef>,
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
        Ok(Self { name: column.name.clone(), data_type: data_type.clone(), arrays })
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
        let (keys, limit): (&[u64], u64) = match (&self.data_type, reading) {
            (DataType::Float64, Reading::Real) => {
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
            let piece = Piece { name: &self.name, array, places, reading };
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
}

impl Piece<'_> {
    fn fill<T: ArrowPrimitiveType, N: Number>(&self, keys: &mut [u64], number: impl Fn(T::Native) -> N) -> Result<()> {
        let values = &self.array.as_primitive::<T>().values()[self.places.clone()];
        let numbers = values.iter().map(|&value| number(value));
        let all_good = match self.reading {
            Reading::Real => convert(numbers.clone().map(|number| real_key(number.real())), keys),
            _ => convert(numbers.clone().map(N::whole), keys),
        };
        let nulls = self.array.nulls().filter(|nulls| nulls.null_count() > 0);
        if all_good && nulls.is_none() {
            return Ok(());
        }
        for ((key, number), place) in keys.iter_mut().zip(numbers).zip(self.places.clone()) {
            if nulls.is_some_and(|nulls| nulls.is_null(place)) {
                *key = 0;
            } else if !all_good {
                let (whole, real) = (number.whole().1, real_key(number.real()).1);
                if !real || (!whole && self.reading == Reading::Whole) {
                    return Err(bad_weight(self.name, number.real(), &number.show()));
                } else if !whole && self.reading == Reading::WholeOrSkip {
                    *key = 0;
                }
            }
        }
        Ok(())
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

#[cold]
fn bad_weight(column: &str, weight: f64, shown: &str) -> Error {
    let problem = if weight.is_nan() {
        "which is not a number; drop those rows, or make their weight null".into()
    } else if weight.is_infinite() {
        "which is infinite; weights must be finite, so drop or cap those rows".into()
    } else if weight < 0.0 {
        "which is negative; drop those rows, or use the absolute value".into()
    } else if weight >= u64::MAX as f64 {
        format!(
            "which is above {}, the largest whole weight; use the \"exponential\" model, or a larger unit",
            u64::MAX
        )
    } else {
        "which has a fraction, and this model needs whole numbers; \
         use the \"exponential\" or \"auto\" model, or scale and round the weights"
            .into()
    };
    Error::Data(format!("column {column:?} has the weight {shown}, {problem}"))
}

fn not_numeric(column: &Column, data_type: &DataType) -> Error {
    let kind = if data_type.is_string() {
        let text = super::ids::Ids::new(column).ok().and_then(|ids| ids.first_text());
        text.map_or("text".into(), |text| format!("text, such as {text:?}"))
    } else {
        format!("values of type {data_type}")
    };
    Error::Data(format!(
        "column {:?} holds {kind}, but weights must be numeric; \
         cast it to a number type, or name another column as the weight",
        column.name
    ))
}
