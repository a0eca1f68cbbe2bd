//! The memory of the books' languages: cells that hold values, and how pointers reach into them and their fields.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{GLOBAL, Location, Memory, Root};
use crate::concrete::ending::{Cut, Fault, MAX_CELLS, MAX_FIELDS, Progress};
use crate::concrete::value::{Pointer, Value};
use crate::ir::{AllocId, FieldId, VarId};

/// Interns the part of a pointer that says which variable and fields. Route 0 is a whole heap cell,
/// routes up to [`Routes::FIRST_FIELD`] are whole variables, and the rest select a field.
#[derive(Default)]
pub struct Routes {
    /// For each route that selects a field: the route it selects from, the field, and its length.
    steps: Vec<(u32, FieldId, u32)>,
    known: FxHashMap<(u32, FieldId), u32>,
}

impl Routes {
    const FIRST_FIELD: u32 = 1 << 30;

    fn step(&self, route: u32) -> Option<(u32, FieldId, u32)> {
        route.checked_sub(Self::FIRST_FIELD).map(|index| self.steps[index as usize])
    }

    fn select(&mut self, route: u32, field: FieldId) -> Progress<u32> {
        let length = self.step(route).map_or(0, |(_, _, length)| length) + 1;
        if length > MAX_FIELDS || self.steps.len() >= MAX_CELLS {
            return Err(Cut::Fields.into());
        }
        Ok(*self.known.entry((route, field)).or_insert_with(|| {
            self.steps.push((route, field, length));
            Self::FIRST_FIELD + self.steps.len() as u32 - 1
        }))
    }

    /// The variable, or `None` for a heap cell, and the fields.
    #[inline]
    fn follow(&self, mut route: u32) -> (Option<VarId>, Vec<FieldId>) {
        let mut path = Vec::new();
        while let Some((from, field, _)) = self.step(route) {
            path.push(field);
            route = from;
        }
        path.reverse();
        (route.checked_sub(1).map(VarId::from_raw), path)
    }
}

impl Memory<'_> {
    pub(in crate::concrete) fn allocate(&mut self, site: AllocId, value: Value) -> Progress<Value> {
        if self.heap.len() >= MAX_CELLS {
            return Err(Cut::Cells.into());
        }
        self.heap.push(value);
        self.sites.push(site);
        Ok(Value::Pointer(Pointer { owner: self.heap.len() as u64 - 1, route: 0 }))
    }

    pub(in crate::concrete) fn address_of(&mut self, var: VarId) -> Value {
        let owner = if self.function(self.top()).is_global(var) {
            GLOBAL
        } else {
            self.frames[self.top()].serial
        };
        self.addressed = self.addressed.max(owner);
        Value::Pointer(Pointer { owner, route: var.raw() + 1 })
    }

    /// `&((*pointer).path)`. It reads nothing, so it does not ask whether the fields are there.
    pub(in crate::concrete) fn offset(
        &mut self,
        pointer: Value,
        path: &[FieldId],
    ) -> Progress<Value> {
        match pointer {
            Value::Pointer(Pointer { owner, route }) => {
                let route =
                    path.iter().try_fold(route, |at, &field| self.routes.select(at, field))?;
                Ok(Value::Pointer(Pointer { owner, route }))
            }
            Value::Null if path.is_empty() => Ok(Value::Null),
            Value::Null => Err(Fault::NullDereference.into()),
            other => Err(other.is_not("a pointer", "`*`").into()),
        }
    }

    /// Where a pointer points, or `None` if it dangles.
    #[inline]
    pub fn target(&self, pointer: Pointer) -> Option<Location<'static>> {
        let (var, path) = self.routes.follow(pointer.route);
        let owner = pointer.owner;
        let root = match var {
            None => Root::Cell(owner as usize),
            Some(var) if owner == GLOBAL => Root::Variable { frame: self.top(), var },
            Some(var) => {
                let frame = self.frames.binary_search_by_key(&owner, |frame| frame.serial).ok()?;
                Root::Variable { frame, var }
            }
        };
        Some(Location { root, path: Cow::Owned(path), part: None })
    }

    /// The location `(*pointer).path`.
    #[inline]
    pub(in crate::concrete) fn locate<'a>(
        &self,
        pointer: &Value,
        path: &'a [FieldId],
    ) -> Progress<Location<'a>> {
        let mut location = match pointer {
            Value::Pointer(pointer) => self.target(*pointer).ok_or(Fault::DanglingPointer)?,
            Value::Null => return Err(Fault::NullDereference.into()),
            other => return Err(self.no_pointer(other, path).into()),
        };
        if location.path.is_empty() {
            return Ok(Location { path: Cow::Borrowed(path), ..location });
        }
        location.path.to_mut().extend(path);
        Ok(location)
    }

    #[inline]
    pub fn read(&self, location: &Location<'_>) -> Progress<&Value> {
        let whole = self.root(location.root);
        if let (Value::Unset, Root::Variable { frame, var }) = (whole, location.root) {
            return Err(Fault::Uninitialized(self.function(frame).name_of(var)).into());
        }
        location.path.iter().try_fold(whole, |record, &field| self.select(record, field))
    }

    #[inline]
    pub(in crate::concrete) fn select<'a>(
        &self,
        value: &'a Value,
        field: FieldId,
    ) -> Progress<&'a Value> {
        if let Value::Record(record) = value
            && let Some(index) = record.index_of(field)
        {
            return Ok(&record.fields[index].1);
        }
        Err(self.no_field(value, field).into())
    }

    #[cold]
    fn no_pointer(&self, value: &Value, path: &[FieldId]) -> Fault {
        match (self.program.rules().has_selectors, path) {
            (true, &[field]) => {
                value.is_not("a pointer", format_args!("`.{}`", self.program.fields[field]))
            }
            _ => value.is_not("a pointer", "`*`"),
        }
    }

    #[cold]
    fn no_field(&self, value: &Value, field: FieldId) -> Fault {
        let f = &self.program.fields[field];
        match value {
            Value::Record(_) if self.program.rules().has_selectors => {
                Fault::Type(format!("the cell has no field `{f}`"))
            }
            Value::Record(_) => Fault::Type(format!("the record has no field `{f}`")),
            Value::Null | Value::Pointer(_) => Fault::Type(format!(
                "`.{f}` needs a record, but got a pointer. `*p.{f}` means `*(p.{f})`: write \
                 `(*p).{f}`, or pass --dialect aarhus to read it that way"
            )),
            _ => value.is_not("a record", format_args!("`.{f}`")),
        }
    }

    pub(in crate::concrete) fn write(&mut self, location: &Location<'_>, value: Value) -> Progress {
        if location.path.is_empty() {
            *self.root_mut(location.root) = value;
            return Ok(());
        }
        if self.program.rules().has_selectors
            && let [field] = *location.path
            && let Value::Record(cell) = self.root_mut(location.root)
            && cell.index_of(field).is_none()
        {
            return Rc::make_mut(cell).add(field, value);
        }
        let (old, new) = (self.read(location)?.size(), value.size());
        let mut place = self.root_mut(location.root);
        if place.size() - old + new > MAX_FIELDS {
            return Err(Cut::Fields.into());
        }
        for &field in location.path.iter() {
            let Value::Record(record) = place else { unreachable!("the path was just read") };
            let record = Rc::make_mut(record);
            record.size = record.size - old + new;
            let index = record.index_of(field).expect("the path was just read");
            place = &mut record.fields[index].1;
        }
        *place = value;
        Ok(())
    }
}
