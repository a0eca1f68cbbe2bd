//! The state of building a program: what each name means where the builder has got to.

use rustc_hash::FxHashMap;

use super::screen::Screened;
use super::tree::{Function, Label, Part, PartKind, Scope, Type, Unit, Var};
use crate::int::Int;
use crate::syntax::diagnostic::Problem;
use crate::syntax::grammar::{self, Pair};
use crate::syntax::nesting::Gauge;
use crate::syntax::source::Span;

pub type Built<T> = Result<T, Problem>;

#[derive(Clone)]
pub enum Meaning {
    Var(Var),
    Constant(Int),
    Typedef(Type),
    Function(Type),
}

/// What a `switch` has met so far.
pub struct Cases {
    pub within: crate::syntax::machine::IntType,
    pub scope: usize,
    pub values: std::collections::BTreeMap<Int, Label>,
    pub default: Option<Label>,
}

/// What belongs to the function being built.
#[derive(Default)]
pub struct Body<'a> {
    pub function: Function,
    pub scope: usize,
    /// Each label, where it was first named, and its scope once it has been placed.
    pub labels: FxHashMap<&'a str, (Label, Span, Option<usize>)>,
    /// Each `goto`, with its scope.
    pub gotos: Vec<(&'a str, usize)>,
    pub breaks: Vec<Label>,
    pub continues: Vec<Label>,
    pub switches: Vec<Cases>,
    /// The local whose initializer is being built.
    pub initializing: Option<usize>,
}

pub struct Builder<'a> {
    pub input: &'a Screened,
    /// The width of `long` and of pointers.
    pub long: u32,
    pub unit: Unit,
    pub gauge: Gauge,
    /// The index of each function that has a body.
    pub defined: FxHashMap<&'a str, usize>,
    /// For each global, whether it has been defined, and whether with a value; and where it is first used.
    pub global_states: Vec<(bool, bool, Option<Span>)>,
    /// The one type that pointers to `void` stand for.
    pub behind_void: Option<Type>,
    pub body: Body<'a>,
    /// Each name's meanings, the innermost last, with the depth of the block that gave each. Tags have their
    /// own names, marked by `true`.
    meanings: FxHashMap<(bool, &'a str), Vec<(usize, Meaning)>>,
    blocks: Vec<Vec<(bool, &'a str)>>,
}

impl<'a> Builder<'a> {
    pub fn new(input: &'a Screened, long: u32) -> Self {
        let (unit, gauge, defined, global_states, behind_void, body, meanings, blocks) =
            Default::default();
        Builder {
            input,
            long,
            unit,
            gauge,
            defined,
            global_states,
            behind_void,
            body,
            meanings,
            blocks,
        }
    }

    pub fn span(&self, pair: &Pair<'_>) -> Span {
        let start = grammar::span(pair).start;
        self.input.origin(Span { start, end: start + pair.as_str().trim_end().len() })
    }

    pub fn note(&mut self, kind: PartKind, span: Span, inner: Vec<Span>) {
        self.unit.parts.push(Part { kind, span, inner });
    }

    pub fn is_at_file_scope(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn meaning(&self, is_tag: bool, name: &'a str) -> Option<&Meaning> {
        self.meanings.get(&(is_tag, name))?.last().map(|(_, it)| it)
    }

    pub fn file_meaning(&self, name: &'a str) -> Option<&Meaning> {
        self.meanings.get(&(false, name))?.iter().rfind(|(depth, _)| *depth == 0).map(|(_, it)| it)
    }

    /// Only a function, a typedef or a global may be declared again in one block.
    pub fn define(
        &mut self,
        is_tag: bool,
        name: &'a str,
        span: Span,
        meaning: Meaning,
    ) -> Built<()> {
        let (depth, known) = (self.blocks.len(), self.meanings.entry((is_tag, name)).or_default());
        let mut hides = None;
        match (known.last(), &meaning) {
            (Some((_, Meaning::Function(_))), Meaning::Function(_))
            | (Some((_, Meaning::Typedef(_))), Meaning::Typedef(_)) => {}
            (Some((_, Meaning::Var(old @ Var::Global(_)))), Meaning::Var(new)) if old == new => {}
            (Some((_, Meaning::Typedef(_))), _) => {
                return Err(super::outside(span, "a name that hides a typedef"));
            }
            (Some((at, _)), _) if *at == depth => {
                return Err(Problem::new(span, format!("`{name}` is already declared here")));
            }
            (Some((_, Meaning::Var(old))), _) => hides = Some(*old),
            _ => {}
        }
        if let (Meaning::Var(declares), 1..) = (&meaning, depth) {
            self.body.function.scopes.push(Scope {
                outer: self.body.scope,
                declares: *declares,
                hides,
            });
            self.body.scope = self.body.function.scopes.len();
        } else if hides.is_some() {
            self.unit.hidden.push(name.into());
        }
        known.push((depth, meaning));
        self.blocks.last_mut().into_iter().for_each(|block| block.push((is_tag, name)));
        Ok(())
    }

    /// What `build` declares ends with it.
    pub fn in_block<T>(&mut self, build: impl FnOnce(&mut Self) -> Built<T>) -> Built<T> {
        let scope = self.body.scope;
        self.blocks.push(Vec::new());
        let built = crate::support::stack::one_level(|| build(self))?;
        for name in self.blocks.pop().into_iter().flatten() {
            self.meanings.entry(name).or_default().pop();
        }
        self.body.scope = scope;
        Ok(built)
    }

    pub fn type_of(&self, var: Var) -> &Type {
        match var {
            Var::Global(index) => &self.unit.globals[index].ty,
            Var::Local(index) => &self.body.function.locals[index].ty,
        }
    }
}
