//! Threads, stack room, panics, child processes, collections and text. Nothing here knows of programs.

pub mod buckets;
pub mod components;
pub mod guard;
pub mod json;
pub mod parallel;
pub mod pipe;
pub mod progress;
pub mod shared_vec;
pub mod shrink;
pub mod sparse_bits;
pub mod stack;
pub mod text;
pub mod watchdog;
