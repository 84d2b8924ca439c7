//! Brings each group's arcs together on disk, and hands them over in partitions that fit in memory.
//!
//! Arcs are hashed by group into bins. A bin that is still too large is scattered again, and the group
//! of one of its arcs is set apart. That is most likely the group that made the bin large; alone,
//! it can be read in passes, however large it is.

mod arcs;
pub mod file;
pub mod partitions;
pub mod scatter;
