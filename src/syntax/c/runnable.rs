//! Which typed expressions a run can evaluate.

use super::translation::{Object, Routine, Translation};
use super::tree::{Action, Expr, Function, Item, Kind, Memory, Otherwise, Point, Var};
use super::types::{Type, Types};
use super::{outside, unmodelled};
use crate::support::stack;
use crate::syntax::diagnostic::Problem;

type Screened = Result<(), Problem>;

/// Refuses what no run can evaluate, and notes what needs more than cells.
///
/// A cell is a scalar variable that is never read as another type than it has, and never written if it is constant. So
/// some conversions between pointers keep to cells only as long as the program does not make others.
pub struct Screen<'a> {
    all: &'a Translation,
    /// The one type that pointers to `void` stand for.
    behind_void: Option<Type>,
    points_to_constant: bool,
    drops_const: bool,
    /// The first thing since this was last taken for which an object must be taken as bytes.
    pub needs_bytes: Option<&'a str>,
}

impl<'a> Screen<'a> {
    pub fn new(all: &'a Translation) -> Screen<'a> {
        let (behind_void, points_to_constant, drops_const, needs_bytes) = Default::default();
        Screen { all, behind_void, points_to_constant, drops_const, needs_bytes }
    }

    pub fn routine(&mut self, index: usize) -> Screened {
        let routine = &self.all.routines[index];
        let own = routine.function.expressions().try_for_each(|it| self.expr(it, Some(routine)));
        // Where it has no body, each use is refused by itself.
        let noted = routine.notes.refusal.clone().filter(|_| routine.defined_at.is_some());
        [own.err(), noted].into_iter().flatten().min_by_key(|it| it.span.start).map_or(Ok(()), Err)
    }

    pub fn object(&mut self, index: usize) -> Screened {
        let object = &self.all.objects[index];
        let initial = &object.global.initial;
        object.notes.refusal.clone().map_or(Ok(()), Err)?;
        self.expr(initial, None)?;
        let mut has_number = false;
        initial.walk(&mut |it| {
            has_number |= matches!(it.kind, Kind::Memory(Memory::Cast, _)) && !it.ty.is_pointer()
        });
        match self.all.types.layout(object.global.ty) {
            Err(_) if object.is_defined => Err(outside(initial.span, "a global of no known size")),
            _ if initial.is_static() => Ok(()),
            _ if has_number => Err(outside(initial.span, "an address as a static integer")),
            _ => Err(Problem::new(
                initial.span,
                "a global or static variable must start as a constant, with no overflow in it",
            )),
        }
    }

    fn expr(&mut self, expr: &Expr, within: Option<&Routine>) -> Screened {
        // A library function says more than its arguments do, and they say more than what uses it.
        let mut first: Option<(bool, Problem)> = None;
        expr.walk(&mut |it| {
            let is_call = matches!(it.kind, Kind::Memory(Memory::Library(_), _));
            if first.as_ref().is_none_or(|(was_call, _)| is_call && !was_call) {
                first = self.node(it, within).err().map(|problem| (is_call, problem));
            }
            let need = self.need(it, within);
            self.needs_bytes = self.needs_bytes.or(need);
        });
        first.map_or(Ok(()), |(_, problem)| Err(problem))
    }

    fn node(&self, expr: &Expr, within: Option<&Routine>) -> Screened {
        let refuse = |what: &str| Err(outside(expr.span, what));
        let own = self.variable_type(expr, within);
        match &expr.kind {
            Kind::Memory(Memory::Library(name), _) => Err(unmodelled(expr.span, name)),
            _ if let Some(what) = self.all.types.beyond_runs(own.unwrap_or(expr.ty)) => {
                refuse(what)
            }
            Kind::Function(index) if self.all.routines[*index].defined_at.is_none() => {
                refuse("a pointer to a function that has no body")
            }
            &(Kind::Var(Var::Global(index)) | Kind::Address(Var::Global(index))) => {
                let Object { global, is_defined, linkage, .. } = &self.all.objects[index];
                if *is_defined || global.ty.as_int().is_some() && !linkage.is_system {
                    return Ok(());
                }
                refuse(&format!("`{}`, a variable that is defined in another file,", global.name))
            }
            _ => Ok(()),
        }
    }

    /// The type of the variable that an expression names.
    fn variable_type(&self, expr: &Expr, within: Option<&Routine>) -> Option<Type> {
        match expr.kind {
            Kind::Var(var) | Kind::Address(var) => Some(match var {
                Var::Global(index) => self.all.objects[index].global.ty,
                Var::Local(index) => within?.function.locals[index].ty,
            }),
            _ => None,
        }
    }

    fn need(&mut self, expr: &Expr, within: Option<&Routine>) -> Option<&'a str> {
        let types = &self.all.types;
        if let Some(kind) = types.kind(self.variable_type(expr, within).unwrap_or(expr.ty)) {
            return Some(kind);
        }
        match (&expr.kind, expr.kind.operands()) {
            (Kind::Memory(Memory::Cast, _), [from]) => self.conversion(from.ty, expr.ty),
            (Kind::Memory(Memory::Allocate(_) | Memory::Free, _), _) => Some("the heap"),
            (Kind::Memory(..), _) => Some("pointer arithmetic"),
            (Kind::Update { .. }, _) if expr.ty.is_pointer() => Some("pointer arithmetic"),
            (Kind::Check(Otherwise::HasNoElements, _), _) => Some("an array"),
            (Kind::Address(_), _) => {
                self.points_to_constant |= types.target(expr.ty)?.qualifiers.is_const;
                (self.points_to_constant && self.drops_const).then_some(DROPS_CONST)
            }
            _ => None,
        }
    }

