//! How objects come and go.

use std::rc::Rc;

use super::objects::Object;
use crate::concrete::ending::{Cut, Fault, MAX_BYTES, Progress};
use crate::concrete::value::bytes::Byte;
use crate::concrete::value::{Address, Bytes};
use crate::concrete::{Memory, Root, Value};
use crate::ir::{Alias, AllocId, Function, Type, VarId};
use crate::syntax::c::tree::Storage;

impl Memory<'_> {
    /// Enters the globals among the objects, before any has its value.
    pub(in crate::concrete) fn start_globals(&mut self, function: &Function) -> Progress {
        for var in (0..function.params.start).map(VarId::new) {
            let object = self.variable_object(function, 0, var)?;
            self.objects.add(object, None);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn variable_object(
        &self,
        function: &Function,
        frame: usize,
        var: VarId,
    ) -> Progress<Object> {
        let (root, ty) = (Root::Variable { frame, var }, function.declared_type(var));
        let size = match ty {
            Type::Bytes if let Value::Bytes(bytes) = self.root(root) => bytes.all().len() as u64,
            _ => self.program.types.size(ty),
        };
        if size > MAX_BYTES {
            return Err(Cut::Bytes.into());
        }
        let declarations = function.declarations.as_deref();
        let is_read_only = declarations.is_some_and(|it| it.constants.contains(var.index()));
        let alias = declarations.and_then(|it| it.aliases.get(var).copied()).unwrap_or_default();
        Ok(Object { root, size: size as u32, ty, alias, storage: None, is_read_only })
    }

    /// The address of a variable of the running frame.
    pub(in crate::concrete) fn reference(&mut self, var: VarId) -> Progress<Address> {
        if self.is_global(var) {
            return Ok(self.objects.global(var));
        }
        let frame = self.top();
        if let Some(address) = self.objects.local(frame, var) {
            return Ok(address);
        }
        let object = self.variable_object(self.function(frame), frame, var)?;
        Ok(self.objects.add(object, Some(frame)))
    }

    pub(in crate::concrete) fn unwritten(&self, size: u64, ty: Type) -> Progress<Value> {
        Ok(Bytes::new(size, Byte::UNWRITTEN, ty, &self.meter)?.into())
    }

    /// Gives an array of variable length its size.
    pub(in crate::concrete) fn declare_array(&mut self, var: VarId, size: u64) -> Progress {
        self.end_variable(var);
        *self.root_mut(Root::Variable { frame: self.top(), var }) =
            self.unwritten(size, Type::Bytes)?;
        Ok(())
    }

    /// A scalar keeps its value, which nothing can name any more.
    pub(in crate::concrete) fn end_variable(&mut self, var: VarId) {
        let frame = self.top();
        self.objects.end_local(frame, var);
        if self.function(frame).declared_type(var).is_bytes() {
            *self.root_mut(Root::Variable { frame, var }) = Value::Unset;
        }
    }

    /// Ends the objects of the running frame, which is about to be popped.
    pub(in crate::concrete) fn end_frame(&mut self, registers: usize) {
        let frame = self.top();
        while let Some(slot) = self.objects.end_one_of(frame) {
            self.heap.get_mut(slot).map(std::mem::take);
        }
        let own = &mut self.stack[self.frames[frame].base..][..registers];
        let locals = own[self.program.functions[0].params.start..].iter_mut();
        locals.filter(|it| matches!(it, Value::Bytes(_))).for_each(|it| *it = Value::Unset);
    }

    pub(in crate::concrete) fn allocate_bytes(
        &mut self,
        site: AllocId,
        contents: Value,
    ) -> Address {
        let storage = self.program.storage[site];
        if let Some(&address) = self.literals.get(&site) {
            return address;
        }
        let size = if let Value::Bytes(bytes) = &contents { bytes.all().len() as u32 } else { 0 };
        let slot = self.objects.next_slot();
        if self.heap.len() <= slot {
            self.heap.resize(slot + 1, Value::Unset);
            self.sites.resize(slot + 1, site);
        }
        (self.heap[slot], self.sites[slot]) = (contents, site);
        let is_read_only = storage == Storage::Literal;
        let object = Object {
            root: Root::Cell(slot),
            size,
            ty: Type::Bytes,
            alias: Alias::ANY,
            storage: Some(storage),
            is_read_only,
        };
        let address = self.objects.add(object, (storage == Storage::Frame).then(|| self.top()));
        match storage {
            Storage::Literal => _ = self.literals.insert(site, address),
            Storage::Frame => self.objects.sink_last(),
            Storage::Heap | Storage::Static => {}
        }
        address
    }

    /// The block that a pointer from `malloc` points to, with its size.
    pub(super) fn block(&self, pointer: &Value) -> Progress<(Address, u32)> {
        if let &Value::Address(address @ Address { offset: 0, .. }) = pointer
            && let Some(&Object { storage: Some(Storage::Heap), size, .. }) =
                self.objects.get(address)
        {
            return Ok((address, size));
        }
        Err(Fault::InvalidFree.into())
    }

    pub(in crate::concrete) fn free(&mut self, pointer: &Value) -> Progress {
        if !matches!(pointer, Value::Null) {
            let (address, _) = self.block(pointer)?;
            self.heap[address.slot as usize] = Value::Unset;
            self.objects.end(address);
        }
        Ok(())
    }
}

impl From<Bytes> for Value {
    fn from(bytes: Bytes) -> Value {
        Value::Bytes(Rc::new(bytes))
    }
}
