//! Brings the arcs of each group together, and fits it. [`strategy`] chooses how.

mod bucket;
mod consecutive;
mod last_kept;
pub mod listing;
pub mod outcome;
mod partition;
pub mod single;
mod sorted;
pub mod strategy;
pub mod table;
pub mod ties;
