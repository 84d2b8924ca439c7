//! Summaries and measures as Arrow columns.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, BooleanArray, Float64Array, Int64Array, LargeListArray, LargeStringArray, StructArray,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;

use crate::error::Result;
use crate::network::measures::Measures;
use crate::table::Summary;

/// Builds a struct column from `rows`, one field at a time.
struct Fields<'a, T> {
    rows: Vec<&'a T>,
    columns: Vec<(&'static str, ArrayRef)>,
}

impl<'a, T> Fields<'a, T> {
    fn of(rows: impl IntoIterator<Item = &'a T>) -> Self {
        Self { rows: rows.into_iter().collect(), columns: Vec::new() }
    }

    fn with<A: Array + FromIterator<Option<V>> + 'static, V>(
        mut self,
        name: &'static str,
        get: impl Fn(&T) -> Option<V>,
    ) -> Self {
        self.columns.push((name, Arc::new(self.rows.iter().map(|&row| get(row)).collect::<A>())));
        self
    }

    fn count(self, name: &'static str, get: fn(&T) -> u64) -> Self {
        self.with::<Int64Array, _>(name, |row| Some(get(row) as i64))
    }

    fn real(self, name: &'static str, get: fn(&T) -> Option<f64>) -> Self {
        self.with::<Float64Array, _>(name, get)
    }

    fn finish(self) -> Result<StructArray> {
        Ok(StructArray::try_from(self.columns)?)
    }
}

pub fn summaries<'a>(rows: impl IntoIterator<Item = &'a Summary>) -> Result<StructArray> {
    Fields::of(rows)
        .with::<LargeStringArray, _>("method", |row| Some(row.method.to_string()))
        .with::<LargeStringArray, _>("model", |row| Some(row.model.name()))
        .count("nodes", |row| row.nodes)
        .count("edges", |row| row.edges)
        .count("ignored_rows", |row| row.ignored_rows)
        .count("backbone_edges", |row| row.backbone_edges)
        .real("weight_share", |row| Some(row.weight_share))
        .real("description_length", |row| Some(row.description_length))
        .real("empty_description_length", |row| Some(row.empty_description_length))
        .real("compression_ratio", |row| row.compression_ratio)
        .finish()
}

/// A list of summaries for each network.
pub fn summary_lists(networks: &[Vec<Summary>]) -> Result<LargeListArray> {
    let rows = summaries(networks.iter().flatten())?;
    let item = Field::new_list_field(rows.data_type().clone(), true);
    Ok(LargeListArray::try_new(
        item.into(),
        OffsetBuffer::from_lengths(networks.iter().map(Vec::len)),
        Arc::new(rows),
        None,
    )?)
}

pub fn measures(rows: &[Measures]) -> Result<StructArray> {
    Fields::of(rows)
        .count("backbone_edges", |row| row.backbone_edges as u64)
        .real("edge_share", |row| Some(row.edge_share))
        .real("weight_share", |row| Some(row.weight_share))
        .real("node_share", |row| Some(row.node_share))
        .real("reachability", |row| row.reachability)
        .with::<BooleanArray, _>("reachability_sampled", |row| Some(row.reachability_sampled))
        .real("hellinger", |row| row.hellinger)
        .real("global_compression_ratio", |row| row.global_compression_ratio)
        .real("local_compression_ratio", |row| row.local_compression_ratio)
        .real("largest_component_share", |row| Some(row.largest_component_share))
        .finish()
}
