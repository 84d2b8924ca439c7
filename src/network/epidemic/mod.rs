//! Epidemics as bond percolation, by message passing.
//!
//! Each unit of weight is a contact that transmits with probability `p`, so an edge transmits with
//! `φ = 1 − (1 − p)^w`. We use the hazard `t = −ln(1 − p)`, for which `φ = 1 − exp(−t w)`.
//! Parallel edges therefore act as one with their total weight, and self-loops do nothing.

mod contacts;
mod cores;
mod size;
mod threshold;

pub use size::shares;
pub use threshold::threshold;
