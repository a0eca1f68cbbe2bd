//! A recursive descent over C's tokens, which resolves names and types expressions as it goes.
//!
//! Bodies are read last, so that a call knows its callee wherever that stands, and so that one which cannot be run
//! costs nothing but itself.

mod annotations;
mod attributes;
mod builtins;
mod calls;
mod cursor;
mod declaration;
mod declarator;
mod expression;
mod function;
mod initializer;
mod jumps;
mod lengths;
mod linkage;
mod memory_models;
mod models;
mod places;
mod primary;
mod printing;
mod promises;
mod scopes;
mod specifiers;
mod statement;
mod storage;
mod tags;
mod typing;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

pub use self::annotations::Pending;
use super::layout::Placement;
use super::preprocessed::Preprocessed;
use super::translation::{Notes, Promises, Translation};
use super::tree::{Case, Declaration, Expr, Function, Label, Part, PartKind, Var};
use super::types::{DataModel, Qualified, Type, Types};
use crate::int::Int;
use crate::support::stack;
use crate::syntax::diagnostic::Problem;
use crate::syntax::nesting::Gauge;
use crate::syntax::setup::Setup;
use crate::syntax::source::Span;

type Built<T> = Result<T, Problem>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Ordinary,
    Tag,
    /// Only a label that `__label__` declares has a block.
    Label,
}

#[derive(Clone)]
enum Meaning {
    Var(Var),
    /// Within a list of parameters, one before it.
    Parameter(Qualified),
    Constant(Int, Type),
    Typedef(Qualified),
    Function(usize),
    Tag(Type),
    /// An index into the named labels.
    Label(usize),
    /// An enumeration constant whose value is not known.
    Refused(Problem),
}

#[derive(Clone)]
struct Binding {
    meaning: Meaning,
    /// That of its block. The file's is 0.
    depth: usize,
    /// Where it is declared.
    offset: usize,
    is_system: bool,
}

type Key<'a> = (Namespace, &'a str);

#[derive(Clone, Default)]
struct Attributes {
    placement: Placement,
    /// The width that `mode` asks for.
    mode: Option<u32>,
    promises: Promises,
    /// One that is not honoured.
    unknown: Option<(String, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Automatic,
    Static,
    Extern,
    Typedef,
}

#[derive(Clone)]
struct Specifiers {
    ty: Qualified,
    storage: Storage,
    attributes: Attributes,
    /// Whether it is `__auto_type`.
    is_inferred: bool,
}

/// What one declarator declares.
#[derive(Clone)]
struct Declared<'a> {
    name: Option<&'a str>,
    span: Span,
    ty: Qualified,
    attributes: Attributes,
    /// Those of the function that it is, if it is one.
    params: Parameters<'a>,
}

#[derive(Clone, Default)]
struct Parameters<'a> {
    list: Vec<Declared<'a>>,
    /// The tags and constants that are declared among them, which the body can use.
    others: Vec<(Key<'a>, Meaning)>,
    /// Whether they are only names, as in a definition in the style of K&R.
    are_untyped: bool,
}

/// What a `switch` has met so far.
struct Cases {
    within: Type,
    scope: usize,
    /// By the least value of each.
    values: BTreeMap<Int, Case>,
    default: Option<Label>,
}

/// Where a label or a `goto` stands: its scope, and the statement expressions round it.
#[derive(Clone)]
struct Site {
    scope: usize,
    blocks: Vec<usize>,
}

struct NamedLabel {
    label: Label,
    /// Where it is first named.
    span: Span,
    site: Option<Site>,
}

/// What belongs to the function being read.
#[derive(Default)]
struct Body<'a> {
    routine: Option<usize>,
    function: Function,
    /// The type of each local, as it is declared.
    declared: Vec<Qualified>,
    scope: usize,
    labels: Vec<NamedLabel>,
    label_names: FxHashMap<&'a str, usize>,
    gotos: Vec<(usize, Site)>,
    breaks: Vec<Label>,
    continues: Vec<Label>,
    switches: Vec<Cases>,
    /// The offsets of the statement expressions that are open.
    blocks: Vec<usize>,
    /// The local whose initializer is being read.
    initializing: Option<usize>,
    lifetimes: storage::Lifetimes,
    /// The local that holds each variable length which has been met.
    lengths: FxHashMap<usize, usize>,
    /// What gives those locals their values, until a declaration or an operator takes it.
    measurements: Vec<Expr>,
}

