//! One run of a program, for its own sake.

use super::{
    Code, Ending, Limits, Listener, Machine, Observer, Replay, Unobserved, Value, Witness, World,
    lambda,
};
use crate::int::Int;
use crate::ir::{FunctionId, Program};
use crate::support::text;
use crate::syntax::Diagnostic;
use crate::syntax::lambda::Node;

/// The limit on steps where nobody is there to stop a run, or it would show nothing before its end.
const MOST_STEPS: u64 = 10_000_000;

/// What a run gave, and how it ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Execution {
    /// Each value of `output`, and then the result of `main`. In C, each integer that is printed.
    pub output: Vec<Int>,
    /// What it leaves, a line each: WHILE's globals as `x = 3`, or the abstraction that a λ-term comes to.
    pub result: Vec<String>,
    /// The fault that ended it, or the limit that cut it.
    pub error: Option<Diagnostic>,
}

impl Program {
    /// Runs the program, for at most ten million steps. Start values that are not given are 0.
    ///
    /// ```
    /// let program: absound::Program = "output input * 2; output 1 / input;".parse()?;
    /// let execution = program.run(&absound::Witness::new([21, 0]))?;
    /// assert_eq!(execution.output, [42.into()]);
    /// assert_eq!(execution.error.unwrap().message(), "division by zero");
    /// # Ok::<(), absound::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no function for the run to start in.
    pub fn run(&self, witness: &Witness) -> Result<Execution, Diagnostic> {
        let limits = Limits { steps: Some(MOST_STEPS), ..Limits::RUN };
        let (mut world, entry) =
            (Listener(Replay::new(witness), Vec::new()), witness.entry.as_deref());
        let (execution, _) = self.execute(entry, limits, &mut world, &mut Unobserved)?;
        Ok(Execution { output: world.1, ..execution })
    }

    /// The output goes to `world` alone.
    pub(crate) fn execute(
        &self,
        entry: Option<&str>,
        limits: Limits,
        world: &mut impl World,
        observer: &mut impl Observer,
    ) -> Result<(Execution, Ending), Diagnostic> {
        let mut result = Vec::new();
        let (ending, point) = if let Some(term) = self.syntax.term() {
            let value = lambda::evaluate(term, limits.steps.unwrap_or(MOST_STEPS), |_, _| {});
            result.extend(value.map(|it| term.show(Node::Abstraction(it), &|it| term.nodes[it])));
            (value.map_or_else(Ending::Cut, |_| Ending::Returned), None)
        } else {
            let code = Code::new(self, observer.detail(), limits);
            let mut machine = Machine::new(&code);
            let ending = machine.run(self.entry(entry)?, world, observer);
            if ending == Ending::Returned && self.rules().has_procedures {
                let (memory, main) = (&machine.memory, machine.memory.function(0));
                let globals = main.names.iter().zip(memory.variables(0)).take(main.params.start);
                let set = globals.filter(|(_, value)| !matches!(value, Value::Unset));
                result.extend(set.map(|(name, value)| format!("{name} = {}", memory.show(value))));
            }
            (ending, machine.point)
        };
        let error =
            matches!(ending, Ending::Fault(_) | Ending::Cut(_) | Ending::Discarded).then(|| {
                match point {
                    Some(at) => Diagnostic::at(
                        &self.source,
                        self.points[at].span,
                        &ending.to_string(),
                        None,
                    ),
                    None => Diagnostic::about_file(self.source.name(), &ending.to_string()),
                }
            });
        Ok((Execution { output: Vec::new(), result, error }, ending))
    }

    pub(crate) fn entry(&self, name: Option<&str>) -> Result<FunctionId, Diagnostic> {
        name.map_or_else(|| self.main(), |name| self.function_named(name)).ok_or_else(|| {
            let hint = |name| text::suggestion(name, self.functions.iter().map(|it| &*it.name));
            let problem = match name {
                Some(name) => format!("there is no function `{name}`{}", hint(name)),
                None => "there is no `main`; say where to start with --entry NAME".into(),
            };
            Diagnostic::about_file(self.source.name(), &problem)
        })
    }
}
