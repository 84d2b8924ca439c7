//! Two nodes at a distance of zero are the closest of all, but have no reciprocal to judge.
//!
//! So the others are judged without their edge, which always stays, as an identical pair's does under `similarity`.

use std::sync::{Arc, Mutex};

use arrow_array::Float64Array;
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_buffer::BooleanBuffer;
use arrow_schema::DataType;

use crate::error::Result;
use crate::parallel::{lock, unlock};
use crate::table::{Column, Ends, Mask, Needs, Reading, Side, Table, Weights};

/// The weight that makes such a row an edge, and adds nothing to any total. No reciprocal of a float is this small.
const STAND_IN: f64 = f64::from_bits(1);

/// The `reciprocals` of a column of `distances`, with a stand-in where two different nodes are at zero.
pub fn as_edges(distances: &Column, reciprocals: &Weights, ends: &Ends) -> Result<Weights> {
    let mut keys = vec![0; reciprocals.len()];
    if !keys.is_empty() {
        reciprocals.fill(0..keys.len(), Reading::Real, &mut keys)?;
    }
    let mut weights: Vec<_> = keys.into_iter().map(f64::from_bits).collect();
    let mut row = 0;
    for chunk in &distances.chunks {
        for distance in arrow_cast::cast(chunk, &DataType::Float64)?.as_primitive::<Float64Type>() {
            if distance == Some(0.0) && ends.source.get(row) != ends.target.get(row) {
                weights[row] = STAND_IN;
            }
            row += 1;
        }
    }
    Weights::new(&Column::single(&distances.name, Arc::new(Float64Array::from(weights))))
}

/// The rows that have the stand-in.
pub fn find(table: &impl Table) -> Result<BooleanBuffer> {
    let found = Mutex::new(Mask::none(table.row_count()));
    table.fold(
        Needs::Weights,
        || (),
        |(), edges, rows| {
            edges.read(rows, Reading::Real, Side::Forward, |first, keys| {
                for (row, &key) in (first..).zip(keys) {
                    if key == STAND_IN.to_bits() {
                        lock(&found).set(edges.number(row));
                    }
                }
            })
        },
    )?;
    Ok(unlock(found).finish())
}
