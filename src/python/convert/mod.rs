//! Python's and Polars' values as ours, and back.

pub mod arrow;
pub mod plan;
pub mod records;
pub mod series;

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// Reports and the messages between Spark's workers go as JSON. They have only string keys, so this cannot fail.
pub fn to_json(report: &impl serde::Serialize) -> String {
    serde_json::to_string(report).unwrap_or_default()
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        Error::Data(format!(
            "a message within the package is unreadable ({error}); install one version of it, on every machine of a cluster"
        ))
    })
}
