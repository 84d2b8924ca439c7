//! GeoParquet's metadata.

use serde_json::{Value, json};

pub const KEY: &str = "geo";

fn of_any_kind(entry: &Value) -> Value {
    let mut entry = entry.as_object().cloned().unwrap_or_default();
    entry.insert("geometry_types".into(), json!([]));
    entry.into()
}

/// What holds for the geometries of both, or how they differ.
pub fn merge(ours: Option<&Value>, theirs: Option<&Value>) -> Result<Option<Value>, String> {
    let (Some(ours), Some(theirs)) = (ours, theirs) else {
        return Ok(ours.or(theirs).map(of_any_kind));
    };
    // One coordinate system has many spellings, but one id.
    let is_same = |key: &str| {
        ours.get(key) == theirs.get(key) || (ours[key]["id"].is_object() && ours[key]["id"] == theirs[key]["id"])
    };
    const MEANING: [&str; 4] = ["encoding", "crs", "edges", "epoch"];
    if let Some(key) = MEANING.into_iter().find(|key| !is_same(key)) {
        return Err(format!("has another GeoParquet {key:?} here than there"));
    }
    let mut merged = ours.as_object().cloned().unwrap_or_default();
    merged.retain(|key, _| is_same(key));
    let [mut kinds, more] =
        [ours, theirs].map(|column| column["geometry_types"].as_array().cloned().unwrap_or_default());
    // An empty list means any kind.
    if kinds.is_empty() || more.is_empty() {
        kinds.clear();
    } else {
        kinds.extend(
            more.into_iter().filter(|kind| !ours["geometry_types"].as_array().is_some_and(|ours| ours.contains(kind))),
        );
    }
    merged.insert("geometry_types".into(), kinds.into());
    Ok(Some(merged.into()))
}

/// The metadata of a file that has `columns`, each with its entry if it has one.
pub fn describe(mut general: Value, columns: &[(&String, Option<&Value>)]) -> Option<Value> {
    let is_there = |name: &Value| columns.iter().any(|(there, _)| name == *there);
    let entries = columns.iter().filter_map(|&(name, entry)| {
        let mut entry = entry?.as_object()?.clone();
        // The rows kept lie within a smaller box, and the field is optional.
        entry.remove("bbox");
        entry.retain(|key, value| key != "covering" || is_there(&value["bbox"]["xmin"][0]));
        Some((name.clone(), Value::from(entry)))
    });
    let entries: serde_json::Map<_, _> = entries.collect();
    if !is_there(&general["primary_column"]) {
        general["primary_column"] = entries.keys().next()?.as_str().into();
    }
    general["columns"] = entries.into();
    Some(general)
}
