//! Locally adaptive network sparsification, of Foti, Hughes and Rockmore (2011).
//!
//! An edge's `p` is the share of a node's edges that are strictly heavier. So each node keeps its heaviest.

use super::scores::Scores;
use crate::error::Result;
use crate::options::Direction;
use crate::table::{Edges, Table};

fn pvalues(keys: &[u64], out: &mut Vec<f64>) {
    let mut heavier = 0;
    for equals in keys.chunk_by(|a, b| a == b) {
        out.extend(equals.iter().map(|_| heavier as f64 / keys.len() as f64));
        heavier += equals.len();
    }
}

pub fn score(table: &Edges, direction: Direction) -> Result<Scores<'_>> {
    Scores::new(table, table.sizes(None))?.in_order(direction, pvalues)
}
