//! Threads, stack room, panics, child processes and text. Nothing here knows of programs.

pub mod buckets;
pub mod components;
pub mod guard;
pub mod json;
pub mod parallel;
pub mod pipe;
pub mod progress;
pub mod shrink;
pub mod stack;
pub mod text;
pub mod watchdog;
