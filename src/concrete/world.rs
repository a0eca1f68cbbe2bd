//! What a run takes from outside, and gives back.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::int::Int;
use crate::ir::{FunctionId, Program};
use crate::syntax::IntType;
use crate::syntax::c::format::Format;
use crate::syntax::tree::MAIN;

pub trait World {
    /// The next input, if there is one. `is_test` says that only its being 0 or not will matter.
    fn input(&mut self, is_test: bool) -> Option<Int>;

    /// The same, where it will be converted to a type. Giving a value of that type makes a clearer witness.
    fn input_of(&mut self, _ty: IntType) -> Option<Int> {
        self.input(false)
    }

    /// The next start value. A variable that gets none faults when it is read.
    fn start(&mut self) -> Option<Int>;

    /// Whether there may be any more start values.
    fn has_starts(&self) -> bool {
        true
    }

    /// Start value number `index` is being read for the first time: the last moment to change it.
    fn first_read(&mut self, _index: usize) -> Option<Int> {
        None
    }

    /// Breaking stops the run.
    fn output(&mut self, _value: &Int) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn print(&mut self, _format: &Format, values: &[Int]) -> ControlFlow<()> {
        values.iter().try_for_each(|it| self.output(it))
    }
}

/// Everything that one run took from outside, and so all that is needed to repeat it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The function that the run starts in, if that is not `main`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    /// The arguments of that function, and then the value of each `input`.
    pub input: Vec<Int>,
    /// Start values in the order that they are made: WHILE's globals in name order, and then one
    /// for each local or `res` parameter of each call.
    pub initial: Vec<Int>,
}

impl Witness {
    /// The run from `main` with these inputs.
    pub fn new(input: impl IntoIterator<Item = impl Into<Int>>) -> Witness {
        Witness { input: input.into_iter().map(Into::into).collect(), ..Witness::default() }
    }

    /// The same run, as far as it has taken so many inputs and start values.
    pub(crate) fn up_to(&self, inputs: usize, starts: usize) -> Witness {
        let initial = self.initial.iter().take(starts).cloned().collect();
        Witness { entry: self.entry.clone(), input: self.input[..inputs].into(), initial }
    }

    pub(crate) fn entry_in(&self, program: &Program) -> Option<FunctionId> {
        program.function_named(self.entry.as_deref().unwrap_or(MAIN))
    }
}

impl Program {
    /// The global variables of a WHILE program, in the order of [`Witness::initial`]. Other languages give none.
    ///
    /// ```
    /// let program = absound::Program::parse(absound::Source::new("a.while", "y := x"))?;
    /// assert_eq!(program.globals(), ["x", "y"]);
    /// # Ok::<(), absound::Diagnostic>(())
    /// ```
    pub fn globals(&self) -> Vec<&str> {
        self.with_room(|| self.syntax.tree().map(|tree| tree.globals()).unwrap_or_default())
    }
}

/// Repeats a run. Start values that the witness lacks are 0.
pub struct Replay<'a> {
    input: std::slice::Iter<'a, Int>,
    initial: std::slice::Iter<'a, Int>,
}

impl Replay<'_> {
    pub fn new(witness: &Witness) -> Replay<'_> {
        Replay { input: witness.input.iter(), initial: witness.initial.iter() }
    }
}

impl World for Replay<'_> {
    fn input(&mut self, _: bool) -> Option<Int> {
        self.input.next().cloned()
    }

    fn start(&mut self) -> Option<Int> {
        Some(self.initial.next().cloned().unwrap_or(Int::ZERO))
    }
}

/// Repeats a run, and keeps what it outputs.
pub struct Listener<'a>(pub Replay<'a>, pub Vec<Int>);

impl World for Listener<'_> {
    fn input(&mut self, is_test: bool) -> Option<Int> {
        self.0.input(is_test)
    }

    fn start(&mut self) -> Option<Int> {
        self.0.start()
    }

    fn output(&mut self, value: &Int) -> ControlFlow<()> {
        self.1.push(value.clone());
        ControlFlow::Continue(())
    }
}
