//! Brings the arcs of each group together, and fits it. [`table`] chooses how.

mod bucket;
mod consecutive;
pub mod listing;
pub mod outcome;
mod partition;
pub mod single;
mod sorted;
pub mod table;
pub mod ties;
