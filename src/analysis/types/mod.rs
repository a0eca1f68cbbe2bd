//! Type inference for TIP by unification, with recursive types and let-polymorphism.
//!
//! Functions are typed in groups that name each other, those that are named first. A polymorphic
//! function's type is then copied at each use. A function has no state, so that is sound with pointers,
//! as long as the parts that it shares with a monomorphic function's type are not copied.

mod constraints;
mod term;
mod written;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use self::term::{Shape, Use};
use super::options::Spelling::Word;
use super::{Analyzer, Answer, Choice, Choices, NoAnswer, RULES, Task};
use crate::claims::{Claims, Type, Types, Warning};
use crate::ir::{Expr, FunctionId, Program, VarId};
use crate::solver::Unifier;
use crate::support::components;
use crate::syntax::Language;

/// Whether all functions are generalised.
const POLY: Choice<bool> = Choice {
    key: "poly",
    values: &[Word("marked", false), Word("all", true)],
    about: "generalise the functions marked `poly`, or all but `main`",
};

/// Copies of copies can double a type's size in each function.
const MOST_COPIES: usize = 2_000_000;

pub struct TypeInference;

impl Analyzer for TypeInference {
    fn choices(&self) -> Choices {
        &[&POLY, &RULES]
    }

    fn languages(&self) -> &'static [Language] {
        &[Language::Tip]
    }

    fn analyze(&self, task: Task<'_>) -> Result<Answer, NoAnswer> {
        let program = task.program;
        let is_poly = |id: FunctionId| {
            Some(id) != program.main()
                && (task.options.get(&POLY) || program.written_functions()[id.index()].poly)
        };
        let mut inference = Inference::new(program);
        task.log.into_iter().for_each(|log| inference.tell(log));
        let named: IndexVec<_, _> =
            program.functions.indices().map(|id| functions_named_in(program, id)).collect();
        let typed = components::sinks_first(&named).iter().try_for_each(|group| {
            group.iter().try_for_each(|&function| inference.function(function))?;
            inference.close(
                group,
                group.iter().flat_map(|&it| &named[it]),
                group.iter().all(|&it| is_poly(it)),
            );
            Ok(())
        });
        let claims = match typed {
            Ok(()) => {
                let types = inference.solution();
                inference.names.iter().for_each(|it| it.solved(&inference.unifier, &types));
                Claims { typable: Some(true), types, ..Claims::default() }
            }
            Err(Stop::TooLarge) => {
                Err(NoAnswer::Declined(format!("its types have more than {MOST_COPIES} parts")))?
            }
            Err(Stop::Conflict(mut uses)) => {
                uses.sort_by_key(|Use(_, span)| span.start);
                let leads = ["type error: a value is", "but the same value is"];
                let warnings = uses.iter().zip(leads).map(|(Use(shape, span), lead)| {
                    let message = format!("{lead} {} here", shape.describe(program));
                    Warning { span: *span, message }
                });
                Claims { typable: Some(false), warnings: warnings.collect(), ..Claims::default() }
            }
        };
        Ok(claims.into())
    }
}

fn functions_named_in(program: &Program, id: FunctionId) -> Vec<FunctionId> {
    let mut open: Vec<_> =
        program.functions[id].nodes().flat_map(|node| program.nodes[node].op.operands()).collect();
    let mut named = Vec::new();
    while let Some(expr) = open.pop() {
        match &program.exprs[expr] {
            Expr::Function(function) => named.push(*function),
            other @ (Expr::Int(_)
            | Expr::Null
            | Expr::Input
            | Expr::Var(_)
            | Expr::Load(_)
            | Expr::Address(_)
            | Expr::Field(..)
            | Expr::Record(_)
            | Expr::Alloc(..)
            | Expr::Unary(..)
            | Expr::Binary(..)
            | Expr::Logic(..)
            | Expr::Lazy(..)
            | Expr::Convert(..)
            | Expr::Primitive(..)
            | Expr::Machine(..)) => open.extend(other.operands()),
        }
    }
    named
}

enum Stop {
    Conflict(Box<[Use; 2]>),
    TooLarge,
}

struct Inference<'a> {
    program: &'a Program,
    unifier: Unifier<Use>,
    functions: IndexVec<FunctionId, usize>,
    /// That of a temporary is replaced each time it is written.
    variables: IndexVec<FunctionId, IndexVec<VarId, usize>>,
    /// The nodes of each function's type that are copied at each use.
    generic: IndexVec<FunctionId, Vec<usize>>,
    /// The monomorphic functions whose types each function's type may share a part with.
    tied: IndexVec<FunctionId, Vec<FunctionId>>,
    copies: usize,
    names: Option<written::Names<'a>>,
}

