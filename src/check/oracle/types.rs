//! The oracle for types: a typable program meets no type error, and each variable holds a value of its
//! type. Neither is promised once something uninitialized has been read, so each run is repeated
//! without start values, which ends it at that read.

use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::{Judgement, Oracle, Violation};
use crate::claims::{Claims, Type, Types};
use crate::concrete::{
    Code, Detail, Ending, Event, Fault, Limits, Machine, Memory, Observer, Value, World,
};
use crate::ir::{FunctionId, Side, VarId};
use crate::{Int, Program, Witness};

/// The most steps to spend on repeating runs.
const BUDGET: u64 = 400_000;
/// The most parts of one value to look at. Each write is looked at from nearby, so little is lost.
const REACH: usize = 48;

pub struct Typing<'a> {
    code: Code<'a>,
    typable: bool,
    types: &'a Types,
    by_function: IndexVec<FunctionId, Vec<(Option<VarId>, usize)>>,
    steps: u64,
    checks: u64,
}

impl<'a> Typing<'a> {
    pub fn new(program: &'a Program, claims: &'a Claims, limits: Limits) -> Self {
        let mut by_function = index_vec![Vec::new(); program.functions.len()];
        claims
            .types
            .named
            .iter()
            .for_each(|&(function, var, node)| by_function[function].push((var, node)));
        let code = Code::new(program, Detail::Points, limits);
        Typing {
            code,
            typable: claims.typable == Some(true),
            types: &claims.types,
            by_function,
            steps: 0,
            checks: 0,
        }
    }

    /// The claimed types of a function's variables, its parameters by way of its own type too.
    fn variables(&self, function: FunctionId) -> impl Iterator<Item = (usize, usize)> {
        self.by_function[function].iter().flat_map(|&(var, node)| {
            let params = match (var, &self.types.graph[node]) {
                (None, Type::Function(params, _)) => &params[..],
                _ => &[],
            };
            var.map(|var| (var.index(), node)).into_iter().chain(params.iter().copied().enumerate())
        })
    }

    fn admits(&self, node: usize, value: &Value, memory: &Memory<'_>, reach: &mut usize) -> bool {
        let Some(left) = reach.checked_sub(1) else { return true };
        *reach = left;
        match (&self.types.graph[node], value) {
            (Type::Variable, _)
            | (_, Value::Unset)
            | (Type::Int, Value::Int(_))
            | (Type::Pointer(_), Value::Null) => true,
            (Type::Pointer(target), Value::Pointer(pointer)) => {
                let held = memory.target(*pointer).and_then(|location| memory.read(&location).ok());
                held.is_none_or(|held| self.admits(*target, held, memory, reach))
            }
            (Type::Function(params, _), Value::Function(function)) => {
                memory.program.functions[*function].params.len() == params.len()
            }
            (Type::Record(fields), Value::Record(record)) => fields.iter().all(|(name, node)| {
                let field =
                    record.fields.iter().find(|(field, _)| memory.program.fields[*field] == *name);
                field.is_some_and(|(_, held)| self.admits(*node, held, memory, reach))
            }),
            _ => false,
        }
    }

    fn judge(&self, event: Event<'_>, memory: &Memory<'_>) -> Judgement {
        let (program, id) = (memory.program, memory.function_id(memory.top()));
        let function = &program.functions[id];
        let admits = |node, value: &Value| self.admits(node, value, memory, &mut { REACH });
        let refute = |place, what: &str, node, value: &Value| {
            let (claimed, observed) = (
                format!("{what}: {}", self.types.show(node)),
                format!("{what} = {}", memory.show(value)),
            );
            Violation::new("a value is outside its type", place, claimed, observed)
        };
        match event {
            Event::At(point, side) => {
                let values: Vec<_> = memory.variables(memory.top()).collect();
                match self
                    .variables(id)
                    .find(|&(var, node)| values.get(var).is_some_and(|it| !admits(node, it)))
                {
                    Some((var, node)) => {
                        refute(Some((point, side)), &function.names[var], node, values[var])
                    }
                    None => Ok(()),
                }
            }
            Event::Return(result) => self.by_function[id]
                .iter()
                .filter(|it| it.0.is_none())
                .try_for_each(|&(_, node)| {
                    let place = program.points_of(id).next_back().map(|point| (point, Side::Exit));
                    match (&self.types.graph[node], result) {
                        _ if !admits(node, &Value::Function(id)) => {
                            refute(place, &function.name, node, &Value::Function(id))
                        }
                        (&Type::Function(_, node), Some(value)) if !admits(node, value) => {
                            refute(place, "the result", node, value)
                        }
                        _ => Ok(()),
                    }
                }),
            _ => Ok(()),
        }
    }
}

impl Oracle for Typing<'_> {
    fn observe(&mut self, _: Event<'_>, _: &Memory<'_>) -> Judgement {
        Ok(())
    }

    fn after_run(&mut self, witness: &Witness) -> Judgement {
        let program = self.code.program;
        let entry = witness.entry_in(program).expect("the witness is of this program");
        let is_param = |var| program.functions[entry].params.contains(&var);
        let takes_integers = Some(entry) == program.main()
            || self.variables(entry).all(|(var, it)| {
                !is_param(var) || matches!(self.types.graph[it], Type::Int | Type::Variable)
            });
        if !takes_integers || self.steps > BUDGET {
            return Ok(());
        }
        let (mut machine, mut watcher) =
            (Machine::new(&self.code), Watcher { typing: self, judgement: Ok(()), checks: 0 });
        let ending = machine.run(entry, &mut WithoutStarts(witness.input.iter()), &mut watcher);
        let (judgement, checks, steps, point) =
            (watcher.judgement, watcher.checks, machine.steps, machine.point);
        (self.checks, self.steps) = (self.checks + checks, self.steps + steps);
        match ending {
            Ending::Fault(fault @ Fault::Type(_)) if self.typable => {
                let place = point.map(|point| (point, Side::Entry));
                Violation::new(
                    "a typable program meets a type error",
                    place,
                    "typable".into(),
                    fault.to_string(),
                )
            }
            _ => judgement,
        }
    }

    fn checks(&self) -> u64 {
        self.checks
    }

    fn is_conclusive(&self) -> bool {
        false
    }
}

struct WithoutStarts<'a>(std::slice::Iter<'a, Int>);

impl World for WithoutStarts<'_> {
    fn input(&mut self, _: bool) -> Option<Int> {
        self.0.next().cloned()
    }

    fn start(&mut self) -> Option<Int> {
        None
    }
}

struct Watcher<'a> {
    typing: &'a Typing<'a>,
    judgement: Judgement,
    checks: u64,
}

impl Observer for Watcher<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if !matches!(event, Event::At(..) | Event::Return(_)) {
            return ControlFlow::Continue(());
        }
        let id = memory.function_id(memory.top());
        self.checks += u64::from(self.typing.typable || !self.typing.by_function[id].is_empty());
        self.judgement = self.typing.judge(event, memory);
        // Only `main` need give an integer, so the run is over before any other entry's result is output.
        let is_over = matches!(event, Event::Return(_))
            && memory.top() == 0
            && Some(id) != memory.program.main();
        if is_over || self.judgement.is_err() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
