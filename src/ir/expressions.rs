//! Variables and expressions as the subjects of facts, known across a whole program.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::{Expr, ExprId, FunctionId, Program, VarId};
use crate::syntax::tree::{self, ExprKind};
use crate::{Language, UnaryOp};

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
    pub variables: Vec<Variable>,
    /// The function that it belongs to. One without locals belongs to the whole of a WHILE program.
    pub scope: Option<FunctionId>,
    /// False for anything else that a claim lists as an expression.
    pub is_pure: bool,
}

/// The expressions that facts can be about: those made of variables, literals and at least one
/// operator. In WHILE the operators must be arithmetic.
#[derive(Clone, Debug, Default)]
pub struct Expressions {
    pub all: IndexVec<ExpressionId, Expression>,
    pub at: IndexVec<ExprId, Option<ExpressionId>>,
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
        let mut table = Expressions { at, ..Expressions::default() };
        for (id, function) in program.functions.iter_enumerated() {
            for expr in function.nodes().flat_map(|node| program.nodes[node].op.operands()) {
                table.add(program, id, expr);
            }
        }
        table
    }

    /// Adds the expressions within `expr`, and gives its source form if it may be part of one.
    fn add(&mut self, program: &Program, function: FunctionId, expr: ExprId) -> Option<tree::Expr> {
        let operands = program.exprs[expr].operands().into_iter();
        let operands: Vec<_> = operands.map(|it| self.add(program, function, it)).collect();
        let mut operands = operands.into_iter().collect::<Option<Vec<_>>>()?.into_iter();
        let is_tip = program.source.language() == Language::Tip;
        let source = match &program.exprs[expr] {
            Expr::Int(n) => return Some(tree::Expr::int(n.clone())),
            Expr::Var(var) => {
                return program.functions[function].names.get(*var).map(|it| tree::Expr::name(it));
            }
            Expr::Unary(op, _) if is_tip || *op == UnaryOp::Neg => {
                ExprKind::Unary(*op, operands.next()?.into()).into()
            }
            Expr::Binary(op, ..) if is_tip || !op.is_comparison() => {
                tree::Expr::binary(*op, operands.next()?, operands.next()?)
            }
            _ => return None,
        };
        self.at[expr] = Some(self.intern(program, function, &source));
        Some(source)
    }

    /// The id of an expression as written in `function`. It need not occur there.
    pub fn intern(
        &mut self,
        program: &Program,
        function: FunctionId,
        source: &tree::Expr,
    ) -> ExpressionId {
        let is_tip = program.source.language() == Language::Tip;
        let (mut variables, mut is_pure) = (Vec::new(), !source.operands().is_empty());
        source.walk(&mut |part| {
            is_pure &= match &part.kind {
                ExprKind::Name(name) => {
                    let var = program.functions[function].variable_named(name);
                    var.map(|var| variables.push(program.variable(function, var))).is_some()
                }
                ExprKind::Int(_) | ExprKind::Unary(UnaryOp::Neg, _) => true,
                ExprKind::Unary(..) => is_tip,
                ExprKind::Binary(op, ..) => is_tip || !op.is_comparison(),
                _ => false,
            }
        });
        variables.sort();
        variables.dedup();
        let is_global = !is_tip && variables.iter().all(|&variable| program.is_global(variable));
        let scope = (!is_global).then_some(function);
        let text = source.to_string().replace(' ', "");
        let all = &mut self.all;
        let add = |(_, text): &(_, String)| {
            all.push(Expression { text: text.clone(), variables, scope, is_pure })
        };
        *self.known.entry((scope, text)).or_insert_with_key(add)
    }
}
