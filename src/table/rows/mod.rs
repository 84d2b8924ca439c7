//! Which rows are edges, as which arcs, and of which network.

pub mod edges;
