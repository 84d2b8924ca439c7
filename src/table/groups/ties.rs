//! The order in which edges of equal weight are kept.
//!
//! One order serves both methods: by (source, target), or by (smaller id, larger id) when
//! undirected, and then by row. Among the edges at one node, that is the order of their far ends.

use std::cmp::Ordering;

use crate::table::columns::Cell;
use crate::table::rows::Edges;

/// The ids that place `row` among its equals.
#[inline]
fn cells(edges: &Edges, row: usize) -> impl Iterator<Item = Cell<'_>> {
    let ends = edges.ends.as_ref().map(|ends| {
        let (source, target) = (ends.source.get(row), ends.target.get(row));
        if ends.directed || source <= target { [source, target] } else { [target, source] }
    });
    ends.into_iter().flatten().chain(edges.tie_break.iter().map(move |ids| ids.get(row)))
}

pub fn compare_ids(edges: &Edges, first: usize, second: usize) -> Ordering {
    cells(edges, first).cmp(cells(edges, second))
}

pub fn compare(edges: &Edges, first: usize, second: usize) -> Ordering {
    let by_row = || edges.number(first).cmp(&edges.number(second));
    compare_ids(edges, first, second).then_with(by_row)
}

/// The first `count` of `tied`, with the last of those at the end. `count` is at least 1.
pub fn first<'a, T>(edges: &Edges, tied: &'a mut [T], count: u64, row: impl Fn(&T) -> usize) -> &'a [T] {
    tied.select_nth_unstable_by(count as usize - 1, |a, b| compare(edges, row(a), row(b)));
    &tied[..count as usize]
}

/// A place in the order, which outlives the rows that it came from.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    ids: Vec<OwnedCell>,
    number: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum OwnedCell {
    Null,
    Integer(i128),
    Bytes(Box<[u8]>),
}

impl Place {
    pub fn of(edges: &Edges, row: usize) -> Self {
        let ids = cells(edges, row).map(|cell| match cell {
            Cell::Null => OwnedCell::Null,
            Cell::Integer(integer) => OwnedCell::Integer(integer),
            Cell::Bytes(bytes) => OwnedCell::Bytes(bytes.into()),
        });
        Self { ids: ids.collect(), number: edges.number(row) }
    }

    /// Whether `row` stands at this place or before it.
    #[inline]
    pub fn covers(&self, edges: &Edges, row: usize) -> bool {
        let ours = self.ids.iter().map(|cell| match cell {
            OwnedCell::Null => Cell::Null,
            OwnedCell::Integer(integer) => Cell::Integer(*integer),
            OwnedCell::Bytes(bytes) => Cell::Bytes(bytes),
        });
        cells(edges, row).cmp(ours).then_with(|| edges.number(row).cmp(&self.number)).is_le()
    }
}