impl<'a> Inference<'a> {
    fn new(program: &'a Program) -> Inference<'a> {
        let mut unifier = Unifier::new();
        let variables = program
            .functions
            .iter()
            .map(|it| (0..it.width).map(|_| unifier.node(None)).collect())
            .collect();
        let functions = program.functions.iter().map(|_| unifier.node(None)).collect();
        let count = program.functions.len();
        let (generic, tied) = (index_vec![Vec::new(); count], index_vec![Vec::new(); count]);
        Inference { program, unifier, functions, variables, generic, tied, copies: 0, names: None }
    }

    /// Tells a log of each constraint from now on.
    fn tell(&mut self, log: &'a dyn super::solving::Log) {
        let (mut names, program) = (written::Names::new(log), self.program);
        for (id, function) in program.functions.iter_enumerated() {
            names.give(self.functions[id], function.name.clone());
            for var in function.names.indices() {
                names.give(
                    self.variables[id][var],
                    log.notation().variable(program.variable(id, var)),
                );
            }
        }
        self.names = Some(names);
    }

    /// Generalises a group that has been typed, or leaves it monomorphic.
    fn close<'n>(
        &mut self,
        group: &[FunctionId],
        named: impl Iterator<Item = &'n FunctionId>,
        is_poly: bool,
    ) {
        if !is_poly {
            return group.iter().for_each(|&member| self.tied[member] = vec![member]);
        }
        let mut tied: Vec<_> = named.flat_map(|&it| self.tied[it].iter().copied()).collect();
        tied.sort();
        tied.dedup();
        let mut fixed = FxHashSet::default();
        tied.iter().for_each(|&it| _ = self.reach(self.functions[it], &mut fixed));
        for &member in group {
            self.generic[member] = self.reach(self.functions[member], &mut fixed.clone());
            self.tied[member].clone_from(&tied);
        }
    }

    /// The classes that can be reached from a node, without passing one that has been seen.
    fn reach(&self, node: usize, seen: &mut FxHashSet<usize>) -> Vec<usize> {
        let (mut open, mut reached) = (vec![node], Vec::new());
        while let Some(node) = open.pop().map(|node| self.unifier.find(node)) {
            if seen.insert(node) {
                reached.push(node);
                let mut shape = self.unifier.get(node).map(|Use(shape, _)| shape.clone());
                open.extend(shape.iter_mut().flat_map(Shape::arguments).map(|it| *it));
            }
        }
        reached
    }

    /// The type of one use of a function.
    fn instantiate(&mut self, function: FunctionId) -> Result<usize, Stop> {
        let generic = &self.generic[function];
        self.copies += generic.len();
        if self.copies > MOST_COPIES {
            return Err(Stop::TooLarge);
        }
        let copy: FxHashMap<_, _> = generic.iter().copied().zip(self.unifier.len()..).collect();
        let renamed =
            |unifier: &Unifier<_>, node| copy.get(&unifier.find(node)).copied().unwrap_or(node);
        for &node in generic {
            let mut term = self.unifier.get(node).cloned();
            term.iter_mut()
                .flat_map(|Use(shape, _)| shape.arguments())
                .for_each(|it| *it = renamed(&self.unifier, *it));
            self.unifier.node(term);
        }
        Ok(renamed(&self.unifier, self.functions[function]))
    }

    fn solution(&self) -> Types {
        let class = |node: &usize| self.unifier.find(*node);
        let graph = (0..self.unifier.len()).map(|node| {
            match self.unifier.get(node).filter(|_| class(&node) == node) {
                None => Type::Variable,
                Some(Use(Shape::Int, _)) => Type::Int,
                Some(Use(Shape::Pointer(target), _)) => Type::Pointer(class(target)),
                Some(Use(Shape::Function(params, result), _)) => {
                    Type::Function(params.iter().map(class).collect(), class(result))
                }
                Some(Use(Shape::Record { fields, .. }, _)) => {
                    let mut fields: Vec<_> = fields
                        .iter()
                        .map(|(&name, it)| (self.program.fields[name].clone(), class(it)))
                        .collect();
                    fields.sort();
                    Type::Record(fields)
                }
            }
        });
        let named = self.program.functions.iter_enumerated().flat_map(|(id, function)| {
            let variables = function
                .names
                .indices()
                .map(move |var| (id, Some(var), class(&self.variables[id][var])));
            [(id, None, class(&self.functions[id]))].into_iter().chain(variables)
        });
        let is_open = |&node: &usize| {
            matches!(self.unifier.get(node), Some(Use(Shape::Record { closed: false, .. }, _)))
        };
        let open = (0..self.unifier.len()).filter(is_open).collect();
        Types { graph: graph.collect(), named: named.collect(), open }
    }
}
