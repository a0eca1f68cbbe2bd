//! Tests that span several modules, and need what is private. Those of the public interface are in `tests/suite`.

mod blame;
mod c_agreement;
mod consistency;
mod flow_graphs;
mod verdicts;
mod while_spellings;

/// How many programs a seeded test takes. Set `PROGRAMS` for a longer run.
pub fn programs<N: TryFrom<u64>>(default: N) -> N {
    let set = std::env::var("PROGRAMS").ok().map(|it| it.parse::<u64>().unwrap());
    set.and_then(|it| it.try_into().ok()).unwrap_or(default)
}
