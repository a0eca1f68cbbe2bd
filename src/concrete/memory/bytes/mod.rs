//! C's memory: objects that are bytes.
//!
//! An object lives where the books' values do, in a register or a cell of the heap. An array, a struct or a block holds a
//! `Bytes`. A scalar variable holds its value, and is taken apart into bytes only while something accesses a part of it.
//! A pointer is an `Address`, and a variable gets an entry among the [`Objects`] when its address is first taken.
//!
//! `reference_c` has the same memory as a plain map of bytes.

mod access;
mod lifetime;
mod objects;
mod primitive;
mod show;
mod unspecified;

pub use access::Part;
pub(in crate::concrete) use objects::{FIRST_NUMBER, Object, Objects, PAGE};
pub(in crate::concrete) use primitive::printed;
