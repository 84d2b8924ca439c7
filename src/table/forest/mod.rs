//! Joins the pieces of a backbone with the heaviest edges that can: Kruskal's algorithm.

mod link;
mod loaded;
mod streamed;

use arrow_buffer::BooleanBuffer;

use super::columns::{Mask, Reading};
use super::groups::Table;
use crate::error::Result;

/// `backbone` with the edges that join its pieces, and their count.
pub fn connect(table: &impl Table, backbone: BooleanBuffer, reading: Reading) -> Result<(BooleanBuffer, u64)> {
    let links = match table.loaded() {
        Some(edges) => loaded::forest(edges, &backbone, reading)?,
        None => streamed::forest(table, &backbone, reading)?,
    };
    let mut mask = Mask::of(backbone.len(), links.iter().map(|link| link.row()));
    mask |= &backbone;
    Ok((mask, links.len() as u64))
}
