//! Which typed expressions a run can evaluate.

use super::translation::{Routine, Translation};
use super::tree::{Action, Expr, Function, Item, Kind, Memory, Point, Var};
use super::types::{Type, Types};
use super::{outside, unmodelled};
use crate::support::stack;
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

type Screened = Result<(), Problem>;

/// A cell is never read as another type than it has, and a constant is never written. So some conversions between
/// pointers are safe only as long as the program does not make others.
pub struct Screen<'a> {
    all: &'a Translation,
    /// The one type that pointers to `void` stand for.
    behind_void: Option<Type>,
    points_to_constant: bool,
    drops_const: bool,
}

impl<'a> Screen<'a> {
    pub fn new(all: &'a Translation) -> Screen<'a> {
        Screen { all, behind_void: None, points_to_constant: false, drops_const: false }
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
        match initial.uncast().kind {
            Kind::Int(_) | Kind::Null | Kind::Function(_) | Kind::Address(Var::Global(_)) => Ok(()),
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
        });
        first.map_or(Ok(()), |(_, problem)| Err(problem))
    }

    fn node(&mut self, expr: &Expr, within: Option<&Routine>) -> Screened {
        let (types, span) = (&self.all.types, expr.span);
        let refuse = |what: &str| Err(outside(span, what));
        match (&expr.kind, expr.kind.operands()) {
            (Kind::Memory(Memory::Library(name), _), _) => Err(unmodelled(span, name)),
            (Kind::Memory(Memory::Text(_), _), _) => {
                refuse("a string, other than a literal that is printed or tested,")
            }
            _ if let Some(what) = types.beyond_runs(expr.ty) => refuse(what),
            (Kind::Memory(Memory::Cast, _), [from]) => self.conversion(from.ty, expr.ty, span),
            (Kind::Memory(..), _) => refuse("pointer arithmetic"),
            (Kind::Compare(op, _), [a, _]) if a.ty.is_pointer() && !op.is_equality() => {
                refuse("pointer arithmetic")
            }
            (Kind::Function(index), _) if self.all.routines[*index].defined_at.is_none() => {
                refuse("a pointer to a function that has no body")
            }
            (&(Kind::Var(var) | Kind::Address(var)), _) => self.variable(var, expr, within),
            _ => Ok(()),
        }
    }

    fn variable(&mut self, var: Var, expr: &Expr, within: Option<&Routine>) -> Screened {
        let (types, refuse) = (&self.all.types, |what: &str| Err(outside(expr.span, what)));
        let target = types.target(expr.ty).filter(|_| matches!(expr.kind, Kind::Address(_)));
        let ty = target.map_or(expr.ty, |it| it.ty);
        self.points_to_constant |= target.is_some_and(|it| it.qualifiers.is_const);
        match var {
            _ if let Some(what) = types.beyond_runs(ty) => refuse(what),
            _ if target.is_some() && self.points_to_constant && self.drops_const => {
                refuse(DROPS_CONST)
            }
            Var::Global(index) => match &self.all.objects[index] {
                object
                    if object.is_defined || ty.as_int().is_some() && !object.linkage.is_system =>
                {
                    Ok(())
                }
                object => refuse(&format!(
                    "`{}`, a variable that is defined in another file,",
                    object.global.name
                )),
            },
            Var::Local(index) => match within {
                Some(it) if index < it.function.process_params && ty.is_pointer() => {
                    refuse("`argv`, an array,")
                }
                _ => Ok(()),
            },
        }
    }

    fn conversion(&mut self, from: Type, to: Type, span: Span) -> Screened {
        let types = &self.all.types;
        let Some((from, to)) = types.target(from).zip(types.target(to)) else {
            return Err(outside(span, "a conversion between a pointer and an integer"));
        };
        let is_kept = match (from.ty, to.ty) {
            (a, b) if types.are_alike(a, b) => true,
            (Type::Void, other) | (other, Type::Void) => {
                types.are_alike(*self.behind_void.get_or_insert(other), other)
            }
            _ => false,
        };
        let drops_const = from.qualifiers.is_const && !to.qualifiers.is_const;
        self.drops_const |= drops_const;
        match is_kept {
            true if drops_const && self.points_to_constant => Err(outside(span, DROPS_CONST)),
            true => Ok(()),
            false => Err(outside(
                span,
                "a conversion between pointers to different types, directly or through `void *`,",
            )),
        }
    }
}

const DROPS_CONST: &str = "a pointer to a constant, in a program that casts `const` away,";

/// A local that is never used is no reason to refuse its function. Its declaration stays a point, which does nothing.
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
        (&Kind::Declare(local), _) => Some(local),
        (Kind::Assign(_), &[Expr { kind: Kind::Var(Var::Local(local)), anchor: None, .. }, _]) => {
            Some(local)
        }
        _ => None,
    }
}

/// For each local, whether only its declaration mentions it, and that cannot be run but would do nothing.
fn idle_locals(function: &Function, types: &Types) -> Vec<bool> {
    let mut mentions = vec![0; function.locals.len()];
    let mut is_idle =
        Vec::from_iter(function.locals.iter().map(|it| types.beyond_runs(it.ty).is_some()));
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
            Memory::Text(_)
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
