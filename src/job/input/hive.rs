//! Columns that are written in folder names, as in `year=2024/`.

use std::sync::Arc;

use arrow_array::types::Date32Type;
use arrow_array::{
    Array, ArrayRef, BinaryArray, BooleanArray, Date32Array, FixedSizeBinaryArray, Float64Array, Int64Array,
    StringArray,
};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{DataType, Field};
use hashbrown::HashMap;
use percent_encoding::percent_decode_str;

use super::discover::Found;
use super::schema::arrow_types::{holds_bytes, is_binary, values_of};
use super::schema::column::InputColumn;
use crate::error::{Error, Result};
use crate::table::{Column, Ids};

const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

pub struct HiveColumn {
    pub name: String,
    /// Its value for each file.
    texts: StringArray,
}

fn keys_and_values(file: &Found) -> Vec<(String, String)> {
    // What is not UTF-8 stays escaped, so that it stays distinct.
    let decode = |text: &str| percent_decode_str(text).decode_utf8().map_or_else(|_| text.to_owned(), Into::into);
    let pairs = file.folders.iter().filter_map(|folder| folder.split_once('='));
    pairs.map(|(key, value)| (decode(key), decode(value))).collect()
}

/// The partition columns that the files do not hold themselves.
pub fn partitions(files: &[Found], is_stored: impl Fn(&str) -> bool) -> Result<Vec<HiveColumn>> {
    let mut pairs: Vec<_> = files.iter().map(keys_and_values).collect();
    for pairs in &mut pairs {
        pairs.retain(|(key, _)| !is_stored(key));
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
    let partitions = keys(0).into_iter().enumerate().map(|(depth, key)| HiveColumn {
        name: key.clone(),
        texts: pairs.iter().map(|pairs| Some(pairs[depth].1.as_str()).filter(|&text| text != NULL)).collect(),
    });
    Ok(partitions.collect())
}

/// The field of each partition, and its value for each file. `stored` are the other columns.
pub fn typed(partitions: &[HiveColumn], stored: &[InputColumn], ends: [&str; 2]) -> Vec<(Field, ArrayRef)> {
    let typed = partitions.iter().map(|HiveColumn { name, texts }| {
        let field = |values: &ArrayRef| Field::new(name, values.data_type().clone(), true);
        let Some(end) = ends.iter().position(|end| end == name) else {
            let types = [DataType::Int64, DataType::Boolean, DataType::Date32, DataType::Float64];
            let has_points = texts.iter().flatten().any(|text| text.contains('.'));
            let values = types.iter().filter(|to| has_points || !to.is_floating()).find_map(|to| parsed(texts, to));
            let values = values.unwrap_or_else(|| Arc::new(texts.clone()));
            return (field(&values), values);
        };
        let other = stored.iter().map(|column| &column.field).find(|other| other.name() == ends[1 - end]);
        if let Some((other, values)) =
            other.and_then(|other| Some((other, parsed(texts, values_of(other.data_type()))?)))
        {
            let extension =
                other.extension_type_name().map(|name| (arrow_schema::extension::EXTENSION_TYPE_NAME_KEY, name));
            return (field(&values).with_metadata(extension.into_iter().collect::<arrow_schema::Metadata>()), values);
        }
        // With nothing to go by, ids are integers only if they all print as they are written.
        let both = partitions.iter().filter(|partition| ends.contains(&partition.name.as_str()));
        let print_alike = both
            .flat_map(|end| end.texts.iter().flatten())
            .all(|text| text.parse().is_ok_and(|id: i64| id.to_string() == text));
        let values = parsed(texts, &DataType::Int64).filter(|_| print_alike).unwrap_or_else(|| Arc::new(texts.clone()));
        (field(&values), values)
    });
    typed.collect()
}

/// `None` unless every text is a value of the type, and no two spellings are the same value.
fn parsed(texts: &StringArray, to: &DataType) -> Option<ArrayRef> {
    fn each<T>(texts: &StringArray, parse: impl Fn(&str) -> Option<T>) -> Option<Vec<Option<T>>> {
        texts.iter().map(|text| text.map_or(Some(None), |text| parse(text).map(Some))).collect()
    }
    let values: ArrayRef = match to {
        DataType::UInt64 => Arc::new(texts.clone()),
        _ if to.is_integer() => Arc::new(Int64Array::from(each(texts, |text| text.parse().ok())?)),
        _ if to.is_floating() => Arc::new(Float64Array::from(each(texts, float)?)),
        DataType::Boolean => Arc::new(BooleanArray::from(each(texts, |text| text.parse().ok())?)),
        DataType::Date32 => Arc::new(Date32Array::from(each(texts, iso_date)?)),
        DataType::FixedSizeBinary(16) => {
            Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(each(texts, uuid)?.into_iter(), 16).ok()?)
        }
        DataType::Decimal128(_, scale) => {
            let has_room =
                |text: &str| text.split_once('.').map_or(0, |(_, digits)| digits.len()) as i64 <= i64::from(*scale);
            texts.iter().flatten().all(has_room).then(|| Arc::new(texts.clone()))?
        }
        _ if is_binary(to)
            && let Some(ids) = each(texts, uuid) =>
        {
            Arc::new(ids.into_iter().collect::<BinaryArray>())
        }
        _ if holds_bytes(to) => Arc::new(texts.clone()),
        _ => return None,
    };
    let values = cast_with_options(&values, to, &CastOptions { safe: false, ..CastOptions::default() }).ok()?;
    let (ids, mut spellings) = (Ids::new(&Column::single("", values.clone())).ok()?, HashMap::new());
    let is_faithful =
        texts.iter().enumerate().all(|(file, text)| *spellings.entry(ids.get(file)).or_insert(text) == text);
    is_faithful.then_some(values)
}

/// A number with no more digits than a float keeps.
fn float(text: &str) -> Option<f64> {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
        mantissa.replace(['+', '-', '.'], "").trim_matches('0').to_owned()
    };
    text.parse().ok().filter(|value: &f64| value.is_finite() && digits(&format!("{value:e}")) == digits(text))
}

fn iso_date(text: &str) -> Option<i32> {
    let date = Date32Type::from_naive_date(text.parse().ok()?);
    (text.len() == "2024-01-31".len() && Date32Type::to_naive_date_opt(date)?.to_string() == text).then_some(date)
}

fn uuid(text: &str) -> Option<[u8; 16]> {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12]).then_some(())?;
    u128::from_str_radix(&text.replace('-', ""), 16).ok().map(u128::to_be_bytes)
}
