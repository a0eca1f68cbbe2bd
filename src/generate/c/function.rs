//! Functions: their signatures, and what stands round the statements of their bodies.

use std::rc::Rc;

use super::builder::{Builder, Context};
use super::construct::Construct::*;
use super::tree::{Definition, Expr, Item, Object, Stmt};
use super::types::{self, Basic, CALLER, Pointer, STATIC, Signature, Type};

impl Builder<'_, '_> {
    /// A pointer that a caller lends. A function without effects only reads through it.
    fn lent_pointer(&mut self, has_effects: bool) -> Option<Pointer> {
        let is_const = self.takes(Const, if has_effects { 25 } else { 100 });
        (self.style.pointers && (has_effects || is_const)).then_some(())?;
        let (target, may_be_null) = (Type { is_const, ..self.some_type() }, self.takes(Null, 30));
        let pointer = Pointer { target, lifetime: CALLER, may_be_null };
        Some(match has_effects && self.takes(PointersToPointers, 35) {
            true => Pointer { target: pointer.into(), lifetime: CALLER, may_be_null: false },
            false => pointer,
        })
    }

    /// A function without effects gets none through which it could write.
    fn passed_record(&mut self, has_effects: bool) -> Option<Type> {
        let record =
            self.dice.pick(&self.records).filter(|it| has_effects || !it.leads_to_data())?.clone();
        self.takes(StructCalls, 40).then_some(record)
    }

    fn parameter(&mut self, has_effects: bool) -> Type {
        let callee = self.takes(ChangingCallees, 30).then(|| {
            self.place(|it| it.ty.signature().is_some_and(|it| has_effects >= it.has_effects))
        });
        let callee = callee.flatten().map(|it| Pointer {
            target: it.ty,
            lifetime: STATIC,
            may_be_null: false,
        });
        if let Some(record) = self.passed_record(has_effects) {
            let lent = Type { is_const: !has_effects, ..record.clone() }.behind(CALLER);
            return if self.dice.chance(50) { lent.into() } else { record };
        }
        let pointer = callee
            .or_else(|| self.dice.chance(50).then(|| self.lent_pointer(has_effects)).flatten());
        pointer.map_or_else(|| self.some_type(), Type::from)
    }

    fn signature(&mut self, family: usize) -> Signature {
        let (has_effects, recurses) =
            (self.dice.chance(55), self.style.recursion && self.dice.chance(40));
        let fuel =
            self.mix.types.iter().find(|it| it.int.bits() > 1).copied().unwrap_or(Basic::INT);
        let mut params = Vec::from_iter(recurses.then(|| fuel.into()));
        let count = if self.takes(VoidFunctions, 15) { 0 } else { self.dice.within(1..=3) };
        (params.len()..count).for_each(|_| params.push(self.parameter(has_effects)));
        let pointer = self.takes(ReturnedPointers, 50).then(|| self.lent_pointer(has_effects));
        let result = match pointer.flatten().filter(|it| it.target.basic().is_some()) {
            Some(pointer) => {
                // Mostly it chooses among its arguments.
                params.extend(vec![pointer.clone().into(); self.dice.within(0..=2)]);
                pointer.into()
            }
            None if let Some(record) = self.passed_record(has_effects) => record,
            None if has_effects && self.takes(VoidFunctions, 60) => types::Kind::Void.into(),
            None if self.takes(Predicates, 50) => {
                Basic::named("_Bool").expect("it is in the table").into()
            }
            None => self.some_type(),
        };
        Signature { result, params, has_effects, recurses, family }
    }

