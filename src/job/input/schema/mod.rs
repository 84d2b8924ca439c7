//! One schema for many files.

pub mod unify;
