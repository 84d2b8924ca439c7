//! Ways to do less than Algorithm 1 does, and get its answer.

pub mod counting;
pub mod narrowing;
pub mod tally;
