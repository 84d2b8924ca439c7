//! The key-value metadata of many files, and what of it is true of an output.

use arrow_schema::{DataType, Field, Metadata};
use serde_json::Value;

use super::column::InputColumn;
use super::pandas::RangeIndex;
use super::{geo, pandas, spark};
use crate::nested::leaves;

/// The key under which a job describes its run in a footer. It is true of that file alone.
pub const FOOTER_KEY: &str = "polars_backbone";
/// Schemas that we cannot extend, and that would hide a new column.
const FOREIGN_SCHEMAS: [&str; 3] = ["iceberg.schema", "parquet.avro.schema", "avro.schema"];

#[derive(Clone, Default)]
pub struct TableMetadata {
    /// Those that all the files agree on, of the keys that we do not interpret.
    others: Metadata,
    /// Less what they say of each column, which goes with the column.
    pandas: Option<Value>,
    geo: Option<Value>,
    has_spark_schema: bool,
    legacy_calendar: [bool; 2],
    /// The index as the first file gives it.
    first_index: Option<Value>,
}

impl TableMetadata {
    /// That of one file of `rows`. Gives each of `columns` its entries, and adds one for a range index.
    pub fn of_file(mut others: Metadata, columns: &mut Vec<InputColumn>, rows: usize) -> (Self, Option<RangeIndex>) {
        others.remove(FOOTER_KEY);
        let mut take = |key: &str| {
            let parsed = serde_json::from_str(others.get(key)?).ok().filter(Value::is_object)?;
            others.remove(key);
            Some(parsed)
        };
        let (mut pandas, geo, spark) = (take(pandas::KEY), take(geo::KEY), take(spark::KEY));
        for (place, column) in columns.iter_mut().enumerate() {
            let name = column.field.name().as_str();
            let entry = |all: &Option<Value>, list: &str, key: &str| {
                let entries = all.as_ref()?[list].as_array()?;
                entries.get(place).into_iter().chain(entries).find(|entry| entry[key] == name).cloned()
            };
            column.pandas = entry(&pandas, "columns", "field_name");
            column.spark = entry(&spark, "fields", "name");
            column.geo =
                geo.as_ref().and_then(|geo| geo["columns"].get(name).filter(|entry| entry.is_object()).cloned());
        }

        let first_index = pandas.as_ref().map(|pandas| pandas["index_columns"].clone());
        let is_taken = |name: &str| columns.iter().any(|column| column.name() == name);
        let range = pandas.as_mut().and_then(|general| RangeIndex::take(general, rows, is_taken));
        let range = range.map(|(range, entry)| {
            let column = InputColumn::new(Field::new(&range.column, DataType::Int64, false));
            columns.push(InputColumn { is_implied: true, pandas: Some(entry), ..column });
            range
        });
        let legacy_calendar = spark::has_legacy_calendar(&others);
        (Self { others, pandas, geo, has_spark_schema: spark.is_some(), legacy_calendar, first_index }, range)
    }

    /// Takes in another file, which has `columns`. Fails with how it differs.
    pub fn merge(&mut self, theirs: Self, columns: &[InputColumn]) -> Result<(), String> {
        let is_dated = |column: &&InputColumn| {
            leaves(&column.field)
                .iter()
                .any(|leaf| matches!(leaf.data_type(), DataType::Date32 | DataType::Timestamp(..)))
        };
        for column in columns.iter().filter(is_dated) {
            let kind = usize::from(column.has_int96);
            if self.legacy_calendar[kind] != theirs.legacy_calendar[kind] {
                return Err(format!("only one has the column {:?} in Spark's legacy calendar", column.name()));
            }
        }
        self.others.retain(|key, value| {
            theirs.others.get(key).is_some_and(|found| found == value || key == spark::VERSION_KEY)
        });
        if let Some((ours, theirs)) = self.pandas.as_mut().and_then(Value::as_object_mut).zip(theirs.pandas.as_ref()) {
            ours.retain(|key, value| key != "attributes" || *value == theirs[key]);
        }
        self.pandas = self.pandas.take().or(theirs.pandas);
        self.geo = self.geo.take().or(theirs.geo);
        self.has_spark_schema &= theirs.has_spark_schema;
        Ok(())
    }

    /// For an output with all the rows of one file, whose range index is still true.
    pub fn restore_range_index(&mut self) {
        if let Some((pandas, index)) = self.pandas.as_mut().zip(self.first_index.clone()) {
            pandas["index_columns"] = index;
        }
    }

    /// For an output that has `columns`, and some of the rows.
    pub fn describe(&self, columns: &[InputColumn], has_new_columns: bool) -> Metadata {
        let entries = |entry: fn(&InputColumn) -> &Option<Value>| -> Vec<_> {
            columns.iter().map(|column| (column.name(), entry(column).as_ref())).collect()
        };
        let spark = || spark::describe(columns.iter().map(|column| (&column.field, column.spark.as_ref())));
        let described = [
            (
                pandas::KEY,
                self.pandas.clone().map(|general| pandas::describe(general, &entries(|column| &column.pandas))),
            ),
            (geo::KEY, self.geo.clone().and_then(|general| geo::describe(general, &entries(|column| &column.geo)))),
            (spark::KEY, self.has_spark_schema.then(spark).flatten()),
        ];
        let mut metadata = self.others.clone();
        metadata.retain(|key, _| !(has_new_columns && FOREIGN_SCHEMAS.contains(&key.as_str())));
        for (key, value) in described.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            metadata.insert(key, value.to_string());
        }
        metadata
    }
}
