//! Variables and expressions as the subjects of facts, known across a whole program.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::{Base, Expr, ExprId, FieldId, FunctionId, Program, VarId};
use crate::syntax::UnaryOp;
use crate::syntax::tree::{self, ExprKind};

/// A variable of one function, or a global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    /// For a global, the main program.
    pub(crate) function: FunctionId,
    pub(crate) var: VarId,
}

define_index_type! { pub struct ExpressionId = u32; }

/// All the occurrences of one expression in one scope.
#[derive(Clone, Debug)]
pub struct Expression {
    /// As claims write it: `a+b`.
    pub text: String,
    /// Those that it reads whole, to compute with.
    pub variables: Vec<Variable>,
    /// What it reads from fields and through pointers. Only one that a claim lists has any.
    pub loads: Vec<Load>,
    /// The function that it belongs to. One without locals belongs to the whole of a WHILE program.
    pub scope: Option<FunctionId>,
    /// False for anything else that a claim lists as an expression.
    pub is_pure: bool,
}

/// The way from a variable to a location, as in `(*p).f`: each step selects a field, or is `None` and
/// follows a pointer.
#[derive(Clone, Debug)]
pub struct Load {
    pub variable: Variable,
    pub steps: Vec<Option<FieldId>>,
}

/// The expressions that facts can be about: those made of variables, literals and at least one
/// operator. In WHILE the operators must be arithmetic.
#[derive(Clone, Debug, Default)]
pub struct Expressions {
    pub all: IndexVec<ExpressionId, Expression>,
    at: IndexVec<ExprId, Option<ExpressionId>>,
    has_loads: bool,
    known: FxHashMap<(Option<FunctionId>, String), ExpressionId>,
}

impl Program {
    pub(crate) fn variable(&self, function: FunctionId, var: VarId) -> Variable {
        let is_global = self.functions[function].is_global(var);
        Variable { function: if is_global { self.functions.last_idx() } else { function }, var }
    }

    pub(crate) fn is_global(&self, variable: Variable) -> bool {
        self.functions[variable.function].is_global(variable.var)
    }

    pub(crate) fn name_of(&self, variable: Variable) -> &str {
        &self.functions[variable.function].names[variable.var]
    }
}

impl Expressions {
    pub(super) fn of(program: &Program) -> Expressions {
        let at = index_vec::index_vec![None; program.exprs.len()];
        Expressions { at, ..Expressions::default() }.filled(program)
    }

    /// The program's table, and after its entries those that load, such as `r.f+1`. No analysis of ours
    /// speaks of these, but a claim may.
    pub fn with_loads(program: &Program) -> Expressions {
        let table = Expressions { has_loads: true, ..Expressions::clone(program.expressions()) };
        program.with_room(|| table.filled(program))
    }

    pub fn has_loads(&self) -> bool {
        self.has_loads
    }

    /// The expression that this is an occurrence of.
    pub fn at(&self, expr: ExprId) -> Option<ExpressionId> {
        *self.at.get(expr)?
    }

    fn filled(mut self, program: &Program) -> Expressions {
        let written = rustc_hash::FxHashSet::from_iter(
            program.anchors.iter().filter_map(|it| Some(program.anchored_at(it.at)?.expr)),
        );
        for (id, function) in program.functions.iter_enumerated() {
            for expr in function.nodes().flat_map(|node| program.nodes[node].op.operands()) {
                match program.rules().has_machine_types {
                    true => _ = self.add_typed(program, id, expr, &written),
                    false => _ = self.add(program, id, expr),
                }
            }
        }
        self
    }

    /// Adds the expressions within `expr`, and gives its source form if it may be part of one.
    fn add(&mut self, program: &Program, function: FunctionId, expr: ExprId) -> Option<tree::Expr> {
        let operands = program.exprs[expr].operands().into_iter();
        let operands: Vec<_> = operands.map(|it| self.add(program, function, it)).collect();
        let mut operands = operands.into_iter().collect::<Option<Vec<_>>>()?.into_iter();
        let rules = program.rules();
        let source = match &program.exprs[expr] {
            Expr::Int(n) => return Some(tree::Expr::int(n.clone())),
            Expr::Var(var) => {
                return program.functions[function].names.get(*var).map(|it| tree::Expr::name(it));
            }
            Expr::Load(place) if self.has_loads => {
                let base = match place.base {
                    Base::Var(var) => tree::Expr::name(&program.functions[function].names[var]),
                    Base::Deref(_) if !rules.has_selectors => {
                        ExprKind::Deref(operands.next()?.into()).into()
                    }
                    Base::Deref(_) => operands.next()?,
                };
                return Some(place.path.iter().fold(base, |record, &field| {
                    ExprKind::Field(record.into(), program.fields[field].as_str().into()).into()
                }));
            }
            Expr::Unary(op, _) if rules.tests_are_integers || *op == UnaryOp::Neg => {
                ExprKind::Unary(*op, operands.next()?.into()).into()
            }
            Expr::Binary(op, ..) if rules.tests_are_integers || !op.is_comparison() => {
                tree::Expr::binary(*op, operands.next()?, operands.next()?)
            }
            _ => return None,
        };
        self.at[expr] = Some(self.intern(program, function, &source));
        Some(source)
    }

