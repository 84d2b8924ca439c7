//! Reads an id column of any type as integers or bytes that compare as the ids do.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float16Type, Float32Type, Float64Type};
use arrow_array::{Array, ArrayRef, BinaryArray, BinaryViewArray, Float64Array, LargeBinaryArray};
use arrow_buffer::{NullBuffer, ScalarBuffer};
use arrow_row::{RowConverter, SortField};
use arrow_schema::{DataType, Field};

use super::chunked::{Chunked, Column, stretches};
use crate::error::{Error, Result};
use crate::nested::{leaves, map_leaf_arrays, map_leaves};
use crate::parallel::{MORSEL, Workers};

/// One id. Nulls sort first, and text sorts by its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell<'a> {
    Null,
    Integer(i128),
    Bytes(&'a [u8]),
}

impl Cell<'_> {
    /// A number that sorts as the cell does, but is equal for text that starts with the same 15 bytes.
    pub fn head(self) -> u128 {
        match self {
            Self::Null => 0,
            Self::Integer(integer) => (integer + (1 << 64)) as u128,
            Self::Bytes(bytes) => {
                let (mut head, bytes) = ([0; 16], &bytes[..bytes.len().min(15)]);
                head[1..][..bytes.len()].copy_from_slice(bytes);
                u128::from_be_bytes(head) | 1 << 127
            }
        }
    }

    /// Appends bytes that sort as the cell does.
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Null => out.push(0),
            Self::Integer(integer) => {
                out.push(1);
                out.extend((integer ^ i128::MIN).to_be_bytes());
            }
            Self::Bytes(bytes) => {
                out.push(2);
                out.extend(bytes);
            }
        }
    }
}

/// Ids can be equal only if their kinds are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IdKind {
    Integer,
    Float,
    Text,
    Other(DataType),
}

macro_rules! integers {
    ($($variant:ident($type:ty)),+) => {
        #[derive(Clone)]
        enum Integers { $($variant(ScalarBuffer<$type>),)+ }

        impl Integers {
            /// Views an array of integers, or of dates or times, which are stored as integers.
            fn new(array: &dyn Array) -> Option<Self> {
                let stored_as = match array.data_type() {
                    DataType::Date32 | DataType::Time32(_) => &DataType::Int32,
                    DataType::Date64 | DataType::Time64(_) | DataType::Timestamp(..) | DataType::Duration(_) => &DataType::Int64,
                    other => other,
                };
                let data = array.to_data();
                let values = || data.buffers()[0].clone();
                match stored_as {
                    $(DataType::$variant => Some(Self::$variant(ScalarBuffer::new(values(), data.offset(), data.len()))),)+
                    _ => None,
                }
            }

            #[inline]
            fn get(&self, place: usize) -> i128 {
                match self { $(Self::$variant(values) => values[place].into(),)+ }
            }

            fn fill(&self, places: Range<usize>, bias: u64, words: &mut [u64]) {
                match self {
                    $(Self::$variant(values) => for (word, &value) in words.iter_mut().zip(&values[places]) {
                        *word = (value as u64).wrapping_add(bias);
                    })+
                }
            }
        }
    };
}
integers!(Int8(i8), Int16(i16), Int32(i32), Int64(i64), UInt8(u8), UInt16(u16), UInt32(u32), UInt64(u64));

#[derive(Clone)]
enum Values {
    Integers(Integers),
    Views(BinaryViewArray),
    Short(BinaryArray),
    Long(LargeBinaryArray),
    Coded(Integers, Arc<Chunk>),
}

#[derive(Clone)]
struct Chunk {
    values: Values,
    nulls: Option<NullBuffer>,
}

impl Chunk {
    fn new(array: &ArrayRef) -> Result<Self> {
        let coded = array.as_any_dictionary_opt();
        let values = match (Integers::new(coded.map_or(array, |coded| coded.keys())), coded) {
            (Some(codes), Some(coded)) => Values::Coded(codes, Arc::new(Self::new(coded.values())?)),
            (Some(integers), None) => Values::Integers(integers),
            (None, _) => bytes_of(array)?,
        };
        let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        Ok(Self { values, nulls })
    }

    #[inline(always)]
    fn get(&self, place: usize) -> Cell<'_> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(place)) {
            return Cell::Null;
        }
        match &self.values {
            Values::Integers(integers) => Cell::Integer(integers.get(place)),
            Values::Views(array) => Cell::Bytes(array.value(place)),
            Values::Short(array) => Cell::Bytes(array.value(place)),
            Values::Long(array) => Cell::Bytes(array.value(place)),
            Values::Coded(codes, names) => names.name(codes.get(place) as usize),
        }
    }

    #[inline(never)]
    fn name(&self, code: usize) -> Cell<'_> {
        self.get(code)
    }
}

