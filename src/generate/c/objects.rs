//! The table of the objects that are in scope, and the places that can be named through them.

use std::rc::Rc;

use super::tree::{Expr, Object, Walk};
use super::types::{Lifetime, Pointer, STATIC, Type};

#[derive(Clone)]
struct Entry {
    object: Rc<Object>,
    /// That of the block that declares it.
    depth: usize,
    /// The index of the entry with the same name that it hides.
    hides: Option<usize>,
    is_hidden: bool,
    /// A loop counts with it, or a test of it must stay true.
    is_reserved: bool,
    /// It is a pointer that was tested, and is not null.
    is_checked: bool,
    /// What was last stored in it seems to be the same in every run.
    is_settled: bool,
}

#[derive(Default)]
pub struct Objects {
    /// The newest last.
    entries: Vec<Entry>,
    /// That of the current block, which is the lifetime of its variables.
    pub depth: Lifetime,
    /// Whether the current function must leave all that is static as it is.
    pub spares_statics: bool,
}

/// An object, or what is reached from it through pointers that are not null.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub root: &'a Rc<Object>,
    /// How many pointers are followed.
    pub hops: usize,
    pub ty: &'a Type,
    pub lifetime: Lifetime,
    pub is_writable: bool,
    /// Whether an enclosing block declares its root.
    pub is_outer: bool,
    /// Whether its value seems to depend on an input, or on the turn of a loop.
    pub varies: bool,
}

impl Place<'_> {
    pub fn expr(&self) -> Expr {
        (0..self.hops).fold(self.root.into(), |pointer, _| pointer.dereferenced())
    }

    pub fn is_integer(&self) -> bool {
        self.ty.basic().is_some()
    }

    pub fn is_target(&self) -> bool {
        self.is_integer() && self.is_writable
    }
}

impl Objects {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Forgets all but the first so many.
    pub fn truncate(&mut self, len: usize) {
        for entry in self.entries.split_off(len) {
            entry
                .hides
                .into_iter()
                .filter(|&it| it < len)
                .for_each(|it| self.entries[it].is_hidden = false);
        }
    }

    pub fn add(&mut self, object: &Rc<Object>) {
        let hides = self.entries.iter().rposition(|it| it.object.name == object.name);
        hides.into_iter().for_each(|it| self.entries[it].is_hidden = true);
        let (object, depth) = (object.clone(), self.depth);
        let (is_hidden, is_reserved, is_checked, is_settled) = Default::default();
        self.entries.push(Entry {
            object,
            depth,
            hides,
            is_hidden,
            is_reserved,
            is_checked,
            is_settled,
        });
    }

    /// Notes that a variable is given a value. It only guides choices, so it need not hear of every write.
    pub fn store(&mut self, object: &Rc<Object>, value: &Expr) {
        let is_settled = |it: &Rc<Object>| {
            self.entries.iter().any(|entry| entry.is_settled && Rc::ptr_eq(&entry.object, it))
        };
        let is_same = value.all(&|it| it.object().is_none_or(is_settled));
        let (depth, entry) = (self.depth, self.entry(object));
        entry.is_settled = is_same && entry.depth == depth;
    }

    pub fn has(&self, object: &Rc<Object>) -> bool {
        self.entries.iter().rev().any(|it| Rc::ptr_eq(&it.object, object))
    }

    fn entry(&mut self, object: &Rc<Object>) -> &mut Entry {
        let found = self.entries.iter_mut().rfind(|it| Rc::ptr_eq(&it.object, object));
        found.expect("the object is in scope")
    }

    /// This and the next two give what held before.
    pub fn reserve(&mut self, object: &Rc<Object>, is_reserved: bool) -> bool {
        std::mem::replace(&mut self.entry(object).is_reserved, is_reserved)
    }

    pub fn check(&mut self, object: &Rc<Object>, is_checked: bool) -> bool {
        std::mem::replace(&mut self.entry(object).is_checked, is_checked)
    }

    pub fn hide(&mut self, object: &Rc<Object>, is_hidden: bool) -> bool {
        std::mem::replace(&mut self.entry(object).is_hidden, is_hidden)
    }

    /// Only the newest objects count, so that a long program costs no more for each statement than a short one.
    /// So do the oldest, which are the globals.
    fn visible(&self) -> impl Iterator<Item = &Entry> {
        const KEPT: usize = 40;
        let (oldest, rest) = self.entries.split_at(self.entries.len().min(KEPT));
        oldest.iter().chain(&rest[rest.len().saturating_sub(KEPT)..]).filter(|it| !it.is_hidden)
    }

    pub fn places(&self) -> impl Iterator<Item = Place<'_>> {
        // Through a global pointer, a function could write what it must spare.
        let is_usable = |it: &&Entry| {
            let leads_to_data =
                it.object.ty.pointer().is_some_and(|it| it.target.signature().is_none());
            !(self.spares_statics && it.object.lifetime == STATIC && leads_to_data)
        };
        self.visible().filter(is_usable).flat_map(|entry| {
            let Object { ty, lifetime, .. } = &*entry.object;
            let is_spared = entry.is_reserved || self.spares_statics && *lifetime == STATIC;
            let whole = Place {
                root: &entry.object,
                hops: 0,
                ty,
                lifetime: *lifetime,
                is_writable: !is_spared && !ty.is_const && ty.signature().is_none(),
                is_outer: entry.depth < self.depth,
                varies: !entry.is_settled || entry.is_reserved,
            };
            std::iter::successors(Some(whole), |place| {
                let is_safe = |it: &&Pointer| {
                    !it.target.is_void() && (!it.may_be_null || place.hops == 0 && entry.is_checked)
                };
                let pointer = place.ty.pointer().filter(is_safe)?;
                let (ty, lifetime) = (&pointer.target, pointer.lifetime);
                let is_writable = !ty.is_const && ty.signature().is_none();
                Some(Place { hops: place.hops + 1, ty, lifetime, is_writable, ..*place })
            })
        })
    }
}