    /// Functions of one type, which may call each other.
    pub fn functions(&mut self, names: Vec<String>, family: usize, budget: usize) -> Vec<Item> {
        let signature = Rc::new(self.signature(family));
        let (ty, result) = (
            Type::from(types::Kind::Function(signature.clone())),
            signature.result.lending(STATIC),
        );
        let needed = result.pointer().and_then(|it| self.provide(it));
        let mut items = Vec::from_iter(needed.into_iter().flatten().map(Item::from));
        let fallback = result.pointer().and_then(|it| self.constant_pointer(it));
        let is_promoted = |it: &Type| it.basic().is_none_or(|it| it.promoted() == it);
        let may_be_old = !signature.params.is_empty() && signature.params.iter().all(is_promoted);
        let is_old_style = may_be_old && self.takes(OldDefinitions, 100);
        let specifiers = self.function_specifiers(&signature);
        // GCC wants a prototype for that attribute.
        let is_old_style = is_old_style && !specifiers.contains("nonnull");
        let all = names
            .into_iter()
            .map(|name| Rc::new(Object { specifiers, ..Object::new(name, ty.clone(), STATIC) }));
        let all = Vec::from_iter(all);
        let is_mutual = all.len() > 1 && signature.recurses && self.takes(MutualRecursion, 100);
        if is_mutual || is_old_style {
            items.extend(all.iter().map(|it| Item::from(Stmt::declare(it, None))));
        }
        for (index, function) in all.iter().enumerate() {
            let callee = &all[if is_mutual { 1 - index } else { index }];
            items.push(Item::Definition(Definition {
                is_old_style,
                ..self.definition(function, callee, &fallback, budget)
            }));
        }
        all.iter().for_each(|it| self.objects.add(it));
        if self.mix.has(GlobalPointers) && self.takes(ChangingCallees, 60) {
            items.extend(
                self.static_pointer(
                    Pointer { target: ty, lifetime: STATIC, may_be_null: false },
                    "k",
                ),
            );
        }
        items
    }