/// Text and binary are read in place. Other types are encoded.
fn bytes_of(array: &ArrayRef) -> Result<Values> {
    Ok(match array.data_type() {
        DataType::Utf8View => Values::Views(array.as_string_view().clone().to_binary_view()),
        DataType::BinaryView => Values::Views(array.as_binary_view().clone()),
        DataType::Utf8 => Values::Short(array.as_string::<i32>().clone().into()),
        DataType::Binary => Values::Short(array.as_binary().clone()),
        DataType::LargeUtf8 => Values::Long(array.as_string::<i64>().clone().into()),
        DataType::LargeBinary => Values::Long(array.as_binary().clone()),
        _ => Values::Long(encode(array)?),
    })
}

/// The column's chunks, with those of structs and arrays encoded on all threads, since that takes as long as grouping them.
fn encoded_in_morsels(column: &Column) -> Result<Vec<ArrayRef>> {
    if !matches!(column.data_type, DataType::Struct(_) | DataType::FixedSizeList(..)) {
        return Ok(column.chunks.clone());
    }
    let morsels: Vec<_> = (column.chunks.iter())
        .flat_map(|chunk| stretches(0..chunk.len(), MORSEL).map(|rows| chunk.slice(rows.start, rows.len())))
        .collect();
    Workers::ALL.map(morsels.len(), |(): &mut (), index| Ok(Arc::new(encode(&morsels[index])?) as ArrayRef))
}

/// An id column.
#[derive(Clone)]
pub struct Ids {
    name: String,
    data_type: DataType,
    chunks: Chunked<Chunk>,
    /// Set where every id has just one code. Columns of one code space agree on the codes.
    code_space: Option<usize>,
}

impl Ids {
    pub fn new(column: &Column) -> Result<Self> {
        let chunks = encoded_in_morsels(column).and_then(|arrays| Chunked::try_new(&arrays, Chunk::new));
        let chunks = chunks.map_err(|error| {
            Error::Data(format!(
                "column {:?} cannot serve as ids ({error}); cast it to text or an integer type",
                column.name
            ))
        })?;
        Ok(Self { name: column.name.clone(), data_type: column.data_type.clone(), chunks, code_space: None })
    }

    /// Marks a dictionary column whose chunks share one dictionary without repeats.
    pub fn in_code_space(self, code_space: usize) -> Self {
        Self { code_space: Some(code_space), ..self }
    }

    /// Integer ids in the form of floats, so that 1 equals 1.0 in another column.
    ///
    /// An integer that no float holds becomes the float below it, followed by the rest. So it stays itself, and in order.
    pub fn among_floats(&self) -> Result<Self> {
        let integers = (0..self.len()).map(|row| match self.get(row) {
            Cell::Integer(integer) => Some(integer),
            _ => None,
        });
        let floats: Float64Array = integers.clone().map(|integer| integer.map(float_at_or_below)).collect();
        let encoded = encode(&(Arc::new(floats) as ArrayRef))?;
        let (mut ids, mut id) = (LargeBinaryBuilder::new(), Vec::new());
        for (integer, float) in integers.zip(&encoded) {
            let (Some(integer), Some(float)) = (integer, float) else {
                ids.append_null();
                continue;
            };
            float.clone_into(&mut id);
            // Floats near 2⁶⁴ are 2,048 apart, so this fits.
            let rest = (integer - float_at_or_below(integer) as i128) as u16;
            if rest > 0 {
                id.extend(rest.to_be_bytes());
            }
            ids.append_value(&id);
        }
        let chunks = Chunked::try_new(&[Arc::new(ids.finish()) as ArrayRef], Chunk::new)?;
        Ok(Self { name: self.name.clone(), data_type: DataType::Float64, chunks, code_space: None })
    }

    pub fn len(&self) -> usize {
        self.chunks.len()
    }

    pub fn kind(&self) -> IdKind {
        let values = match &self.data_type {
            DataType::Dictionary(_, values) => values,
            other => other,
        };
        match values {
            _ if values.is_integer() => IdKind::Integer,
            _ if values.is_floating() => IdKind::Float,
            _ if values.is_string() => IdKind::Text,
            DataType::Binary | DataType::LargeBinary | DataType::BinaryView => IdKind::Text,
            _ => IdKind::Other(values.clone()),
        }
    }

    pub fn integer_bytes(&self) -> Option<usize> {
        self.data_type.primitive_width().filter(|_| self.data_type.is_integer())
    }

    pub fn describe(&self) -> String {
        match self.kind() {
            IdKind::Text => format!("{:?} holds text", self.name),
            _ => format!("{:?} holds {}", self.name, self.data_type),
        }
    }

