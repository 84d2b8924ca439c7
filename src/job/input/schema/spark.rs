//! Spark's metadata. Spark believes its own schema over Parquet's, and only that has its intervals,
//! vectors and collations.

use arrow_schema::{DataType, Field, Metadata};
use serde_json::{Value, json};

pub const KEY: &str = "org.apache.spark.sql.parquet.row.metadata";
/// Without this, Spark does not know which calendar old dates are in.
pub const VERSION_KEY: &str = "org.apache.spark.version";

/// Whether dates before 1582, and INT96 timestamps before 1900, are in Spark's old hybrid calendar.
pub fn has_legacy_calendar(metadata: &Metadata) -> [bool; 2] {
    let is_old = metadata.get(VERSION_KEY).is_some_and(|version| version.starts_with("2."));
    ["org.apache.spark.legacyDateTime", "org.apache.spark.legacyINT96"].map(|key| is_old || metadata.contains_key(key))
}

/// The schema of a file that has these fields, each with Spark's entry if it has one.
/// `None` if we cannot name a type. Spark then infers them all.
pub fn describe<'a>(columns: impl Iterator<Item = (&'a Field, Option<&'a Value>)>) -> Option<Value> {
    let fields = columns.map(|(field, entry)| {
        let new = || Some(json!({"name": field.name(), "type": type_name(field.data_type())?, "metadata": {}}));
        let mut entry = entry.cloned().or_else(new)?;
        entry["nullable"] = field.is_nullable().into();
        Some(entry)
    });
    Some(json!({"type": "struct", "fields": fields.collect::<Option<Vec<_>>>()?}))
}

fn type_name(data_type: &DataType) -> Option<String> {
    let name = match data_type {
        DataType::Boolean => "boolean",
        DataType::Int8 => "byte",
        DataType::Int16 => "short",
        DataType::Int32 => "integer",
        DataType::Int64 => "long",
        DataType::Float32 => "float",
        DataType::Float64 => "double",
        DataType::Date32 => "date",
        DataType::Decimal128(precision, scale) => return Some(format!("decimal({precision},{scale})")),
        text if text.is_string() => "string",
        _ => return None,
    };
    Some(name.into())
}
