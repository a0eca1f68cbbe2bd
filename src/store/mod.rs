//! What is kept in files: findings, and the results of shards.

pub mod command;
pub mod files;
pub mod saved;
pub mod shards;
