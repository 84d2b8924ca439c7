//! Lists the edges by group, for work that looks at one whole group after another.

use std::ops::Range;

use crate::error::Result;
use crate::lists::Lists;
use crate::parallel::Workers;

/// The key of each row, and its group. With `back` it is in that group too, unless the two are the same.
#[derive(Clone, Copy)]
pub struct Grouped<'a> {
    pub keys: &'a [u64],
    pub groups: &'a [u32],
    pub back: Option<&'a [u32]>,
}

impl Grouped<'_> {
    /// Some of the groups may be empty.
    pub fn count(self) -> usize {
        let greatest = |groups: &[u32]| groups.iter().copied().max().map_or(0, |group| group as usize + 1);
        greatest(self.groups).max(self.back.map_or(0, greatest))
    }

    /// The group and the row of each arc among `rows`.
    pub fn arcs(self, rows: Range<usize>) -> impl Iterator<Item = (u32, usize)> + Clone {
        let back = self.back.map_or(&[][..], |back| &back[rows.clone()]).iter().copied().zip(rows.clone());
        let forward = self.groups[rows.clone()].iter().copied().zip(rows);
        let arcs = forward.chain(back.filter(move |&(group, row)| group != self.groups[row]));
        arcs.filter(move |&(_, row)| self.keys[row] != 0)
    }

    /// The key and the row of each arc, listed under its group.
    pub fn lists(self, workers: &Workers) -> Result<Lists<(u64, u32)>> {
        let pairs = |rows| self.arcs(rows).map(move |(group, row)| (group, (self.keys[row], row as u32)));
        Lists::build(self.count(), self.keys.len(), workers, pairs)
    }
}
