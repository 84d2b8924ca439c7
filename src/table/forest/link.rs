//! The order in which Kruskal's algorithm takes the edges.

/// An edge between nodes whose numbers sort as their ids do.
///
/// The heaviest come first. Ties go by the smaller end, the larger one, the source, and then the row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RankedEdge {
    /// The complement of the key, and then the smaller and the larger end.
    rank: [u64; 2],
    /// The row, below a bit that is set if the source is the larger end.
    place: u64,
}

impl RankedEdge {
    #[inline]
    pub fn new(key: u64, row: usize, [source, target]: [u32; 2]) -> Self {
        let ends = u64::from(source.min(target)) << 32 | u64::from(source.max(target));
        Self { rank: [!key, ends], place: u64::from(source > target) << 63 | row as u64 }
    }

    #[inline]
    pub fn row(self) -> usize {
        (self.place & (u64::MAX >> 1)) as usize
    }

    /// The source and the target.
    #[inline]
    pub fn ends(self) -> [u32; 2] {
        let (smaller, larger) = ((self.rank[1] >> 32) as u32, self.rank[1] as u32);
        if self.place >> 63 == 0 { [smaller, larger] } else { [larger, smaller] }
    }

    pub fn with_ends(self, new: impl Fn(u32) -> u32) -> Self {
        Self::new(!self.rank[0], self.row(), self.ends().map(new))
    }
}
