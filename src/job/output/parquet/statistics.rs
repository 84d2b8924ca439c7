//! Keeps the statistics true under the column orders that every reader knows.
//!
//! The `parquet` crate labels floats and INT96 with newer orders, and has no setting for that. Polars
//! 1.40 and earlier refuse a whole file that names one. So those columns get no statistics, and then
//! any order is true of them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use parquet::basic::{ColumnOrder, SortOrder};
use parquet::schema::types::ColumnDescriptor;

pub fn has_classic_order(leaf: &ColumnDescriptor) -> bool {
    let order =
        ColumnOrder::column_order_for_type(leaf.logical_type_ref(), leaf.converted_type(), leaf.physical_type());
    matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(SortOrder::SIGNED | SortOrder::UNSIGNED))
}

/// The orders are the footer's last field: three bytes for each leaf, in Thrift's compact encoding.
pub fn declare_classic_orders(mut file: &File, leaves: usize) -> io::Result<()> {
    const CLASSIC: [u8; 3] = [0x1c, 0, 0];
    const NEWER: [[u8; 3]; 2] = [[0x2c, 0, 0], [0x3c, 0, 0]];
    /// The footer's stop byte, its length, and the magic number.
    const TRAILER: usize = 9;
    let mut orders = vec![[0; 3]; leaves];
    let start = file.seek(SeekFrom::End(-((3 * leaves + TRAILER) as i64)))?;
    file.read_exact(orders.as_flattened_mut())?;
    if orders.iter().all(|order| *order == CLASSIC || NEWER.contains(order)) {
        file.seek(SeekFrom::Start(start))?;
        file.write_all(&CLASSIC.repeat(leaves))?;
    }
    Ok(())
}