    fn function_specifiers(&mut self, signature: &Signature) -> &'static str {
        let pointers = Vec::from_iter(signature.params.iter().filter_map(Type::pointer));
        let is_never_null = !pointers.is_empty() && pointers.iter().all(|it| !it.may_be_null);
        match () {
            () if is_never_null && self.takes(Attributes, 80) => "static __attribute__((nonnull))",
            () if self.takes(Attributes, 40) => "static __attribute__((noinline))",
            () if self.takes(Declarators, 30) => "static inline",
            () => "static",
        }
    }

    /// Writes a body, in which the parameters are in scope.
    fn defining(
        &mut self,
        function: &Rc<Object>,
        body: impl FnOnce(&mut Self, &[Rc<Object>]) -> Vec<Stmt>,
    ) -> Definition {
        let signature = function.ty.signature().expect("it is a function");
        (self.signature, self.context) = (Some(signature.clone()), Context::default());
        (self.objects.depth, self.objects.spares_statics) = (CALLER, !signature.has_effects);
        let (params, body) = self.scoped(|this| {
            let params = signature.params.iter().map(|ty| {
                let stem =
                    ty.pointer().map(|it| if it.target.signature().is_some() { "k" } else { "p" });
                let param = this.local(stem, ty.clone());
                this.declare(param, None).0
            });
            let params = Vec::from_iter(params);
            let body = body(this, &params);
            (params, body)
        });
        (self.signature, self.objects.depth, self.objects.spares_statics) = (None, STATIC, false);
        Definition { function: function.clone(), params, is_old_style: false, body }
    }

    fn outermost(&mut self, budget: usize) -> Vec<Stmt> {
        self.budget = budget;
        std::iter::from_fn(|| (self.budget > 0).then(|| self.statement(0))).flatten().collect()
    }

    /// A recursive one calls `callee`. One that returns a pointer and has none at hand returns `fallback`.
    fn definition(
        &mut self,
        function: &Rc<Object>,
        callee: &Rc<Object>,
        fallback: &Option<Expr>,
        budget: usize,
    ) -> Definition {
        self.defining(function, |this, params| {
            let fuel =
                params.first().filter(|_| this.signature.as_ref().is_some_and(|it| it.recurses));
            fuel.into_iter().for_each(|it| _ = this.objects.reserve(it, true));
            let mut body = Vec::new();
            if !this.objects.places().any(|it| it.is_integer() && !it.is_outer) {
                body.push(this.first_variable(false));
            }
            body.extend(this.outermost(budget));
            let recursion =
                fuel.and_then(|it| this.attempt(|this| this.recursion(&callee.into(), it.into())));
            body.extend(recursion.into_iter().flatten());
            let last = this.leave().unwrap_or_else(|| Stmt::Return(fallback.clone()));
            body.extend(Some(last).filter(|it| !matches!(it, Stmt::Return(None))));
            body
        })
    }

    fn first_variable(&mut self, is_input: bool) -> Stmt {
        let (ty, is_input) = (
            self.some_type(),
            is_input || self.may_act() && !self.takes(KnownValues, 100) && self.dice.chance(65),
        );
        let value = ty.basic().map(|it| if is_input { self.input(it) } else { self.constant(it) });
        let object = self.local(None, ty);
        self.declare(object, value).1
    }

    pub fn main(&mut self, budget: usize) -> Definition {
        let has_arguments = self.takes(Arguments, 100);
        let signature = Signature {
            result: Basic::INT.into(),
            params: Vec::new(),
            has_effects: true,
            recurses: false,
            family: 0,
        };
        self.is_in_main = true;
        let mut params = Vec::new();
        let definition = self.defining(
            &Object::new("main".into(), signature.into(), STATIC).into(),
            |this, _| {
                params
                    .extend(has_arguments.then(|| this.process_arguments()).into_iter().flatten());
                let mut body =
                    Vec::from_iter(this.takes(Externs, 100).then(|| this.read_of_extern()));
                body.extend(
                    (0..this.dice.within(1..=3)).map(|index| this.first_variable(index == 0)),
                );
                if this.style.has_long_loop && this.takes(LongLoops, 100) {
                    body.extend(this.attempt(Self::long_loop).into_iter().flatten());
                }
                // A function that nothing calls would only be dead code.
                let functions =
                    this.objects.places().filter(|it| it.hops == 0 && it.ty.signature().is_some());
                let functions = Vec::from_iter(functions.map(|it| it.expr()));
                for (nth, function) in functions.into_iter().rev().enumerate() {
                    let is_called = nth == 0 || this.dice.chance(85);
                    body.extend(
                        this.attempt(|this| is_called.then(|| this.call_of(function))?)
                            .into_iter()
                            .flatten(),
                    );
                }
                body.extend(
                    this.attempt(|this| this.use_of_arguments(&params)).into_iter().flatten(),
                );
                body.extend(this.outermost(budget));
                body.extend([this.print(6), Stmt::Return(Some(Expr::number(0)))]);
                body
            },
        );
        Definition { params, ..definition }
    }

    /// `argv` is an array, and stays out of the table.
    fn process_arguments(&mut self) -> [Rc<Object>; 2] {
        let pointer = |target| Type::from(Pointer { target, lifetime: CALLER, may_be_null: true });
        let text = pointer(Basic::named("char").expect("it is in the table").into());
        let argc = Object::new("argc".into(), Basic::INT.into(), self.objects.depth);
        [
            self.declare(argc, None).0,
            Object::new("argv".into(), pointer(text), self.objects.depth).into(),
        ]
    }

    /// What the strings are is up to the system, so a program only asks whether one is there.
    fn use_of_arguments(&mut self, params: &[Rc<Object>]) -> Option<Vec<Stmt>> {
        let [_, argv] = params else { return None };
        let target = self.takes(PointerArrays, 100).then(|| self.place(|it| it.is_target()))??;
        Some(vec![target.assign(Expr::from(argv).index(Expr::number(1)).not()).into()])
    }

    /// It comes first in `main`, so that the variable is always the first input.
    fn read_of_extern(&mut self) -> Stmt {
        let ty = Type::from(self.some_basic());
        let outside = Object {
            specifiers: "extern",
            ..Object::new(self.name(Some("setting")), ty.clone(), STATIC)
        };
        let (outside, copy) = (Rc::new(outside), self.local(None, ty));
        self.objects.add(&outside);
        self.declare(copy, Some((&outside).into())).1
    }
}