struct Parser<'a> {
    input: &'a Preprocessed,
    spellings: Vec<(&'a str, bool)>,
    setup: &'a Setup,
    /// The index of the next token.
    next: usize,
    /// How deeply that token stands in the program.
    level: usize,
    gauge: Gauge,
    out: Translation,
    /// Each name's meanings, the innermost last.
    bindings: FxHashMap<Key<'a>, Vec<Binding>>,
    /// The names that each open block has declared.
    blocks: Vec<Vec<Key<'a>>>,
    /// The globals and functions by their names, whichever block declared them.
    linked: FxHashMap<&'a str, Meaning>,
    /// The bodies that are still to be read: each one's routine, its heading and its first token.
    definitions: Vec<(usize, Declared<'a>, usize)>,
    body: Body<'a>,
    /// Those of the body or the initializer that is being read.
    notes: Notes,
    /// Whether only the type of what is being read matters.
    is_unevaluated: bool,
    /// How many lists of parameters are open.
    prototypes: usize,
    errno: Option<usize>,
    /// The first of the globals that hold the state of a model, by its function and the types of its arguments.
    states: FxHashMap<(usize, Vec<Type>), usize>,
    /// A number for each text that such a model is given.
    texts: FxHashMap<Vec<u8>, i64>,
    annotations: Pending<'a>,
}

/// Also gives how deeply the file nests.
pub fn translate<'a>(
    input: &'a Preprocessed,
    setup: &'a Setup,
    model: DataModel,
    annotations: Pending<'a>,
) -> Built<(Translation, usize)> {
    let mut parser = Parser {
        input,
        spellings: cursor::spellings(input),
        setup,
        next: 0,
        level: 0,
        gauge: Gauge::default(),
        out: Translation { types: Types::new(model), ..Translation::default() },
        bindings: FxHashMap::with_capacity_and_hasher(100, Default::default()),
        blocks: Vec::new(),
        linked: FxHashMap::default(),
        definitions: Vec::new(),
        body: Body::default(),
        notes: Notes::default(),
        is_unevaluated: false,
        prototypes: 0,
        errno: None,
        states: FxHashMap::default(),
        texts: FxHashMap::default(),
        annotations,
    };
    stack::one_level(|| parser.file())?;
    Ok((
        Translation { rejections: parser.annotations.rejections, ..parser.out },
        parser.gauge.deepest,
    ))
}

impl Parser<'_> {
    fn file(&mut self) -> Built<()> {
        while self.next < self.input.tokens.len() {
            if self.take(";") {
                continue;
            }
            let (span, index) = (self.here(), self.out.declarations.len());
            let names = Vec::new();
            self.out.declarations.push(Declaration { span, names, is_run: false, ignored: None });
            self.declaration()?;
            self.out.declarations[index].span = self.since(span);
            let (kind, span) = (PartKind::External, self.since(span));
            self.out.parts.push(Part { kind, span, inner: Vec::new() });
        }
        self.refuse_shared_symbols();
        for (routine, declared, first) in std::mem::take(&mut self.definitions) {
            self.next = first;
            self.function(routine, &declared)?;
        }
        Ok(())
    }

    fn note(&mut self, kind: PartKind, span: Span, inner: Vec<Span>) {
        if !self.is_system() {
            self.out.parts.push(Part { kind, span, inner });
        }
    }

    fn types(&self) -> &Types {
        &self.out.types
    }

    fn model(&self) -> DataModel {
        self.out.types.model
    }

    /// Reads something that has notes of its own, and gives those.
    fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (T, Notes) {
        let outer = std::mem::take(&mut self.notes);
        (read(self), std::mem::replace(&mut self.notes, outer))
    }
}

impl<'a> Declared<'a> {
    fn named(&self) -> Built<&'a str> {
        self.name.ok_or_else(|| Problem::new(self.span, "expected a name"))
    }
}
