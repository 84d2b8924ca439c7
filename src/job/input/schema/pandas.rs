//! pandas' metadata: the dtype of each column, and which columns are the index.

use std::ops::Range;

use arrow_array::Int64Array;
use serde_json::{Value, json};

pub const KEY: &str = "pandas";
const UNNAMED_INDEX: &str = "__index_level_0__";

/// An index that pandas does not store, since it counts up evenly. Once rows are dropped it no
/// longer does, and must become a column.
pub struct RangeIndex {
    pub column: String,
    is_named: bool,
    start: i64,
    step: i64,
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
        Some((Self { column, is_named: !range["name"].is_null(), start, step }, entry))
    }

    /// Whether it only numbers the rows: of its own file, or of the table, in which the file starts at `first_row`.
    pub fn is_default(&self, first_row: usize) -> bool {
        !self.is_named && self.step == 1 && [0, first_row as i64].contains(&self.start)
    }

    pub fn labels(&self, rows: Range<usize>) -> Int64Array {
        Int64Array::from_iter_values(rows.map(|row| self.start.wrapping_add(self.step.wrapping_mul(row as i64))))
    }
}

fn entry(name: Value, column: &str, dtype: &str) -> Value {
    json!({"name": name, "field_name": column, "pandas_type": dtype, "numpy_type": dtype, "metadata": null})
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