    fn conversion(&mut self, from: Type, to: Type) -> Option<&'a str> {
        let types = &self.all.types;
        let Some((from, to)) = types.target(from).zip(types.target(to)) else {
            return Some("a conversion between a pointer and an integer");
        };
        // A `long` has the values of a `long long`, but only a character may be read as another type.
        let is_same = |a: Type, b| {
            let is_character = a.as_int().is_some_and(|it| it.bits() == 8);
            types.are_alike(a, b) && (is_character || types.outline(a) == types.outline(b))
        };
        let is_kept = match (from.ty, to.ty) {
            (a, b) if is_same(a, b) => true,
            (Type::Void, other) | (other, Type::Void) => {
                is_same(*self.behind_void.get_or_insert(other), other)
            }
            _ => false,
        };
        let drops_const = from.qualifiers.is_const && !to.qualifiers.is_const;
        self.drops_const |= drops_const;
        match is_kept {
            true => (drops_const && self.points_to_constant).then_some(DROPS_CONST),
            false => Some("a conversion between pointers to different types"),
        }
    }
}

const DROPS_CONST: &str = "a pointer to a constant, with `const` cast away";

/// A local that is never used is no reason to refuse its function, or to give it bytes. Its declaration stays a point, which does nothing.
pub fn drop_unused_locals(all: &mut Translation) {
    for function in all.routines.iter_mut().map(|it| &mut it.function) {
        let is_idle = idle_locals(function, &all.types);
        let effects = function.body.iter_mut().filter_map(|item| match item {
            Item::Point(Point { action: Action::Do(effects), .. }) => Some(effects),
            _ => None,
        });
        effects.for_each(|all| all.retain(|it| initialized(it).is_none_or(|it| !is_idle[it])));
    }
}

/// The local that an effect gives its first value, if it is such an effect.
fn initialized(effect: &Expr) -> Option<usize> {
    match (&effect.kind, effect.kind.operands()) {
        (&Kind::Declare(local, None), _) => Some(local),
        (Kind::Assign(_), &[Expr { kind: Kind::Var(Var::Local(local)), anchor: None, .. }, _]) => {
            Some(local)
        }
        _ => None,
    }
}

/// For each local, whether only its declaration mentions it, and that would do nothing, though it is no integer or plain pointer.
fn idle_locals(function: &Function, types: &Types) -> Vec<bool> {
    let mut mentions = vec![0; function.locals.len()];
    let mut is_idle = Vec::from_iter(function.locals.iter().map(|it| types.kind(it.ty).is_some()));
    for expr in function.expressions() {
        expr.walk(&mut |it| {
            if let Kind::Var(Var::Local(local)) | Kind::Address(Var::Local(local)) = it.kind {
                mentions[local] += 1;
            }
        });
        if let (Some(local), [_, value]) = (initialized(expr), expr.kind.operands()) {
            mentions[local] -= 1;
            is_idle[local] = (is_idle[local] || value.text().is_some()) && is_inert(value);
        }
    }
    function.result.into_iter().for_each(|it| is_idle[it] = false);
    is_idle.into_iter().zip(mentions).map(|(is_idle, mentions)| is_idle && mentions == 0).collect()
}

/// Whether it is made of constants and addresses alone, and so can neither fault nor have an effect.
fn is_inert(expr: &Expr) -> bool {
    let parts = || stack::one_level(|| expr.kind.operands().iter().all(is_inert));
    match &expr.kind {
        Kind::Null | Kind::Function(_) | Kind::Address(_) => true,
        Kind::Memory(
            Memory::Text { .. }
            | Memory::Float
            | Memory::Cast
            | Memory::AddressOf
            | Memory::Aggregate(_),
            _,
        ) => parts(),
        Kind::Int(_) | Kind::Machine(..) if expr.ty.as_int().is_none() => parts(),
        _ => expr.constant().is_some(),
    }
}
