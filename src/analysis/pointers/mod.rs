//! Pointer analyses.

pub mod andersen;
