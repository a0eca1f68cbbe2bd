//! The table of the objects that are in scope, and the places that can be named through them.

use std::rc::Rc;

use super::tree::{Expr, Object, Walk};
use super::types::{Lifetime, Pointer, STATIC, Type};

#[derive(Clone)]
struct Entry {
    object: Rc<Object>,
    /// If it has one, the entry is for this part of the object, or of what the object points to.
    part: Option<Part>,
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

/// An element, a member or the like. It stays valid whatever is stored in the variables that it mentions.
#[derive(Clone)]
pub struct Part {
    pub expr: Expr,
    pub lifetime: Lifetime,
    pub is_writable: bool,
    pub has_address: bool,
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

/// An object or a part of one, or what is reached from that through pointers that are not null.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub root: &'a Rc<Object>,
    part: Option<&'a Part>,
    /// How many pointers are followed. The way to a part counts as one.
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
        let start = self.part.map_or_else(|| self.root.into(), |it| it.expr.clone());
        (usize::from(self.part.is_some())..self.hops)
            .fold(start, |pointer, _| pointer.dereferenced())
    }

    pub fn has_address(&self) -> bool {
        match (self.part, self.hops) {
            (None, 0) => self.root.has_address(),
            (Some(part), 1) => part.has_address,
            _ => true,
        }
    }

    /// What its own parts start from.
    pub fn as_part(&self) -> (Rc<Object>, Part) {
        let Place { lifetime, is_writable, .. } = *self;
        (
            self.root.clone(),
            Part { expr: self.expr(), lifetime, is_writable, has_address: self.has_address() },
        )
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
        let hides =
            self.entries.iter().rposition(|it| it.part.is_none() && it.object.name == object.name);
        hides.into_iter().for_each(|it| self.entries[it].is_hidden = true);
        let (object, depth) = (object.clone(), self.depth);
        let (is_hidden, is_reserved, is_checked, is_settled) = Default::default();
        self.entries.push(Entry {
            object,
            part: None,
            depth,
            hides,
            is_hidden,
            is_reserved,
            is_checked,
            is_settled,
        });
    }

    /// A part needs no entry for its object, which may so be kept from all other forms.
    pub fn add_part(&mut self, root: &Rc<Object>, part: Part) {
        let (hides, is_hidden, is_reserved, is_checked, is_settled) = Default::default();
        let (object, part, depth) = (root.clone(), Some(part), self.depth);
        self.entries.push(Entry {
            object,
            part,
            depth,
            hides,
            is_hidden,
            is_reserved,
            is_checked,
            is_settled,
        });
    }

    /// Whether some part would mean something else if the object's name did.
    pub fn is_in_a_part(&self, object: &Rc<Object>) -> bool {
        let mut parts = self.entries.iter().flat_map(|it| &it.part);
        parts.any(|part| !part.expr.all(&|it| it.object().is_none_or(|it| !Rc::ptr_eq(it, object))))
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
        let found =
            self.entries.iter_mut().rfind(|it| it.part.is_none() && Rc::ptr_eq(&it.object, object));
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
            !(self.spares_statics && it.object.lifetime == STATIC && it.object.ty.leads_to_data())
        };
        self.visible().filter(is_usable).flat_map(|entry| {
            let Object { ty, lifetime, .. } = &*entry.object;
            let is_spared = entry.is_reserved || self.spares_statics && *lifetime == STATIC;
            let whole = Place {
                root: &entry.object,
                part: None,
                hops: 0,
                ty,
                lifetime: *lifetime,
                is_writable: !is_spared && !ty.is_const && ty.signature().is_none(),
                is_outer: entry.depth < self.depth,
                varies: !entry.is_settled || entry.is_reserved,
            };
            let first = entry.part.as_ref().map_or(whole, |part| Place {
                part: Some(part),
                hops: 1,
                ty: &part.expr.ty,
                lifetime: part.lifetime,
                is_writable: part.is_writable
                    && !part.expr.ty.is_const
                    && !(self.spares_statics && part.lifetime == STATIC),
                ..whole
            });
            std::iter::successors(Some(first), |place| {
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