    pub fn has_nulls(&self) -> bool {
        self.chunks.chunks().iter().any(|chunk| chunk.nulls.is_some())
    }

    #[inline]
    pub fn get(&self, row: usize) -> Cell<'_> {
        let (chunk, place) = self.chunks.locate(row);
        chunk.get(place)
    }

    /// Calls `visit` with each id of `rows` and its place among them.
    #[inline]
    pub fn for_each<'a>(&'a self, rows: Range<usize>, mut visit: impl FnMut(usize, Cell<'a>)) {
        for (chunk, places, slots) in self.chunks.pieces(rows) {
            for (place, slot) in places.zip(slots) {
                visit(slot, chunk.get(place));
            }
        }
    }

    pub fn first_text(&self) -> Option<String> {
        (0..self.len()).find_map(|row| match self.get(row) {
            Cell::Bytes(text) => Some(String::from_utf8_lossy(text).chars().take(40).collect()),
            _ => None,
        })
    }

    /// Sets `keys` to 0 wherever the id is null.
    pub fn clear_nulls(&self, rows: Range<usize>, keys: &mut [u64]) {
        for (chunk, places, slots) in self.chunks.pieces(rows) {
            let Some(nulls) = &chunk.nulls else { continue };
            for (key, place) in keys[slots].iter_mut().zip(places) {
                *key *= u64::from(nulls.is_valid(place));
            }
        }
    }

    /// The number to add to the integers of `columns` so that they all fit a `u64`, in order.
    /// `None` unless there is one, and the columns store their ids as integers.
    pub fn shared_bias(columns: &[&Self]) -> Option<u64> {
        let all = |test: fn(&DataType) -> bool| columns.iter().all(|ids| test(&ids.data_type));
        if all(DataType::is_unsigned_integer) {
            return Some(0);
        }
        all(|data_type| data_type.is_integer() && *data_type != DataType::UInt64).then_some(1 << 63)
    }

    /// As [`Self::shared_bias`], where the words need only tell ids apart, not sort as they do.
    pub fn shared_coding(columns: &[&Self]) -> Option<u64> {
        let space = columns.first()?.code_space;
        let coded = space.is_some() && columns.iter().all(|ids| ids.code_space == space);
        coded.then_some(0).or_else(|| Self::shared_bias(columns))
    }

    /// Writes each id of `rows` as its integer or code plus `bias`. Nulls give any word.
    pub fn fill_words(&self, rows: Range<usize>, bias: u64, words: &mut [u64]) {
        for (chunk, places, slots) in self.chunks.pieces(rows) {
            if let Values::Integers(integers) | Values::Coded(integers, _) = &chunk.values {
                integers.fill(places, bias, &mut words[slots]);
            }
        }
    }
}

fn float_at_or_below(integer: i128) -> f64 {
    let nearest = integer as f64;
    if nearest as i128 > integer { nearest.next_down() } else { nearest }
}

/// Ids that are stored neither as integers nor as bytes, as bytes that sort as they do.
fn encode(array: &ArrayRef) -> Result<LargeBinaryArray> {
    let (nulls, array) = (array.logical_nulls(), with_tidy_floats(array)?);
    let converter = RowConverter::new(vec![SortField::new(array.data_type().clone())])?;
    let (offsets, bytes, _) =
        LargeBinaryArray::from_iter_values(converter.convert_columns(&[array])?.iter()).into_parts();
    Ok(LargeBinaryArray::try_new(offsets, bytes, nulls)?)
}

/// At any depth, −0 equals 0 and every NaN equals every other, as in a Polars group.
fn with_tidy_floats(array: &ArrayRef) -> Result<ArrayRef> {
    let field = Field::new("", array.data_type().clone(), true);
    if !leaves(&field).iter().any(|leaf| leaf.data_type().is_floating()) {
        return Ok(array.clone());
    }
    let widened = map_leaves(&field, &mut |leaf| match leaf.data_type().is_floating() {
        true => leaf.clone().with_data_type(DataType::Float64),
        false => leaf.clone(),
    });
    let tidy = |x: f64| if x.is_nan() { f64::NAN } else { x + 0.0 };
    map_leaf_arrays(array, &widened, &mut |leaf, _| {
        let floats: Float64Array = match leaf.data_type() {
            DataType::Float16 => leaf.as_primitive::<Float16Type>().unary(|x| tidy(x.into())),
            DataType::Float32 => leaf.as_primitive::<Float32Type>().unary(|x| tidy(x.into())),
            DataType::Float64 => leaf.as_primitive::<Float64Type>().unary(tidy),
            _ => return Ok(leaf.clone()),
        };
        Ok(Arc::new(floats))
    })
}
