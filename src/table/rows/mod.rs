//! Which rows are edges, as which arcs, and of which network.

pub mod edges;
pub mod ends;
pub mod networks;
pub mod passes;
