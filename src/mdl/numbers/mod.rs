//! Arithmetic that stays exact, or nearly so, at any size and in any order.

pub mod block;
pub mod logs;
pub mod sum;
