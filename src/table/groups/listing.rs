//! Lists the edges by group, for work that looks at one whole group after another.

use crate::lists::Lists;

/// What `item` makes of the row and the key of each edge, listed under its group in order of rows.
///
/// With `back`, an edge is listed under that group too, unless the two are the same.
pub fn list_by_group<T: Copy + Default>(
    keys: &[u64],
    groups: &[u32],
    back: Option<&[u32]>,
    item: impl Fn(u32, u64) -> T,
) -> Lists<T> {
    let back = back.unwrap_or_default();
    let count = groups.iter().chain(back).max().map_or(0, |&group| group as usize + 1);
    let arcs_back = back.iter().enumerate().filter(|&(row, &group)| group != groups[row]);
    let arcs = groups.iter().enumerate().chain(arcs_back).filter(|&(row, _)| keys[row] != 0);
    Lists::new(count, arcs.map(|(row, &group)| (group, item(row as u32, keys[row]))))
}
