//! Adapters for abstract domains and analyzers in published crates. Each says only what the crate's elements mean
//! and what its operators stand for. `tests/found.rs` records what is then found.

pub mod datafusion;
pub mod datafusion_types;
pub mod fidget;
pub mod intervallum;
pub mod prevail;
pub mod sparta;
pub mod tnum;

/// 0, 1, −1, 2, −2 and so on.
fn up_to(size: i64) -> impl Iterator<Item = i64> + Clone {
    (0..=size).flat_map(|n| [n, -n]).skip(1)
}

/// Each pair of items once, the pairs of earlier items first.
fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    (0..items.len()).flat_map(move |last| items[..=last].iter().map(move |&it| (it, items[last])))
}
