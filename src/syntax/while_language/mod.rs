//! WHILE, in the same tree as TIP.
//!
//! `x.sel` is `(*x).sel`, `malloc p` is `p = alloc {}`, and `is-nil(p)` is `p == null`.

mod expression;
mod labels;
mod print;
mod resolve;
mod statement;

pub use print::print;
pub use resolve::resolve;
pub use statement::build;