    /// The same for C, where one text may mean other variables or types elsewhere. It gives a key that
    /// tells those apart, and the variables.
    fn add_typed(
        &mut self,
        program: &Program,
        function: FunctionId,
        expr: ExprId,
        written: &rustc_hash::FxHashSet<ExprId>,
    ) -> Option<(String, Vec<Variable>)> {
        let whole = &program.exprs[expr];
        let operands = Vec::from_iter(
            whole.operands().into_iter().map(|it| self.add_typed(program, function, it, written)),
        );
        let (keys, variables): (Vec<_>, Vec<_>) =
            operands.into_iter().collect::<Option<Vec<_>>>()?.into_iter().unzip();
        let key = match *whole {
            Expr::Int(ref n) => return Some((format!("{n}"), Vec::new())),
            Expr::Var(var) if program.functions[function].is_temporary(var) => return None,
            Expr::Var(var) => {
                return Some((format!("v{}", var.index()), vec![program.variable(function, var)]));
            }
            _ => format!("{}{}({})", whole.operator()?, program.type_of(expr)?, keys.join(",")),
        };
        let variables = Vec::from_iter(std::collections::BTreeSet::from_iter(variables.concat()));
        if written.contains(&expr) && !variables.is_empty() {
            let (all, scope, variables) = (&mut self.all, Some(function), variables.clone());
            let text = || spelling(program.source.slice(program.spans[expr]));
            let add = || {
                all.push(Expression {
                    text: text(),
                    variables,
                    loads: Vec::new(),
                    scope,
                    is_pure: true,
                })
            };
            self.at[expr] = Some(*self.known.entry((scope, key.clone())).or_insert_with(add));
        }
        Some((key, variables))
    }

    /// The expression of a C program that a text means at a point.
    pub fn spelt(
        &self,
        program: &Program,
        point: super::PointId,
        text: &str,
    ) -> Option<ExpressionId> {
        let (text, scope, function) =
            (spelling(text), Some(program.points[point].function), program.function_at(point));
        self.all.position(|it| {
            it.scope == scope
                && it.text == text
                && it.variables.iter().all(|it| function.is_visible(it.var))
        })
    }

    /// The id of an expression as written in `function`. It need not occur there.
    pub fn intern(
        &mut self,
        program: &Program,
        function: FunctionId,
        source: &tree::Expr,
    ) -> ExpressionId {
        let rules = program.rules();
        let (mut variables, mut loads, mut open) = (Vec::new(), Vec::new(), vec![source]);
        let mut is_pure = matches!(source.kind, ExprKind::Unary(..) | ExprKind::Binary(..));
        while let Some(part) = open.pop() {
            match &part.kind {
                ExprKind::Int(_) | ExprKind::Unary(UnaryOp::Neg, _) => open.extend(part.operands()),
                ExprKind::Binary(op, ..) if !op.is_comparison() => open.extend(part.operands()),
                ExprKind::Unary(..) | ExprKind::Binary(..) if rules.tests_are_integers => {
                    open.extend(part.operands())
                }
                _ => match Load::of(program, function, part) {
                    Some(load) if load.steps.is_empty() => variables.push(load.variable),
                    Some(load) => loads.push(load),
                    None => is_pure = false,
                },
            }
        }
        variables.sort();
        variables.dedup();
        let mut mentioned = variables.iter().chain(loads.iter().map(|load| &load.variable));
        let is_global =
            rules.has_procedures && mentioned.all(|&variable| program.is_global(variable));
        let scope = (!is_global).then_some(function);
        let text = source.to_string().replace(' ', "");
        let all = &mut self.all;
        let add = |(_, text): &(_, String)| {
            all.push(Expression { text: text.clone(), variables, loads, scope, is_pure })
        };
        *self.known.entry((scope, text)).or_insert_with_key(add)
    }
}

/// Without white space, and without parentheses round the whole.
fn spelling(text: &str) -> String {
    let mut text = String::from_iter(text.split_whitespace());
    let is_whole = |inner: &str| {
        inner
            .chars()
            .try_fold(0_usize, |depth, c| {
                (depth + usize::from(c == '(')).checked_sub(usize::from(c == ')'))
            })
            .is_some()
    };
    while let Some(inner) =
        text.strip_prefix('(').and_then(|it| it.strip_suffix(')')).filter(|it| is_whole(it))
    {
        text = inner.into();
    }
    text
}

impl Load {
    fn of(program: &Program, function: FunctionId, source: &tree::Expr) -> Option<Load> {
        let (inner, step) = match &source.kind {
            ExprKind::Name(name) => {
                let var = program.functions[function].variable_named(name)?;
                return Some(Load { variable: program.variable(function, var), steps: Vec::new() });
            }
            ExprKind::Deref(pointer) => (pointer, None),
            ExprKind::Field(record, name) => {
                (record, Some(program.fields.position(|known| *known == name.text)?))
            }
            _ => return None,
        };
        let mut load = Load::of(program, function, inner)?;
        // WHILE's `x.f` is a field of the cell that `x` points to.
        load.steps.extend((program.rules().has_selectors).then_some(None));
        load.steps.push(step);
        Some(load)
    }
}
