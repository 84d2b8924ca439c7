//! Splits a table into separate networks.

use crate::error::Result;
use crate::parallel::Workers;
use crate::table::columns::codes::Codes;
use crate::table::columns::ids::Ids;

/// The network that each row belongs to.
pub struct Networks {
    pub of_row: Vec<u32>,
    pub count: usize,
}

impl Networks {
    /// One network for each distinct key, numbered in order of appearance, with its first row.
    pub fn by(key: &[Ids], rows: usize, workers: &Workers) -> Result<(Self, Vec<usize>)> {
        let numbers = Codes::of_key(key, workers)?.numbers(rows, workers)?;
        Ok(Self::in_order_of_appearance(numbers.into_owned()))
    }

    pub fn in_order_of_appearance(mut of_row: Vec<u32>) -> (Self, Vec<usize>) {
        const UNSEEN: u32 = u32::MAX;
        let mut renumbered = vec![UNSEEN; of_row.iter().max().map_or(0, |&most| most as usize + 1)];
        let mut first_rows = Vec::new();
        for (row, number) in of_row.iter_mut().enumerate() {
            let new = &mut renumbered[*number as usize];
            if *new == UNSEEN {
                *new = first_rows.len() as u32;
                first_rows.push(row);
            }
            *number = *new;
        }
        (Self { of_row, count: first_rows.len() }, first_rows)
    }
}
