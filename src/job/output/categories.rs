//! The categories of a dictionary column, gathered from all its dictionaries.
//!
//! An IPC file allows one dictionary for a column. And in Parquet, pandas knows a column's
//! categories, and their order, only from the dictionary.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, UInt32Array, UInt64Array, make_array, new_empty_array};
use arrow_schema::{DataType, Field};
use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::job::input::schema::arrow_types::{values_of, with_codes_for};
use crate::nested::compact;
use crate::table::{Column, Ids};

const BYTES_PER_ENTRY: usize = 96;

#[derive(Clone, Default)]
pub struct Categories {
    codes: HashMap<Vec<u8>, u32>,
    pieces: Vec<ArrayRef>,
    /// Whether some dictionary lists its values in another order than this does.
    is_reordered: bool,
    /// The most values in one dictionary.
    longest: usize,
    /// About what it takes in memory.
    pub bytes: usize,
    /// The dictionary added last, and the code of each of its values. The batches of a row group share one.
    last: Option<(ArrayRef, Arc<[u32]>)>,
}

/// Calls `visit` with bytes that are equal only for identical values, for each of `places` that is not null.
fn for_each_key(
    values: &ArrayRef,
    places: impl Iterator<Item = usize>,
    mut visit: impl FnMut(usize, &[u8]),
) -> Result<()> {
    let (data, mut key) = (values.to_data(), Vec::new());
    let width = values.data_type().primitive_width();
    let ids = width.is_none().then(|| Ids::new(&Column::single("", values.clone()))).transpose()?;
    for place in places.filter(|&place| values.is_valid(place)) {
        key.clear();
        match (&ids, width) {
            (Some(ids), _) => ids.get(place).write(&mut key),
            // As ids, 0 and −0 would be one.
            (None, width) => {
                key.extend(data.buffers()[0].chunks(width.unwrap_or(1)).nth(data.offset() + place).unwrap_or_default())
            }
        }
        visit(place, &key);
    }
    Ok(())
}

impl Categories {
    pub fn len(&self) -> usize {
        self.codes.len()
    }

    /// Takes in the dictionary of `column`, and returns the code of each of its values.
    pub fn add(&mut self, column: &ArrayRef) -> Result<Arc<[u32]>> {
        let values = column.as_any_dictionary().values();
        if let Some((_, codes)) = self.last.as_ref().filter(|(last, _)| last.to_data().ptr_eq(&values.to_data())) {
            return Ok(codes.clone());
        }
        let (mut codes, mut unseen, mut greatest) = (vec![0; values.len()], Vec::new(), 0);
        for_each_key(values, 0..values.len(), |place, key| {
            let next = self.codes.len() as u32;
            codes[place] = *self.codes.entry_ref(key).or_insert_with(|| {
                unseen.push(place as u64);
                self.bytes += 2 * key.len() + BYTES_PER_ENTRY;
                next
            });
            self.is_reordered |= codes[place] < greatest;
            greatest = codes[place];
        })?;
        self.longest = self.longest.max(values.len());
        if !unseen.is_empty() {
            self.pieces.push(compact(&arrow_select::take::take(values, &UInt64Array::from(unseen), None)?));
        }
        Ok(self.last.insert((values.clone(), codes.into())).1.clone())
    }

    /// All of them, in order of code. `field` is the column's.
    pub fn values(&mut self, field: &Field) -> Result<ArrayRef> {
        let pieces: Vec<_> = self.pieces.iter().map(AsRef::as_ref).collect();
        let all = match pieces[..] {
            [] => new_empty_array(values_of(field.data_type())),
            _ => arrow_select::concat::concat(&pieces)?,
        };
        self.pieces = vec![all.clone()];
        Ok(all)
    }

    /// The column's field with codes that can number them all, and that claims an order only if a dictionary gave it.
    pub fn describe(&self, field: &Field) -> Field {
        let is_ordered = field.dict_is_ordered() == Some(true) && !self.is_reordered && self.longest >= self.len();
        with_codes_for(field, self.len()).with_dict_is_ordered(is_ordered)
    }

    /// The values of `column`, coded by `all`, which are our [`Self::values`], in the type `to`.
    pub fn recode(&self, column: &ArrayRef, all: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
        let (coded, nulls) = (column.as_any_dictionary(), column.logical_nulls());
        let (DataType::Dictionary(code_type, _), false) = (to, coded.values().is_empty()) else {
            let nothing = arrow_array::new_null_array(to, column.len()).to_data();
            return Ok(make_array(nothing.into_builder().child_data(vec![all.to_data()]).build()?));
        };
        let places = coded.normalized_keys();
        let mut known = HashMap::new();
        for_each_key(
            coded.values(),
            places.iter().copied().collect::<hashbrown::HashSet<_>>().into_iter(),
            |place, key| {
                known.insert(place, self.codes.get(key).copied());
            },
        )?;
        let codes = places.iter().map(|place| known.get(place).copied().unwrap_or(Some(0))).collect::<Option<Vec<_>>>();
        let codes = UInt32Array::new(codes.ok_or_else(Error::input_changed)?.into(), nulls);
        let codes = arrow_cast::cast(&codes, code_type)?.to_data().into_builder();
        Ok(make_array(codes.data_type(to.clone()).child_data(vec![all.to_data()]).build()?))
    }
}
