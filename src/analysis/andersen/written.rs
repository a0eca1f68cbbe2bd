//! The cubic solver's constraints and steps, as the book writes them for pointers and for functions.

use super::{Access, Andersen, Constraint, Origin};
use crate::analysis::notation::{self, Notation, expression};
use crate::analysis::solving::Log;
use crate::claims::{Cell, CellBase};
use crate::ir::{Call, Expr, ExprId, FunctionId, VarId};
use crate::support::text;

struct Writer<'a> {
    solution: &'a Andersen<'a>,
    notation: &'a Notation<'a>,
    /// Control flow analysis has an unknown for each expression. Pointer analysis has them for cells.
    has_expressions: bool,
}

impl Andersen<'_> {
    pub fn tell_of_cells(&self, log: &dyn Log) {
        Writer { solution: self, notation: log.notation(), has_expressions: false }
            .tell(log, Vec::new());
    }

    /// Also tells the functions that each variable and each call may have as its value.
    pub fn tell_of_functions(&self, log: &dyn Log) {
        let (program, notation) = (self.program, log.notation());
        let names =
            program.functions.iter().map(|it| &it.name).filter(|_| !program.calls.is_empty());
        let writer = Writer { solution: self, notation, has_expressions: true };
        writer.tell(log, names.clone().map(|f| format!("{f} ∈ ⟦{f}⟧")).collect());
        names.for_each(|f| log.solved_set(f.clone(), vec![f.clone()], None));
        let functions = |targets: &[Cell]| {
            let functions = targets.iter().filter(|it| matches!(it.base, CellBase::Function(_)));
            Vec::from_iter(functions.map(|it| it.name(program)))
        };
        // A claim lists all the targets of a cell, and not just the functions.
        let has_pointers = !program.allocs.is_empty()
            || program.addressed().next().is_some()
            || !program.fields.is_empty();
        for it in self.cells() {
            let claimed = (!has_pointers).then(|| it.cell.name(program));
            log.solved_set(notation.cell(&it.cell), functions(&it.targets), claimed);
        }
        for constraint in &self.constraints {
            if let Constraint::Call { call, result, .. } = constraint {
                log.solved_set(
                    notation::call(program, call),
                    functions(&self.targets(*result)),
                    None,
                );
            }
        }
    }
}

impl Writer<'_> {
    fn tell(&self, log: &dyn Log, first: Vec<String>) {
        let unknown = |node| format!("⟦{}⟧", self.name(node));
        let [mut constraints, steps] =
            self.solution.solver.told(|it| self.name(it), unknown, |it, x| self.conditional(it, x));
        constraints.retain(|it| !first.contains(it));
        log.equations([first, constraints].concat());
        steps.into_iter().for_each(|it| log.step(it));
    }

    fn name(&self, node: usize) -> String {
        let (program, node) = (self.solution.program, &self.solution.nodes[node]);
        let is_function =
            matches!(node.origin, Some(Origin::Expr(it)) if program.function_in(it).is_some());
        match (
            &node.cell,
            node.destination.filter(|_| !self.has_expressions && !is_function),
            node.origin,
        ) {
            (Some(cell), ..) => self.notation.cell(cell),
            (_, Some(destination), _) => self.name(destination),
            (.., Some(Origin::Expr(expr))) => expression(program, expr),
            (.., Some(Origin::Field(record, field))) => {
                format!("{}.{}", self.name(record), program.fields[field])
            }
            (.., Some(Origin::Result(function))) => self.result(function),
            (.., None) => "exposed".into(),
        }
    }

    /// An expression of a function. A variable goes by the name of its cell.
    fn operand(&self, function: FunctionId, expr: ExprId) -> String {
        let program = self.solution.program;
        if let Expr::Var(var) = program.exprs[expr]
            && !program.functions[function].is_temporary(var)
        {
            return self.notation.variable(program.variable(function, var));
        }
        expression(program, expr)
    }

    fn result(&self, function: FunctionId) -> String {
        let (program, callee) = (self.solution.program, &self.solution.program.functions[function]);
        let returned = program.nodes[callee.exit]
            .op
            .operands()
            .pop()
            .filter(|_| callee.declarations.is_none());
        returned
            .map_or_else(|| format!("result of {}", callee.name), |it| self.operand(function, it))
    }

    /// What a constraint says of each token of `x`.
    fn conditional(&self, constraint: usize, x: &str) -> Vec<String> {
        let program = self.solution.program;
        match &self.solution.constraints[constraint] {
            Constraint::Follow(access, path, value) => {
                let c = path
                    .iter()
                    .fold("c".to_owned(), |c, &it| format!("{c}.{}", program.fields[it]));
                let then = match (access, self.name(*value)) {
                    (Access::Load, value) => format!("⟦{c}⟧ ⊆ ⟦{value}⟧"),
                    (Access::Store, value) => format!("⟦{value}⟧ ⊆ ⟦{c}⟧"),
                    (Access::Address, value) => format!("{c} ∈ ⟦{value}⟧"),
                };
                vec![format!("c ∈ {x} ⟹ {then} for each c ∈ Cells")]
            }
            Constraint::Call { call, result, .. } => {
                let named = program.function_in(call.callee);
                let fits = |&it: &FunctionId| {
                    named.is_none_or(|named| named == it)
                        && program.functions[it].params.len() == call.args.len()
                };
                let each = program.functions.indices().filter(fits);
                each.map(|callee| {
                    format!(
                        "{} ∈ {x} ⟹ {}",
                        program.functions[callee].name,
                        self.passing(call, callee, *result)
                    )
                })
                .collect()
            }
        }
    }

    fn passing(&self, call: &Call, callee: FunctionId, result: usize) -> String {
        let program = self.solution.program;
        let caller = program.points[program.call_points[call.site]].function;
        let args =
            call.args.iter().zip(program.functions[callee].params.clone()).map(|(&arg, param)| {
                let param = self.notation.variable(program.variable(callee, VarId::new(param)));
                format!("⟦{}⟧ ⊆ ⟦{param}⟧", self.operand(caller, arg))
            });
        let is_used = self.solution.nodes[result].origin.is_some();
        let back = is_used.then(|| format!("⟦{}⟧ ⊆ ⟦{}⟧", self.result(callee), self.name(result)));
        Some(text::join(args.chain(back), " ∧ "))
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| "true".into())
    }
}
