//! Columns that are written in folder names, as in `year=2024/`.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::types::Date32Type;
use arrow_array::{ArrayRef, BooleanArray, Date32Array, Float64Array, Int64Array, StringArray};
use arrow_schema::{Field, Schema};
use percent_encoding::percent_decode_str;

use super::discover::Found;
use crate::error::{Error, Result};

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

fn keys_and_values(file: &Found) -> Vec<(String, String)> {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let pairs = file.folders.iter().filter_map(|folder| folder.split_once('='));
    pairs.map(|(key, value)| (decode(key), decode(value))).collect()
}

/// Each partition column that the files do not hold themselves, with its value for each file.
pub fn columns(files: &[Found], stored: &Schema) -> Result<Vec<(Field, ArrayRef)>> {
    let mut pairs: Vec<_> = files.iter().map(keys_and_values).collect();
    for pairs in &mut pairs {
        pairs.retain(|(key, _)| stored.index_of(key).is_err());
    }
    let keys = |file: usize| pairs[file].iter().map(|(key, _)| key).collect::<Vec<_>>();
    if let Some(odd) = (0..files.len()).find(|&file| keys(file) != keys(0)) {
        return Err(Error::file(
            &files[odd].path,
            format!(
                "is partitioned by {:?}, but {} is partitioned by {:?}; read files that are partitioned alike",
                keys(odd),
                files[0].path.display(),
                keys(0)
            ),
        ));
    }
    let columns = keys(0).into_iter().enumerate().map(|(depth, key)| {
        let texts = pairs.iter().map(|pairs| Some(pairs[depth].1.as_str()).filter(|&text| text != NULL));
        let values = typed(&texts.collect::<Vec<_>>());
        (Field::new(key, values.data_type().clone(), true), values)
    });
    Ok(columns.collect())
}

/// The first of these types that holds every value: integer, Boolean, date, float, text.
fn typed(texts: &[Option<&str>]) -> ArrayRef {
    fn all<T, A>(texts: &[Option<&str>], parse: impl Fn(&str) -> Option<T>) -> Option<ArrayRef>
    where
        A: FromIterator<Option<T>> + arrow_array::Array + 'static,
    {
        let values = texts.iter().map(|text| text.map_or(Some(None), |text| parse(text).map(Some)));
        Some(Arc::new(values.collect::<Option<A>>()?))
    }
    // Reading `01` and `1` as numbers would make one network of two.
    let mut spellings = HashMap::new();
    let integer = |text: &&str| Some((text.parse::<i64>().ok()?, text.to_string()));
    let mut integers = texts.iter().flatten().filter_map(integer);
    let is_unambiguous = integers.all(|(value, text)| *spellings.entry(value).or_insert_with(|| text.clone()) == text);
    all::<i64, Int64Array>(texts, |text| text.parse().ok().filter(|_| is_unambiguous))
        .or_else(|| all::<bool, BooleanArray>(texts, |text| text.parse().ok()))
        .or_else(|| all::<_, Date32Array>(texts, |text| text.parse().ok().map(Date32Type::from_naive_date)))
        .or_else(|| all::<f64, Float64Array>(texts, |text| text.parse().ok().filter(|_| text.contains('.'))))
        .unwrap_or_else(|| Arc::new(StringArray::from(texts.to_vec())))
}
