//! Arithmetic that stays exact, or nearly so, at any size and in any order.

pub mod block;
pub mod domain;
pub mod logs;
pub mod sum;
pub mod total;
