//! Which values a type has.

use std::collections::BTreeSet;

use crate::claims::{Type, Types};
use crate::concrete::{Memory, Value};
use crate::ir::{FunctionId, Program};

/// The most parts of one value to look at. Each write is looked at from nearby, so little is lost.
const REACH: usize = 48;

/// Functions, each with a type that it was taken to have. Only a call can show that it has not.
pub type Assumed = BTreeSet<(FunctionId, usize)>;

pub fn admits(
    types: &Types,
    node: usize,
    value: &Value,
    memory: &Memory<'_>,
    assumed: &mut Assumed,
) -> bool {
    Membership { types, memory, assumed, reach: REACH }.admits(node, value)
}

struct Membership<'a> {
    types: &'a Types,
    memory: &'a Memory<'a>,
    assumed: &'a mut Assumed,
    reach: usize,
}

impl Membership<'_> {
    fn admits(&mut self, node: usize, value: &Value) -> bool {
        let Some(left) = self.reach.checked_sub(1) else { return true };
        self.reach = left;
        let (memory, program) = (self.memory, self.memory.program);
        match (&self.types.graph[node], value) {
            (Type::Variable, _)
            | (_, Value::Unset)
            | (Type::Int, Value::Int(_))
            | (Type::Pointer(_), Value::Null) => true,
            (Type::Pointer(target), Value::Pointer(pointer)) => {
                let held = memory.target(*pointer).and_then(|location| memory.read(&location).ok());
                held.is_none_or(|held| self.admits(*target, held))
            }
            (Type::Function(params, _), &Value::Function(function)) => {
                self.assumed.insert((function, node));
                program.functions[function].params.len() == params.len()
            }
            (Type::Record(fields), Value::Record(record)) => fields.iter().all(|(name, node)| {
                let field = record.fields.iter().find(|(field, _)| program.fields[*field] == *name);
                field.is_some_and(|(_, held)| self.admits(*node, held))
            }),
            _ => false,
        }
    }
}

/// The simplest value that surely has a type. None is known for a function, or for a variable, which
/// may stand for a type that is merely not stated.
pub fn inhabitant(types: &Types, node: usize, program: &Program) -> Option<Value> {
    fn within(types: &Types, node: usize, program: &Program, reach: &mut usize) -> Option<Value> {
        *reach = reach.checked_sub(1)?;
        match &types.graph[node] {
            Type::Int => Some(Value::Int(1.into())),
            Type::Pointer(_) => Some(Value::Null),
            Type::Record(fields) => {
                let fields = fields.iter().map(|(name, node)| {
                    let field = program.fields.position(|known| known == name)?;
                    Some((field, within(types, *node, program, reach)?))
                });
                Value::record(fields.collect::<Option<_>>()?).ok()
            }
            Type::Variable | Type::Function(..) => None,
        }
    }
    within(types, node, program, &mut { REACH })
}
