//! Room on the stack for walks over deep trees.
//!
//! Programs nest up to 2,000 levels, and a test thread has 2 MiB. Each entry point that walks a
//! program reserves room once with [`with_room`], so the walks themselves, and those in users'
//! domains, stay plainly recursive.

/// What one level may cost in an unoptimised build, with a wide margin. Untouched pages are free.
const BYTES_PER_LEVEL: usize = 24 * 1024;
const BASE: usize = 256 * 1024;

/// Runs `walk` with room to recurse `levels` deep.
pub fn with_room<T>(levels: usize, walk: impl FnOnce() -> T) -> T {
    let needed = BASE + levels * BYTES_PER_LEVEL;
    stacker::maybe_grow(needed, 2 * needed, walk)
}

/// Runs one level of a recursion whose depth is not known in advance.
pub fn one_level<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(BASE / 4, 4 * BASE, step)
}
