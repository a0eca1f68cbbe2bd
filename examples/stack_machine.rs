//! A whole language: a stack machine, with an analyzer of its own. Run it with `cargo run --example stack_machine`.

use std::iter::successors;

use absound::laws::Drawn;
use absound::{Analysis, Campaign, OwnLanguage};
use arbitrary::Arbitrary;

/// Arithmetic wraps. An instruction that lacks an operand, or divides by zero, ends the run.
#[derive(Arbitrary, Clone, Copy, Debug)]
enum Op {
    Push(#[arbitrary(with = Drawn::pick)] u16),
    Input,
    Dup,
    Add,
    Rem,
    /// Pops a value. If that is 0, it skips up to three instructions.
    SkipIfZero(u8),
}

/// A value for each `Input` in turn, over and over.
#[derive(Arbitrary, Debug)]
struct Inputs(#[arbitrary(with = Drawn::pick)] u16, #[arbitrary(with = Drawn::pick)] u16);

#[derive(Clone, Debug, Default)]
struct State {
    at: usize,
    stack: Vec<u16>,
}

/// Upper bounds for the top of the stack, the topmost last. Below them may be anything.
type Bounds = Vec<u16>;

struct StackMachine;

impl OwnLanguage for StackMachine {
    type Program = Vec<Op>;
    type Input = Inputs;
    type State = State;
    /// The bounds before each instruction and at the end, where the analyzer finds a way there.
    type Answer = Vec<Option<Bounds>>;

    fn run(&self, program: &Vec<Op>, inputs: &Inputs) -> impl IntoIterator<Item = State> {
        let mut inputs = [inputs.0, inputs.1].into_iter().cycle();
        successors(Some(State::default()), move |state| {
            let State { mut at, mut stack } = state.clone();
            match *program.get(at)? {
                Op::Push(n) => stack.push(n),
                Op::Input => stack.extend(inputs.next()),
                Op::Dup => stack.push(*stack.last()?),
                Op::Add => *stack.last_mut()? = stack.pop()?.wrapping_add(*stack.last()?),
                Op::Rem => {
                    let divisor = stack.pop()?;
                    *stack.last_mut()? = stack.last()?.checked_rem(divisor)?;
                }
                Op::SkipIfZero(n) if stack.pop()? == 0 => at += usize::from(n % 4),
                Op::SkipIfZero(_) => {}
            }
            Some(State { at: program.len().min(at + 1), stack })
        })
    }

    /// Every jump is forward, so one pass is enough.
    fn analyze(&self, program: &Vec<Op>) -> Option<Self::Answer> {
        let mut facts = vec![None; program.len() + 1];
        facts[0] = Some(Bounds::new());
        for (at, &op) in program.iter().enumerate() {
            let Some(mut stack) = facts[at].clone() else { continue };
            let mut pop = || stack.pop().unwrap_or(u16::MAX);
            let pushed = match op {
                Op::Push(n) => vec![n],
                Op::Input => vec![u16::MAX],
                Op::Dup => vec![pop(); 2],
                Op::Add => vec![pop().saturating_add(pop())],
                Op::Rem => vec![pop().saturating_sub(1).min(pop())],
                Op::SkipIfZero(n) => {
                    let is_zero = pop() == 0;
                    join(&mut facts[program.len().min(at + 1 + usize::from(n % 4))], &stack);
                    if is_zero {
                        continue;
                    }
                    Vec::new()
                }
            };
            join(&mut facts[at + 1], &[stack, pushed].concat());
        }
        Some(facts)
    }

    fn covers(&self, facts: &Self::Answer, State { at, stack }: &State) -> bool {
        facts[*at].as_ref().is_some_and(|bounds| {
            stack.iter().rev().zip(bounds.iter().rev()).all(|(value, bound)| value <= bound)
        })
    }

    fn show(&self, program: &Vec<Op>) -> String {
        program.iter().map(|op| format!("{op:?}\n")).collect()
    }
}

fn join(fact: &mut Option<Bounds>, new: &[u16]) {
    let old = fact.as_deref().unwrap_or(new);
    let tops = old.iter().rev().zip(new.iter().rev());
    *fact = Some(tops.map(|(a, b)| *a.max(b)).rev().collect());
}

#[cfg_attr(test, test)]
fn main() {
    Campaign::new().run(&[Analysis::own_language("stack machine", StackMachine)]).assert_pass();
}
