//! One dictionary for a whole column. Parquet has one for each row group; an IPC file allows one.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::ArrowDictionaryKeyType;
use arrow_array::{Array, ArrayRef, DictionaryArray, PrimitiveArray, UInt64Array, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::job::input::categories::compact;
use crate::table::{Column, Ids};

#[derive(Default)]
pub struct DictionaryBuilder {
    codes: HashMap<Vec<u8>, usize>,
    values: Vec<ArrayRef>,
    /// The dictionary added last. The batches of a row group share one.
    last: Option<ArrayRef>,
}

impl DictionaryBuilder {
    pub fn add(&mut self, column: &ArrayRef) -> Result<()> {
        let values = column.as_any_dictionary().values();
        if self.last.as_ref().is_some_and(|last| last.to_data().ptr_eq(&values.to_data())) {
            return Ok(());
        }
        let mut unseen = Vec::new();
        Ids::new(&Column::single("", values.clone()))?.for_each(0..values.len(), |place, cell| {
            let (mut key, code) = (Vec::new(), self.codes.len());
            cell.write(&mut key);
            if self.codes.try_insert(key, code).is_ok() {
                unseen.push(place as u64);
            }
        });
        self.values.push(compact(arrow_select::take::take(values, &UInt64Array::from(unseen), None)?));
        self.last = Some(values.clone());
        Ok(())
    }

    pub fn finish(self) -> Result<Option<Dictionary>> {
        let pieces: Vec<_> = self.values.iter().map(AsRef::as_ref).collect();
        let values = (!pieces.is_empty()).then(|| arrow_select::concat::concat(&pieces)).transpose()?;
        Ok(values.map(|values| Dictionary { codes: self.codes, values }))
    }
}

pub struct Dictionary {
    codes: HashMap<Vec<u8>, usize>,
    values: ArrayRef,
}

impl Dictionary {
    /// The same values, coded by this dictionary.
    pub fn recode(&self, column: &ArrayRef) -> Result<ArrayRef> {
        let ids = Ids::new(&Column::single("", column.clone()))?;
        downcast_dictionary_array!(column => self.recode_like(column, &ids), _ => Ok(column.clone()))
    }

    fn recode_like<K: ArrowDictionaryKeyType>(&self, column: &DictionaryArray<K>, ids: &Ids) -> Result<ArrayRef> {
        let mut key = Vec::new();
        let codes = (0..column.len()).map(|row| {
            key.clear();
            ids.get(row).write(&mut key);
            K::Native::from_usize(self.codes.get(&key).copied().unwrap_or(0))
        });
        let too_many = || {
            Error::Data(format!("a column has more categories than {} can number; write Parquet instead", K::DATA_TYPE))
        };
        let codes = codes.collect::<Option<Vec<_>>>().ok_or_else(too_many)?;
        let codes = PrimitiveArray::<K>::new(codes.into(), column.nulls().cloned());
        Ok(Arc::new(DictionaryArray::try_new(codes, self.values.clone())?))
    }
}
