//! pandas' metadata: the dtype of each column, and which columns are the index.

use std::ops::Range;

use arrow_array::Int64Array;
use arrow_schema::DataType;
use serde_json::{Value, json};

pub const KEY: &str = "pandas";
pub const UNNAMED_INDEX: &str = "__index_level_0__";

/// An index that pandas does not store, since it counts up evenly. Once rows are dropped it no
/// longer does, and must become a column.
pub struct RangeIndex {
    pub column: String,
    is_named: bool,
    start: i64,
    step: i64,
    rows: i64,
}

impl RangeIndex {
    /// That of a file with `rows`, and pandas' entry for it as a column. Rewrites `general` to name the column.
    pub fn take(general: &mut Value, rows: usize, is_taken: impl Fn(&str) -> bool) -> Option<(Self, Value)> {
        let index = general.get_mut("index_columns")?;
        let range = index.get(0).filter(|index| index["kind"] == "range")?.clone();
        *index = json!([]);
        let (start, stop, step) = (range["start"].as_i64()?, range["stop"].as_i64()?, range["step"].as_i64()?);
        // A partition has the range of the whole frame. pandas ignores one of the wrong length too.
        let past = i128::from(start) + rows as i128 * i128::from(step) - i128::from(stop);
        if step == 0 || !(0..i128::from(step).abs()).contains(&(past * i128::from(step.signum()))) {
            return None;
        }
        let named = range["name"].as_str().filter(|name| !is_taken(name));
        let column = named.or(Some(UNNAMED_INDEX).filter(|name| !is_taken(name)))?.to_owned();
        *index = json!([column]);
        let entry = entry(range["name"].clone(), &column, "int64");
        Some((Self { column, is_named: !range["name"].is_null(), start, step, rows: rows as i64 }, entry))
    }

    /// Whether they only number the rows: each those of its own file, or together those of a frame that was sliced.
    pub fn are_default(mut all: Vec<&Self>) -> bool {
        all.sort_by_key(|index| (index.start, index.rows));
        let mut end = 0;
        all.iter().all(|index| {
            let follows = index.start == 0 || index.start == end;
            end = index.start.saturating_add(index.rows);
            follows && index.step == 1 && !index.is_named
        })
    }

    pub fn labels(&self, rows: Range<usize>) -> Int64Array {
        Int64Array::from_iter_values(rows.map(|row| self.start.wrapping_add(self.step.wrapping_mul(row as i64))))
    }
}

fn entry(name: Value, column: &str, dtype: &str) -> Value {
    json!({"name": name, "field_name": column, "pandas_type": dtype, "numpy_type": dtype, "metadata": null})
}

/// Whether a column has one of pandas' own dtypes for numbers, which unlike NumPy's can be missing.
pub fn allows_gaps(entry: &Value) -> bool {
    entry["numpy_type"]
        .as_str()
        .is_some_and(|dtype| dtype == "boolean" || ["Int", "UInt", "Float"].iter().any(|kind| dtype.starts_with(kind)))
}

/// The entry with such a dtype. pandas would read integers that have gaps as floats.
pub fn with_gaps(entry: &Value, data_type: &DataType) -> Value {
    let mut entry = entry.clone();
    if data_type.is_integer() || (data_type.is_floating() && allows_gaps(&entry)) {
        entry["numpy_type"] = data_type.to_string().into();
    } else if *data_type == DataType::Boolean {
        entry["numpy_type"] = "boolean".into();
    }
    entry
}

/// The metadata of a file that has `columns`, each with its entry if it has one.
pub fn describe(mut general: Value, columns: &[(&String, Option<&Value>)]) -> Value {
    // pandas takes an "object" column's dtype from its Arrow type.
    let entries = columns.iter().map(|&(name, known)| {
        known.cloned().unwrap_or_else(|| entry(json!((name != UNNAMED_INDEX).then_some(name)), name, "object"))
    });
    general["columns"] = entries.collect();
    let is_there = |index: &Value| index.is_object() || columns.iter().any(|(name, _)| index == *name);
    if !general["index_columns"].as_array().is_some_and(|index| index.iter().all(is_there)) {
        general["index_columns"] = json!([]);
    }
    // pandas would try to make a number, or a tuple, of the name of a new column too.
    let labels = &general["column_indexes"];
    if columns.iter().any(|(_, entry)| entry.is_none())
        && (labels[0]["pandas_type"] != "unicode" || !labels[1].is_null())
    {
        general["column_indexes"] = json!([]);
    }
    general
}
